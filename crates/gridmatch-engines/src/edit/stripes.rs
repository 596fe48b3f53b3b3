//! The [table](super::table) of a plane, in an order that keeps it in the cache.
//!
//! A wavefront reads and writes every prefix of the pattern for each step of each text row. Here an
//! element of a vector takes a *stripe* of several rows, one below the other, and each pattern row
//! passes down the stripe while the row before it is still in the first cache.
//!
//! ```text
//! step          0 1 2 3 4 5
//! stripe 0      a b . a          With two rows in a stripe. Row 2 needs row 1 at its own
//!               c d a b          column, which the stripe before had a step ago.
//! stripe 1        . . c .
//!                 a . . d
//! ```
//!
//! It serves cells that are up to three [ranks](Ranks), and counters of up to 16 bits.

use std::ops::ControlFlow;

use gridmatch_core::cells::Rule;
use gridmatch_core::{Sink, work};
use gridmatch_simd::{Kernels, STRIPED_LANES, StripedCell, StripedPattern, Stripes, VectorKey};

use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::TableScratch;
use crate::filter::planar::grow;
use crate::filter::ranks::Ranks;

/// A table of more bytes than this leaves the second-level cache, and is up to this many times as
/// slow. Both are estimates by hand.
const CACHED_BYTES: f64 = (1 << 19) as f64;
const MOST_SLOWDOWN: f64 = 1.3;

#[derive(Debug)]
pub(super) struct Striped<K> {
    ranks: Vec<Ranks<K>>,
    pattern: Pattern,
}

/// The part that does not know the type of the keys.
#[derive(Debug)]
struct Pattern {
    cells: Vec<StripedCell>,
    shape: [usize; 2],
    lanes: usize,
    peeled_axes: usize,
    counter_size: usize,
    kernels: Kernels,
}

/// A tile as [`Pattern`] sees it.
struct Text<'a> {
    shape: [usize; 2],
    first_end: &'a [usize],
    max_errors: usize,
    cancelled: &'a dyn Fn() -> bool,
    ranks_at: &'a dyn Fn(usize, usize) -> [u8; STRIPED_LANES],
}

impl<K: VectorKey> Striped<K> {
    /// The table, if it serves this search.
    #[inline(never)]
    pub fn new(
        Setup { rule, kernels, .. }: &Setup<K>,
        peeled_axes: usize,
        counter_size: usize,
    ) -> Option<Self> {
        let (&shape, lanes) = (rule.shape().first_chunk()?, rule.compared_lanes());
        if rule.shape().len() > 2 || lanes.len() > STRIPED_LANES || counter_size > 2 {
            return None;
        }
        let exact = |&lane: &usize| Some(Ranks::new(rule, lane)).filter(|ranks| ranks.is_exact);
        let ranks: Vec<_> = lanes.iter().map(exact).collect::<Option<_>>()?;
        let cells = (0..rule.cells()).map(|cell| Self::cell(rule, &ranks, cell, counter_size));
        let (cells, lanes, kernels) = (cells.collect::<Option<_>>()?, lanes.len(), *kernels);
        Some(Self {
            ranks,
            pattern: Pattern { cells, shape, lanes, peeled_axes, counter_size, kernels },
        })
    }

    fn cell(
        rule: &Rule<K>,
        ranks: &[Ranks<K>],
        cell: usize,
        counter_size: usize,
    ) -> Option<StripedCell> {
        let ones = if counter_size == 1 { 0x0101_0101 } else { 0x0001_0001 };
        let mut lanes = [[0; 2]; STRIPED_LANES];
        for (lane, ranks) in lanes.iter_mut().zip(ranks) {
            let [low, high] = ranks.accepted(rule, cell)?.map(u32::from);
            *lane = [low * ones, (high - low) * ones];
        }
        Some(lanes)
    }

    /// The bytes that a tile of so many `rows` takes.
    pub fn bytes(&self, rows: usize) -> usize {
        self.pattern.lengths(rows).iter().sum::<usize>() * self.pattern.counter_size
    }

