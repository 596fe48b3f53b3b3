//! The line cover, as a filter for few errors.
//!
//! An insertion or a deletion shifts cells only along its own line. So if the distance at an end is
//! `e`, then `e` axis-parallel lines cover every cell at which the pattern, laid rigidly at that
//! end, mismatches. Among mismatches of which no two share a line, each needs a line of its own:
//! their number is a lower bound. No other edit model has a lower distance than `rc`, so it serves
//! them all.
//!
//! # Example
//!
//! Both texts mismatch the pattern in three cells, shown as `x`:
//!
//! ```text
//! pattern      g is lost             three cells are changed
//! a b c d      a b c d   - - - -     a b c d   - - - -
//! e f g h      . e f h   x x x -     e . g h   - x - -
//! i j k l      i j k l   - - - -     i j . l   - - x -
//! m n o p      m n o p   - - - -     . n o p   x - - -
//! ```
//!
//! One line covers those of the first, so the bound is 1, and only the table can tell that the
//! distance is 1 too. Those of the second share no line, so the bound is 3. Three substitutions
//! also suffice, so 3 is its distance under `r`, `c` and `rc`, and no table is needed.
//! [`Cover::refine`] does this for each survivor.
//!
//! # Finding the survivors
//!
//! While `k` is below the size of a slice, the bound turns into searches with mismatches.
//! [`Cover::filter`] uses the first that suits the pattern and pays:
//!
//! 1. Of `k + 1` [pieces] that share no line, one matches exactly, and anchor rows find it.
//! 2. The counts in some [boxes](crate::filter::boxes) are all within `k` of the pattern's. The
//!    diagonal is tried only there. This is for a pattern whose diagonal has too few rare cells,
//!    such as a line of small lettering, or any in black and white.
//! 3. At most `k` cells of a *diagonal* mismatch: cells that share no line, the rarest first. With
//!    over `2k` rare ones, it needs no help. A [screen](crate::filter::screen) compares it with one
//!    lane of the text.
//!
//! The last two count in a byte, so they serve `k` up to about 255.

mod lines;
mod pieces;

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use gridmatch_core::cells::Rule;
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::VectorKey;

use self::lines::Lines;
use self::pieces::Ranges;
use crate::choice::Choice;
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::allowance::{Packer, allowance};
use crate::filter::scatter::scattered_cells;
use crate::filter::screen::Screen;
use crate::filter::survivors::Survivors;
use crate::hamming::Hamming;
use crate::log::{Log, Step};

/// A stage is abandoned once more than one end in this many passes it. Chosen by hand.
const ENDS_PER_SURVIVOR: usize = 32;

/// Any tile may have this many more, so that a small one does not cause a hand-over. Chosen by
/// hand.
const FREE_SURVIVORS: usize = 64;

/// With more survivors than this, some are sure to need the table. Chosen by hand.
const MAX_SETTLED: usize = 256;

/// Its searches for mismatches have one part in this many of a thread's memory.
pub(super) const MEMORY_SHARE: usize = 8;

#[derive(Debug)]
pub(crate) struct Cover<K> {
    setup: Setup<K>,
    /// The rule for the rarest cells that share no line.
    diagonal: OnceLock<Arc<Rule<K>>>,
    /// Searches with mismatches, cheapest first. Every match passes one part of each stage, unless
    /// the stage has none.
    stages: [OnceLock<Vec<Part<K>>>; 3],
    /// The first stage that still pays.
    stage: AtomicUsize,
}

/// The search for some of the cells in a box of the pattern.
#[derive(Debug)]
struct Part<K> {
    ranges: Ranges,
    search: Hamming<K>,
}

impl<K: VectorKey> Cover<K> {
    /// The filter, if fewer errors are allowed than a slice has cells. Otherwise the lines can
    /// cover the whole pattern.
    #[inline(never)]
    pub fn new(setup: &Setup<K>) -> Option<Self> {
        let rule = &setup.rule;
        rule.shape().iter().all(|side| setup.max_errors < rule.cells() / side).then(|| Self {
            setup: Setup { max_memory: setup.max_memory / MEMORY_SHARE, ..setup.clone() },
            diagonal: OnceLock::new(),
            stages: Default::default(),
            stage: 0.into(),
        })
    }

