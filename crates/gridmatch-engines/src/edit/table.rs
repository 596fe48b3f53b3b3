//! The exact distance at every end of a box, from the table, a wavefront at a time.
//!
//! The table holds the distance of each prefix of the pattern at each text cell. An entry is the
//! cheapest way to peel off a last slice, along any axis that the model allows: pair the pattern's
//! with the text's, delete the pattern's, or insert the text's. So it depends only on shorter
//! prefixes at the same cell, and on entries at the cell before along each axis. Text cells with
//! the same sum of coordinates are therefore independent. They make a *wavefront*, and fill the
//! vectors.
//!
//! # Example
//!
//! ```text
//! pattern    text       wavefronts    distances under rc
//! a b        a b . a    0 1 2 3       3 2 3 3
//! c d        c d a b    1 2 3 4       2 0 2 2
//!            . . c .    2 3 4 5       3 2 2 1
//! ```
//!
//! At the last cell, pairing the last rows costs 1, for `c d` against `c .`. What is left is the
//! prefix `a b` at the cell above, which wavefront 4 found to cost 0.
//!
//! Each text row has a *slot*, which is an element of the vectors. Slot 0 stands for the row before
//! the text, where every pattern cell is an error.
//!
//! ```text
//! wavefront    0 1 2 3 4 5
//! slot 1       a b . a          The cell to the left is in the same slot of the
//! slot 2         c d a b        wavefront before, and the cell above is one slot
//! slot 3           . . c .      back in it. So two wavefronts are all that is kept.
//! ```
//!
//! Counters saturate, and are the narrowest of 8, 16 and 32 bits that can hold `k + 1`. Most planes
//! take a [faster order](super::stripes).

use std::ops::ControlFlow;
use std::sync::OnceLock;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Result, Sink, Slices, work};
use gridmatch_simd::{PeelTable, PeelWave, VectorKey};

use super::cover::MEMORY_SHARE;
use super::stripes::Striped;
use crate::choice::Choice;
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::planar::{Planar, grow};

/// A table of more bytes than this leaves the second-level cache, and runs slower. Chosen by hand:
/// the CPU is not asked for the size of its caches.
const CACHED_BYTES: usize = 1 << 20;

/// A word of slots takes about as long as this many rows of stripes. An estimate by hand.
const STRIPED_GAIN: f64 = 8.0;

#[derive(Debug)]
pub(super) struct Table<K> {
    setup: Setup<K>,
    context: Coords,
    peeled_axes: usize,
    counter_size: usize,
    counters: OnceLock<Counters<K>>,
    /// In place of those, where it serves.
    striped: OnceLock<Option<Striped<K>>>,
    bytes_per_slot: usize,
}

/// The table with the narrowest counters that saturate above the errors allowed.
#[derive(Debug)]
enum Counters<K> {
    Narrow(PeelTable<K, u8>),
    Medium(PeelTable<K, u16>),
    Wide(PeelTable<K, u32>),
}

impl<K: VectorKey> Table<K> {
    pub fn new(setup: &Setup<K>, slices: Slices) -> Result<Self> {
        let shape = setup.rule.shape();
        let (counter_size, bytes_per_slot) =
            (counter_size(setup.max_errors), bytes_per_slot(shape, setup.max_errors));
        let context = setup.family.context(shape, setup.max_errors);
        let least = coords::zip_with(&context, &setup.largest_tile, usize::min);
        Error::check_memory(least_memory(shape, &least, setup.max_errors), setup.max_memory)?;
        let max_memory = setup.max_memory - setup.max_memory / MEMORY_SHARE;
        Ok(Self {
            setup: Setup { max_memory, ..setup.clone() },
            context,
            peeled_axes: slices.peeled_axes(shape.len()),
            counter_size,
            counters: OnceLock::new(),
            striped: OnceLock::new(),
            bytes_per_slot,
        })
    }

    /// The cells that one end needs.
    pub fn context(&self) -> &[usize] {
        &self.context
    }

