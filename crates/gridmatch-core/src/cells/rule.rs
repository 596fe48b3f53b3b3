use std::ops::Range;

use bitvec::vec::BitVec;

use super::{Key, Reading};
use crate::Grid;
use crate::coords::{self, Coords};

/// A pattern compiled against a [`Reading`]: the interval of keys that each lane of each cell
/// accepts.
///
/// Cells are numbered in row-major order.
#[derive(Clone, Debug)]
pub struct Rule<K> {
    shape: Coords,
    lanes: usize,
    compared_lanes: Coords,
    low: Vec<K>,
    high: Vec<K>,
    wildcards: BitVec,
    significant_cells: usize,
}

impl Reading {
    /// The bytes of a [`Rule`] of so many `cells`.
    pub fn rule_bytes(&self, cells: usize) -> usize {
        let keys = cells.saturating_mul(self.lanes()).saturating_add(Rule::<u8>::PADDING);
        keys.saturating_mul(2 * self.key_size()).saturating_add(cells / 8 + size_of::<Rule<u8>>())
    }
}

impl<K: Key> Rule<K> {
    /// Spare keys after the last cell's bounds, so that a vector can be loaded from any cell.
    pub const PADDING: usize = 64;

    /// A rule of the shape of `pattern` whose cells accept every key.
    pub(super) fn unbounded(pattern: &Grid<'_>, reading: &Reading) -> Self {
        let (cells, lanes) = (pattern.layout().len(), reading.lanes());
        Self {
            shape: pattern.shape().into(),
            lanes,
            compared_lanes: reading.compared_lanes(),
            low: vec![K::default(); cells * lanes + Self::PADDING],
            high: vec![K::MAX; cells * lanes + Self::PADDING],
            wildcards: BitVec::repeat(false, cells),
            significant_cells: cells,
        }
    }

    /// The lower and upper bounds of each row.
    pub(super) fn rows_mut(&mut self) -> impl Iterator<Item = (&mut [K], &mut [K])> {
        let keys = (self.width() * self.lanes).max(1);
        self.low.chunks_exact_mut(keys).zip(self.high.chunks_exact_mut(keys))
    }

    /// The rule for the cells inside `ranges`, none of which is empty.
    #[must_use]
    pub fn crop(&self, ranges: &[Range<usize>]) -> Self {
        let shape = coords::map(ranges, Range::len);
        let (strides, last) = (coords::strides(&self.shape), shape.len() - 1);
        let corner: usize =
            ranges.iter().zip(&strides).map(|(range, stride)| range.start * stride).sum();
        let (mut low, mut high, mut wildcards) = (Vec::new(), Vec::new(), BitVec::new());
        for row in coords::offsets(&shape[..last], &strides) {
            let cells = corner + row..corner + row + shape[last];
            low.extend_from_slice(&self.low[cells.start * self.lanes..cells.end * self.lanes]);
            high.extend_from_slice(&self.high[cells.start * self.lanes..cells.end * self.lanes]);
            wildcards.extend_from_bitslice(&self.wildcards[cells]);
        }
        low.resize(low.len() + Self::PADDING, K::default());
        high.resize(low.len(), K::MAX);
        let (lanes, compared_lanes) = (self.lanes, self.compared_lanes.clone());
        let significant_cells = wildcards.count_zeros();
        Self { shape, lanes, compared_lanes, low, high, wildcards, significant_cells }
    }

    /// The rule of two axes with those swapped.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let (mut swapped, width) = (self.clone(), self.width());
        swapped.shape.reverse();
        for cell in 0..self.cells() {
            let to = cell % width * swapped.width() + cell / width;
            let (low, high) = self.cell_bounds(cell);
            swapped.low[to * self.lanes..][..self.lanes].copy_from_slice(low);
            swapped.high[to * self.lanes..][..self.lanes].copy_from_slice(high);
            swapped.wildcards.set(to, self.wildcards[cell]);
        }
        swapped
    }

    /// The rule whose cells accept all that any cell accepts in a box of `side` cells along each
    /// of the last two axes, which are at least as long. None of its cells counts as a wildcard.
    #[must_use]
    #[inline(never)]
    pub fn hull(&self, side: usize) -> Self {
        let mut hull = self.clone();
        for step in [self.lanes, self.lanes * self.width()] {
            // Keys that take in the next row or slice are cropped below.
            let (lows, highs) = (hull.low.clone(), hull.high.clone());
            for far in (1..side).map(|cells| cells * step) {
                hull.low.iter_mut().zip(&lows[far..]).for_each(|(low, &far)| *low = far.min(*low));
                hull.high
                    .iter_mut()
                    .zip(&highs[far..])
                    .for_each(|(high, &far)| *high = far.max(*high));
            }
        }
        let mut ranges: Vec<_> = self.shape.iter().map(|&side| 0..side).collect();
        ranges.iter_mut().rev().take(2).for_each(|range| range.end -= side - 1);
        hull.wildcards.fill(false);
        hull.crop(&ranges)
    }

    /// Lets `cell` match anything.
    pub fn make_wildcard(&mut self, cell: usize) {
        let lanes = cell * self.lanes..(cell + 1) * self.lanes;
        self.low[lanes.clone()].fill(K::default());
        self.high[lanes].fill(K::MAX);
        self.significant_cells -= usize::from(!self.wildcards.replace(cell, true));
    }

    /// The pattern's shape.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The length of the last axis.
    pub fn width(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    /// The number of cells, wildcards included.
    pub fn cells(&self) -> usize {
        coords::volume(&self.shape)
    }

    /// The number of keys in a cell.
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// The lanes that are not padding.
    pub fn compared_lanes(&self) -> &[usize] {
        &self.compared_lanes
    }

    /// Whether `cell` is a wildcard.
    #[inline]
    pub fn is_wildcard(&self, cell: usize) -> bool {
        self.wildcards[cell]
    }

    /// The number of cells that are not wildcards.
    pub fn significant_cells(&self) -> usize {
        self.significant_cells
    }

    /// The least and greatest key that a lane accepts. If it accepts none, the first is greater.
    #[inline]
    pub fn bounds(&self, cell: usize, lane: usize) -> (K, K) {
        (self.low[cell * self.lanes + lane], self.high[cell * self.lanes + lane])
    }

    /// The lower and upper bounds of every lane of every cell, then the padding.
    pub fn all_bounds(&self) -> (&[K], &[K]) {
        (&self.low, &self.high)
    }

    /// The lower and upper bounds of one cell's lanes. Cells with equal bounds are interchangeable.
    #[inline]
    pub fn cell_bounds(&self, cell: usize) -> (&[K], &[K]) {
        let lanes = cell * self.lanes..(cell + 1) * self.lanes;
        (&self.low[lanes.clone()], &self.high[lanes])
    }

    /// Whether two cells accept the same keys.
    #[inline]
    pub fn are_alike(&self, a: usize, b: usize) -> bool {
        (0..self.lanes).all(|lane| self.bounds(a, lane) == self.bounds(b, lane))
    }

    /// Whether `cell` matches the text cell that begins `keys`.
    #[inline]
    pub fn accepts(&self, cell: usize, keys: &[K]) -> bool {
        let (low, high) = self.cell_bounds(cell);
        low.iter().zip(high).zip(keys).all(|((low, high), key)| low <= key && key <= high)
    }
}
