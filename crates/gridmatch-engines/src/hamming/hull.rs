//! One count for a square of neighbouring survivors.
//!
//! Under such a square of positions, a text cell meets a square of pattern cells. If it is outside
//! the hull of all that they accept, it mismatches at each position. A smooth pattern has tight
//! hulls, and it is the kind whose survivors come in clumps.
//!
//! In one dimension, and for two positions:
//!
//! ```text
//! pattern at x        3   4   6   5
//! pattern at x + 1        3   4   6   5
//! hull                   3-4 4-6 5-6
//! text                    9   5   1         9 and 1 mismatch at both positions
//! ```

use std::ops::ControlFlow;

use gridmatch_core::cells::Rule;
use gridmatch_core::{coords, work};
use gridmatch_simd::{Kernels, VectorKey};

use super::verify::scattered_rows;
use crate::choice::{Choice, Forced};
use crate::counting::engine::{Job, Setup};
use crate::filter::allowance::allowance;
use crate::filter::axes::split_axes;
use crate::filter::survivors::{Survivors, Word};

/// The side of a square. A larger one serves more positions, but its hulls are looser. Chosen by
/// hand.
pub(super) const SIDE: usize = 4;

/// With fewer survivors in a square, it is as cheap to verify them. Chosen by hand: the count
/// against the hull costs about one of theirs, and may rule out none.
const LEAST_SURVIVORS: usize = 3;

/// The counts that may be spent beyond those that were saved, before the rest is left undone.
/// Chosen by hand.
const CREDIT: usize = 48;

/// A larger pattern gets no hull, which is a copy of it that the memory limit does not count. This
/// is 512 × 512, chosen by hand.
pub(super) const MAX_CELLS: usize = 1 << 18;

#[derive(Debug)]
pub(super) struct Hull<K> {
    rule: Rule<K>,
    forced: Forced,
}

impl<K: VectorKey> Hull<K> {
    /// The filter, if the hull has cells enough to rule anything out.
    #[inline(never)]
    pub fn new(setup @ Setup { rule, max_errors, forced, .. }: &Setup<K>) -> Option<Self> {
        let (_, height, width) = split_axes(rule.shape());
        let suits = height.min(width) >= SIDE
            && forced.or(Choice::Hull, height.min(width) >= 2 * SIDE)
            && rule.cells() <= MAX_CELLS
            && setup.spare.take(hull_bytes(rule));
        let rule = suits.then(|| rule.hull(SIDE)).filter(|hull| hull.cells() > *max_errors)?;
        Some(Self { rule, forced: *forced })
    }

    /// Drops squares of survivors, for as long as that pays.
    #[inline(never)]
    pub fn thin(
        &self,
        kernels: Kernels,
        job: &Job<'_, K>,
        survivors: &mut Survivors,
    ) -> ControlFlow<()> {
        let (ends, tile) = (job.ends(), &job.tile);
        let (slices, rows, _) = split_axes(&ends);
        let slice_offsets = coords::offsets(slices, tile.strides());
        let (row_stride, lanes) = (tile.strides()[slices.len()], tile.lanes());
        let hull_rows = scattered_rows(&self.rule, tile);

        let mut credit = allowance(self.forced, Choice::HullGivesUp, CREDIT).max(1);
        let least = if self.forced.or(Choice::Hull, false) { 1 } else { LEAST_SURVIVORS };
        survivors.thin_by_columns(&mut |mut words| {
            while let [Word { row, word, .. }, ..] = *words
                && credit > 0
            {
                job.poll()?;
                let (slice, top) = (row / rows, row % rows);
                let last_row = row + (SIDE - 1).min(rows - 1 - top);
                let is_in_stack = |other: &&Word| other.word == word && other.row <= last_row;
                let stack;
                (stack, words) = words.split_at_mut(words.iter().take_while(is_in_stack).count());

                let corner = slice_offsets[slice] + (top + SIDE - 1) * row_stride;
                let mut columns = stack.iter().fold(0, |all, word| all | word.bits);
                while columns != 0 {
                    let left = columns.trailing_zeros() as usize;
                    let square = ((1 << SIDE) - 1) << left;
                    columns &= !square;
                    let held = |word: &Word| (word.bits & square).count_ones() as usize;
                    let held: usize = stack.iter().map(held).sum();
                    if held < least {
                        continue;
                    }
                    let text = &tile.keys()[corner + (64 * word + left + SIDE - 1) * lanes..];
                    let (count, depth) =
                        kernels.count_at(&self.rule, &hull_rows, text, job.max_errors);
                    work::count(depth * self.rule.width().div_ceil(64));
                    if count > job.max_errors {
                        stack.iter_mut().for_each(|word| word.bits &= !square);
                        credit = credit.saturating_add(held);
                    }
                    credit = credit.saturating_sub(1);
                }
            }
            ControlFlow::Continue(())
        })
    }
}

/// The most bytes that making the hull of `rule` takes: a copy, and a crop of that as it grows.
pub(super) fn hull_bytes<K: VectorKey>(rule: &Rule<K>) -> usize {
    8 * size_of_val(rule.all_bounds().0)
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::{Example, places};

    #[test]
    fn squares_far_from_the_pattern_go_and_the_match_stays() {
        let text = ["aaaaaaaa........"; 8];
        let example = Example::new(Model::Hamming, &["aaaaaaaa"; 8], &text, 0);
        let (hull, mut survivors) = (Hull::new(&example.setup).unwrap(), Survivors::default());
        survivors.fill(1, 9);
        assert!(hull.thin(example.setup.kernels, &example.job(), &mut survivors).is_continue());
        // The last survivor is alone in its square, which is not worth a count.
        assert_eq!(places(&mut survivors), [0, 1, 2, 3, 8].map(|column| (0, column)));
    }
}