    /// The striped table, if it serves this search and a tile of `shape` fits the memory.
    fn striped(&self, shape: &[usize]) -> Option<&Striped<K>> {
        let build = || Striped::new(&self.setup, self.peeled_axes, self.counter_size);
        let is_wanted = self.setup.forced.or(Choice::Stripes, true);
        let striped = self.striped.get_or_init(|| is_wanted.then(build)?).as_ref();
        striped.filter(|striped| striped.bytes(shape[0]) <= self.setup.max_memory)
    }

    /// The work of searching a tile of `shape`, in words of slots.
    pub fn cost(&self, shape: &[usize]) -> f64 {
        if let Some(striped) = self.striped(shape) {
            return striped.cost(shape) / STRIPED_GAIN;
        }
        let bytes = slots(shape).saturating_mul(self.bytes_per_slot);
        if bytes > self.setup.max_memory {
            return f64::INFINITY;
        }
        let (leading, width) = shape.split_at(shape.len() - 1);
        // A word of 64 slots is computed only while it holds a text cell. That a table out of cache
        // is up to twice as slow is an estimate by hand.
        let waves = width[0] + leading.iter().sum::<usize>().min(64);
        let slowdown = (bytes as f64 / CACHED_BYTES as f64).clamp(1.0, 2.0);
        (slots(shape) / 64 * waves) as f64 * slowdown
    }

    /// Reports every match of `job`, whose [cost](Self::cost) is finite.
    pub fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        debug_assert!(self.cost(job.tile.shape()).is_finite(), "the table fits the memory limit");
        scratch.table.keep_only(self.counter_size);
        if let Some(striped) = self.striped(job.tile.shape()) {
            return striped.search(job, &mut scratch.table, sink);
        }
        let (tabulation, rule) = (Tabulation { table: self, job }, &self.setup.rule);
        let (planar, buffers) = (&mut scratch.planar, &mut scratch.table);
        let counters = || match self.counter_size {
            1 => Counters::Narrow(PeelTable::new(rule, self.peeled_axes)),
            2 => Counters::Medium(PeelTable::new(rule, self.peeled_axes)),
            _ => Counters::Wide(PeelTable::new(rule, self.peeled_axes)),
        };
        match self.counters.get_or_init(counters) {
            Counters::Narrow(table) => tabulation.search(table, planar, &mut buffers.narrow, sink),
            Counters::Medium(table) => tabulation.search(table, planar, &mut buffers.medium, sink),
            Counters::Wide(table) => tabulation.search(table, planar, &mut buffers.wide, sink),
        }
    }
}

fn counter_size(max_errors: usize) -> usize {
    match max_errors {
        0..0xff => 1,
        0xff..0xffff => 2,
        _ => 4,
    }
}

fn bytes_per_slot(pattern: &[usize], max_errors: usize) -> usize {
    PeelTable::<u8, u8>::tables(pattern).saturating_mul(2 * counter_size(max_errors))
}

/// The memory in which the table's share holds the wavefronts of one end's `context`.
pub(crate) fn least_memory(pattern: &[usize], context: &[usize], max_errors: usize) -> usize {
    let table = slots(context).saturating_mul(bytes_per_slot(pattern, max_errors));
    table.saturating_add(table.div_ceil(MEMORY_SHARE - 1))
}

/// A wavefront's shape: each axis but the last, with a slot before the text's edge.
fn slot_shape(shape: &[usize]) -> Coords {
    coords::map(&shape[..shape.len() - 1], |side| side + 1)
}

fn slots(shape: &[usize]) -> usize {
    coords::volume(&slot_shape(shape)).div_ceil(64).saturating_mul(64)
}

struct Tabulation<'a, K> {
    table: &'a Table<K>,
    job: &'a Job<'a, K>,
}

/// One text row of a tile.
struct Row {
    slot: usize,
    /// The wavefront that holds its first cell.
    first_wave: usize,
    position: Coords,
    offset: usize,
    is_reported: bool,
}

impl Row {
    fn end(&self, column: usize) -> Coords {
        self.position.iter().chain([&column]).map(|at| at + 1).collect()
    }
}

