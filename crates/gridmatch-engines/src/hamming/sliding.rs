//! Counting by differences, for patterns that repeat along their rows.
//!
//! Move a pattern right by its period, and most of its cells land on text cells that an equal
//! pattern cell has just left. Only the others change the count. A text in which matches are dense
//! forces the pattern to be nearly periodic, so this bounds the cost of flat and striped inputs.
//!
//! ```text
//! before    a b a b a b
//! after         a b a b a b       period 2
//!           - -         + +       comparisons taken away and added
//! ```
//!
//! A move costs the cells at the pattern's two sides and its irregular ones, and not its area.

use gridmatch_core::cells::Rule;
use gridmatch_simd::{Kernels, Planes, Terms, VectorKey};

/// Each period that is tried costs a pass over the pattern. Chosen by hand.
const MAX_PERIOD: usize = 64;

/// The shift along the rows that changes the fewest comparisons, and their number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Period {
    pub columns: usize,
    pub terms: usize,
}

impl Period {
    /// The best period, if it saves any work or `is_forced`.
    pub fn of<K: VectorKey>(rule: &Rule<K>, is_forced: bool) -> Option<Self> {
        let ((lows, _), keys) = (rule.all_bounds(), rule.cells() * rule.lanes());
        let enough = if is_forced { usize::MAX } else { rule.significant_cells() / 2 };
        // Unequal lower bounds are far cheaper to count than unequal cells, and nearly as telling.
        let estimate = |&columns: &usize| {
            let mut estimate = columns * rule.cells() / rule.width() * rule.lanes();
            // The sum over 128 keys fits a byte, and so vectorises.
            for (near, far) in
                lows[..keys].chunks(128).zip(lows[columns * rule.lanes()..keys].chunks(128))
            {
                estimate += usize::from(
                    near.iter().zip(far).fold(0u8, |sum, (a, b)| sum + u8::from(a != b)),
                );
            }
            estimate
        };
        // A move compares two periods of each row, so a quarter of the width saves half at best.
        let longest = if is_forced { rule.width().div_ceil(2) } else { rule.width() / 4 };
        let columns = (1..=longest.min(MAX_PERIOD)).min_by_key(estimate)?;
        let terms = changes(rule, columns).take(enough).count();
        (terms < enough).then_some(Self { columns, terms })
    }
}

/// Each comparison that a move by `period` adds (`true`) or takes away, by its pattern cell.
fn changes<K: VectorKey>(rule: &Rule<K>, period: usize) -> impl Iterator<Item = (usize, bool)> {
    let width = rule.width();
    (0..rule.cells()).filter(|&cell| !rule.is_wildcard(cell)).flat_map(move |cell| {
        let differs = |other: usize| !rule.are_alike(cell, other);
        let added = cell % width + period >= width || differs(cell + period);
        let taken = cell % width < period || differs(cell - period);
        added.then_some((cell, true)).into_iter().chain(taken.then_some((cell, false)))
    })
}

/// The comparisons that a move adds and takes away, from the position before the move.
#[derive(Debug)]
pub(super) struct Slide<K> {
    period: usize,
    added: Terms<K>,
    taken: Terms<K>,
    taken_counts: Vec<u32>,
}

impl<K: VectorKey> Slide<K> {
    pub fn new(rule: &Rule<K>, period: Period, offset_of: impl Fn(usize) -> usize) -> Self {
        let (mut added, mut taken) = (Terms::default(), Terms::default());
        for (cell, is_added) in changes(rule, period.columns) {
            if is_added {
                added.push(rule, cell, offset_of(cell) + period.columns);
            } else {
                taken.push(rule, cell, offset_of(cell));
            }
        }
        Self { period: period.columns, added, taken, taken_counts: Vec::new() }
    }

    /// Given the distances of the first period of positions from `at`, fills in the rest.
    pub fn extend(
        &mut self,
        kernels: Kernels,
        text: Planes<'_, K>,
        at: usize,
        distances: &mut [u32],
    ) {
        let moves = distances.len().saturating_sub(self.period);
        self.taken_counts.resize(moves, 0);
        kernels.tally(text, &self.taken, at, u32::MAX, &mut self.taken_counts);
        let first = distances.len() - moves;
        kernels.tally(text, &self.added, at, u32::MAX, &mut distances[first..]);
        for (position, taken) in self.taken_counts.iter().enumerate() {
            distances[position + self.period] += distances[position] - taken;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counting::example::rule;

    #[test]
    fn a_move_changes_only_the_sides() {
        let changes = Vec::from_iter(changes(&rule(&["ababab"]), 2));
        assert_eq!(changes, [(0, false), (1, false), (4, true), (5, true)]);
    }

    #[test]
    fn only_a_pattern_that_repeats_has_a_period() {
        let period = Period::of(&rule(&["abcabcabcabcabcabc"]), false).unwrap();
        assert_eq!((period.columns, period.terms), (3, 6));
        assert!(Period::of(&rule(&["abcdefghijklmnopqr"]), false).is_none());
    }

    #[test]
    fn differences_give_the_plain_counts() {
        let (rule, mut text) = (rule(&["ababxbab?b"]), b"abababxbababbaababab".to_vec());
        let count =
            |at: usize| (0..10).filter(|&cell| !rule.accepts(cell, &text[at + cell..])).count();
        let counts = Vec::from_iter((0..=10).map(|at| count(at) as u32));
        text.resize(text.len() + 64, 0);
        let mut distances = counts.clone();
        distances[2..].fill(0);
        let planes = Planes { keys: &text, stride: 0, count: 1 };
        let mut slide = Slide::new(&rule, Period { columns: 2, terms: 0 }, |cell| cell);
        slide.extend(Kernels::best(), planes, 0, &mut distances);
        assert_eq!(distances, counts);
    }
}
