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
//! One that holds several texts is first taken [apart](Source::parts).
//! Cells stay as the decoder lays them out, and large arrays are mapped, not read.
//! An array that is in memory already is paired as a [`BorrowedArray`].

// A file uses only its own group and those above it, and no two files use each other.

// Memory, options and the description of cells.
mod body;
mod bytes;
mod cells;
mod channels;
mod error;
mod format;
mod mapping;
mod number;
mod origin;
mod reader;
mod values;

// The formats.
mod array;
mod detect;
mod picture;
mod text;
mod write;

#[doc(hidden)]
pub mod draw;

// What callers hold.
mod bands;
mod borrowed;
mod document;
mod open;
mod parts;
mod source;
mod wildcard;

// Making two sides comparable.
mod depth;
mod extra_bands;
#[doc(hidden)]
pub mod notes;
mod pair;
mod side;

pub use bands::{Bands, Text};
pub use borrowed::BorrowedArray;
pub use document::Document;
pub use error::{Error, ErrorKind, Result};
pub use format::{Format, Kind};
pub use number::DecimalMark;
pub use pair::Pair;
pub use reader::Reader;
pub use side::Side;
pub use source::Source;
pub use values::{parse_cell, parse_size};
pub use write::{write_npy, write_png};
