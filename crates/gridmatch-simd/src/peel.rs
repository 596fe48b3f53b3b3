//! The table of the R, C and RC models, a vector of text cells at a time.
//!
//! A text cell depends on its predecessor along each axis, so the cells whose coordinates have the
//! same sum are independent. Such a wavefront is laid out by its coordinates on all axes but the
//! last, and each is computed from the one before.
//!
//! For each pattern prefix there is one table for each non-empty set of axes: the cost of the last
//! slice that spans those axes. A set is a bit mask, and the full set is the distance itself.

use fearless_simd::prelude::*;
use gridmatch_core::cells::Rule;
use gridmatch_core::coords::{self, Coords};

use crate::compare::{Planes, Terms};
use crate::lanes::{MAX_LANES, Mask, VectorKey, load, store};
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
pub struct PeelStep<'a, K, C> {
    /// The text cell of each slot.
    pub text: Planes<'a, K>,
    /// One bit a slot: whether it is a cell of the text.
    pub inside: &'a [u64],
    /// How many slots back a cell's predecessor is, along each axis.
    pub lags: &'a [usize],
    /// The number of slots in each table. Those before the greatest lag are never inside.
    pub slots: usize,
    /// The wavefront before.
    pub previous: &'a [C],
    /// The wavefront to compute.
    pub current: &'a mut [C],
}

impl<K: VectorKey, C: VectorKey> PeelTable<K, C> {
    /// Prepares `rule`. The whole prefix is peeled along the axes in the mask `peeled_axes`.
    pub fn new(rule: &Rule<K>, peeled_axes: usize) -> Self {
        let prefixes: Coords = rule.shape().iter().map(|side| side + 1).collect();
        let sets = 1usize << prefixes.len();
        let mut sizes = Vec::with_capacity(coords::volume(&prefixes) * sets);
        for prefix in coords::positions(&prefixes) {
            sizes.extend((0..sets).map(|set| {
                let spanned = prefix.iter().enumerate().filter(|(axis, _)| set >> axis & 1 == 1);
                let size: usize = spanned.map(|(_, side)| side).product();
                C::truncate((size as u64).min(<C as gridmatch_core::cells::Key>::MAX.into()))
            }));
        }
        let mut cells = Terms::default();
        (0..rule.cells()).for_each(|cell| cells.push(rule, cell, 0));
        Self {
            shape: rule.shape().into(),
            prefix_strides: coords::strides(&prefixes),
            peeled_axes,
            cells,
            sizes,
        }
    }

