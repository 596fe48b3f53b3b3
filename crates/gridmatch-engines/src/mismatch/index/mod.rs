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
//! so the planes need only the last 8.
//!
//! That takes O(text cells × pattern cells / bits in a vector), whatever the text, the tolerance
//! and the errors. Where keys have too many values for [a byte](ranks), or cells over three lanes,
//! the sum is only a lower bound, and the verifier gets what it leaves.

mod panel;
mod planes;
mod ranks;

use std::ops::ControlFlow;

use gridmatch_core::coords;
use gridmatch_core::{Sink, work};
use gridmatch_simd::{Kernels, Octets, PANEL_ROWS, VectorKey};

use self::panel::{Panel, counter_len, counts};
use self::planes::{ANY, Cell, LANES, Planes};
use self::ranks::Ranks;
use crate::axes::split_axes;
use crate::engine::{Job, Setup};
use crate::filter::survivors::Survivors;
use crate::log::Step;
use crate::planar::grow;
use crate::scratch::{IndexScratch, Scratch};
use super::verify::Price;

/// The words of positions that share their planes. More would take the planes of a photo out of the
/// second-level cache. Chosen by hand.
const CHUNK_WORDS: usize = 5;

/// The bytes that building takes for each pattern cell, at most.
const BYTES_PER_CELL: usize = 96;

#[derive(Debug)]
pub(super) struct Index<K> {
    ranks: Vec<Ranks<K>>,
    counting: Counting,
    is_exact: bool,
}

/// The part that does not know the type of the keys.
#[derive(Debug)]
struct Counting {
    planes: Planes,
    /// The pattern's rows in a slice.
    height: usize,
    chunk_words: usize,
    kernels: Kernels,
}

/// Fills a stride of ranks for each lane, from a row of one of the pattern's slices.
type Read<'a> = dyn Fn(usize, usize, &mut [u8]) + 'a;

impl<K: VectorKey> Index<K> {
    /// About the cycles that building it takes for each pattern cell. An estimate by hand.
    pub const CYCLES_PER_CELL: usize = 150;

