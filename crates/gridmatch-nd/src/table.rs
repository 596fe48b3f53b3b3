//! The table of the R, C and RC models.
//!
//! An entry is the cost of a prefix of the pattern against a prefix of the text, so the table has
//! 2d dimensions (the paper's C). A move that pairs two slices costs their distance, which is an
//! entry of a table with one free axis fewer (Horiz and Vert, in two dimensions). All tables
//! advance together, one text cell at a time, and each keeps only the blocks that a later cell can
//! refer to: one slice of the text at most.
//!
//! Slices reached by peeling the same axes in another order share a table, so there are 2^d
//! tables where the paper counts d!.
//!
//! Source: Navarro and Baeza-Yates, *Fast multi-dimensional approximate pattern matching*, 1999,
//! §4 and §5.

use std::ops::{ControlFlow, Range};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Result, Sink, work};

use crate::Comparison;
use crate::alignment::sides;
use crate::prefixes::{Axes, Goal, Prefixes};

type Cost = u32;

/// With more free axes than this, the tables of even the smallest arrays take terabytes.
const MAX_FREE_AXES: usize = 18;

/// How much of the table is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    /// What later cells refer to.
    Slice,
    /// Also the whole of the top level, for a traceback.
    Whole,
}

/// The table for one set of free axes. A block has the entries for one text prefix.
struct Level {
    free: Axes,
    /// Each axis that may be peeled, with the level that holds the slices' distances.
    peels: Vec<(usize, usize)>,
    /// The block for an empty text prefix: each pattern prefix's cell count.
    cell_counts: Vec<Cost>,
    /// The latest blocks. A text cell's slot is its offset under `strides`, modulo `slots`.
    ring: Vec<Cost>,
    strides: Coords,
    slots: usize,
    newest: usize,
}

impl Level {
    fn block(&self, slot: usize) -> &[Cost] {
        &self.ring[slot * self.cell_counts.len()..][..self.cell_counts.len()]
    }
}

/// The levels that a window of `shape` needs, each after those that it refers to, still empty.
fn plan_levels<F>(arrays: &Comparison<F>, shape: &[usize], keep: Keep) -> Vec<Level> {
    let mut sets = vec![arrays.free_axes()];
    let mut layer = sets.clone();
    while !layer.is_empty() {
        let below = |&free: &Axes| arrays.peeled_axes(free).iter().map(move |a| free.without(a));
        layer = layer.iter().flat_map(below).collect();
        layer.sort_unstable();
        layer.dedup();
        sets.extend(&layer);
    }
    sets.sort_unstable();
    let level = |&free: &Axes| {
        let axes = arrays.peeled_axes(free).iter();
        let index_of = |axis| sets.partition_point(|&set| set < free.without(axis));
        // A level that is recomputed for each text cell only ever moves along its own axes.
        let visited = if arrays.options.low_space { free.restrict(shape) } else { shape.into() };
        let strides = coords::strides(&visited);
        let reach = axes.clone().filter(|&axis| shape[axis] > 1).map(|axis| strides[axis]).max();
        let is_kept = keep == Keep::Whole && free == arrays.free_axes();
        Level {
            free,
            peels: axes.map(|axis| (axis, index_of(axis))).collect(),
            cell_counts: Vec::new(),
            ring: Vec::new(),
            strides,
            slots: if is_kept { coords::volume(shape) } else { reach.unwrap_or(1) },
            newest: 0,
        }
    };
    sets.iter().map(level).collect()
}

/// The shape of a block: the pattern's, and the empty prefix on each free axis.
fn block_shape<F>(arrays: &Comparison<F>) -> Coords {
    let free = arrays.free_axes();
    let sides = arrays.pattern.iter().enumerate();
    sides.map(|(axis, side)| side + usize::from(free.contains(axis))).collect()
}

/// The bytes that the table takes for a window of `shape`.
pub(crate) fn bytes<F>(arrays: &Comparison<F>, shape: &[usize], keep: Keep) -> usize {
    if arrays.free_axes().len() > MAX_FREE_AXES {
        return usize::MAX;
    }
    let levels = plan_levels(arrays, shape, keep);
    let blocks = levels.iter().fold(1usize, |sum, level| sum.saturating_add(level.slots + 1));
    coords::volume(&[blocks, coords::volume(&block_shape(arrays)), size_of::<Cost>()])
}

pub(crate) struct Table<'a, F> {
    arrays: &'a Comparison<F>,
    goal: Goal,
    origin: Coords,
    shape: Coords,
    levels: Vec<Level>,
    block_strides: Coords,
    /// Where each row of the pattern starts in a block.
    rows: Vec<usize>,
    scratch: Vec<Cost>,
}

impl<'a, F: Fn(usize, usize) -> bool> Table<'a, F> {
    /// A table for the pattern against `window` of the text. Neither may be empty.
    pub fn new(
        arrays: &'a Comparison<F>,
        goal: Goal,
        window: &[Range<usize>],
        keep: Keep,
    ) -> Result<Self> {
        let shape = sides(window);
        arrays.check_memory(bytes(arrays, &shape, keep))?;
        let leftover = if goal == Goal::Distance { coords::volume(&shape) } else { 0 };
        if coords::volume(&arrays.pattern).saturating_add(leftover) > Cost::MAX as usize / 2 {
            return Err(Error::unsupported("rc-dp", "it counts fewer than 2^31 cells"));
        }
        let block_shape = block_shape(arrays);
        let mut levels = plan_levels(arrays, &shape, keep);
        for level in &mut levels {
            let prefixes = coords::positions(&block_shape);
            level.cell_counts = prefixes.map(|prefix| level.free.volume(&prefix) as Cost).collect();
            level.ring = vec![0; level.slots * level.cell_counts.len()];
        }
        let block_strides = coords::strides(&block_shape);
        let first: usize = arrays.free_axes().iter().map(|axis| block_strides[axis]).sum();
        let rows = coords::positions(&arrays.pattern[..shape.len() - 1]);
        let rows = rows.map(|row| first + coords::offset(&row, &block_strides)).collect();
        let origin = window.iter().map(|range| range.start).collect();
        let scratch = vec![0; coords::volume(&block_shape)];
        Ok(Self { arrays, goal, origin, shape, levels, block_strides, rows, scratch })
    }

