//! The published algorithms for finding one two-dimensional array in another.
//!
//! ```
//! use gridmatch_2d::{GridSearch, RankaHeywood, View};
//!
//! let pattern = View::new(b"abcd", &[2, 2])?;
//! let text = View::new(b"....ab.cx", &[3, 3])?;
//! let found = RankaHeywood::new(pattern, 1)?.find_all(text)?;
//! assert_eq!((found[0].start(), found[0].distance()), (&[1, 1][..], 1));
//! # Ok::<(), gridmatch_2d::Error>(())
//! ```
//!
//! With edits, each row may slip on its own:
//!
//! ```
//! use gridmatch_2d::{GridSearch, KsFilter, View, ks_distance};
//!
//! let pattern = View::new(b"abcdefgh", &[2, 4])?;
//! let text = View::new(b".abcd...efh.", &[2, 6])?; // The second row has lost its g.
//! let found = KsFilter::new(pattern.clone(), 1)?.find_all(text)?;
//! assert_eq!((found[0].end(), found[0].distance()), (&[2, 5][..], 1));
//! assert_eq!(ks_distance(pattern, View::new(b"abdefh", &[2, 3])?)?, 2);
//! # Ok::<(), gridmatch_2d::Error>(())
//! ```
//!
//! | Errors | Algorithms, each a [`GridSearch`] |
//! |---|---|
//! | None | [`BirdBaker`], [`BaezaYatesRegnier`], [`RegnierDuel`], [`HashedRegnierDuel`] |
//! | Mismatches | [`RankaHeywood`], [`ZdarekMelichar`] |
//! | Edits along rows (the KS model) | [`KsDp`], [`KsFilter`] |
//!
//! [`BaezaYatesRegnierSet`] finds many patterns at once, and [`ks_distance`] compares two whole
//! arrays. [`BirdBaker`] and [`BaezaYatesRegnier`] take away one axis at a time, so they serve more
//! than two dimensions too.
//!
//! In the bounds, the pattern has m₁ rows, m₂ columns and M cells; the text has n₁, n₂ and N; k is
//! the number of errors and σ the number of distinct cells.

#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc)]

mod baeza_yates_regnier;
mod bird_baker;
mod duel;
mod ks;
mod plane;
mod ranka_heywood;
mod search;
mod zdarek_melichar;

pub use baeza_yates_regnier::{BaezaYatesRegnier, BaezaYatesRegnierSet};
pub use bird_baker::BirdBaker;
pub use duel::{HashedRegnierDuel, RegnierDuel};
#[doc(no_inline)]
pub use gridmatch_1d::MultiSink;
#[doc(no_inline)]
pub use gridmatch_core::{Array, Error, Layout, Match, Result, Sink, View};
pub use ks::{KsDp, KsFilter, KsOptions, RowSearch, ks_distance, ks_distance_of_rows};
pub use ranka_heywood::RankaHeywood;
pub use search::GridSearch;
#[doc(hidden)]
pub use search::{check_pattern, check_text};
pub use zdarek_melichar::ZdarekMelichar;
