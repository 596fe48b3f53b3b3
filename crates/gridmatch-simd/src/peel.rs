//! The table of the R, C and RC models, a vector of text cells at a time.
//!
//! A text cell depends on its predecessor along each axis, so the cells whose coordinates have the
//! same sum are independent. Such a wavefront is laid out by its coordinates on all axes but the
//! last, and each is computed from the one before.
//!
//! For each pattern prefix there is one table for each non-empty set of axes: the cost of the last
//! slice that spans those axes. A set is a bit mask, and the full set is the distance itself.

use std::ops::Range;

use fearless_simd::prelude::*;
use gridmatch_core::cells::{Key, Rule};
use gridmatch_core::coords::{self, Coords};

use crate::compare::{Planes, Terms};
use crate::lanes::{MAX_LANES, Mask, VectorKey, load, load_unchecked};
use crate::level::{Kernels, dispatch};

/// A pattern prepared for the table, whose counters are of type `C`.
#[derive(Clone, Debug)]
pub struct PeelTable<K, C> {
    shape: Coords,
    /// The strides of the prefixes, which include the empty ones.
    prefix_strides: Coords,
    /// The axes along which the full set may be peeled.
    peeled_axes: usize,
    cells: Terms<K>,
    /// For each prefix and each set of axes, the number of cells that it spans, saturated.
    sizes: Vec<C>,
}

/// One wavefront's input, and the two wavefronts of the table.
#[derive(Debug)]
pub struct PeelWave<'a, K, C> {
    /// The text cell of each slot.
    pub text: Planes<'a, K>,
    /// One bit a slot: whether it is a cell of the text.
    pub inside: &'a [u64],
    /// How many slots back a cell's predecessor is, along each axis.
    pub lags: &'a [usize],
    /// The number of slots in each table. Those before the greatest lag are never inside.
    pub slots: usize,
    /// The pattern cells to compute, by the sum of their coordinates. The others go stale.
    pub depths: Range<usize>,
    /// The wavefront before.
    pub previous: &'a [C],
    /// The wavefront to compute.
    pub current: &'a mut [C],
}

impl<K: VectorKey, C: VectorKey> PeelTable<K, C> {
    /// Prepares `rule`. The whole prefix is peeled along the axes in the mask `peeled_axes`.
    pub fn new(rule: &Rule<K>, peeled_axes: usize) -> Self {
        let prefixes = prefix_shape(rule.shape());
        let mut cells = Terms::default();
        (0..rule.cells()).for_each(|cell| cells.push(rule, cell, 0));
        Self {
            shape: rule.shape().into(),
            prefix_strides: coords::strides(&prefixes),
            peeled_axes,
            cells,
            sizes: sizes(&prefixes),
        }
    }

    /// The number of tables in a wavefront, for a pattern of `shape`.
    pub fn tables(shape: &[usize]) -> usize {
        coords::volume(&prefix_shape(shape)).saturating_mul((1usize << shape.len().min(31)) - 1)
    }

    /// Makes `wavefront` the one before any text: every pattern cell is an error.
    pub fn reset(&self, wavefront: &mut [C], slots: usize) {
        let sizes = self.sizes.chunks_exact(1 << self.shape.len()).flat_map(|sizes| &sizes[1..]);
        wavefront.chunks_exact_mut(slots).zip(sizes).for_each(|(table, &size)| table.fill(size));
    }

    /// The distance of the whole pattern at each slot of `wavefront`.
    pub fn distances<'a>(&self, wavefront: &'a [C], slots: usize) -> &'a [C] {
        &wavefront[(Self::tables(&self.shape) - 1) * slots..][..slots]
    }
}

/// The prefixes along each axis, with the empty one.
fn prefix_shape(shape: &[usize]) -> Coords {
    coords::map(shape, |side| side + 1)
}

fn sizes<C: Key>(prefixes: &[usize]) -> Vec<C> {
    let sets = 1usize << prefixes.len();
    let mut sizes = Vec::with_capacity(coords::volume(prefixes) * sets);
    for prefix in coords::positions(prefixes) {
        sizes.extend((0..sets).map(|set| {
            let spanned = prefix.iter().enumerate().filter(|(axis, _)| set >> axis & 1 == 1);
            let size: usize = spanned.map(|(_, side)| side).product();
            C::truncate((size as u64).min(C::MAX.into()))
        }));
    }
    sizes
}

impl Kernels {
    /// Computes one wavefront. Counters saturate, so a distance below `C`'s greatest is exact.
    #[inline(never)]
    pub fn peel<K: VectorKey, C: VectorKey>(
        self,
        table: &PeelTable<K, C>,
        wave: &mut PeelWave<'_, K, C>,
        refused: &mut Vec<u64>,
    ) {
        let (last, slots) = (table.shape.len() - 1, wave.slots);
        let len = table.sizes.len() / (2 << last) * ((2 << last) - 1) * slots;
        assert!(
            wave.previous.len() == len && wave.current.len() == len,
            "a wavefront holds every table"
        );
        assert!(
            wave.inside.len() * 64 == slots && wave.lags.len() == last + 1,
            "a bit a slot and a lag an axis"
        );
        assert!(
            wave.lags[last] == 0 && wave.lags.iter().all(|&lag| lag <= slots),
            "lags stay within a table"
        );

        let width = table.shape[last];
        for (word, &inside) in wave.inside.iter().enumerate().filter(|(_, inside)| **inside != 0) {
            let mut row = coords::zeros(last);
            for first_cell in (0..table.cells.len()).step_by(width) {
                let depth: usize = row.iter().sum();
                let columns = wave.depths.start.saturating_sub(depth)
                    ..wave.depths.end.saturating_sub(depth).min(width);
                if !columns.is_empty() {
                    refused.resize(columns.len(), 0);
                    self.refuse(
                        &table.cells,
                        first_cell + columns.start,
                        wave.text,
                        64 * word,
                        refused,
                    );
                    let strides = &table.prefix_strides;
                    let run = Run {
                        prefix_strides: strides,
                        first_prefix: coords::offset(&row, strides)
                            + strides.iter().sum::<usize>()
                            + columns.start,
                        peeled_axes: table.peeled_axes,
                        sizes: &table.sizes,
                        lags: wave.lags,
                        slots,
                        first_slot: 64 * word,
                        inside,
                        refused,
                    };
                    self.advance(run, wave.previous, wave.current);
                }
                coords::advance(&mut row, &table.shape[..last]);
            }
        }
    }

