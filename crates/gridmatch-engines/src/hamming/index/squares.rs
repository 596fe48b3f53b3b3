//! The key index of a pattern's [hull](crate::hamming::hull), for every square of positions.
//!
//! Under many errors, every filter must read much of the pattern. This one reads it once for 16
//! positions, on a few ranks of one lane. That suits a photo, whose neighbouring cells are alike.
//! A rank that the hull refuses is refused at all 16, so the count is at most the distance of each.
//!
//! Squares lie 4 cells apart, so the hull's cells fall into 16 *phases* by their place in a 4 × 4
//! block. Each phase meets only its own sixteenth of the text, and is counted as a slice of a volume
//! would be. In one dimension, and for squares of 2:
//!
//! ```text
//! hull   a b c d e f       phase 0   a c e    meets text cells 1 3 5 7 9
//!                          phase 1   b d f    meets text cells 2 4 6 8 10
//! ```

use std::ops::ControlFlow;

use gridmatch_core::coords;
use gridmatch_simd::{PANEL_ROWS, VectorKey};

use super::BYTES_PER_CELL;
use super::counting::Counting;
use super::flat::Flats;
use super::panel::{counter_len, counts};
use super::planes::ANY;
use crate::choice::{Choice, Forced};
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::ranks::Ranks;
use crate::filter::scatter::scatter;
use crate::filter::survivors::bits_below;
use crate::hamming::hull::{MAX_CELLS, SIDE, hull_bytes};
use crate::hamming::verify::Price;

/// With fewer errors than this, or than one in so many cells, the bit plane costs less than
/// reading the text for this. Chosen by hand.
const LEAST_ERRORS: usize = 600;
const CELLS_PER_ERROR: usize = 7;

/// Each rank adds planes to be made, and tightens the count. Chosen by hand.
const RANKS: usize = 20;

/// A typical square must show this many times the errors allowed. Chosen by hand.
const MARGIN: f64 = 1.4;

#[derive(Debug)]
pub(crate) struct Squares<K> {
    ranks: Ranks<K>,
    counting: Counting,
    forced: Forced,
}

impl<K: VectorKey> Squares<K> {
    /// The filter, if it looks like ruling out most of a plane like the sample.
    #[inline(never)]
    pub fn new(setup: &Setup<K>) -> Option<Self> {
        let Setup { rule, sample, max_errors, largest_tile, forced, .. } = setup;
        let &[height, width] = rule.shape() else { return None };
        let [height, width] = [height, width].map(|side| (side + 1).saturating_sub(SIDE) / SIDE);
        let cells = SIDE * SIDE * height * width;
        let may_pay = *max_errors >= LEAST_ERRORS.max(cells / CELLS_PER_ERROR)
            && MARGIN * *max_errors as f64 <= cells as f64;
        if cells <= *max_errors
            || !forced.or(Choice::Squares, may_pay)
            || rule.cells() > MAX_CELLS
            || !setup.spare.take(hull_bytes(rule) + BYTES_PER_CELL * cells)
        {
            return None;
        }
        let (hull, texts) = (rule.hull(SIDE), sample.chunks_exact(rule.lanes()));
        let refusals = |&lane: &usize| {
            let refuses = |&(cell, keys): &(usize, &[K])| {
                let (low, high) = hull.bounds(cell, lane);
                !(low..=high).contains(&keys[lane])
            };
            (scatter(hull.cells()).zip(texts.clone()).filter(refuses).count(), lane)
        };
        let (refused, lane) = rule.compared_lanes().iter().map(refusals).max()?;
        let needed = MARGIN * (max_errors * texts.len().min(hull.cells())) as f64;
        if !forced.or(Choice::Squares, (refused * cells) as f64 > needed) {
            return None;
        }

        let ranks = Ranks::of_shares(lane, texts.map(|keys| keys[lane]).collect(), RANKS);
        let strides = [hull.width(), 1, SIDE * hull.width(), SIDE];
        let cells = coords::offsets(&[SIDE, SIDE, height, width], &strides).into_iter();
        let cells = cells.map(|cell| Some([ranks.accepted(&hull, cell)?, ANY, ANY])).collect();
        let columns = (largest_tile[1] + 1).saturating_sub(rule.width()).div_ceil(SIDE);
        let counting =
            Counting::new(cells, [height, width], columns, 1, (setup.kernels, setup.max_memory))?;
        Some(Self { ranks, counting, forced: *forced })
    }

    /// Collects the survivors, panel by panel.
    #[inline(never)]
    pub fn filter(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> ControlFlow<()> {
        let (Scratch { survivors, index: scratch, .. }, Self { ranks, counting, forced }) =
            (scratch, self);
        let (ends, tile, mut flats) = (job.ends(), &job.tile, Flats::new(*forced));
        let limit = job.max_errors.saturating_sub(counting.planes.sure_errors);
        survivors.fill(ends[0].div_ceil(SIDE), ends[1].div_ceil(SIDE));
        for panels in counting.chunks(survivors, ends[0].div_ceil(SIDE), Price::PROHIBITIVE) {
            let left = counting.first_column(&panels);
            let read = |phase: usize, row: usize, out: &mut [u8]| {
                let row = SIDE * row + phase / SIDE + SIDE - 1;
                let column = SIDE * left + phase % SIDE + SIDE - 1;
                if row < tile.shape()[0] {
                    let keys = tile.keys()
                        [row * tile.strides()[0] + column * tile.lanes() + ranks.lane..]
                        .chunks(SIDE * tile.lanes());
                    let out = &mut out
                        [..counting.planes.stride.min((tile.width() - column).div_ceil(SIDE))];
                    out.iter_mut().zip(keys).for_each(|(rank, keys)| *rank = ranks.of(keys[0]));
                }
            };
            counting.count(&panels, limit, &read, job.cancelled, &mut flats, scratch)?;
            for (panel, counter) in panels.iter().zip(scratch.counters.chunks(counter_len(limit))) {
                // The ends of a panel of squares are 4 words wide, and 4 panels tall.
                let mut passed = [[0; PANEL_ROWS]; SIDE];
                for [row, column, _] in counts(counter, limit) {
                    passed[SIDE * column / 64][row] |= ((1 << SIDE) - 1) << (SIDE * column % 64);
                }
                for (word, passed) in (SIDE * panel.word..).zip(passed) {
                    for row in SIDE * panel.top..ends[0].min(SIDE * (panel.top + PANEL_ROWS)) {
                        survivors.push(
                            row,
                            word,
                            passed[row / SIDE - panel.top] & bits_below(ends[1], word),
                        );
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }
}
