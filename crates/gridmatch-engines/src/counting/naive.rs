//! The models that count errors, written as they are defined. Every other engine is tested against this one.

use std::ops::ControlFlow;
use std::sync::Arc;

use gridmatch_core::cells::{Key, Rule};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Family, Result, Sink, Slices, work};

use crate::counting::engine::{Engine, Job, Setup};
use crate::counting::scratch::Scratch;
use crate::log::Step;

/// The definition: O(text cells × pattern cells), with no filter and no vectors.
///
/// Under `hamming` it leaves a position once it is past the errors allowed.
#[derive(Debug)]
pub(crate) struct Naive<K> {
    rule: Arc<Rule<K>>,
    family: Family,
}

impl<K: Key> Naive<K> {
    pub fn new(setup: &Setup<K>) -> Self {
        Self { rule: setup.rule.clone(), family: setup.family }
    }

    fn hamming(&self, job: &Job<'_, K>, sink: &mut Sink<'_>) -> ControlFlow<()> {
        let cells: Vec<_> = coords::positions(self.rule.shape())
            .map(|cell| coords::offset(&cell, job.tile.strides()))
            .collect();
        for start in coords::positions(&job.ends()) {
            job.poll()?;
            let text = job.tile.from(&start);
            let differs = |&(cell, &offset): &(usize, &usize)| {
                work::count(1);
                !self.rule.accepts(cell, &text[offset..])
            };
            let distance =
                cells.iter().enumerate().filter(differs).take(job.max_errors + 1).count();
            if distance <= job.max_errors {
                sink(&coords::add(&start, job.first_end), distance)?;
            }
        }
        ControlFlow::Continue(())
    }

    fn ks(&self, job: &Job<'_, K>, sink: &mut Sink<'_>) -> ControlFlow<()> {
        let (last, width) = (job.first_end.len() - 1, self.rule.width());
        for start in coords::positions(&job.ends()[..last]) {
            let mut sums = vec![0; job.tile.width()];
            for (index, row) in coords::positions(&self.rule.shape()[..last]).enumerate() {
                let text = job.tile.from(&coords::add(&start, &row));
                let mut column: Vec<usize> = (0..=width).collect();
                for (sum, keys) in sums.iter_mut().zip(text.chunks(job.tile.lanes())) {
                    job.poll()?;
                    work::count(width);
                    let mut diagonal = 0;
                    for cell in 0..width {
                        let paired =
                            diagonal + usize::from(!self.rule.accepts(index * width + cell, keys));
                        diagonal = column[cell + 1];
                        column[cell + 1] = paired.min(diagonal + 1).min(column[cell] + 1);
                    }
                    *sum += column[width];
                }
            }
            let mut end = coords::add(&start, job.first_end);
            end.push(0);
            for x in (job.first_end[last]..=sums.len()).filter(|x| sums[x - 1] <= job.max_errors) {
                end[last] = x;
                sink(&end, sums[x - 1])?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Peels both arrays from their far corners. `table[text cell][pattern cell][set]` is the cost
    /// of the last slices that span a set of axes; two slices of the text are kept.
    fn peel(&self, slices: Slices, job: &Job<'_, K>, sink: &mut Sink<'_>) -> ControlFlow<()> {
        let (shape, cells) = (self.rule.shape(), self.rule.cells());
        let (pattern_strides, text_strides) =
            (coords::strides(shape), coords::strides(job.tile.shape()));
        let (sets, kept) = (1usize << shape.len(), 2 * text_strides[0]);
        let slot = |text: usize, cell: usize, set: usize| (text % kept * cells + cell) * sets + set;
        let mut table = vec![0u32; kept * cells * sets];
        for (text, text_at) in coords::positions(job.tile.shape()).enumerate() {
            job.poll()?;
            work::count(cells);
            for (cell, at) in coords::positions(shape).enumerate() {
                let size =
                    |set: usize| -> u32 { axes(set).map(|axis| at[axis] as u32 + 1).product() };
                table[slot(text, cell, 0)] =
                    u32::from(!self.rule.accepts(cell, job.tile.from(&text_at)));
                for set in 1..sets {
                    let peeled =
                        if set == sets - 1 { slices.peeled_axes(shape.len()) } else { set };
                    let options = axes(peeled).map(|axis| {
                        let rest = set & !(1 << axis);
                        // The cost with a slice fewer of the pattern, of the text, or of both.
                        let without = |pattern: usize, texts: usize| match (
                            at[axis] + 1 - pattern,
                            text_at[axis] + 1 - texts,
                        ) {
                            (0, _) => 0,
                            (side, 0) => side as u32 * size(rest),
                            _ => {
                                table[slot(
                                    text - texts * text_strides[axis],
                                    cell - pattern * pattern_strides[axis],
                                    set,
                                )]
                            }
                        };
                        (without(1, 1) + table[slot(text, cell, rest)])
                            .min(without(1, 0).min(without(0, 1)) + size(rest))
                    });
                    table[slot(text, cell, set)] = options.fold(u32::MAX, u32::min);
                }
            }
            let end: Coords = text_at.iter().map(|at| at + 1).collect();
            let distance = table[slot(text, cells - 1, sets - 1)] as usize;
            if distance <= job.max_errors
                && end.iter().zip(job.first_end).all(|(end, first)| end >= first)
            {
                sink(&end, distance)?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// The bytes that a search of `tile` for a pattern of `shape` takes.
pub(crate) fn naive_bytes(family: Family, shape: &[usize], tile: &[usize]) -> usize {
    let entries = match family {
        Family::Mismatches => 2 * coords::volume(shape),
        Family::Scores(_) => 0,
        Family::RowEdits => 2 * (shape[shape.len() - 1] + tile[tile.len() - 1]),
        Family::SliceEdits(_) => coords::volume(&[
            2,
            coords::volume(&tile[1..]),
            coords::volume(shape),
            1 << shape.len().min(31),
        ]),
    };
    entries.saturating_mul(size_of::<u32>())
}

fn axes(set: usize) -> impl Iterator<Item = usize> {
    crate::filter::survivors::ones(set as u64)
}

impl<K: Key> Engine<K> for Naive<K> {
    fn search(&self, job: &Job<'_, K>, _: &mut Scratch<K>, sink: &mut Sink<'_>) -> Result<()> {
        let _ = job.decide(Step::Forced, job.end_count(), sink, |sink| match self.family {
            Family::Mismatches => self.hamming(job, sink),
            Family::RowEdits => self.ks(job, sink),
            Family::SliceEdits(slices) => self.peel(slices, job, sink),
            Family::Scores(_) => unreachable!("the engine for scores has its own definition"),
        });
        Ok(())
    }
}
