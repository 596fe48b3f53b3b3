//! Rows of cells, as the packed keys of one lane or as one bit a cell.

use fearless_simd::prelude::*;
use gridmatch_core::cells::Tile;

use crate::lane_reader::LaneReader;
use crate::lanes::{Mask, VectorKey, inside, low_bits, store};
use crate::level::{Kernels, dispatch};

/// Rows are fetched at least this far ahead of their turn. One page, chosen by hand.
const FETCHED_BYTES: usize = 4096;

/// Some rows of cells.
#[derive(Clone, Copy, Debug)]
pub struct CellRows<'a, K> {
    /// The keys from the first row's first cell on.
    pub keys: &'a [K],
    /// The keys in a cell.
    pub lanes: usize,
    /// The cells in a row.
    pub cells: usize,
    /// The number of rows.
    pub rows: usize,
    /// The distance between rows, in keys. Later rows are fetched meanwhile, past the last too.
    pub stride: usize,
}

impl<'a, K> CellRows<'a, K> {
    /// `rows` rows of `tile`: the one at `position`, and every `step`-th after it.
    pub fn of(tile: &Tile<'a, K>, position: &[usize], rows: usize, step: usize) -> Self {
        let row_stride = tile.strides().iter().rev().nth(1).copied().unwrap_or(0);
        Self {
            keys: tile.from(position),
            lanes: tile.lanes(),
            cells: tile.width(),
            rows,
            stride: step * row_stride,
        }
    }

    /// How many keys ahead to fetch.
    #[inline(always)]
    fn ahead(&self) -> usize {
        let row_bytes = (self.cells * self.lanes * size_of::<K>()).max(1);
        self.stride.wrapping_mul(FETCHED_BYTES.div_ceil(row_bytes))
    }
}

/// The keys in `low..=high`, in one lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LaneRange<K> {
    /// Which key of a cell.
    pub lane: usize,
    /// The least key inside.
    pub low: K,
    /// The greatest key inside.
    pub high: K,
}

/// Some values of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zone<K> {
    /// Those with one lane in a range.
    Slab(LaneRange<K>),
    /// Those with each of three lanes in a range.
    Box([LaneRange<K>; 3]),
}

impl<K: Copy> Zone<K> {
    /// The ranges, all of which hold a cell that is inside.
    pub fn ranges(&self) -> &[LaneRange<K>] {
        match self {
            Self::Slab(range) => std::slice::from_ref(range),
            Self::Box(ranges) => ranges,
        }
    }

    /// The zone with each range changed.
    #[must_use]
    pub fn map(self, change: impl Fn(LaneRange<K>) -> LaneRange<K>) -> Self {
        match self {
            Self::Slab(range) => Self::Slab(change(range)),
            Self::Box(ranges) => Self::Box(ranges.map(change)),
        }
    }
}

impl Kernels {
    /// Sets a bit for each cell that is inside `zone`. The word of cells `64 w..` of row `r` goes
    /// to `words[r * strides[0] + w * strides[1]]`; bits past a row's end are 0.
    pub fn classify<K: VectorKey>(
        self,
        rows: CellRows<'_, K>,
        zone: Zone<K>,
        words: &mut [u64],
        strides: [usize; 2],
    ) {
        let with = |lanes| CellRows { lanes, ..rows };
        dispatch!(self, simd => match (rows.lanes, zone) {
            (1, Zone::Slab(range)) => classify(simd, with(1), [range], words, strides),
            (3, Zone::Slab(range)) => classify(simd, with(3), [range], words, strides),
            (4, Zone::Slab(range)) => classify(simd, with(4), [range], words, strides),
            (_, Zone::Slab(range)) => classify(simd, rows, [range], words, strides),
            (3, Zone::Box(ranges)) => classify(simd, with(3), ranges, words, strides),
            (_, Zone::Box(ranges)) => classify(simd, rows, ranges, words, strides),
        });
    }

    /// Packs the keys in one `lane` of `rows` into `out`, and may write up to a vector past them.
    #[inline(never)]
    pub fn extract<K: VectorKey>(self, rows: CellRows<'_, K>, lane: usize, out: &mut [K]) {
        dispatch!(self, simd => match rows.lanes {
            3 => extract(simd, CellRows { lanes: 3, ..rows }, lane, out),
            _ => extract(simd, rows, lane, out),
        });
    }
}

