//! A search as a lazy iterator.

use std::collections::VecDeque;
use std::fmt;
use std::iter::FusedIterator;
use std::ops::ControlFlow;

use gridmatch_core::Match;

use crate::sink::{MultiSink, match_of};

/// The first stretch is short, so that an early match costs little. Later ones double, until the
/// start of a search is a small part of each.
const FIRST_STRETCH: usize = 256;
const LAST_STRETCH: usize = 1 << 16;

/// A stretch is at least this many times its context, which is read twice.
const STRETCH_PER_CONTEXT: usize = 8;

type Search<'a, T> = dyn Fn(&[T], &mut MultiSink<'_>) -> ControlFlow<()> + 'a;

/// The matches of a search, which goes on only as they are asked for.
///
/// It searches a stretch of the text at a time, and holds the matches of that stretch.
#[must_use = "the search does nothing until a match is asked for"]
pub struct FindIter<'a, T> {
    search: Box<Search<'a, T>>,
    pattern_len: Box<dyn Fn(usize) -> usize + 'a>,
    text: &'a [T],
    context: usize,
    searched: usize,
    /// Each one's pattern, end and distance.
    found: VecDeque<(usize, usize, usize)>,
}

impl<'a, T> FindIter<'a, T> {
    pub(crate) fn new(
        text: &'a [T],
        context: usize,
        pattern_len: impl Fn(usize) -> usize + 'a,
        search: impl Fn(&[T], &mut MultiSink<'_>) -> ControlFlow<()> + 'a,
    ) -> Self {
        let (search, pattern_len) = (Box::new(search), Box::new(pattern_len));
        Self { search, pattern_len, text, context, searched: 0, found: VecDeque::new() }
    }

    /// The end and the distance of the next match, if it ends by `last`.
    pub(crate) fn peek_up_to(&mut self, last: usize) -> Option<(usize, usize)> {
        while self.found.is_empty() && self.searched < last.min(self.text.len()) {
            self.search_next_stretch();
        }
        let &(_, end, distance) = self.found.front()?;
        (end <= last).then_some((end, distance))
    }

    fn search_next_stretch(&mut self) {
        let least = self.context.saturating_mul(STRETCH_PER_CONTEXT);
        let len = self.searched.clamp(FIRST_STRETCH, LAST_STRETCH).max(least);
        let from = self.searched.saturating_sub(self.context);
        let to = self.searched.saturating_add(len).min(self.text.len());
        let _ = (self.search)(&self.text[from..to], &mut |pattern, end, distance| {
            if from + end[0] > self.searched {
                self.found.push_back((pattern, from + end[0], distance));
            }
            ControlFlow::Continue(())
        });
        self.searched = to;
    }
}

impl<T> Iterator for FindIter<'_, T> {
    type Item = Match;

    fn next(&mut self) -> Option<Match> {
        self.peek_up_to(usize::MAX)?;
        let (pattern, end, distance) = self.found.pop_front()?;
        Some(match_of(pattern, (self.pattern_len)(pattern), &[end], distance))
    }
}

impl<T> FusedIterator for FindIter<'_, T> {}

impl<T> fmt::Debug for FindIter<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FindIter").field("searched", &self.searched).finish_non_exhaustive()
    }
}
