//! The key index: true distances at one bit a comparison, for where the filters leave many.
//!
//! However large a pattern is, its cells accept only some hundreds of intervals in each lane. So
//! each text row is compared with each interval once, and the outcomes are kept in *planes* of bits.
//! A pattern cell then needs no comparison: where it mismatches is the union of one plane for each
//! lane, moved by its column.
//!
//! # Example
//!
//! Cells have two lanes, written as a letter and a digit.
//!
//! ```text
//! pattern   a1 b1 a2          text   a1 b1 a2 b2 a2
//!
//! planes    not a              0  1  0  1  0
//!           not b              1  0  1  0  1
//!           not 1              0  0  1  1  1
//!           not 2              1  1  0  0  0
//!
//! position                     0  1  2
//! a1: not a, or not 1          0  1  1
//! b1: from column 1 on         0  1  1
//! a2: from column 2 on         0  1  0
//! distance                     0  3  2
//! ```
//!
//! # In general
//!
//! A byte of a plane holds 8 text rows, so one vector serves 8 rows of positions, and the sums are
//! bit-sliced. Text rows come in order. Each meets a different pattern row in each *panel* above it,
//! so the planes need only the last 8. Where those are [one colour](flat), nothing is counted at all.
//!
//! That takes O(text cells × pattern cells / bits in a vector), whatever the text, the tolerance
//! and the errors. Where keys have too many values for [a byte](Ranks), or cells over three lanes,
//! the sum is only a lower bound, and the verifier gets what it leaves.

mod counting;
mod flat;
mod panel;
mod planes;
mod squares;

use std::ops::ControlFlow;

use gridmatch_core::Sink;
use gridmatch_core::coords;
use gridmatch_simd::VectorKey;

use self::counting::Counting;
use self::flat::Flats;
use self::panel::{counter_len, counts};
use self::planes::{ANY, Cell, LANES};
pub(super) use self::squares::Squares;
use super::verify::Price;
use crate::choice::Forced;
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::axes::split_axes;
use crate::filter::ranks::Ranks;
use crate::log::Step;

/// The bytes that building takes for each pattern cell, at most.
pub(crate) const BYTES_PER_CELL: usize = 96;

#[derive(Debug)]
pub(super) struct Index<K> {
    ranks: Vec<Ranks<K>>,
    counting: Counting,
    is_exact: bool,
    forced: Forced,
}

impl<K: VectorKey> Index<K> {
    /// About the cycles that building it takes for each pattern cell. An estimate by hand.
    pub const CYCLES_PER_CELL: usize = 100;

    /// The index, if it fits the memory limit.
    #[inline(never)]
    pub fn new(
        Setup { rule, kernels, largest_tile, max_memory, spare, forced, .. }: &Setup<K>,
    ) -> Option<Self> {
        // Each row has its lists of cells besides.
        if !spare
            .take((rule.cells() + 2 * (rule.cells() / rule.width())).saturating_mul(BYTES_PER_CELL))
        {
            return None;
        }
        let (_, height, width) = split_axes(rule.shape());
        let lanes = rule.compared_lanes();
        let ranks = Vec::from_iter(lanes.iter().take(LANES).map(|&lane| Ranks::new(rule, lane)));
        let cell = |cell: usize| -> Cell {
            let mut intervals = [ANY; LANES];
            for (interval, ranks) in intervals.iter_mut().zip(&ranks) {
                *interval = ranks.accepted(rule, cell)?;
            }
            Some(intervals)
        };
        let cells = Vec::from_iter((0..rule.cells()).map(cell));
        let columns = (split_axes(largest_tile).2 + 1).saturating_sub(width);
        Some(Self {
            is_exact: lanes.len() <= LANES && ranks.iter().all(|ranks| ranks.is_exact),
            counting: Counting::new(
                cells,
                [height, width],
                columns,
                ranks.len(),
                (*kernels, *max_memory),
            )?,
            ranks,
            forced: *forced,
        })
    }