#[inline(always)]
fn extract<S: Simd, K: VectorKey>(simd: S, rows: CellRows<'_, K>, lane: usize, out: &mut [K]) {
    let (reader, ahead) = (LaneReader::<S, K>::new(simd, rows.lanes, lane), rows.ahead());
    for row in 0..rows.rows {
        let (keys, out) = (&rows.keys[row * rows.stride..], &mut out[row * rows.cells..]);
        let vectors = keys.chunks_exact(reader.step() * rows.lanes);
        let done = rows.cells.min(vectors.len() * reader.step());
        for (cell, keys) in (0..done).step_by(reader.step()).zip(vectors) {
            prefetch(keys, ahead);
            store(reader.read(keys), out, cell);
        }
        for (cell, key) in out[..rows.cells].iter_mut().enumerate().skip(done) {
            *key = keys[cell * rows.lanes + lane];
        }
    }
}

#[inline(always)]
fn classify<S: Simd, K: VectorKey, const N: usize>(
    simd: S,
    rows: CellRows<'_, K>,
    ranges: [LaneRange<K>; N],
    words: &mut [u64],
    [row_stride, word_stride]: [usize; 2],
) {
    let Some(last) = rows.cells.div_ceil(64).checked_sub(1) else { return };
    let (last_bits, ahead) = (low_bits(rows.cells - 64 * last), rows.ahead());
    let zero = K::Vector::splat(simd, K::default());
    let mut tests = [(LaneReader::<S, K>::new(simd, rows.lanes, 0), zero, zero); N];
    for (test, LaneRange { lane, low, high }) in tests.iter_mut().zip(ranges) {
        let reader = LaneReader::new(simd, rows.lanes, lane);
        *test = (reader, K::Vector::splat(simd, low), K::Vector::splat(simd, high));
    }
    let word = {
        #[inline(always)]
        |keys: &[K]| {
            prefetch(keys, ahead);
            let mut bits = 0;
            for bit in (0..64).step_by(K::Vector::<S>::LEN) {
                let mut is_inside = Mask::<K, S>::splat(simd, true);
                for (reader, low, high) in &tests {
                    is_inside &= inside(reader.read(&keys[bit * rows.lanes..]), *low, *high);
                }
                bits |= is_inside.to_bitmask() << bit;
            }
            bits
        }
    };
    let word_keys = 64 * rows.lanes;
    for row in 0..rows.rows {
        let (whole, rest) = rows.keys[row * rows.stride..].split_at(last * word_keys);
        let mut at = row * row_stride;
        for keys in whole.chunks_exact(word_keys) {
            words[at] = word(keys);
            at += word_stride;
        }
        words[at] = last_bits
            & match rest.get(..word_keys) {
                Some(keys) => word(keys),
                None => classify_last_cells(rest, rows.lanes, &ranges),
            };
    }
}

/// One word, where the text ends too soon for vectors.
#[cold]
#[inline(never)]
fn classify_last_cells<K: VectorKey>(keys: &[K], lanes: usize, ranges: &[LaneRange<K>]) -> u64 {
    let is_inside = |cell: &[K]| {
        ranges.iter().all(|range| {
            cell.get(range.lane).is_some_and(|key| (range.low..=range.high).contains(key))
        })
    };
    keys.chunks(lanes)
        .enumerate()
        .fold(0, |bits, (bit, cell)| bits | u64::from(is_inside(cell)) << bit)
}

/// Asks for the cache lines that lie `ahead` keys after `keys`. They need not be valid.
#[inline(always)]
#[cfg_attr(
    target_arch = "x86_64",
    expect(unsafe_code, reason = "the CPU's own prefetcher does not follow rows that are skipped")
)]
fn prefetch<K>(keys: &[K], ahead: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in (0..keys.len()).step_by(64 / size_of::<K>()) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        let address = keys.as_ptr().wrapping_add(ahead).wrapping_add(line);
        // SAFETY: A prefetch never faults, and every x86-64 CPU has the instruction.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) };
    }
    let _ = (keys, ahead);
}