    /// Gives `sink` the whole pattern's cost at every end in the window, in row-major order.
    pub fn run(&mut self, sink: &mut Sink<'_>) -> ControlFlow<()> {
        let top = self.levels.len() - 1;
        for cell in coords::positions(&self.shape) {
            if self.arrays.options.low_space {
                self.fill_afresh(top, &cell);
            } else {
                (0..=top).for_each(|level| self.fill(level, &cell));
            }
            let cost = self.scratch[self.scratch.len() - 1] as usize;
            sink(&coords::zip_with(&self.origin, &cell, |origin, at| origin + at + 1), cost)?;
        }
        ControlFlow::Continue(())
    }

    /// The cost of non-empty prefixes, after a run that kept the whole top level, if they are of it.
    pub fn cost(&self, at: &Prefixes) -> Option<usize> {
        let top = self.levels.last().filter(|top| top.free == at.free)?;
        let cell =
            at.text.iter().zip(&self.origin).map(|(end, origin)| end.checked_sub(origin + 1));
        let block = match cell.collect::<Option<Coords>>() {
            Some(cell) => top.block(coords::offset(&cell, &top.strides)),
            None => &top.cell_counts,
        };
        let entry: usize = top.free.iter().map(|a| at.pattern[a] * self.block_strides[a]).sum();
        Some(block[entry] as usize)
    }

    /// Fills a block after computing the slices' distances from scratch, as the low-space form does.
    fn fill_afresh(&mut self, level: usize, cell: &[usize]) {
        for peel in 0..self.levels[level].peels.len() {
            let lower = self.levels[level].peels[peel].1;
            let free = self.levels[lower].free;
            let prefix: Coords = cell.iter().map(|at| at + 1).collect();
            let mut earlier = Coords::from_slice(cell);
            for position in coords::positions(&free.restrict(&prefix)) {
                free.iter().for_each(|axis| earlier[axis] = position[axis]);
                self.fill_afresh(lower, &earlier);
            }
        }
        self.fill(level, cell);
    }

    /// Fills a level's block for the text prefix whose last cell is `cell`.
    fn fill(&mut self, level: usize, cell: &[usize]) {
        work::count(self.rows.len() * self.arrays.pattern[cell.len() - 1]);
        if self.levels[level].peels.is_empty() {
            self.compare_cells(cell);
        } else {
            self.take_best_moves(level, cell);
        }
        let level = &mut self.levels[level];
        level.newest = coords::offset(cell, &level.strides) % level.slots;
        let len = self.scratch.len();
        level.ring[level.newest * len..][..len].copy_from_slice(&self.scratch);
    }

    fn compare_cells(&mut self, cell: &[usize]) {
        let strides = &self.arrays.text_strides;
        let text = coords::offset(&self.origin, strides) + coords::offset(cell, strides);
        let width = self.arrays.pattern[cell.len() - 1];
        for (row, &start) in self.rows.iter().enumerate() {
            for (column, entry) in self.scratch[start..start + width].iter_mut().enumerate() {
                *entry = Cost::from(!(self.arrays.same)(row * width + column, text));
            }
        }
    }

    fn take_best_moves(&mut self, level: usize, cell: &[usize]) {
        let (level, block) = (&self.levels[level], &mut self.scratch[..]);
        let width = self.arrays.pattern[cell.len() - 1];
        let whole = self.goal == Goal::Distance;
        let text_cells = |free: Axes| free.iter().map(|a| cell[a] as Cost + 1).product::<Cost>();
        block.fill(if whole { text_cells(level.free) } else { 0 });
        self.rows.iter().for_each(|&start| block[start..start + width].fill(Cost::MAX));

        let offset = coords::offset(cell, &level.strides);
        for &(axis, lower) in &level.peels {
            let lower = &self.levels[lower];
            let shorter_text = match cell[axis] {
                0 => &level.cell_counts[..],
                _ => level.block((offset - level.strides[axis]) % level.slots),
            };
            let text_slice = whole.then(|| text_cells(lower.free));
            for &start in &self.rows {
                let row = start..start + width;
                let shorter_both = &shorter_text[start - self.block_strides[axis]..][..width];
                let slices = &lower.block(lower.newest)[row.clone()];
                let (kept, counts) = (&shorter_text[row.clone()], &lower.cell_counts[row.clone()]);
                for (at, entry) in block[row].iter_mut().enumerate() {
                    let inserted = kept[at] + text_slice.unwrap_or(counts[at]);
                    *entry = (*entry).min(shorter_both[at] + slices[at]).min(inserted);
                }
            }
        }
        // Deletions refer to this same block, so they go last, and in order.
        for &start in &self.rows {
            for &(axis, lower) in &level.peels {
                let (counts, back) = (&self.levels[lower].cell_counts, self.block_strides[axis]);
                for at in start..start + width {
                    block[at] = block[at].min(block[at - back] + counts[at]);
                }
            }
        }
    }
}