    /// Takes from `survivors` those that it decides for less than the verifier's `price`, and reports
    /// the matches among them.
    #[inline(never)]
    pub fn decide(
        &self,
        job: &Job<'_, K>,
        Scratch { survivors, index: scratch, .. }: &mut Scratch<K>,
        price: Price,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let (ends, tile, counting) = (job.ends(), &job.tile, &self.counting);
        let ((slices, rows, _), row_axis) = (split_axes(&ends), ends.len() - 2);
        let own_slices = coords::offsets(&job.first_end[..row_axis], tile.strides());
        let Some(limit) = job.max_errors.checked_sub(counting.planes.sure_errors) else {
            survivors.clear();
            return ControlFlow::Continue(());
        };
        let (mut received, mut passed, mut flats) = (0, 0, Flats::new(self.forced));
        for panels in counting.chunks(survivors, rows, price) {
            let slice = coords::unravel(panels[0].slice, slices);
            let left = counting.first_column(&panels);
            let corner = coords::offset(&slice, tile.strides()) + left * tile.lanes();
            let read = |own_slice: usize, row: usize, out: &mut [u8]| {
                // Below the tile, what is left in `out` meets only positions that are not alive.
                if row < tile.shape()[row_axis] {
                    let at = corner + own_slices[own_slice] + row * tile.strides()[row_axis];
                    self.read(&tile.keys()[at..], tile.lanes(), tile.width() - left, out);
                }
            };
            counting.count(&panels, limit, &read, job.cancelled, &mut flats, scratch)?;

            let mut end = coords::add(&slice, job.first_end);
            end.extend([0, 0]);
            for (panel, counter) in panels.iter().zip(scratch.counters.chunks(counter_len(limit))) {
                received += panel.survivors();
                for [row, column, count] in counts(counter, limit) {
                    let (row, column) = (panel.top + row, 64 * panel.word + column);
                    passed += 1;
                    if self.is_exact {
                        end[row_axis] = job.first_end[row_axis] + row;
                        end[row_axis + 1] = job.first_end[row_axis + 1] + column;
                        sink(&end, count + counting.planes.sure_errors)?;
                    } else {
                        survivors.push_end(panel.slice * rows + row, column);
                    }
                }
            }
        }
        job.log.passed(Step::KeyIndex, received, passed);
        ControlFlow::Continue(())
    }

    fn read(&self, keys: &[K], lanes: usize, cells: usize, out: &mut [u8]) {
        for (ranks, out) in self.ranks.iter().zip(out.chunks_exact_mut(self.counting.planes.stride))
        {
            let keys = keys[ranks.lane..].iter().step_by(lanes).take(cells);
            out.iter_mut().zip(keys).for_each(|(rank, &key)| *rank = ranks.of(key));
        }
    }
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::Example;

    #[test]
    fn it_decides_every_survivor_as_the_definition_does() {
        // The left of this text is flat for more than a panel and the pattern.
        let rows = Vec::from_iter(
            (0..21).map(|row| ".".repeat(150) + &"abcab.cbbac".repeat(9)[row..][..60]),
        );
        let text = Vec::from_iter(rows.iter().map(String::as_str));
        for k in [0, 4, 5, 9] {
            let example = Example::new(Model::Hamming, &["ab.c", "b?.b", "..bb"], &text, k);
            let (mut scratch, mut found) = (Scratch::default(), Vec::new());
            scratch.survivors.fill(19, 207);
            let price = Price::PROHIBITIVE;
            let index = Index::new(&example.setup).unwrap();
            let flow = index.decide(&example.job(), &mut scratch, price, &mut |end, distance| {
                found.push(([end[0], end[1]], distance));
                ControlFlow::Continue(())
            });
            found.sort_unstable();
            assert_eq!((flow.is_continue(), scratch.survivors.count()), (true, 0));
            assert_eq!(found, example.matches());
        }
    }
}