impl<K: VectorKey> Tabulation<'_, K> {
    #[inline(never)]
    fn search<C: VectorKey>(
        &self,
        table: &PeelTable<K, C>,
        planar: &mut Planar<K>,
        buffer: &mut Vec<C>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let (Setup { rule, kernels, forced, .. }, tile) = (&self.table.setup, &self.job.tile);
        let (last, slots) = (tile.shape().len() - 1, slots(tile.shape()));
        let mut lags = coords::strides(&slot_shape(tile.shape()));
        let rows = rows(tile.shape(), tile.strides(), self.job.first_end, &lags);
        lags.push(0);

        let len = PeelTable::<K, C>::tables(rule.shape()) * slots;
        grow(buffer, 2 * len + 64);
        let aligned = buffer.as_ptr().align_offset(64).min(64);
        let (mut previous, mut current) = buffer[aligned..][..2 * len].split_at_mut(len);
        table.reset(previous, slots);
        table.reset(current, slots);
        planar.resize(rule.compared_lanes().len(), slots);
        let (mut inside, mut refused) = (vec![0; slots / 64], Vec::new());

        let waves = rows[rows.len() - 1].first_wave + tile.width();
        let first_reported: usize = self.job.first_end.iter().map(|end| end - 1).sum();
        let deepest: usize = rule.shape().iter().map(|side| side - 1).sum();
        for wave in 0..waves {
            self.job.poll()?;
            // Each error shifts pattern against text by one cell at most, so only the pattern cells
            // near those that lie rigidly on this wavefront can be on a path that is cheap enough.
            let errors = self.job.max_errors;
            let reach = if forced.or(Choice::Band, true) { errors } else { deepest + waves };
            let depths = (deepest + wave + 1).saturating_sub(waves + reach)
                ..(deepest + wave + reach + 1).saturating_sub(first_reported);
            let cells = || {
                rows.iter()
                    .map(|row| (row, wave.wrapping_sub(row.first_wave)))
                    .filter(|&(_, column)| column < tile.width())
            };
            inside.fill(0);
            for (row, column) in cells() {
                inside[row.slot / 64] |= 1 << (row.slot % 64);
                for (plane, lane) in rule.compared_lanes().iter().enumerate() {
                    planar.set(
                        plane,
                        row.slot,
                        tile.keys()[row.offset + column * tile.lanes() + lane],
                    );
                }
            }
            let mut wavefront = PeelWave {
                text: planar.planes(),
                inside: &inside,
                lags: &lags,
                slots,
                depths,
                previous,
                current,
            };
            work::count(rule.cells() * slots / 64);
            kernels.peel(table, &mut wavefront, &mut refused);

            let distances = table.distances(current, slots);
            for (row, column) in cells().filter(|(row, _)| row.is_reported) {
                let distance = distances[row.slot].into() as usize;
                if distance <= errors && column + 1 >= self.job.first_end[last] {
                    sink(&row.end(column), distance)?;
                }
            }
            std::mem::swap(&mut previous, &mut current);
        }
        ControlFlow::Continue(())
    }
}

/// The rows of a tile of this `shape` and these `strides`.
fn rows(shape: &[usize], strides: &[usize], first_end: &[usize], lags: &[usize]) -> Vec<Row> {
    let row = |position: Coords| Row {
        slot: coords::offset(&position, lags) + lags.iter().sum::<usize>(),
        first_wave: position.iter().sum(),
        offset: coords::offset(&position, strides),
        is_reported: position.iter().zip(first_end).all(|(at, &first)| at + 1 >= first),
        position,
    };
    coords::positions(&shape[..lags.len()]).map(row).collect()
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::Example;

    #[test]
    fn the_worked_example() {
        let mut example = Example::new(Model::Rc, &["ab", "cd"], &["ab.a", "cdab", "..c."], 4);
        example.first_end.fill(1);
        let (table, mut distances) =
            (Table::new(&example.setup, Slices::Any).unwrap(), [[usize::MAX; 4]; 3]);
        let flow = table.search(&example.job(), &mut Scratch::default(), &mut |end, distance| {
            distances[end[0] - 1][end[1] - 1] = distance;
            ControlFlow::Continue(())
        });
        assert!(flow.is_continue());
        assert_eq!(distances, [[3, 2, 3, 3], [2, 0, 2, 2], [3, 2, 2, 1]]);
        assert_eq!(
            Vec::from_iter(example.matches().iter().map(|found| found.1)),
            distances.concat()
        );
    }
}
