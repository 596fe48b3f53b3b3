//! The bit plane: sure mismatches on one bit a cell are a lower bound on the distance.
//!
//! A [split](crate::filter::split) puts each text cell in one of two classes. A pattern cell that
//! needs the other class surely mismatches it. One shift of a word of those bits then tests a
//! pattern cell at 64 positions. That is a *probe*.
//!
//! # Example
//!
//! Let the split be "5 or more", and allow one error.
//!
//! ```text
//! pattern   its bits      text               its bits
//! 9 1 8     1 0 1         1 9 1 8 2 6 0 9    0 1 0 1 0 1 0 1
//! 2 7 2     0 1 0         1 2 7 3 1 2 8 1    0 0 1 0 0 0 1 0
//! ```
//!
//! The probe of cell (r, c) is row r of the text's bits from column c on, inverted if the cell
//! needs a 1:
//!
//! ```text
//! position         0 1 2 3 4 5
//! (0, 0) needs 1   1 0 1 0 1 0
//! (0, 1) needs 0   1 0 1 0 1 0
//! (0, 2) needs 1   1 0 1 0 1 0
//! (1, 0) needs 0   0 0 1 0 0 0
//! (1, 1) needs 1   1 0 1 1 1 0
//! (1, 2) needs 0   1 0 0 0 1 0
//! sum              5 0 5 1 5 0
//! ```
//!
//! Positions 1, 3 and 5 survive. Their true distances are 1, 5 and 5, so the verifier keeps the
//! first.
//!
//! # In general
//!
//! The sums are bit-sliced: one word holds the same binary digit of 64 of them. A *panel* of 64 × 8
//! positions is probed together, and left as soon as all its sums have passed the limit. It is not
//! probed at all if the text under it holds too few cells of either class, which running counts of
//! the bits tell in a few subtractions.
//!
//! The probes and the plane's layout make a [`Sieve`]. The first sieves take [rows](super::rows)
//! several at a time. Each hands over to a finer one if it leaves too many survivors, and the last
//! takes the rows one by one. That one [rests](Credit) where it keeps failing to empty its panels.

use std::ops::{ControlFlow, Range};
use std::sync::OnceLock;

use gridmatch_core::cells::Tile;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{CellRows, Kernels, PANEL_ROWS, ProbeOrder, VectorKey};

use super::rows::{MAX_STRIDE, Rows};
use super::sieve::{Sieve, shortfall};
use crate::choice::{Choice, Forced};
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::allowance::allowance;
use crate::filter::axes::split_axes;
use crate::filter::classes::Classes;
use crate::filter::credit::Credit;
use crate::filter::planar::grow;
use crate::filter::split::Split;
use crate::filter::survivors::{Word, bits_below};
use crate::log::Step;

/// A survivor costs about as much as reading this many cells. An estimate by hand, as are the 4
/// more for each error allowed.
const CELLS_PER_SURVIVOR: usize = 256;

/// Shared counts leave survivors in clumps, which are cheap; but one end in this many is too many.
/// Chosen by hand.
const ENDS_PER_SHARED_SURVIVOR: usize = 32;

/// Any tile may have this many more, so that a small one does not cause a hand-over. Chosen by
/// hand.
const FREE_SURVIVORS: usize = 16;

/// Probing is dear from this many errors on, if they are also one in so many cells. By hand.
const DEAR_ERRORS: usize = 32;
const CELLS_PER_DEAR_ERROR: usize = 12;

/// Verifying this many survivors costs about what the key index does for their panel. By hand.
const THICK_SURVIVORS: u32 = 16;

#[derive(Debug)]
pub(super) struct BitPlane<K> {
    split: Split<K>,
    shape: Coords,
    largest_tile: Coords,
    classes: Classes,
    max_errors: usize,
    forced: Forced,
    /// How the first sieve takes the rows.
    top: Rows,
    sieves: [OnceLock<Sieve>; MAX_STRIDE.ilog2() as usize + 1],
}

impl<K: VectorKey> BitPlane<K> {
    /// The filter, unless too few cells have a class to rule anything out.
    #[inline(never)]
    pub fn new(setup: &Setup<K>, split: Split<K>) -> Option<Self> {
        let Setup { ref rule, ref largest_tile, kernels, max_errors, forced, .. } = *setup;
        let classes = split.classes(rule, kernels);
        (classes.totals().iter().sum::<usize>() > max_errors).then(|| Self {
            split,
            shape: rule.shape().into(),
            largest_tile: largest_tile.clone(),
            top: Rows::choose(setup, &classes),
            classes,
            max_errors,
            forced,
            sieves: Default::default(),
        })
    }

