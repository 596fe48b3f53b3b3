//! The bit-plane filter: sure mismatches on one bit a cell are a lower bound on the distance.
//!
//! Its first levels take [rows](super::rows) several at a time, and the last one by one.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use gridmatch_core::cells::Tile;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{BLOCK_ROWS, CellRows, Kernels, ProbeOrder, VectorKey};

use super::level::{Level, shortfall};
use super::rows::{MAX_STRIDE, Rows};
use crate::axes::split_axes;
use crate::engine::{Job, Setup};
use crate::filter::classes::Classes;
use crate::filter::split::Split;
use crate::filter::survivors::{Word, bits_below};
use crate::log::Step;
use crate::planar::grow;
use crate::scratch::Scratch;

/// A survivor costs about as much as reading this many cells.
const CELLS_PER_SURVIVOR: usize = 256;

/// Shared counts leave survivors in patches, which are cheap; but one end in this many is too many.
const ENDS_PER_SHARED_SURVIVOR: usize = 32;

#[derive(Debug)]
pub(super) struct Plane<K> {
    split: Split<K>,
    shape: Coords,
    largest_tile: Coords,
    classes: Classes,
    max_errors: usize,
    /// How the first level takes the rows.
    top: Rows,
    levels: [OnceLock<Level>; MAX_STRIDE.ilog2() as usize + 1],
}

impl<K: VectorKey> Plane<K> {
    /// The filter, unless too few cells have a class to rule anything out.
    pub fn new(setup: &Setup<K>, split: Split<K>) -> Option<Self> {
        let Setup { ref rule, ref largest_tile, kernels, max_errors, .. } = *setup;
        let classes = split.classes(rule, kernels);
        (classes.totals().iter().sum::<usize>() > max_errors).then(|| Self {
            split,
            shape: rule.shape().into(),
            largest_tile: largest_tile.clone(),
            top: Rows::choose(setup, &classes),
            classes,
            max_errors,
            levels: Default::default(),
        })
    }

    /// Collects the survivors at `level`, unless they are so many that the next level pays.
    pub fn filter(
        &self,
        level: usize,
        kernels: Kernels,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
    ) -> ControlFlow<(), bool> {
        let level = self.level(level);
        self.read(level, kernels, &job.tile, scratch);

        let (ends, limit) = (job.ends(), job.max_errors);
        let (stride, sharing) = (level.rows.stride(), level.rows.sharing());
        let (slices, rows, columns) = split_axes(&ends);
        let (_, height, width) = split_axes(&self.shape);
        let (text_rows, text_words) = (
            (split_axes(job.tile.shape()).1 + sharing - 1) / stride,
            job.tile.width().div_ceil(64),
        );
        let budget = match level.rows {
            Rows::PLAIN => usize::MAX,
            Rows::Sampled(_) => {
                16 + coords::volume(&ends) / (stride * (CELLS_PER_SURVIVOR + 4 * limit))
            }
            Rows::Shared(_) => 16 + coords::volume(&ends) / ENDS_PER_SHARED_SURVIVOR,
        };

        for (index, slice) in coords::positions(slices).enumerate() {
            for word in 0..columns.div_ceil(64) {
                job.poll()?;
                let column =
                    coords::offset(&slice, &level.slice_strides) + word * level.column_stride;
                let window_words = (63 + width).div_ceil(64).min(text_words - word);
                for first in (0..rows.div_ceil(stride)).step_by(BLOCK_ROWS) {
                    let window_rows =
                        (BLOCK_ROWS - 1 + height.div_ceil(stride)).min(text_rows - first);
                    let supply =
                        level.supply(&scratch.counts[column + first..], window_words, window_rows);
                    for (offset, phase) in level.phases.iter().enumerate() {
                        if shortfall(phase.cells, supply) > limit
                            || level.parts_lack(&scratch.counts[column + first..], limit)
                        {
                            continue;
                        }
                        let row_of = |lane: usize| (first + lane) * stride + offset;
                        let mut alive = std::array::from_fn(|lane| {
                            if row_of(lane) < rows { bits_below(columns, word) } else { 0 }
                        });
                        kernels.probe(
                            &scratch.words[column + first..],
                            &phase.probes,
                            order(supply),
                            limit as u32,
                            &mut alive,
                            &mut scratch.spread,
                        );
                        for (lane, bits) in
                            alive.into_iter().enumerate().filter(|(_, bits)| *bits != 0)
                        {
                            for row in row_of(lane)..rows.min(row_of(lane) + sharing) {
                                scratch.survivors.push(index * rows + row, word, bits);
                            }
                        }
                    }
                }
                if scratch.survivors.count() > budget {
                    return ControlFlow::Continue(false);
                }
            }
        }
        ControlFlow::Continue(true)
    }