    /// The number of tables in a wavefront, for a pattern of `shape`.
    pub fn tables(shape: &[usize]) -> usize {
        let prefixes: Coords = shape.iter().map(|side| side + 1).collect();
        coords::volume(&prefixes).saturating_mul((1usize << shape.len().min(31)) - 1)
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

impl Kernels {
    /// Computes one wavefront. Counters saturate, so a distance below `C`'s greatest is exact.
    pub fn peel<K: VectorKey, C: VectorKey>(
        self,
        table: &PeelTable<K, C>,
        step: &mut PeelStep<'_, K, C>,
        refused: &mut Vec<u64>,
    ) {
        refused.resize(table.cells.len(), 0);
        for (word, &inside) in step.inside.iter().enumerate().filter(|(_, inside)| **inside != 0) {
            self.refuse(&table.cells, step.text, 64 * word, inside, refused);
            let wave = Wave {
                shape: &table.shape,
                prefix_strides: &table.prefix_strides,
                peeled_axes: table.peeled_axes,
                sizes: &table.sizes,
                lags: step.lags,
                slots: step.slots,
                previous: step.previous,
                refused,
                first_slot: 64 * word,
                inside,
            };
            self.advance(&wave, step.current);
        }
    }

    /// For each pattern cell, the slots of one word that it does not match.
    fn refuse<K: VectorKey>(
        self,
        cells: &Terms<K>,
        text: Planes<'_, K>,
        at: usize,
        inside: u64,
        refused: &mut [u64],
    ) {
        dispatch!(self, simd => match text.count {
            1 => refuse(simd, cells, text, 1, at, inside, refused),
            3 => refuse(simd, cells, text, 3, at, inside, refused),
            planes => refuse(simd, cells, text, planes, at, inside, refused),
        });
    }

    fn advance<C: VectorKey>(self, wave: &Wave<'_, C>, current: &mut [C]) {
        dispatch!(self, simd => match wave.shape.len() {
            2 => wave.advance(simd, 2, current),
            ndim => wave.advance(simd, ndim, current),
        });
    }
}

#[inline(always)]
fn refuse<S: Simd, K: VectorKey>(
    simd: S,
    cells: &Terms<K>,
    text: Planes<'_, K>,
    planes: usize,
    at: usize,
    inside: u64,
    refused: &mut [u64],
) {
    for (cell, refused) in refused.iter_mut().enumerate() {
        *refused = !(text.accepted_word(simd, at, cells.bounds(cell, planes)) & inside);
    }
}

/// All that one word of slots needs, but for the text's type.
struct Wave<'a, C> {
    shape: &'a [usize],
    prefix_strides: &'a [usize],
    peeled_axes: usize,
    sizes: &'a [C],
    lags: &'a [usize],
    slots: usize,
    previous: &'a [C],
    refused: &'a [u64],
    first_slot: usize,
    inside: u64,
}

impl<C: VectorKey> Wave<'_, C> {
    #[inline(always)]
    fn advance<S: Simd>(&self, simd: S, ndim: usize, current: &mut [C]) {
        let (last, sets) = (ndim - 1, 1usize << ndim);
        let (lags, prefix_strides) = (&self.lags[..ndim], &self.prefix_strides[..ndim]);
        let prefix_len = (sets - 1) * self.slots;
        let (zero, one) =
            (C::Vector::splat(simd, C::truncate(0)), C::Vector::splat(simd, C::truncate(1)));

        for bit in (0..MAX_LANES).step_by(C::Vector::<S>::LEN) {
            if self.inside >> bit << (MAX_LANES - C::Vector::<S>::LEN) == 0 {
                continue;
            }
            let inside = Mask::<C, S>::from_bitmask(simd, self.inside >> bit);
            let mut row = coords::zeros(last);
            for refused in self.refused.chunks_exact(self.shape[last]) {
                let first =
                    coords::offset(&row, prefix_strides) + prefix_strides.iter().sum::<usize>();
                for (column, &refused) in refused.iter().enumerate() {
                    let prefix = first + column;
                    let sizes = &self.sizes[prefix * sets..][..sets];
                    let base = prefix * prefix_len + self.first_slot + bit;
                    let cell = Mask::<C, S>::from_bitmask(simd, refused >> bit).select(one, zero);
                    for set in 1..sets {
                        let at = base + (set - 1) * self.slots;
                        let whole = C::Vector::splat(simd, sizes[set]);
                        let mut best = whole;
                        for axis in 0..ndim {
                            let rest = set & !(1 << axis);
                            if rest == set || (set == sets - 1 && self.peeled_axes >> axis & 1 == 0)
                            {
                                continue;
                            }
                            let slice = if rest == 0 {
                                cell
                            } else {
                                load(simd, current, base + (rest - 1) * self.slots)
                            };
                            let shorter = at - prefix_strides[axis] * prefix_len;
                            let paired: C::Vector<S> =
                                load(simd, self.previous, shorter - lags[axis]);
                            let deleted: C::Vector<S> = load(simd, current, shorter);
                            let inserted: C::Vector<S> = load(simd, self.previous, at - lags[axis]);
                            best = best.min(paired.saturating_add(slice));
                            best = best.min(
                                deleted
                                    .min(inserted)
                                    .saturating_add(C::Vector::splat(simd, sizes[rest])),
                            );
                        }
                        store(inside.select(best, whole), current, at);
                    }
                }
                coords::advance(&mut row, &self.shape[..last]);
            }
        }
    }
}
