//! One lane of a row of cells, as packed keys or as one bit a cell.

use fearless_simd::prelude::*;
use gridmatch_core::cells::Tile;

use crate::lanes::{MAX_LANES, VectorKey, inside, load, low_bits, store};
use crate::level::{Kernels, dispatch};

/// One lane of a row of cells.
#[derive(Clone, Copy, Debug)]
pub struct LaneRow<'a, K> {
    /// The keys from the row's first cell on.
    pub keys: &'a [K],
    /// The keys in a cell.
    pub lanes: usize,
    /// Which of them to read.
    pub lane: usize,
    /// The cells in the row.
    pub cells: usize,
    /// How many keys further on the row that is read next begins. It is fetched meanwhile.
    pub ahead: usize,
}

impl<'a, K> LaneRow<'a, K> {
    /// One lane of the row at `position` in `tile`, where every `step`-th row is being read.
    pub fn of(tile: &Tile<'a, K>, position: &[usize], lane: usize, step: usize) -> Self {
        let row_stride = tile.strides().iter().rev().nth(1).copied().unwrap_or(0);
        Self {
            keys: tile.from(position),
            lanes: tile.lanes(),
            lane,
            cells: tile.width(),
            ahead: step * row_stride,
        }
    }
}

impl Kernels {
    /// Sets a bit for each cell of `row` whose key is within `bounds`. The word of cells `64 w..`
    /// goes to `words[w * stride]`; bits past the end are 0.
    pub fn classify<K: VectorKey>(
        self,
        row: LaneRow<'_, K>,
        bounds: (K, K),
        words: &mut [u64],
        stride: usize,
    ) {
        dispatch!(self, simd => match row.lanes {
            1 => classify(simd, LaneRow { lanes: 1, ..row }, bounds, words, stride),
            3 => classify(simd, LaneRow { lanes: 3, ..row }, bounds, words, stride),
            _ => classify(simd, row, bounds, words, stride),
        });
    }

    /// Copies the keys of `row` to `out`, and may write up to a vector past them.
    pub fn extract<K: VectorKey>(self, row: LaneRow<'_, K>, out: &mut [K]) {
        dispatch!(self, simd => match row.lanes {
            3 => extract(simd, LaneRow { lanes: 3, ..row }, out),
            _ => extract(simd, row, out),
        });
    }
}

#[inline(always)]
fn extract<S: Simd, K: VectorKey>(simd: S, row: LaneRow<'_, K>, out: &mut [K]) {
    let reader = LaneReader::new(simd, row);
    for cell in (0..row.cells).step_by(reader.step()) {
        store(reader.read(cell), out, cell);
    }
}

#[inline(always)]
fn classify<S: Simd, K: VectorKey>(
    simd: S,
    row: LaneRow<'_, K>,
    bounds: (K, K),
    words: &mut [u64],
    stride: usize,
) {
    let (low, high) = (K::Vector::splat(simd, bounds.0), K::Vector::splat(simd, bounds.1));
    let (reader, count) = (LaneReader::new(simd, row), row.cells.div_ceil(64));
    for word in 0..count {
        let mut bits = 0;
        for bit in (0..64).step_by(reader.step()) {
            bits |= inside(reader.read(64 * word + bit), low, high).to_bitmask() << bit;
        }
        words[word * stride] = bits;
    }
    if let Some(last) = count.checked_sub(1) {
        words[last * stride] &= low_bits(row.cells - 64 * last);
    }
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
struct LaneReader<'a, S: Simd, K: VectorKey> {
    simd: S,
    row: LaneRow<'a, K>,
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

impl<'a, S: Simd, K: VectorKey> LaneReader<'a, S, K> {
    #[inline(always)]
    fn new(simd: S, row: LaneRow<'a, K>) -> Self {
        // A vector's length is no multiple of 3, so each of three vectors holds its share of a
        // lane at places that the others leave free: two blends and a shuffle collect them.
        let (bytes, lane) = (S::u8s::LEN, row.lane);
        let thirds: S::u8s = load(simd, &THIRDS, 0);
        let second = thirds.simd_eq(((lane + 2 * bytes) % 3) as u8);
        let third = thirds.simd_eq(((lane + 4 * bytes) % 3) as u8);
        let order = (load::<S, S::u8s>(simd, &TRIPLES, 0) + lane as u8) & (bytes - 1) as u8;
        Self { simd, row, thirds: (second, third, order) }
    }

    #[inline(always)]
    fn step(&self) -> usize {
        K::Vector::<S>::LEN
    }

    #[inline(always)]
    fn read(&self, cell: usize) -> K::Vector<S> {
        let (simd, step) = (self.simd, self.step());
        let LaneRow { keys: row, lanes, lane, cells, ahead } = self.row;
        if let Some(keys) = row.get(cell * lanes..(cell + step) * lanes) {
            for line in (0..step * lanes.min(4)).step_by(64 / size_of::<K>()) {
                prefetch(keys.as_ptr().wrapping_add(ahead + line));
            }
            match lanes {
                1 => return load(simd, keys, 0),
                2 => return pick(load(simd, keys, 0), load(simd, keys, step), lane),
                3 if size_of::<K>() == 1 => {
                    let (bytes, (second, third, order)) = (bytemuck::cast_slice(keys), self.thirds);
                    let blend: S::u8s =
                        second.select(load(simd, bytes, step), load(simd, bytes, 0));
                    let blend: S::u8s = third.select(load(simd, bytes, 2 * step), blend);
                    return Bytes::from_bytes(blend.swizzle_dyn(order));
                }
                4 => {
                    let near = pick(load(simd, keys, 0), load(simd, keys, step), lane);
                    let far = pick(load(simd, keys, 2 * step), load(simd, keys, 3 * step), lane);
                    return pick(near, far, lane >> 1);
                }
                _ => {}
            }
        }
        let count = cells.saturating_sub(cell).min(step);
        load(simd, &gather(row, cell * lanes + lane, lanes, count), 0)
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
