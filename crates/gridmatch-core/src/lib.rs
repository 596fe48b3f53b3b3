//! The vocabulary that every gridmatch layer shares: views, cells, matches and errors.
//!
//! ```
//! use gridmatch_core::View;
//!
//! let cells = [1, 2, 3, 4, 5, 6];
//! let view = View::new(&cells, &[2, 3])?;
//! let corner = view.crop(&[0..2, 1..3])?;
//! assert_eq!(corner.to_vec(), [2, 3, 5, 6]);
//! # Ok::<(), gridmatch_core::Error>(())
//! ```
//!
//! A [`View`] borrows cells of any type. A [`Grid`] borrows numbers or pixels whose type is known
//! only at run time.

#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc)]

mod array;
#[doc(hidden)]
pub mod cells;
#[doc(hidden)]
pub mod coords;
mod error;
mod family;
mod found;
mod grid;
mod grid_buf;
mod interop;
mod layout;
mod model;
mod names;
mod number;
mod sample;
mod transform;
mod view;
#[doc(hidden)]
pub mod work;

pub use array::Array;
pub use cells::Alpha;
pub use error::{Error, Result};
pub use found::{Match, Sink};
pub use grid::{Cell, Grid, Meaning};
pub use grid_buf::GridBuf;
pub use layout::Layout;
pub use model::Model;
pub use number::Number;
pub use sample::{Sample, SampleBuf, SampleType, Samples};
pub use transform::Transform;
pub use view::View;
#[doc(hidden)]
pub use {
    error::DEFAULT_MAX_MEMORY,
    family::{Family, Score, Slices},
    found::share_matched,
    grid::Backing,
    layout::MAX_AXES,
    names::parse_name,
    transform::{Rectangle, sine_and_cosine},
};