    /// The index, if it fits the memory limit.
    #[inline(never)]
    pub fn new(Setup { rule, kernels, largest_tile, max_memory, .. }: &Setup<K>) -> Option<Self> {
        if rule.cells() > max_memory / 4 / BYTES_PER_CELL {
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
        let words = (split_axes(largest_tile).2 + 1).saturating_sub(width).div_ceil(64).max(1);
        let chunk_words = words.div_ceil(words.div_ceil(CHUNK_WORDS));
        let stride = 64 * (chunk_words + (width - 1).div_ceil(64));
        let planes = Planes::new(&cells, width, stride, max_memory / 4)?;
        Some(Self {
            is_exact: lanes.len() <= LANES && ranks.iter().all(|ranks| ranks.is_exact),
            counting: Counting { planes, height, chunk_words, kernels: *kernels },
            ranks,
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
        let (mut received, mut passed) = (0, 0);
        for panels in counting.chunks(survivors, rows, price) {
            let slice = coords::unravel(panels[0].slice, slices);
            let left = panels[0].word / counting.chunk_words * counting.chunk_words * 64;
            let corner = coords::offset(&slice, tile.strides()) + left * tile.lanes();
            let read = |own_slice: usize, row: usize, out: &mut [u8]| {
                // Below the tile, what is left in `out` meets only positions that are not alive.
                if row < tile.shape()[row_axis] {
                    let at = corner + own_slices[own_slice] + row * tile.strides()[row_axis];
                    self.read(&tile.keys()[at..], tile.lanes(), tile.width() - left, out);
                }
            };
            counting.count(&panels, limit, &read, job.cancelled, scratch)?;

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
        for (ranks, out) in self.ranks.iter().zip(out.chunks_exact_mut(self.counting.planes.stride)) {
            let keys = keys[ranks.lane..].iter().step_by(lanes).take(cells);
            out.iter_mut().zip(keys).for_each(|(rank, &key)| *rank = ranks.of(key));
        }
    }
}

impl Counting {
    /// Takes from `survivors` the panels that pay, in lists that share their planes.
    fn chunks(
        &self,
        survivors: &mut Survivors,
        rows: usize,
        Price { cycles, share }: Price,
    ) -> Vec<Vec<Panel>> {
        let (mut panels, mut chunks) = (Panel::all(survivors, rows), Vec::new());
        survivors.clear();
        let place = |panel: &Panel| (panel.slice, panel.word / self.chunk_words);
        panels.sort_by_key(place);

        // A vector goes on until its last position has failed, which is later than most do.
        let share = (1.5 * share).min(1.0);
        let (columns, planes) = (self.kernels.lanes::<u8>(), &self.planes);
        let vector = share * planes.rows.iter().map(|row| row.cycles()).sum::<usize>() as f64;
        let saving = |panel: &Panel| {
            panel.survivors() as f64 * cycles - panel.vectors(columns) as f64 * vector
        };
        let pushing = (2 * planes.count() / columns + 2 * LANES) * planes.stride;
        let depth = (share * planes.rows.len() as f64) as usize + PANEL_ROWS;
        for panels in panels.chunk_by(|a, b| place(a) == place(b)) {
            let (mut paying, mut others): (Vec<Panel>, Vec<Panel>) =
                panels.iter().partition(|panel| saving(panel) > 0.0);
            let slices = planes.rows.len() / self.height;
            let gaps = paying.windows(2).map(|pair| depth.min((pair[1].top - pair[0].top) * slices));
            let pushes = depth + gaps.sum::<usize>();
            if paying.iter().map(saving).sum::<f64>() <= (pushes * pushing) as f64 {
                others.append(&mut paying);
            }
            others.iter().for_each(|panel| panel.put_back(survivors, rows));
            chunks.extend((!paying.is_empty()).then_some(paying));
        }
        chunks
    }

    /// Leaves in `scratch` a counter for each of `panels`, which are one chunk's, from the top down.
    fn count(
        &self,
        panels: &[Panel],
        limit: usize,
        read: &Read<'_>,
        cancelled: &dyn Fn() -> bool,
        IndexScratch { ranks, planes, counters }: &mut IndexScratch,
    ) -> ControlFlow<()> {
        let (len, stride) = (counter_len(limit), self.planes.stride);
        grow_octets(counters, panels.len() * len);
        panels.iter().zip(counters.chunks_mut(len)).for_each(|(panel, own)| panel.begin(limit, own));
        grow(ranks, LANES * stride);
        grow_octets(planes, self.planes.count() * stride / 64 + 1);
        let bytes = planes.as_flattened_mut();
        let aligned = bytes.as_ptr().align_offset(64).min(64);
        let bytes = &mut bytes[aligned..];
        bytes[..stride].fill(0);

        let (mut is_alive, below) = (vec![true; panels.len()], PANEL_ROWS - 1);
        for (slice, own_rows) in self.planes.rows.chunks_exact(self.height).enumerate() {
            // The panels that need this text row.
            let mut open = 0..0;
            for row in panels[0].top..panels[panels.len() - 1].top + self.height + below {
                open.end += panels[open.end..].iter().take_while(|panel| panel.top <= row).count();
                let is_over = |panel: &&Panel| panel.top + self.height + below <= row;
                open.start += panels[open.clone()].iter().take_while(is_over).count();
                if !is_alive[open.clone()].contains(&true) {
                    continue;
                } else if cancelled() {
                    return ControlFlow::Break(());
                }
                read(slice, row, ranks);
                self.planes.push(self.kernels, ranks, bytes);
                for index in open.clone() {
                    let Panel { top, word, .. } = panels[index];
                    if is_alive[index] && row >= top + below {
                        let (own, counter) = (&own_rows[row - top - below], index * len);
                        work::count(own.cycles());
                        is_alive[index] = self.kernels.count_indexed(
                            &bytes[word % self.chunk_words * 64..],
                            own,
                            &mut counters[counter..][..len],
                        );
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }
}

fn grow_octets(buffer: &mut Vec<Octets>, len: usize) {
    buffer.resize(buffer.len().max(len), [0; 64]);
}
