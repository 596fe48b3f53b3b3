//! What the filters share: the patterns, and the check of the ends that a filter lets through.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::{ControlFlow, RangeInclusive};

use gridmatch_core::{Error, Result, work};

use crate::search::check_patterns;
use crate::{EditCursor, MultiSink};

/// Patterns that are each longer than the number of errors.
#[derive(Clone, Debug)]
pub(crate) struct Patterns<T> {
    pub all: Vec<Vec<T>>,
    pub max_errors: usize,
}

impl<T: Eq + Clone> Patterns<T> {
    pub fn new(name: &'static str, patterns: &[impl AsRef<[T]>], k: usize) -> Result<Self> {
        check_patterns(patterns)?;
        let all: Vec<_> = patterns.iter().map(|pattern| pattern.as_ref().to_vec()).collect();
        if let Some(len) = all.iter().map(Vec::len).find(|&len| len <= k) {
            let reason = format!("it needs fewer errors than the pattern's {len} cells, not {k}");
            return Err(Error::unsupported(name, reason));
        }
        Ok(Self { max_errors: if all.is_empty() { 0 } else { k }, all })
    }

    pub fn len_of(&self, pattern: usize) -> usize {
        self.all.get(pattern).map_or(0, Vec::len)
    }

    /// The length of the shortest pattern, or 1 if there is none.
    pub fn shortest(&self) -> usize {
        self.all.iter().map(Vec::len).min().unwrap_or(1)
    }

    /// The most cells that an occurrence covers.
    pub fn context_len(&self) -> usize {
        self.all.iter().map(Vec::len).max().unwrap_or(0) + self.max_errors
    }

    pub fn verifier<'a, 's>(
        &'a self,
        text: &'a [T],
        sink: &'a mut MultiSink<'s>,
    ) -> Verifier<'a, 's, T> {
        let fresh = |pattern: &Vec<T>| (EditCursor::new(pattern.len(), self.max_errors), 0);
        work::count(self.all.len());
        let cursors = self.all.iter().map(fresh).collect();
        Verifier { patterns: &self.all, text, sink, cursors, waiting: BinaryHeap::new() }
    }
}

/// Checks ends by dynamic programming, each at most once for a pattern, and reports in order.
pub(crate) struct Verifier<'a, 's, T> {
    patterns: &'a [Vec<T>],
    text: &'a [T],
    sink: &'a mut MultiSink<'s>,
    /// For each pattern, its cursor and the last end that it checked.
    cursors: Vec<(EditCursor, usize)>,
    /// Matches that an earlier one may yet precede: end, pattern and distance.
    waiting: BinaryHeap<Reverse<(usize, usize, usize)>>,
}

impl<T: Eq> Verifier<'_, '_, T> {
    /// Checks `pattern` at `ends`. The first end must not fall from one call to the next.
    pub fn check(&mut self, pattern: usize, ends: RangeInclusive<usize>) -> ControlFlow<()> {
        work::count(1);
        self.report_before(*ends.start())?;
        let (cells, (cursor, checked)) = (&self.patterns[pattern], &mut self.cursors[pattern]);
        for end in (*checked + 1).max(*ends.start())..=self.text.len().min(*ends.end()) {
            *checked = end;
            if let Some(distance) = cursor.distance_at(end, |p, t| cells[p] == self.text[t]) {
                self.waiting.push(Reverse((end, pattern, distance)));
            }
        }
        ControlFlow::Continue(())
    }

    pub fn finish(mut self) -> ControlFlow<()> {
        self.report_before(usize::MAX)
    }

    fn report_before(&mut self, limit: usize) -> ControlFlow<()> {
        while let Some(&Reverse((end, pattern, distance))) = self.waiting.peek()
            && end < limit
        {
            self.waiting.pop();
            (self.sink)(pattern, &[end], distance)?;
        }
        ControlFlow::Continue(())
    }
}
