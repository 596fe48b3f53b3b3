use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::{Result, Sink};

use crate::verify::Patterns;
use crate::{AhoCorasick, EditSearch, MultiSearch, MultiSink, SliceSearch};

/// Search for many patterns with k edits, by finding pieces of them exactly.
///
/// Cut a pattern into k + 1 pieces: k edits leave one of them whole. One automaton finds the pieces
/// of all the patterns, and dynamic programming checks the ends that each hit allows.
///
/// Time O(n) on average while k/m < 1/log_σ(m³r²), and O(rmn) at worst; space O(rm).
/// Source: Baeza-Yates and Navarro, *Multiple approximate string matching*, 1997.
///
/// ```
/// use gridmatch_1d::{ExactPartitioning, MultiSearch};
///
/// let found = ExactPartitioning::new(&["north", "south"], 1)?.find_all(b"due suth");
/// assert_eq!((found[0].pattern(), found[0].end()), (1, &[8][..]));
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ExactPartitioning<T> {
    patterns: Patterns<T>,
    pieces: AhoCorasick<T>,
    /// For each piece, its pattern and the number of cells that follow it there.
    places: Vec<(usize, usize)>,
}

impl<T: Eq + Hash + Clone> ExactPartitioning<T> {
    /// Prepares patterns, which must each be longer than `max_errors`.
    ///
    /// # Errors
    ///
    /// `Error::EmptyPattern` or `Error::Unsupported` if one is not.
    pub fn new(patterns: &[impl AsRef<[T]>], max_errors: usize) -> Result<Self> {
        let patterns = Patterns::new("partition-filter", patterns, max_errors)?;
        let (mut pieces, mut places) = (Vec::new(), Vec::new());
        for (index, pattern) in patterns.all.iter().enumerate() {
            let mut rest = &pattern[..];
            for pieces_left in (1..=max_errors + 1).rev() {
                let piece;
                (piece, rest) = rest.split_at(rest.len() / pieces_left);
                pieces.push(piece);
                places.push((index, rest.len()));
            }
        }
        // The pieces of many patterns are too many for vector prefilters to gain much.
        let pieces = match patterns.all.len() {
            1 => AhoCorasick::new(&pieces)?,
            _ => AhoCorasick::without_leaps(&pieces)?,
        };
        Ok(Self { patterns, pieces, places })
    }
}

impl<T: Eq + Hash + Clone> MultiSearch<T> for ExactPartitioning<T> {
    fn pattern_len(&self, pattern: usize) -> usize {
        self.patterns.len_of(pattern)
    }

    fn context_len(&self) -> usize {
        self.patterns.context_len()
    }

    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()> {
        let mut verifier = self.patterns.verifier(text, sink);
        self.pieces.search(text, &mut |piece, end, _| {
            let (pattern, after) = self.places[piece];
            verifier.check(pattern, end[0]..=end[0] + after + self.patterns.max_errors)
        })?;
        verifier.finish()
    }
}

/// Search for one pattern with k edits, by finding one of its k + 1 pieces exactly.
///
/// This is [`ExactPartitioning`] with a single pattern. In bytes, it finds the pieces with vector
/// instructions.
///
/// Time O(n) on average while k/m < 1/(3 log_σ m), and O(mn) at worst; space O(m).
/// Source: Wu and Manber, *Fast text searching allowing errors*, 1992.
///
/// ```
/// use gridmatch_1d::{PartitionFilter, SliceSearch};
///
/// let found = PartitionFilter::new(b"GATTACA", 1)?.find_all(b"CCGATACACC");
/// assert_eq!((found[0].end(), found[0].distance()), (&[8][..], 1));
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PartitionFilter<T>(ExactPartitioning<T>);

impl<T: Eq + Hash + Clone> PartitionFilter<T> {
    /// Prepares a pattern, which must be longer than `max_errors`.
    ///
    /// # Errors
    ///
    /// `Error::EmptyPattern` or `Error::Unsupported` if it is not.
    pub fn new(pattern: &[T], max_errors: usize) -> Result<Self> {
        ExactPartitioning::new(&[pattern], max_errors).map(Self)
    }
}

impl<T: Eq + Hash + Clone> SliceSearch<T> for PartitionFilter<T> {
    fn pattern_len(&self) -> usize {
        self.0.pattern_len(0)
    }

    fn context_len(&self) -> usize {
        self.0.context_len()
    }

    fn search(&self, text: &[T], sink: &mut Sink<'_>) -> ControlFlow<()> {
        self.0.search(text, &mut |_, end, distance| sink(end, distance))
    }
}

impl<T: Eq + Hash + Clone> EditSearch<T> for PartitionFilter<T> {
    fn pattern(&self) -> &[T] {
        &self.0.patterns.all[0]
    }
}
