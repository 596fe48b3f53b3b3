//! Edit distance, search and alignment between arrays of any dimension.
//!
//! ```
//! use gridmatch_nd::{GridSearch, Model, RcDp, View, distance};
//!
//! let whole = View::new(b"abcdefghi", &[3, 3])?;
//! let without_middle_row = View::new(b"abcghi", &[2, 3])?;
//! assert_eq!(distance(Model::Rc, whole.clone(), without_middle_row.clone())?, 3);
//!
//! let found = RcDp::new(whole, 3)?.find_all(without_middle_row)?;
//! assert_eq!((found[0].end(), found[0].distance()), (&[2, 3][..], 3));
//! # Ok::<(), gridmatch_nd::Error>(())
//! ```
//!
//! An alignment tells where a match truly starts, and what its edits are:
//!
//! ```
//! use gridmatch_nd::{Comparison, Edit, Model};
//!
//! let pattern = b"abcdefghi";
//! let text = b"...abcghi"; // The middle row is lost.
//! let arrays = Comparison::new(Model::Rc, &[3, 3], &[3, 3], |p, t| pattern[p] == text[t])?;
//! let alignment = arrays.align(3)?.expect("three errors are enough");
//! assert_eq!(alignment.start(), [1, 0]);
//! let [Edit::Delete { pattern: lost, .. }] = alignment.edits() else { panic!("one row is lost") };
//! assert_eq!(lost, &[1..2, 0..3]);
//! # Ok::<(), gridmatch_nd::Error>(())
//! ```
//!
//! A [`Comparison`] takes any model and any rule for when two cells match. The published searches,
//! for cells that are simply equal or not, are each a [`GridSearch`]:
//!
//! | Models | Algorithms |
//! |---|---|
//! | Exact | [`BirdBaker`], [`BaezaYatesRegnier`]; [`BaezaYatesRegnierSet`] for many patterns |
//! | `ks` | [`KsDp`] |
//! | `r`, `c`, `rc` | [`RcDp`] |
//! | Any | [`PieceFilter`], [`StrictPieceFilter`] |
//!
//! In the bounds, there are d axes; the pattern has side m and M cells, and the text n and N; k is
//! the number of errors and σ the number of distinct cells.

#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc)]

mod alignment;
mod comparison;
mod distance;
mod dp;
mod line;
mod line_moves;
mod options;
mod peel;
mod pieces;
mod prefixes;
mod prepared;
mod questions;
mod scan;
mod table;
mod trace;

pub use alignment::{Alignment, Edit};
pub use comparison::Comparison;
pub use distance::distance;
pub use dp::{KsDp, RcDp};
pub use gridmatch_2d::{BaezaYatesRegnier, BaezaYatesRegnierSet, BirdBaker, GridSearch, MultiSink};
#[doc(no_inline)]
pub use gridmatch_core::{Array, Error, Layout, Match, Model, Result, Sink, View};
pub use options::Options;
pub use pieces::{PieceFilter, StrictPieceFilter};
