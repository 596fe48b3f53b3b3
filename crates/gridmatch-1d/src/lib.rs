//! Exact and approximate search in plain slices of any cells.
//!
//! ```
//! use gridmatch_1d::{Myers, SliceSearch};
//!
//! let found = Myers::new(b"survey", 1)?.find_all(b"a surve of surveys");
//! assert_eq!((found[0].end(), found[0].distance()), (&[7][..], 1));
//! # Ok::<(), gridmatch_1d::Error>(())
//! ```
//!
//! | Errors | One pattern: [`SliceSearch`] | Many: [`MultiSearch`] |
//! |---|---|---|
//! | None | | [`AhoCorasick`] |
//! | Mismatches | [`LandauVishkin`] | |
//! | Edits | [`Sellers`], [`Myers`], [`PartitionFilter`] | [`ExactPartitioning`], [`SuperimposedAutomata`], [`CountingFilter`], [`OneErrorHashing`] |
//!
//! [`levenshtein`] is the edit distance between two whole slices.
//!
//! In the bounds, n is the text's length, m a pattern's, r the number of patterns, k the number of
//! errors, σ the number of distinct cells and w = 64 the bits in a word. An algorithm whose tables
//! would pass 1 GiB refuses the pattern.

#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc)]

mod alphabet;
mod counting;
mod cursor;
mod exact;
mod hash;
mod landau_vishkin;
mod myers;
mod one_error;
mod partition;
mod search;
mod sellers;
mod superimposed;
mod verify;

pub use counting::CountingFilter;
pub use exact::AhoCorasick;
#[doc(no_inline)]
pub use gridmatch_core::{Error, Match, Result, Sink};
pub use landau_vishkin::LandauVishkin;
pub use myers::Myers;
pub use one_error::OneErrorHashing;
pub use partition::{ExactPartitioning, PartitionFilter};
pub use search::{MultiSearch, MultiSink, SliceSearch};
pub use sellers::{Sellers, levenshtein};
pub use superimposed::SuperimposedAutomata;
// The parts that the algorithms for more dimensions are built from.
#[doc(hidden)]
pub use {
    cursor::EditCursor, exact::AutomatonState, hash::FastMap, landau_vishkin::MismatchScan,
    search::check_table,
};
