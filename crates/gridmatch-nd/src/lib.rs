//! Edit distance, search and alignment between arrays of any dimension.
//!
//! ```
//! use gridmatch_core::Model;
//! use gridmatch_nd::{Comparison, Edit};
//!
//! let pattern = b"abcdefghi";
//! let text = b"...abcghi"; // The middle row is lost.
//! let arrays = Comparison::new(Model::Rc, &[3, 3], &[3, 3], |p, t| pattern[p] == text[t])?;
//! let alignment = arrays.align(3)?.expect("three errors are enough");
//! assert_eq!(alignment.start(), [1, 0]);
//! assert_eq!(alignment.edits(), [Edit::Delete { pattern: vec![1..2, 0..3] }]);
//! # Ok::<(), gridmatch_core::Error>(())
//! ```

#![forbid(unsafe_code)]

mod alignment;
mod comparison;
mod line;
mod peel;
mod prefixes;
mod scan;
mod table;
mod trace;

pub use alignment::{Alignment, Edit};
pub use comparison::Comparison;
