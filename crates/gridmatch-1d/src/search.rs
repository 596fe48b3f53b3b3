use std::ops::ControlFlow;

use gridmatch_core::{DEFAULT_MAX_MEMORY, Error, Match, Result, Sink, coords};

use crate::FindIter;
use crate::sink::{MultiSink, match_of};

/// Refuses a table of `shape` whose entries, of type `E`, would pass the default limit.
#[doc(hidden)]
pub fn check_table<E>(shape: &[usize]) -> Result<()> {
    let needed = coords::volume(shape).saturating_mul(size_of::<E>());
    Error::check_memory(needed, DEFAULT_MAX_MEMORY)
}

/// Refuses the first pattern that is empty.
pub(crate) fn check_patterns<T>(patterns: &[impl AsRef<[T]>]) -> Result<()> {
    let empty = patterns.iter().position(|pattern| pattern.as_ref().is_empty());
    empty.map_or(Ok(()), |pattern| Err(Error::EmptyPattern { pattern }))
}

/// A search for one pattern in slices.
pub trait SliceSearch<T> {
    /// The number of cells in the pattern.
    fn pattern_len(&self) -> usize;

    /// Gives `sink` each match, by rising end, until it breaks.
    fn search(&self, text: &[T], sink: &mut Sink<'_>) -> ControlFlow<()>;

    /// Every match, by rising end.
    fn find_all(&self, text: &[T]) -> Vec<Match> {
        let mut found = Vec::new();
        let _ = self.search(text, &mut |end, distance| {
            found.push(Match::new(end, &[self.pattern_len()], distance));
            ControlFlow::Continue(())
        });
        found
    }

    /// The same matches, found only as they are asked for.
    ///
    /// A search from outside this crate reads the whole text when the first is asked for.
    fn find_iter<'a>(&'a self, text: &'a [T]) -> FindIter<'a, T> {
        let search = |text: &[T], sink: &mut MultiSink<'_>| {
            self.search(text, &mut |end, distance| sink(0, end, distance))
        };
        FindIter::new(text, self.context_len(), |_| self.pattern_len(), search)
    }

    /// How many cells up to an end decide its distance. If that is not known, the whole text does.
    #[doc(hidden)]
    fn context_len(&self) -> usize {
        usize::MAX
    }
}

/// A search for several patterns at once, which may differ in length.
pub trait MultiSearch<T> {
    /// The number of cells in a pattern, or 0 if there is no such pattern.
    fn pattern_len(&self, pattern: usize) -> usize;

    /// Gives `sink` each match, by end and then by pattern, until it breaks.
    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()>;

    /// Every match, by end and then by pattern.
    fn find_all(&self, text: &[T]) -> Vec<Match> {
        let mut found = Vec::new();
        let _ = self.search(text, &mut |pattern, end, distance| {
            found.push(match_of(pattern, self.pattern_len(pattern), end, distance));
            ControlFlow::Continue(())
        });
        found
    }

    /// The same matches, found only as they are asked for, as by [`SliceSearch::find_iter`].
    fn find_iter<'a>(&'a self, text: &'a [T]) -> FindIter<'a, T> {
        let pattern_len = |pattern| self.pattern_len(pattern);
        FindIter::new(text, self.context_len(), pattern_len, |text, sink| self.search(text, sink))
    }

    /// How many cells up to an end decide its distance. If that is not known, the whole text does.
    #[doc(hidden)]
    fn context_len(&self) -> usize {
        usize::MAX
    }
}