    /// For each pattern cell from `first` on, the slots of one word that it does not match.
    fn refuse<K: VectorKey>(
        self,
        cells: &Terms<K>,
        first: usize,
        text: Planes<'_, K>,
        at: usize,
        refused: &mut [u64],
    ) {
        dispatch!(self, simd => refuse(simd, cells, first, text, at, refused));
    }

    fn advance<C: VectorKey>(self, run: Run<'_, C>, previous: &[C], current: &mut [C]) {
        dispatch!(self, simd => match run.lags.len() {
            2 => run.advance(simd, 2, previous, current),
            ndim => run.advance(simd, ndim, previous, current),
        });
    }
}

#[inline(always)]
fn refuse<S: Simd, K: VectorKey>(
    simd: S,
    cells: &Terms<K>,
    first: usize,
    text: Planes<'_, K>,
    at: usize,
    refused: &mut [u64],
) {
    refused.fill(0);
    let bounds = cells.bounds_from(first, text.count);
    for plane in 0..text.count {
        for bit in (0..64).step_by(K::Vector::<S>::LEN) {
            let keys: K::Vector<S> = load(simd, text.keys, plane * text.stride + at + bit);
            for (refused, bounds) in refused.iter_mut().zip(bounds.chunks_exact(text.count)) {
                let (low, high) = bounds[plane];
                *refused |= (keys.simd_lt(low) | keys.simd_gt(high)).to_bitmask() << bit;
            }
        }
    }
}

/// Consecutive prefixes that end in one pattern row, for one word of slots.
#[derive(Clone, Copy)]
struct Run<'a, C> {
    prefix_strides: &'a [usize],
    first_prefix: usize,
    peeled_axes: usize,
    sizes: &'a [C],
    lags: &'a [usize],
    slots: usize,
    first_slot: usize,
    inside: u64,
    refused: &'a [u64],
}

impl<C: VectorKey> Run<'_, C> {
    #[inline(always)]
    #[expect(unsafe_code, reason = "with bounds checks the table is three times as slow")]
    fn advance<S: Simd>(self, simd: S, ndim: usize, previous: &[C], current: &mut [C]) {
        let Self { first_prefix, peeled_axes, slots, .. } = self;
        let (lags, prefix_strides) = (&self.lags[..ndim], &self.prefix_strides[..ndim]);
        let (sets, per_vector) = (1usize << ndim, C::Vector::<S>::LEN);
        let prefix_len = (sets - 1) * slots;
        let sizes = &self.sizes[first_prefix * sets..][..self.refused.len() * sets];
        let (zero, one) =
            (C::Vector::splat(simd, C::truncate(0)), C::Vector::splat(simd, C::truncate(1)));

        for bit in (0..MAX_LANES)
            .step_by(per_vector)
            .filter(|bit| self.inside >> bit << (MAX_LANES - per_vector) != 0)
        {
            let inside = Mask::<C, S>::from_bitmask(simd, self.inside >> bit);
            let mut base = first_prefix * prefix_len + self.first_slot + bit;
            for (&refused, sizes) in self.refused.iter().zip(sizes.chunks_exact(sets)) {
                let cell = Mask::<C, S>::from_bitmask(simd, refused >> bit).select(one, zero);
                for set in 1..sets {
                    let at = base + (set - 1) * slots;
                    let whole = C::Vector::splat(simd, sizes[set]);
                    let mut best = whole;
                    for axis in 0..ndim {
                        let rest = set & !(1 << axis);
                        if rest == set || (set == sets - 1 && peeled_axes >> axis & 1 == 0) {
                            continue;
                        }
                        let shorter = at - prefix_strides[axis] * prefix_len;
                        // SAFETY: `Kernels::peel` asserts that both wavefronts hold every table of
                        // every prefix, and that this word is among a table's slots, so `at` and
                        // the smaller offsets are in range. None is negative: the prefix has no
                        // empty side, so a shorter one exists, and that one is not the first,
                        // whose tables outlast any lag, unless there is one axis and no lag.
                        let [slice, paired, deleted, inserted] = unsafe {
                            [
                                if rest == 0 {
                                    cell
                                } else {
                                    load_unchecked(simd, current, base + (rest - 1) * slots)
                                },
                                load_unchecked(simd, previous, shorter - lags[axis]),
                                load_unchecked(simd, current, shorter),
                                load_unchecked(simd, previous, at - lags[axis]),
                            ]
                        };
                        best = best.min(paired.saturating_add(slice));
                        best = best.min(deleted.min(inserted).saturating_add(sizes[rest]));
                    }
                    // SAFETY: As above.
                    inside
                        .select(best, whole)
                        .store_slice(unsafe { current.get_unchecked_mut(at..at + per_vector) });
                }
                base += prefix_len;
            }
        }
    }
}