    /// Exact searches for the pieces, if each has anchors.
    fn pieces(&self) -> Option<Vec<Part<K>>> {
        let Setup { rule, family, max_errors, forced, .. } = &self.setup;
        let part = |ranges: Ranges| {
            let setup =
                Setup { rule: Arc::new(rule.crop(&ranges)), max_errors: 0, ..self.setup.clone() };
            Hamming::with_anchors(&setup).map(|search| Part { ranges, search })
        };
        pieces::pieces(rule, *family, *max_errors, *forced)?.into_iter().map(part).collect()
    }

    /// A search for the diagonal among the ends whose boxes hold the right counts, unless so many
    /// of its cells are rare that it needs no help.
    fn by_boxes(&self) -> Option<Vec<Part<K>>> {
        if !self.setup.forced.or(Choice::BoxCounts, true) {
            return None;
        }
        let Setup { rule, sample, max_errors, forced, .. } = self.diagonal();
        let is_rare =
            |&cell: &usize| !sample.chunks_exact(rule.lanes()).any(|keys| rule.accepts(cell, keys));
        let needs_help = scattered_cells(&rule).filter(is_rare).nth(2 * max_errors).is_none();
        if !forced.or(Choice::BoxCounts, needs_help) {
            return None;
        }
        Some(self.screened_by(Screen::of_boxes(&self.setup)?))
    }

    /// A search for the diagonal alone, if it rules out nearly any flat text.
    fn by_cells(&self) -> Option<Vec<Part<K>>> {
        if !self.setup.forced.or(Choice::Diagonal, true) {
            return None;
        }
        let (setup, rule) = (self.diagonal(), &self.setup.rule);
        let cells: Vec<_> = scattered_cells(&setup.rule).collect();
        let passes = |keys: &&[K]| {
            cells.iter().filter(|&&cell| !rule.accepts(cell, keys)).nth(setup.max_errors).is_none()
        };
        let backgrounds = setup.sample.chunks_exact(rule.lanes());
        let pays =
            backgrounds.clone().filter(passes).count() * ENDS_PER_SURVIVOR <= backgrounds.len();
        if !setup.forced.or(Choice::Diagonal, pays) {
            return None;
        }
        Some(self.screened_by(Screen::of_cells(&setup)?))
    }

    fn screened_by(&self, screen: Screen<K>) -> Vec<Part<K>> {
        let ranges = self.setup.rule.shape().iter().map(|&side| 0..side).collect();
        vec![Part { ranges, search: Hamming::with_screen(&self.diagonal(), screen) }]
    }

    fn diagonal(&self) -> Setup<K> {
        let Setup { rule, sample, .. } = &self.setup;
        let mask = || {
            let (mut kept, mut masked) = (lines::diagonal(rule, sample), Rule::clone(rule));
            kept.sort_unstable();
            (0..rule.cells())
                .filter(|cell| kept.binary_search(cell).is_err())
                .for_each(|cell| masked.make_wildcard(cell));
            Arc::new(masked)
        };
        Setup { rule: self.diagonal.get_or_init(mask).clone(), ..self.setup.clone() }
    }