    /// Probes only the survivors of another filter, which are all in `survivor_rows` of their slice.
    pub fn refine(
        &self,
        kernels: Kernels,
        job: &Job<'_, K>,
        survivor_rows: Range<usize>,
        scratch: &mut Scratch<K>,
    ) -> ControlFlow<()> {
        let level = self.level(self.top.failures_to_plain());
        let (row_axis, top) = (self.shape.len() - 2, survivor_rows.start / BLOCK_ROWS * BLOCK_ROWS);
        let mut cells: Vec<_> = job.tile.shape().iter().map(|&side| 0..side).collect();
        cells[row_axis] = top..survivor_rows.end + self.shape[row_axis] - 1;
        self.read(level, kernels, &job.tile.crop(&cells), scratch);
        let ends = job.ends();
        let (slices, rows, _) = split_axes(&ends);
        let place =
            |word: &Word| (word.row / rows, word.word, word.row % rows / BLOCK_ROWS * BLOCK_ROWS);
        let before = std::mem::take(&mut scratch.survivors);
        for block in before.words().chunk_by(|a, b| place(a) == place(b)) {
            job.poll()?;
            let (slice, word, first) = place(&block[0]);
            let mut alive = [0; BLOCK_ROWS];
            block.iter().for_each(|word| alive[word.row % rows - first] |= word.bits);
            let corner = coords::offset(&coords::unravel(slice, slices), &level.slice_strides)
                + word * level.column_stride
                + (first - top);
            kernels.probe(
                &scratch.words[corner..],
                &level.phases[0].probes,
                ProbeOrder::Alternate,
                job.max_errors as u32,
                &mut alive,
                &mut scratch.spread,
            );
            for (lane, bits) in alive.into_iter().enumerate() {
                scratch.survivors.push(slice * rows + first + lane, word, bits);
            }
        }
        ControlFlow::Continue(())
    }

    fn level(&self, level: usize) -> &Level {
        let build = || {
            Level::new(
                &self.classes,
                &self.shape,
                &self.largest_tile,
                self.max_errors,
                self.top.after(level),
            )
        };
        self.levels[level].get_or_init(build)
    }

    pub fn step(&self, level: usize) -> Step {
        if self.top.after(level) == Rows::PLAIN { Step::BitPlane } else { Step::SampledPlane }
    }

    pub fn split(&self) -> Split<K> {
        self.split
    }

    /// Fills each layer of the plane, and counts its bits.
    fn read(&self, level: &Level, kernels: Kernels, tile: &Tile<'_, K>, scratch: &mut Scratch<K>) {
        let (slices, height, width) = split_axes(tile.shape());
        let len = (width.div_ceil(64) + 2) * level.column_stride;
        grow(&mut scratch.words, len);
        grow(&mut scratch.counts, len + 1);
        let stride = level.rows.stride();
        for slice in coords::positions(slices) {
            for (layer, first) in
                level.rows.layers().take_while(|&first| first < height).enumerate()
            {
                let (rows, mut position) = ((height - first).div_ceil(stride), slice.clone());
                work::count(rows * width);
                let at = coords::offset(&slice, &level.slice_strides) + layer * level.layer_stride;
                position.push(first);
                let keys = CellRows::of(tile, &position, rows, stride);
                kernels.classify(
                    keys,
                    self.split.0,
                    &mut scratch.words[at..],
                    [1, level.column_stride],
                );
            }
        }
        kernels.running_counts(&scratch.words[..len], &mut scratch.counts);
    }
}

/// Cells of the class that is rare under a block are the likeliest to mismatch there.
fn order([clear, set]: [usize; 2]) -> ProbeOrder {
    if 3 * clear.min(set) < clear.max(set) {
        ProbeOrder::First(set < clear)
    } else {
        ProbeOrder::Alternate
    }
}