    /// Collects the survivors of the sieve that follows `failures` others, unless they are so many
    /// that the next one pays.
    #[inline(never)]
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
        let mut credit = self.credit(sieve, limit);
        let one_in = |each: usize| {
            allowance(
                self.forced,
                Choice::RowsHandOver,
                FREE_SURVIVORS + coords::volume(&ends) / each,
            )
        };
        let budget = match sieve.rows {
            Rows::PLAIN => usize::MAX,
            Rows::Sampled(_) => one_in(stride * (CELLS_PER_SURVIVOR + 4 * limit)),
            Rows::Shared(_) => one_in(ENDS_PER_SHARED_SURVIVOR),
        };
        let checks_supply = self.forced.or(Choice::Supply, true);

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
                        if checks_supply && shortfall(phase.cells, supply) > limit
                            || sieve.portions_lack(&scratch.counts[column + first..], limit)
                        {
                            continue;
                        }
                        let row_of = |panel_row: usize| (first + panel_row) * stride + offset;
                        let mut alive = std::array::from_fn(|panel_row| {
                            if row_of(panel_row) < rows { bits_below(columns, word) } else { 0 }
                        });
                        credit.spend(|| {
                            let (words, probes) = (&scratch.words[column + first..], &phase.probes);
                            kernels.probe(
                                words,
                                probes,
                                order(supply, self.forced),
                                limit as u32,
                                &mut alive,
                                &mut scratch.spread,
                            );
                            is_thin(&alive)
                        });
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
    #[inline(never)]
    pub fn refine(
        &self,
        kernels: Kernels,
        job: &Job<'_, K>,
        survivor_rows: Range<usize>,
        scratch: &mut Scratch<K>,
    ) -> ControlFlow<()> {
        let sieve = self.sieve(self.top.failures_to_plain());
        debug_assert_eq!(sieve.rows, Rows::PLAIN, "only then is there a single phase");
        let (row_axis, top) = (self.shape.len() - 2, survivor_rows.start / PANEL_ROWS * PANEL_ROWS);
        let mut ranges: Vec<_> = job.tile.shape().iter().map(|&side| 0..side).collect();
        ranges[row_axis] = top..survivor_rows.end + self.shape[row_axis] - 1;
        self.read(sieve, kernels, &job.tile.crop(&ranges), scratch);
        let ends = job.ends();
        let (slices, rows, _) = split_axes(&ends);
        let place =
            |word: &Word| (word.row / rows, word.word, word.row % rows / PANEL_ROWS * PANEL_ROWS);
        let mut credit = self.credit(sieve, job.max_errors);
        let before = std::mem::take(&mut scratch.survivors);
        for panel in before.words().chunk_by(|a, b| place(a) == place(b)) {
            job.poll()?;
            let (slice, word, first) = place(&panel[0]);
            let mut alive = [0; PANEL_ROWS];
            panel.iter().for_each(|word| alive[word.row % rows - first] |= word.bits);
            let corner = coords::offset(&coords::unravel(slice, slices), &sieve.slice_strides)
                + word * sieve.column_stride
                + (first - top);
            credit.spend(|| {
                let (words, probes) = (&scratch.words[corner..], &sieve.phases[0].probes);
                let (order, limit) = (ProbeOrder::Alternate, job.max_errors as u32);
                kernels.probe(words, probes, order, limit, &mut alive, &mut scratch.spread);
                is_thin(&alive)
            });
            for (panel_row, bits) in alive.into_iter().enumerate() {
                scratch.survivors.push(slice * rows + first + panel_row, word, bits);
            }
        }
        ControlFlow::Continue(())
    }

    /// With many errors allowed, a panel takes about as long to probe as the key index to decide it.
    fn credit(&self, sieve: &Sieve, limit: usize) -> Credit {
        let is_dear = limit >= DEAR_ERRORS.max(coords::volume(&self.shape) / CELLS_PER_DEAR_ERROR);
        match self.forced.answer(Choice::Resting) {
            Some(true) => Credit::spent(),
            Some(false) => Credit::new(false),
            None => Credit::new(sieve.rows == Rows::PLAIN && is_dear),
        }
    }

    fn sieve(&self, failures: usize) -> &Sieve {
        let build = || {
            Sieve::new(
                &self.classes,
                &self.shape,
                &self.largest_tile,
                self.max_errors,
                self.top.after(failures),
                self.forced,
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
        debug_assert!(height / stride <= sieve.layer_stride, "the layers would overlap");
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

/// Whether a panel has so few survivors that they are better verified than indexed.
fn is_thin(alive: &[u64; PANEL_ROWS]) -> bool {
    alive.iter().map(|bits| bits.count_ones()).sum::<u32>() < THICK_SURVIVORS
}

/// Cells of the class that is rare under a panel are the likeliest to mismatch there.
/// Rare is under a third of the other class, which was chosen by hand.
fn order([clear, set]: [usize; 2], forced: Forced) -> ProbeOrder {
    if forced.or(Choice::RareFirst, 3 * clear.min(set) < clear.max(set)) {
        ProbeOrder::First(set < clear)
    } else {
        ProbeOrder::Alternate
    }
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;
    use gridmatch_simd::{LaneRange, Zone};

    use super::*;
    use crate::counting::example::{Example, places};

    #[test]
    fn the_worked_example() {
        let example =
            |k| Example::new(Model::Hamming, &["918", "272"], &["19182609", "12731281"], k);
        let split = Split(Zone::Slab(LaneRange { lane: 0, low: b'5', high: u8::MAX }));
        let sums = [5, 0, 5, 1, 5, 0];
        for k in 0..6 {
            let (example, mut scratch) = (example(k), Scratch::default());
            let plane = BitPlane::new(&example.setup, split).unwrap();
            let paid = plane.filter(0, example.setup.kernels, &example.job(), &mut scratch);
            assert_eq!(paid, ControlFlow::Continue(true));
            let within = (0..6).filter(|&column| sums[column] <= k).map(|column| (0, column));
            assert_eq!(places(&mut scratch.survivors), Vec::from_iter(within));
        }
        let matches = example(6).matches();
        assert_eq!([1, 3, 5].map(|position| matches[position].1), [1, 5, 5]);
    }
}
