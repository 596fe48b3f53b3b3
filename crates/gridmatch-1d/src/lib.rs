//! Exact and approximate search in plain slices of any cells.
//!
//! ```
//! use gridmatch_1d::{Myers, SliceSearch};
//!
//! let found = Myers::new(b"survey", 1)?.find_all(b"a surve of surveys");
//! assert_eq!((found[0].end(), found[0].distance()), (&[7][..], 1));
//! # Ok::<(), gridmatch_core::Error>(())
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
pub use cursor::EditCursor;
pub use exact::{AhoCorasick, AutomatonState};
#[doc(hidden)]
pub use hash::FastMap;
pub use landau_vishkin::{LandauVishkin, MismatchScan};
pub use myers::Myers;
pub use one_error::OneErrorHashing;
pub use partition::{ExactPartitioning, PartitionFilter};
#[doc(hidden)]
pub use search::check_table;
pub use search::{MultiSearch, MultiSink, SliceSearch};
pub use sellers::{Sellers, levenshtein};
pub use superimposed::SuperimposedAutomata;
