//! One lane of rows of cells, as packed keys or as one bit a cell.

use std::marker::PhantomData;

use fearless_simd::prelude::*;
use gridmatch_core::cells::Tile;

use crate::lanes::{MAX_LANES, VectorKey, inside, load, low_bits, store};
use crate::level::{Kernels, dispatch};

/// Rows are fetched at least this far ahead of their turn.
const FETCHED_BYTES: usize = 4096;

/// One lane of some rows of cells.
#[derive(Clone, Copy, Debug)]
pub struct LaneRows<'a, K> {
    /// The keys from the first row's first cell on.
    pub keys: &'a [K],
    /// The keys in a cell.
    pub lanes: usize,
    /// Which of them to read.
    pub lane: usize,
    /// The cells in a row.
    pub cells: usize,
    /// The number of rows.
    pub rows: usize,
    /// The distance between rows, in keys. Later rows are fetched meanwhile, past the last too.
    pub stride: usize,
}

impl<'a, K> LaneRows<'a, K> {
    /// One lane of `rows` rows of `tile`: the one at `position`, and every `step`-th after it.
    pub fn of(
        tile: &Tile<'a, K>,
        position: &[usize],
        lane: usize,
        rows: usize,
        step: usize,
    ) -> Self {
        let row_stride = tile.strides().iter().rev().nth(1).copied().unwrap_or(0);
        Self {
            keys: tile.from(position),
            lanes: tile.lanes(),
            lane,
            cells: tile.width(),
            rows,
            stride: step * row_stride,
        }
    }
}

impl Kernels {
    /// Sets a bit for each cell whose key is within `bounds`. The word of cells `64 w..` of row `r`
    /// goes to `words[r * strides[0] + w * strides[1]]`; bits past a row's end are 0.
    pub fn classify<K: VectorKey>(
        self,
        rows: LaneRows<'_, K>,
        bounds: (K, K),
        words: &mut [u64],
        strides: [usize; 2],
    ) {
        dispatch!(self, simd => match rows.lanes {
            1 => classify(simd, LaneRows { lanes: 1, ..rows }, bounds, words, strides),
            3 => classify(simd, LaneRows { lanes: 3, ..rows }, bounds, words, strides),
            4 => classify(simd, LaneRows { lanes: 4, ..rows }, bounds, words, strides),
            _ => classify(simd, rows, bounds, words, strides),
        });
    }

    /// Packs the keys of `rows` into `out`, and may write up to a vector past them.
    pub fn extract<K: VectorKey>(self, rows: LaneRows<'_, K>, out: &mut [K]) {
        dispatch!(self, simd => match rows.lanes {
            3 => extract(simd, LaneRows { lanes: 3, ..rows }, out),
            _ => extract(simd, rows, out),
        });
    }
}

#[inline(always)]
fn extract<S: Simd, K: VectorKey>(simd: S, rows: LaneRows<'_, K>, out: &mut [K]) {
    let reader = LaneReader::new(simd, rows);
    for row in 0..rows.rows {
        let (keys, out) = (&rows.keys[row * rows.stride..], &mut out[row * rows.cells..]);
        let vectors = keys.chunks_exact(reader.step() * rows.lanes);
        let done = rows.cells.min(vectors.len() * reader.step());
        for (cell, keys) in (0..done).step_by(reader.step()).zip(vectors) {
            store(reader.read(keys), out, cell);
        }
        for (cell, key) in out[..rows.cells].iter_mut().enumerate().skip(done) {
            *key = keys[cell * rows.lanes + rows.lane];
        }
    }
}

#[inline(always)]
fn classify<S: Simd, K: VectorKey>(
    simd: S,
    rows: LaneRows<'_, K>,
    bounds: (K, K),
    words: &mut [u64],
    [row_stride, word_stride]: [usize; 2],
) {
    let (low, high) = (K::Vector::splat(simd, bounds.0), K::Vector::splat(simd, bounds.1));
    let Some(last) = rows.cells.div_ceil(64).checked_sub(1) else { return };
    let (reader, last_bits) = (LaneReader::new(simd, rows), low_bits(rows.cells - 64 * last));
    let word = {
        #[inline(always)]
        |keys: &[K]| {
            let mut bits = 0;
            for bit in (0..64).step_by(reader.step()) {
                bits |=
                    inside(reader.read(&keys[bit * rows.lanes..]), low, high).to_bitmask() << bit;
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
                None => classify_last_cells(rest, rows.lane, rows.lanes, bounds),
            };
    }
}

/// One word, where the text ends too soon for vectors.
#[cold]
#[inline(never)]
fn classify_last_cells<K: VectorKey>(keys: &[K], lane: usize, lanes: usize, bounds: (K, K)) -> u64 {
    let keys = keys.iter().skip(lane).step_by(lanes).enumerate();
    keys.fold(0, |bits, (bit, key)| bits | u64::from((bounds.0..=bounds.1).contains(key)) << bit)
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
#[cfg_attr(
    target_arch = "x86_64",
    expect(unsafe_code, reason = "the CPU's own prefetcher does not follow rows that are skipped")
)]
fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: A prefetch never faults, and every x86-64 CPU has the instruction.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    let _ = address;
}

