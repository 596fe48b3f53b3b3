//! One strip of ends, and the passes of the pattern's rows over its live words.
//!
//! Under `r`, a lost or inserted row costs its whole width, so `k` errors allow only a few such
//! *shifts*. A strip has that many spare rows above and below its ends. With `s` shifts, each pattern
//! row lies within `s` rows of its rigid place, and at most `s` rows are lost. A lost row costs its
//! shift and nothing more, so the `s` largest distances are left out. That gives a bound in any order
//! of the rows:
//!
//! ```text
//! pattern row    its distance a row up   in place   a row down     least
//! first                    0                4           3            0
//! second                   4                3           4            3, left out
//! third                    3                1           4            1
//! no shift: 4 + 3 + 1 = 8                one shift: a width of 4, + 0 + 1 = 5
//! ```
//!
//! The words that it leaves get the true distance, from the rows in their own order.

use std::ops::{ControlFlow, Range};

use gridmatch_core::Family;
use gridmatch_simd::{
    Bounds, Kernels, STRIP_ROWS, StripState, StripWord, Sums, WORD_COLUMNS, WordBounds, WordSums,
};

use crate::counting::scratch::{LiveWord, StripScratch};

/// Fills the matches of a row's symbols in one word.
pub(super) type Matcher<'a> = dyn FnMut(usize, &mut Vec<StripWord>) + 'a;

pub(super) struct Strip<'a> {
    pub kernels: Kernels,
    pub max_errors: usize,
    pub shifts: usize,
    /// The rows of the strip that are ends.
    pub rows: Range<usize>,
    pub cancelled: &'a dyn Fn() -> bool,
}

impl Strip<'_> {
    /// Adds a row to the bounds of the live words, and drops those that pass the limit.
    pub fn bound(
        &self,
        cells: &[u32],
        is_first: bool,
        matcher: &mut Matcher<'_>,
        scratch: &mut StripScratch,
    ) -> ControlFlow<()> {
        let StripScratch { state, matches, bounds, live, .. } = scratch;
        let first = std::array::from_fn(|row| if self.rows.contains(&row) { 0 } else { u16::MAX });
        let start = is_first.then_some((&first, cells.len() as u16));
        let len = Bounds::slots(self.shifts + 1);
        self.pass(cells, is_first, matcher, (state, matches, live), &mut |word, state, matches| {
            bounds.resize(bounds.len().max((word.slot + 1) * len), WordBounds([[0; _]; _]));
            let alive = if is_first { len } else { Bounds::slots(word.bounds) };
            let by_shifts = &mut bounds[word.slot * len..][..alive];
            let bounds = Bounds { by_shifts, start, limit: self.max_errors as u16 };
            word.bounds = self.kernels.bound_strip(cells, matches, state, bounds);
            word.bounds > 0
        })
    }

    /// Adds the distances of a row to the sums of the live words, and drops those that pass the
    /// limit. The first `missing` rows of the strip lie above the text.
    pub fn add(
        &self,
        cells: &[u32],
        is_first: bool,
        missing: usize,
        matcher: &mut Matcher<'_>,
        scratch: &mut StripScratch,
    ) -> ControlFlow<()> {
        let StripScratch { state, matches, sums, live, .. } = scratch;
        let (kernels, zeros) = (self.kernels, || WordSums([[0; STRIP_ROWS]; WORD_COLUMNS]));
        let mut distances = (self.shifts > 0).then(zeros);
        self.pass(cells, is_first, matcher, (state, matches, live), &mut |word, state, matches| {
            if word.slot == sums.len() {
                sums.push(zeros());
            }
            let own = &mut sums[word.slot];
            let least = match &mut distances {
                None if is_first => {
                    kernels.advance_strip(cells, matches, state, Sums::Set(own, self.max_errors))
                }
                None => kernels.advance_strip(cells, matches, state, Sums::Add(own)),
                Some(distances) => {
                    if is_first {
                        *own = zeros();
                    }
                    kernels.advance_strip(cells, matches, state, Sums::Set(distances, usize::MAX));
                    let costs = [cells.len(), self.shifts, missing].map(|count| count as u32);
                    Some(kernels.pair_rows(distances, own, costs))
                }
            };
            least.is_some_and(|least| least as usize <= self.max_errors)
        })
    }

    /// Brings the search for `cells` up to each live word, and keeps those that `cross` does.
    fn pass(
        &self,
        cells: &[u32],
        is_first: bool,
        matcher: &mut Matcher<'_>,
        (state, matches, live): (&mut StripState, &mut Vec<StripWord>, &mut Vec<LiveWord>),
        cross: &mut dyn FnMut(&mut LiveWord, &mut StripState, &[StripWord]) -> bool,
    ) -> ControlFlow<()> {
        let context = Family::RowEdits.context(&[cells.len()], self.max_errors)[0];
        let context_words = (context - 1).div_ceil(WORD_COLUMNS);
        // The next word that the state can take.
        let (mut next, mut kept) = (None, 0);
        for index in 0..live.len() {
            if (self.cancelled)() {
                return ControlFlow::Break(());
            }
            let mut own = live[index];
            if is_first {
                own.slot = kept;
            }
            let earliest = own.word.saturating_sub(context_words);
            let from = next.filter(|&next| next >= earliest).unwrap_or_else(|| {
                state.restart(cells.len());
                earliest
            });
            for word in from..own.word {
                matcher(word, matches);
                self.kernels.advance_strip(cells, matches, state, Sums::Skip);
            }
            matcher(own.word, matches);
            if cross(&mut own, state, matches) {
                live[kept] = own;
                kept += 1;
            }
            next = Some(own.word + 1);
        }
        live.truncate(kept);
        ControlFlow::Continue(())
    }
}
