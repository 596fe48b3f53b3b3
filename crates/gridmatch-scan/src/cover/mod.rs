//! The line cover, as a filter for few errors.
//!
//! If the distance at an end is `e`, then `e` axis-parallel lines cover every cell at which the
//! pattern, laid rigidly at that end, mismatches. So among cells of which no two share a line, at
//! most `e` mismatch. No other edit model has a lower distance than `rc`, so it serves them all.

mod pieces;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use gridmatch_core::cells::Rule;
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::VectorKey;

use crate::scatter::scatter;
use crate::survivors::Survivors;
use crate::{Hamming, HammingFilter, Job, Scratch, Setup};

/// A stage is abandoned once more than one end in this many passes it.
const ENDS_PER_SURVIVOR: usize = 32;

/// The text cells against which each pattern cell's rarity is judged.
const SAMPLED_CELLS: usize = 24;

#[derive(Debug)]
pub(crate) struct Cover<K> {
    rule: Arc<Rule<K>>,
    /// The cells that are not wildcards, those that match the least of the text first.
    cells: Vec<usize>,
    /// For each of `cells`, the line through it along each axis.
    lines: Vec<usize>,
    line_count: usize,
    /// Searches with mismatches, cheapest first. Every match passes one search of each stage.
    stages: Vec<Vec<Hamming<K>>>,
    /// The first stage that still pays.
    stage: AtomicUsize,
}

impl<K: VectorKey> Cover<K> {
    /// The filter, if fewer errors are allowed than a slice has cells. Otherwise the lines can
    /// cover the whole pattern.
    pub fn new(setup: &Setup<'_, K>) -> Option<Self> {
        let (rule, shape) = (&setup.rule, setup.rule.shape());
        if shape.iter().any(|side| setup.max_errors >= rule.cells() / side) {
            return None;
        }
        let sample = || setup.sample.chunks_exact(rule.lanes()).take(SAMPLED_CELLS);
        let refusals = |cell: usize| sample().filter(|keys| !rule.accepts(cell, keys)).count();
        let mut cells: Vec<_> =
            scatter(rule.cells()).filter(|&cell| !rule.is_wildcard(cell)).collect();
        cells.sort_by_cached_key(|&cell| std::cmp::Reverse(refusals(cell)));

        let strides = coords::strides(shape);
        let (mut first_lines, mut line_count) = (Coords::new(), 0);
        for side in shape {
            first_lines.push(line_count);
            line_count += rule.cells() / side;
        }
        let line = |cell: usize, axis: usize| {
            first_lines[axis]
                + cell / (strides[axis] * shape[axis]) * strides[axis]
                + cell % strides[axis]
        };
        let lines = cells
            .iter()
            .flat_map(|&cell| (0..shape.len()).map(move |axis| (cell, axis)))
            .map(|(cell, axis)| line(cell, axis))
            .collect();
        let mut cover = Self {
            rule: rule.clone(),
            cells,
            lines,
            line_count,
            stages: Vec::new(),
            stage: 0.into(),
        };

        let exact = |piece| {
            let engine = Hamming::new(
                &Setup { rule: Arc::new(piece), max_errors: 0, ..setup.clone() },
                HammingFilter::Anchors,
            );
            (engine.first_filter() == HammingFilter::Anchors).then_some(engine)
        };
        let pieces: Option<Vec<_>> =
            pieces::pieces(rule, setup.model, setup.max_errors).into_iter().map(exact).collect();
        cover.stages.extend(pieces.filter(|pieces| !pieces.is_empty()));

        // The rarest cells that share no line serve if they rule out nearly any flat text.
        let mut kept = Vec::new();
        cover.pick_apart(&mut Vec::new(), usize::MAX, |_| true, |cell| kept.push(cell));
        let passes = |keys: &&[K]| {
            kept.iter().filter(|&&cell| !rule.accepts(cell, keys)).nth(setup.max_errors).is_none()
        };
        let backgrounds = setup.sample.chunks_exact(rule.lanes());
        if backgrounds.clone().filter(passes).count() * ENDS_PER_SURVIVOR <= backgrounds.len() {
            kept.sort_unstable();
            let mut masked = Rule::clone(rule);
            (0..rule.cells())
                .filter(|cell| kept.binary_search(cell).is_err())
                .for_each(|cell| masked.make_wildcard(cell));
            let setup = Setup { rule: Arc::new(masked), ..setup.clone() };
            cover.stages.push(vec![Hamming::new(&setup, HammingFilter::BitPlane)]);
        }
        Some(cover)
    }