/// Gathers one lane of consecutive cells into a vector.
#[derive(Clone, Copy)]
struct LaneReader<S: Simd, K> {
    simd: S,
    key: PhantomData<K>,
    lanes: usize,
    lane: usize,
    /// How far on to fetch, in keys.
    ahead: usize,
    /// For three lanes: which bytes the second and third vectors hold, and their true order.
    thirds: (S::mask8s, S::mask8s, S::u8s),
}

/// `THIRDS[i]` is `i % 3`, and `TRIPLES[i]` is `3 i`.
static THIRDS: [u8; MAX_LANES] = multiples(1, 3);
static TRIPLES: [u8; MAX_LANES] = multiples(3, 256);

const fn multiples(factor: usize, modulus: usize) -> [u8; MAX_LANES] {
    let mut table = [0; MAX_LANES];
    let mut index = 0;
    while index < MAX_LANES {
        table[index] = (index * factor % modulus) as u8;
        index += 1;
    }
    table
}

impl<S: Simd, K: VectorKey> LaneReader<S, K> {
    #[inline(always)]
    fn new(simd: S, rows: LaneRows<'_, K>) -> Self {
        // A vector's length is no multiple of 3, so each of three vectors holds its share of a
        // lane at places that the others leave free: two blends and a shuffle collect them.
        let (bytes, lane) = (S::u8s::LEN, rows.lane);
        let thirds: S::u8s = load(simd, &THIRDS, 0);
        let second = thirds.simd_eq(((lane + 2 * bytes) % 3) as u8);
        let third = thirds.simd_eq(((lane + 4 * bytes) % 3) as u8);
        let order = (load::<S, S::u8s>(simd, &TRIPLES, 0) + lane as u8) & (bytes - 1) as u8;
        let row_bytes = (rows.cells * rows.lanes * size_of::<K>()).max(1);
        let ahead = rows.stride.wrapping_mul(FETCHED_BYTES.div_ceil(row_bytes));
        Self {
            simd,
            key: PhantomData,
            lanes: rows.lanes,
            lane,
            ahead,
            thirds: (second, third, order),
        }
    }

    #[inline(always)]
    fn step(&self) -> usize {
        K::Vector::<S>::LEN
    }

    /// The lane of the cells that begin `keys`.
    #[inline(always)]
    fn read(&self, keys: &[K]) -> K::Vector<S> {
        let (Self { simd, lanes, lane, ahead, .. }, step) = (*self, self.step());
        for line in (0..step * lanes.min(4)).step_by(64 / size_of::<K>()) {
            prefetch(keys.as_ptr().wrapping_add(ahead).wrapping_add(line));
        }
        match lanes {
            1 => load(simd, keys, 0),
            2 => pick(load(simd, keys, 0), load(simd, keys, step), lane),
            3 if size_of::<K>() == 1 => {
                let (bytes, (second, third, order)) = (bytemuck::cast_slice(keys), self.thirds);
                let blend: S::u8s = second.select(load(simd, bytes, step), load(simd, bytes, 0));
                let blend: S::u8s = third.select(load(simd, bytes, 2 * step), blend);
                Bytes::from_bytes(blend.swizzle_dyn(order))
            }
            4 => {
                let near = pick(load(simd, keys, 0), load(simd, keys, step), lane);
                let far = pick(load(simd, keys, 2 * step), load(simd, keys, 3 * step), lane);
                pick(near, far, lane >> 1)
            }
            _ => load(simd, &gather(keys, lane, lanes, step), 0),
        }
    }
}

/// The even or the odd elements of two vectors, as `parity` is.
#[inline(always)]
fn pick<S: Simd, V: SimdBase<S>>(first: V, second: V, parity: usize) -> V {
    if parity & 1 == 0 { first.unzip_low(second) } else { first.unzip_high(second) }
}

#[inline(never)]
fn gather<K: VectorKey>(row: &[K], first: usize, stride: usize, count: usize) -> [K; MAX_LANES] {
    let mut keys = [K::default(); MAX_LANES];
    for (index, key) in keys[..count].iter_mut().enumerate() {
        *key = row[first + index * stride];
    }
    keys
}
