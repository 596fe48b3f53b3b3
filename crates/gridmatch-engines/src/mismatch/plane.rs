//! The bit-plane filter: sure mismatches on one bit a cell are a lower bound on the distance.
//!
//! Its first sieves take [rows](super::rows) several at a time, and the last one by one.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use gridmatch_core::cells::Tile;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{CellRows, Kernels, PANEL_ROWS, ProbeOrder, VectorKey};

use super::rows::{MAX_STRIDE, Rows};
use super::sieve::{Sieve, shortfall};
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

/// Shared counts leave survivors in clumps, which are cheap; but one end in this many is too many.
const ENDS_PER_SHARED_SURVIVOR: usize = 32;

#[derive(Debug)]
pub(super) struct BitPlane<K> {
    split: Split<K>,
    shape: Coords,
    largest_tile: Coords,
    classes: Classes,
    max_errors: usize,
    /// How the first sieve takes the rows.
    top: Rows,
    sieves: [OnceLock<Sieve>; MAX_STRIDE.ilog2() as usize + 1],
}

impl<K: VectorKey> BitPlane<K> {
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
            sieves: Default::default(),
        })
    }

    /// Collects the survivors of the sieve that follows so many `failures`, unless they are so many that the next sieve pays.
    pub fn filter(
        &self,
        failures: usize,
        kernels: Kernels,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
    ) -> ControlFlow<(), bool> {
        let sieve = self.sieve(failures);
        self.read(sieve, kernels, &job.tile, scratch);

        let (ends, limit) = (job.ends(), job.max_errors);
        let (stride, sharing) = (sieve.rows.stride(), sieve.rows.sharing());
        let (slices, rows, columns) = split_axes(&ends);
        let (_, height, width) = split_axes(&self.shape);
        let (text_rows, text_words) = (
            (split_axes(job.tile.shape()).1 + sharing - 1) / stride,
            job.tile.width().div_ceil(64),
        );
        let budget = match sieve.rows {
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
                    coords::offset(&slice, &sieve.slice_strides) + word * sieve.column_stride;
                let window_words = (63 + width).div_ceil(64).min(text_words - word);
                for first in (0..rows.div_ceil(stride)).step_by(PANEL_ROWS) {
                    let window_rows =
                        (PANEL_ROWS - 1 + height.div_ceil(stride)).min(text_rows - first);
                    let supply =
                        sieve.supply(&scratch.counts[column + first..], window_words, window_rows);
                    for (offset, phase) in sieve.phases.iter().enumerate() {
                        if shortfall(phase.cells, supply) > limit
                            || sieve.portions_lack(&scratch.counts[column + first..], limit)
                        {
                            continue;
                        }
                        let row_of = |panel_row: usize| (first + panel_row) * stride + offset;
                        let mut alive = std::array::from_fn(|panel_row| {
                            if row_of(panel_row) < rows { bits_below(columns, word) } else { 0 }
                        });
                        kernels.probe(
                            &scratch.words[column + first..],
                            &phase.probes,
                            order(supply),
                            limit as u32,
                            &mut alive,
                            &mut scratch.spread,
                        );
                        for (panel_row, bits) in
                            alive.into_iter().enumerate().filter(|(_, bits)| *bits != 0)
                        {
                            for row in row_of(panel_row)..rows.min(row_of(panel_row) + sharing) {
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
        let sieve = self.sieve(self.top.failures_to_plain());
        let (row_axis, top) = (self.shape.len() - 2, survivor_rows.start / PANEL_ROWS * PANEL_ROWS);
        let mut ranges: Vec<_> = job.tile.shape().iter().map(|&side| 0..side).collect();
        ranges[row_axis] = top..survivor_rows.end + self.shape[row_axis] - 1;
        self.read(sieve, kernels, &job.tile.crop(&ranges), scratch);
        let ends = job.ends();
        let (slices, rows, _) = split_axes(&ends);
        let place =
            |word: &Word| (word.row / rows, word.word, word.row % rows / PANEL_ROWS * PANEL_ROWS);
        let before = std::mem::take(&mut scratch.survivors);
        for panel in before.words().chunk_by(|a, b| place(a) == place(b)) {
            job.poll()?;
            let (slice, word, first) = place(&panel[0]);
            let mut alive = [0; PANEL_ROWS];
            panel.iter().for_each(|word| alive[word.row % rows - first] |= word.bits);
            let corner = coords::offset(&coords::unravel(slice, slices), &sieve.slice_strides)
                + word * sieve.column_stride
                + (first - top);
            kernels.probe(
                &scratch.words[corner..],
                &sieve.phases[0].probes,
                ProbeOrder::Alternate,
                job.max_errors as u32,
                &mut alive,
                &mut scratch.spread,
            );
            for (panel_row, bits) in alive.into_iter().enumerate() {
                scratch.survivors.push(slice * rows + first + panel_row, word, bits);
            }
        }
        ControlFlow::Continue(())
    }

    fn sieve(&self, failures: usize) -> &Sieve {
        let build = || {
            Sieve::new(
                &self.classes,
                &self.shape,
                &self.largest_tile,
                self.max_errors,
                self.top.after(failures),
            )
        };
        self.sieves[failures].get_or_init(build)
    }

    pub fn step(&self, failures: usize) -> Step {
        if self.top.after(failures) == Rows::PLAIN { Step::BitPlane } else { Step::SampledPlane }
    }

    pub fn split(&self) -> Split<K> {
        self.split
    }

    /// Fills each layer of the plane, and counts its bits.
    fn read(&self, sieve: &Sieve, kernels: Kernels, tile: &Tile<'_, K>, scratch: &mut Scratch<K>) {
        let (slices, height, width) = split_axes(tile.shape());
        let len = (width.div_ceil(64) + 2) * sieve.column_stride;
        grow(&mut scratch.words, len);
        grow(&mut scratch.counts, len + 1);
        let stride = sieve.rows.stride();
        for slice in coords::positions(slices) {
            for (layer, first) in
                sieve.rows.layers().take_while(|&first| first < height).enumerate()
            {
                let (rows, mut position) = ((height - first).div_ceil(stride), slice.clone());
                work::count(rows * width);
                let at = coords::offset(&slice, &sieve.slice_strides) + layer * sieve.layer_stride;
                position.push(first);
                let keys = CellRows::of(tile, &position, rows, stride);
                kernels.classify(
                    keys,
                    self.split.0,
                    &mut scratch.words[at..],
                    [1, sieve.column_stride],
                );
            }
        }
        kernels.running_counts(&scratch.words[..len], &mut scratch.counts);
    }
}

/// Cells of the class that is rare under a panel are the likeliest to mismatch there.
fn order([clear, set]: [usize; 2]) -> ProbeOrder {
    if 3 * clear.min(set) < clear.max(set) {
        ProbeOrder::First(set < clear)
    } else {
        ProbeOrder::Alternate
    }
}