    /// Leaves in `scratch` the ends that pass a stage, unless every stage passes too many to pay.
    pub fn filter(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> bool {
        let first = self.stage.load(Ordering::Relaxed);
        self.stages.iter().enumerate().skip(first).any(|(index, stage)| {
            self.stage.fetch_max(index, Ordering::Relaxed);
            self.run_stage(stage, job, scratch)
        })
    }

    fn run_stage(&self, stage: &[Hamming<K>], job: &Job<'_, K>, scratch: &mut Scratch<K>) -> bool {
        let (shape, ends) = (self.rule.shape(), job.ends());
        // A pattern that sticks out of the text loses a whole slice, which is too many errors.
        let origin = coords::zip_with(job.first_end, shape, usize::saturating_sub);
        let ranges: Vec<_> =
            origin.iter().zip(job.tile.shape()).map(|(&start, &end)| start..end).collect();
        let mut passed = Survivors::default();
        if ranges.iter().zip(shape).all(|(range, &side)| range.len() >= side) {
            let (last, budget) = (ends.len() - 1, coords::volume(&ends) / ENDS_PER_SURVIVOR + 64);
            let row_strides = coords::strides(&ends[..last]);
            let mut collect = |end: &[usize], _| {
                let index = |axis: usize| end[axis] + origin[axis] - job.first_end[axis];
                passed.push_end(
                    (0..last).map(|axis| index(axis) * row_strides[axis]).sum(),
                    index(last),
                );
                if passed.count() > budget {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            };
            let outcome = stage.iter().try_for_each(|search| {
                let max_errors = job.max_errors.min(search.max_errors());
                search.run(
                    &Job { tile: job.tile.crop(&ranges), first_end: shape, max_errors, ..*job },
                    scratch,
                    &mut collect,
                )
            });
            if outcome.is_break() {
                return false;
            }
        }
        scratch.survivors = passed;
        true
    }

    /// Drops each survivor at which too many mismatches share no line.
    pub fn refine(&self, job: &Job<'_, K>, survivors: &mut Survivors) {
        if survivors.count() == 0 {
            return;
        }
        let (shape, ends, tile) = (self.rule.shape(), job.ends(), &job.tile);
        let offsets: Vec<_> =
            coords::positions(shape).map(|cell| coords::offset(&cell, tile.strides())).collect();
        let mut used = Vec::new();
        survivors.retain(|row, column| {
            let mut start = coords::unravel(row, &ends[..ends.len() - 1]);
            start.push(column);
            for ((start, first), &side) in start.iter_mut().zip(job.first_end).zip(shape) {
                let Some(inside) = (*start + first).checked_sub(side) else { return false };
                *start = inside;
            }
            let text = tile.from(&start);
            let differs = |cell: usize| !self.rule.accepts(cell, &text[offsets[cell]..]);
            !(job.cancelled)()
                && self.pick_apart(&mut used, job.max_errors, differs, |_| {}) <= job.max_errors
        });
    }

    /// Greedily picks cells that pass `test` and share no line, until it has more than `limit`.
    fn pick_apart(
        &self,
        used: &mut Vec<bool>,
        limit: usize,
        test: impl Fn(usize) -> bool,
        mut pick: impl FnMut(usize),
    ) -> usize {
        used.clear();
        used.resize(self.line_count, false);
        let mut picked = 0;
        for (&cell, lines) in
            self.cells.iter().zip(self.lines.chunks_exact(self.rule.shape().len()))
        {
            if lines.iter().all(|&line| !used[line]) && test(cell) {
                lines.iter().for_each(|&line| used[line] = true);
                pick(cell);
                picked += 1;
                if picked > limit {
                    break;
                }
            }
        }
        picked
    }
}
