//! Exact and approximate search in plain slices of any cells.
//!
//! ```
//! use gridmatch_1d::{Edit, EditSearch, Myers, SliceSearch, levenshtein};
//!
//! let (search, text) = (Myers::new(b"survey", 1)?, b"a surrvey of surveys");
//!
//! // Every end that is within one edit, found only as it is asked for.
//! let ends: Vec<_> = search.find_iter(text).map(|found| found.end()[0]).take(4).collect();
//! assert_eq!(ends, [9, 18, 19, 20]);
//!
//! // One match for each occurrence, with its true start.
//! let words: Vec<_> = search.occurrences(text).map(|found| &text[found.range()]).collect();
//! assert_eq!(words, [&b"surrvey"[..], b"survey"]);
//!
//! // The edits of the match that ends at 9.
//! let alignment = search.align(text, 9)?;
//! assert_eq!((alignment.range(), alignment.edits()), (2..9, &[Edit::Insert { text: 4 }][..]));
//!
//! assert_eq!(levenshtein(b"survey", b"surgery"), 2);
//! # Ok::<(), gridmatch_1d::Error>(())
//! ```
//!
//! | Errors | One pattern: [`SliceSearch`] | Many: [`MultiSearch`] |
//! |---|---|---|
//! | None | | [`AhoCorasick`] |
//! | Mismatches | [`LandauVishkin`] | |
//! | Edits | [`Sellers`], [`Myers`], [`PartitionFilter`] | [`ExactPartitioning`], [`SuperimposedAutomata`], [`CountingFilter`], [`OneErrorHashing`] |
//!
//! The searches for one pattern with edits are also each an [`EditSearch`]. To align a match of one
//! of many patterns, use a [`Sellers`] for that pattern. [`levenshtein`] is the edit distance
//! between two whole slices.
//!
//! For long texts of numbers or bytes, such as DNA, `Searcher` in the `gridmatch` crate has a vector
//! engine that is several times faster than [`Myers`].
//!
//! In the bounds, n is the text's length, m a pattern's, r the number of patterns, k the number of
//! errors, σ the number of distinct cells and w = 64 the bits in a word. An algorithm whose tables
//! would pass 1 GiB refuses the pattern.

#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc)]

mod alignment;
mod alphabet;
mod block;
mod counting;
mod cursor;
mod exact;
mod hash;
mod iter;
mod landau_vishkin;
mod levenshtein;
mod myers;
mod occurrences;
mod one_error;
mod partition;
mod search;
mod sellers;
mod sink;
mod superimposed;
mod verify;

pub use alignment::{Alignment, Edit};
pub use counting::CountingFilter;
pub use exact::AhoCorasick;
#[doc(no_inline)]
pub use gridmatch_core::{Error, Match, Result, Sink};
pub use iter::FindIter;
pub use landau_vishkin::LandauVishkin;
pub use levenshtein::levenshtein;
pub use myers::Myers;
pub use occurrences::{EditSearch, Occurrence, Occurrences};
pub use one_error::OneErrorHashing;
pub use partition::{ExactPartitioning, PartitionFilter};
pub use search::{MultiSearch, SliceSearch};
pub use sellers::Sellers;
pub use sink::MultiSink;
pub use superimposed::SuperimposedAutomata;
// The parts that the algorithms for more dimensions are built from.
#[doc(hidden)]
pub use {
    cursor::EditCursor, exact::AutomatonState, hash::FastMap, landau_vishkin::MismatchScan,
    search::check_table, superimposed::superimposed_group_size,
};