    /// The work of searching a tile of `shape`, in rows of stripes.
    pub fn cost(&self, shape: &[usize]) -> f64 {
        let len = self.pattern.stripes();
        let slowdown = (self.bytes(shape[0]) as f64 / CACHED_BYTES).clamp(1.0, MOST_SLOWDOWN);
        // The shifts at the top of a stripe cost about half a row.
        (shape[0].div_ceil(len) as f64 + 0.5) * (shape[1] + len) as f64 * slowdown
    }

    /// Reports every match of `job`.
    #[inline(never)]
    pub fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut TableScratch,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let &Job { ref tile, first_end, max_errors, cancelled, .. } = job;
        let (keys, row_stride, lanes) = (tile.keys(), tile.strides()[0], tile.lanes());
        let ranks_at = &|row: usize, column: usize| {
            let mut cell = [0; STRIPED_LANES];
            for (rank, ranks) in cell.iter_mut().zip(&self.ranks) {
                *rank = ranks.of(keys[row * row_stride + column * lanes + ranks.lane]);
            }
            cell
        };
        let text = Text {
            shape: [tile.shape()[0], tile.width()],
            first_end,
            max_errors,
            cancelled,
            ranks_at,
        };
        self.pattern.search(&text, scratch, sink)
    }
}

impl Pattern {
    /// The elements of a vector.
    fn stripes(&self) -> usize {
        self.kernels.lanes::<u8>() / self.counter_size
    }

    /// The counters in each buffer for a tile of so many `rows`. The last is for the text.
    fn lengths(&self, rows: usize) -> [usize; 4] {
        let rows = rows.div_ceil(self.stripes());
        let [table, bottoms, recent] = Stripes::<u8>::lengths(self.shape, rows);
        [table, bottoms, recent, 4 * rows].map(|vectors| vectors * self.stripes())
    }

    #[inline(never)]
    fn search(
        &self,
        text: &Text<'_>,
        scratch: &mut TableScratch,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        match self.counter_size {
            1 => self.search_with(text, &mut scratch.narrow, sink),
            _ => self.search_with(text, &mut scratch.medium, sink),
        }
    }

    fn search_with<C: VectorKey>(
        &self,
        text: &Text<'_>,
        buffer: &mut Vec<C>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let ([height, width], len, lengths) =
            (text.shape, self.stripes(), self.lengths(text.shape[0]));
        grow(buffer, lengths.iter().sum::<usize>() + 64);
        let aligned = buffer.as_ptr().align_offset(64).min(64);
        let mut rest = &mut buffer[aligned..];
        let [table, bottoms, recent, cells] =
            lengths.map(|len| rest.split_off_mut(..len).expect("there is room"));
        let rows = height.div_ceil(len);
        let mut stripes = Stripes { rows, table, bottoms, recent };
        stripes.reset(self.shape[1], len);
        let pattern = StripedPattern {
            cells: &self.cells,
            width: self.shape[1],
            is_grey: self.lanes == 1,
            peeled_axes: self.peeled_axes,
        };
        cells.fill(C::MAX);

        for step in 0..width + (height - 1) / rows {
            if (text.cancelled)() {
                return ControlFlow::Break(());
            }
            // The stripe, the row and the column of each cell that this step has at one row of all.
            let places = |row: usize| {
                let all = (step + 1).saturating_sub(width)..len.min(step + 1);
                let all = all.map(move |stripe| [stripe, stripe * rows + row, step - stripe]);
                all.take_while(|&[_, row, _]| row < height)
            };
            for (row, cells) in cells.chunks_exact_mut(4 * len).enumerate() {
                for [stripe, row, column] in places(row) {
                    let [first, second, third] = (text.ranks_at)(row, column);
                    for (vector, rank) in [first, second, third, 0].into_iter().enumerate() {
                        cells[vector * len + stripe] = C::truncate(rank.into());
                    }
                }
            }
            work::count(self.cells.len() * rows);
            self.kernels.advance_stripes(&pattern, cells, &mut stripes);
            for row in 0..rows {
                let distances = stripes.distances(self.shape[1], row, len);
                for [stripe, row, column] in places(row) {
                    let (end, distance) =
                        ([row + 1, column + 1], distances[stripe].into() as usize);
                    if distance <= text.max_errors
                        && end[0] >= text.first_end[0]
                        && end[1] >= text.first_end[1]
                    {
                        sink(&end, distance)?;
                    }
                }
            }
        }
        ControlFlow::Continue(())
    }
}
