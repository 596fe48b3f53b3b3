//! Reads pictures, arrays, text files and tables as the grids that gridmatch searches.
//!
//! ```
//! use gridmatch_io::{Kind, Reader};
//!
//! let reader = Reader::new();
//! let pattern = reader.open_bytes("corner.txt", b"+-\n|\n")?.read_pattern()?;
//! let text = reader.open_bytes("box.txt", b"+--+\r\n|  |\r\n+--+\r\n")?.read()?;
//! assert_eq!((text.kind(), text.shape()), (Kind::Text, &[3, 4][..]));
//!
//! // Pairing checks that the files can be compared, and gives them one encoding.
//! let pair = reader.pair(&[pattern], text)?;
//! let pattern = &pair.patterns()[0];
//! assert_eq!(pattern.grid().shape(), [2, 2]);
//! assert!(pattern.mask().is_some(), "the short line is padded with wildcards");
//! # Ok::<(), gridmatch_io::Error>(())
//! ```
//!
//! A [`Reader`] holds the options and opens a [`Source`], whose format is known but whose cells
//! are not yet decoded. A source is read as a whole [`Document`] or, if it is large, in [`Bands`].
//! Cells stay as the decoder lays them out, and large arrays are mapped, not read.

mod array;
mod bands;
mod bytes;
mod cells;
mod document;
mod error;
mod format;
mod pair;
mod picture;
mod reader;
mod source;
mod text;
mod values;
mod wildcard;
mod write;

pub use bands::{Bands, Text};
pub use document::Document;
pub use error::{Error, ErrorKind, Result};
pub use format::{Format, Kind};
pub use pair::Pair;
pub use reader::Reader;
pub use source::Source;
pub use text::DecimalMark;
pub use values::{parse_cell, parse_size};
pub use write::{write_npy, write_png};
