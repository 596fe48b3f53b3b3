//! From the ends that a search with edits reports, to the occurrences that they stand for.

use std::fmt;
use std::iter::FusedIterator;
use std::ops::Range;

use gridmatch_core::{Error, Result};

use crate::alignment::{align, true_start};
use crate::{Alignment, FindIter, SliceSearch};

/// A search for one pattern with k edits, which can tell what each match covers.
///
/// After an insertion or a deletion, an occurrence is longer or shorter than the pattern, so
/// [`Match::start`](crate::Match::start) is not where it starts. If several starts are equally good,
/// the true start is the first.
pub trait EditSearch<T: Eq>: SliceSearch<T> {
    /// The pattern's cells.
    fn pattern(&self) -> &[T];

    /// One match for each occurrence, with its true start, lazily and by rising end.
    ///
    /// An occurrence with errors to spare also matches at the ends beside its own. So of
    /// neighbouring ends, only those are kept from which the distance next rises on both sides. Of
    /// those that then share a start, the best is kept, and of equals the longest. Occurrences may
    /// overlap, and every exact one is reported.
    ///
    /// ```
    /// use gridmatch_1d::{EditSearch, Myers, SliceSearch};
    ///
    /// let (search, text) = (Myers::new(b"survey", 2)?, b"a survey, a surrvey");
    /// assert_eq!(search.find_all(text).len(), 7);
    /// let found: Vec<_> = search.occurrences(text).map(|o| (o.range(), o.distance())).collect();
    /// assert_eq!(found, [(2..8, 0), (12..19, 1)]);
    /// # Ok::<(), gridmatch_1d::Error>(())
    /// ```
    fn occurrences<'a>(&'a self, text: &'a [T]) -> Occurrences<'a, T> {
        let matches = self.find_iter(text);
        Occurrences { pattern: self.pattern(), text, matches, run: 0..0, distance: 0, held: None }
    }

    /// The true start and the edits of the best occurrence that ends at `end`, however many it has.
    ///
    /// For a distance d, time O(dm) at worst and space O(d²).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOption`] if `end` is past the text, and [`Error::Memory`] if the work would
    /// pass 1 GiB, which takes over 6,000 edits.
    fn align(&self, text: &[T], end: usize) -> Result<Alignment> {
        let past =
            || Error::invalid("end", format!("{end} is past the text's {} cells", text.len()));
        align(self.pattern(), text.get(..end).ok_or_else(past)?)
    }
}

/// A stretch of a text that is within k edits of a pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Occurrence {
    range: Range<usize>,
    distance: usize,
}

impl Occurrence {
    /// The cells covered, from the true start to the end.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The edit distance between the pattern and those cells.
    pub fn distance(&self) -> usize {
        self.distance
    }
}

/// The iterator of [`EditSearch::occurrences`].
#[must_use = "the search does nothing until an occurrence is asked for"]
pub struct Occurrences<'a, T> {
    pattern: &'a [T],
    text: &'a [T],
    matches: FindIter<'a, T>,
    /// What is left to report of the last run of neighbouring ends that have one distance.
    run: Range<usize>,
    distance: usize,
    /// The first candidate with a later start than the last reported. Starts never fall.
    held: Option<Occurrence>,
}

impl<T: Eq> Occurrences<'_, T> {
    /// Takes the next run of ends, if it starts by `last`. It is left empty if a better end lies
    /// beside it.
    fn read_run(&mut self, last: usize) -> Option<()> {
        let (start, distance) = self.matches.peek_up_to(last)?;
        self.matches.next();
        let mut is_best = start != self.run.end || distance <= self.distance;
        let mut end = start + 1;
        // Nothing is better than an exact match, so it need not wait for the end of its run.
        while distance > 0
            && let Some((_, next)) = self.matches.peek_up_to(end)
        {
            if next != distance {
                is_best &= next > distance;
                break;
            }
            self.matches.next();
            end += 1;
        }
        (self.run, self.distance) = (if is_best { start } else { end }..end, distance);
        Some(())
    }

    /// The next of the ends that are kept. The text after `last` is searched only to end a run.
    fn next_candidate(&mut self, last: usize) -> Option<Occurrence> {
        loop {
            if let Some(end) = self.run.next() {
                let range = true_start(self.pattern, &self.text[..end])..end;
                return Some(Occurrence { range, distance: self.distance });
            }
            self.read_run(last)?;
        }
    }
}

impl<T: Eq> Iterator for Occurrences<'_, T> {
    type Item = Occurrence;

    fn next(&mut self) -> Option<Occurrence> {
        let mut best = self.held.take().or_else(|| self.next_candidate(usize::MAX))?;
        // No distance passes the pattern's length, so no occurrence is more than twice as long.
        while let Some(next) = self.next_candidate(best.range.start + 2 * self.pattern.len()) {
            if next.range.start != best.range.start {
                self.held = Some(next);
                break;
            }
            if next.distance <= best.distance {
                best = next;
            }
        }
        Some(best)
    }
}

impl<T: Eq> FusedIterator for Occurrences<'_, T> {}

impl<T> fmt::Debug for Occurrences<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Occurrences").field("matches", &self.matches).finish_non_exhaustive()
    }
}