    /// Leaves in `scratch` the ends that pass a stage, unless every stage passes too many to pay.
    #[inline(never)]
    pub fn filter(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> bool {
        let steps = [Step::Pieces, Step::BoxCounts, Step::Diagonal];
        let hand_overs =
            [Choice::PiecesHandOver, Choice::BoxCountsHandOver, Choice::DiagonalHandOver];
        let stages =
            self.stages.iter().zip([Self::pieces, Self::by_boxes, Self::by_cells]).enumerate();
        stages.skip(self.stage.load(Ordering::Relaxed)).any(|(index, (stage, build))| {
            self.stage.fetch_max(index, Ordering::Relaxed);
            let parts = stage.get_or_init(|| build(self).unwrap_or_default());
            if parts.is_empty() {
                return false;
            }
            // The searches inside a stage are not stages of their own.
            let unlogged = Job { log: &Log::default(), ..job.clone() };
            let paid = self.run_stage(parts, hand_overs[index], &unlogged, scratch).is_continue();
            match paid {
                true => job.log.passed(steps[index], job.end_count(), scratch.survivors.count()),
                false => job.log.handed_over(steps[index]),
            }
            paid
        })
    }

    fn run_stage(
        &self,
        parts: &[Part<K>],
        hand_over: Choice,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
    ) -> ControlFlow<()> {
        let (shape, ends) = (self.setup.rule.shape(), job.ends());
        let (last, budget) =
            (ends.len() - 1, coords::volume(&ends) / ENDS_PER_SURVIVOR + FREE_SURVIVORS);
        let (budget, packer) =
            (allowance(self.setup.forced, hand_over, budget), Packer::new(&ends));
        let row_strides = coords::strides(&ends[..last]);
        // A pattern that sticks out of the text loses a whole slice, which is too many errors.
        let first_end = coords::zip_with(job.first_end, shape, usize::max);
        let fits = first_end.iter().zip(job.tile.shape()).all(|(end, side)| end <= side);

        let mut passed = Survivors::default();
        for Part { ranges, search } in parts.iter().filter(|_| fits) {
            let sides = coords::map(ranges, Range::len);
            let under_part = |axis: usize| {
                first_end[axis] - shape[axis] + ranges[axis].start
                    ..job.tile.shape()[axis] - shape[axis] + ranges[axis].end
            };
            let tile = job.tile.crop(&(0..=last).map(under_part).collect::<Ranges>());
            let max_errors = job.max_errors.min(search.max_errors());
            search.run(
                &Job { tile, first_end: &sides, max_errors, ..*job },
                scratch,
                &mut |end, _| {
                    let index = |axis: usize| {
                        end[axis] - sides[axis] + first_end[axis] - job.first_end[axis]
                    };
                    passed.push_end(
                        (0..last).map(|axis| index(axis) * row_strides[axis]).sum(),
                        index(last),
                    );
                    packer.pack(&mut passed);
                    if passed.count() > budget {
                        ControlFlow::Break(())
                    } else {
                        ControlFlow::Continue(())
                    }
                },
            )?;
        }
        scratch.survivors = passed;
        ControlFlow::Continue(())
    }

    /// Drops each survivor at which too many mismatches share no line.
    ///
    /// Where no two mismatches share one, their number is both bounds on the distance. If that holds
    /// at every survivor left, this returns each of those ends with its distance.
    #[inline(never)]
    pub fn refine(
        &self,
        job: &Job<'_, K>,
        survivors: &mut Survivors,
    ) -> Option<Vec<(Coords, usize)>> {
        let mut settled = self.setup.forced.or(Choice::Settling, true).then(Vec::new);
        if survivors.sorted().is_empty() {
            return settled;
        }
        let (Setup { rule, kernels, .. }, ends, tile) = (&self.setup, job.ends(), &job.tile);
        let leading = &rule.shape()[..ends.len() - 1];
        let (lines, rows) = (Lines::new(leading), coords::offsets(leading, tile.strides()));
        let (mut mismatches, mut used) = (Vec::new(), Vec::new());
        let received = survivors.count();
        survivors.retain(&mut |row, column| {
            let mut end = coords::unravel(row, &ends[..ends.len() - 1]);
            end.push(column);
            let end = coords::add(&end, job.first_end);
            if (job.cancelled)() || end.iter().zip(rule.shape()).any(|(end, side)| end < side) {
                return false;
            }
            let text = tile.from(&coords::zip_with(&end, rule.shape(), |end, side| end - side));
            kernels.mismatches(rule, &rows, text, &mut mismatches);
            let apart = lines.count_apart(&mismatches, &mut used);
            if apart > job.max_errors {
                return false;
            }
            let are_all_apart =
                || mismatches.iter().map(|word| word.count_ones() as usize).sum::<usize>() == apart;
            match &mut settled {
                Some(ends) if ends.len() < MAX_SETTLED && are_all_apart() => {
                    ends.push((end, apart))
                }
                _ => settled = None,
            }
            true
        });
        job.log.passed(Step::LineCover, received, survivors.count());
        settled
    }
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::Example;

    #[test]
    fn the_worked_example() {
        let pattern = ["abcd", "efgh", "ijkl", "mnop"];
        let (lost, changed) = (["abcd", ".efh", "ijkl", "mnop"], ["abcd", "e.gh", "ij.l", ".nop"]);
        let refine = |text: &[&str], k| {
            let (example, mut survivors) =
                (Example::new(Model::Rc, &pattern, text, k), Survivors::default());
            survivors.fill(1, 1);
            let settled =
                Cover::new(&example.setup).unwrap().refine(&example.job(), &mut survivors);
            (survivors.count(), settled, example.matches())
        };
        assert_eq!(refine(&lost, 0), (0, Some(vec![]), vec![]));
        assert_eq!(refine(&lost, 1), (1, None, vec![([4, 4], 1)]));
        assert_eq!(refine(&changed, 2), (0, Some(vec![]), vec![]));
        let settled = vec![(Coords::from_slice(&[4, 4]), 3)];
        assert_eq!(refine(&changed, 3), (1, Some(settled), vec![([4, 4], 3)]));
    }
}
