//! One lane of a row of cells, as packed keys or as one bit a cell.

use fearless_simd::prelude::*;

use crate::lanes::{MAX_LANES, VectorKey, inside, load, low_bits, store};
use crate::level::{Kernels, dispatch};

impl Kernels {
    /// Sets a bit for each of the first `cells` cells of `row` whose key in `lane` is within
    /// `bounds`. The word of cells `64 w..` goes to `words[w * stride]`; bits past the end are 0.
    #[expect(clippy::too_many_arguments, reason = "a source, a test and a destination")]
    pub fn classify<K: VectorKey>(
        self,
        row: &[K],
        lanes: usize,
        lane: usize,
        bounds: (K, K),
        cells: usize,
        words: &mut [u64],
        stride: usize,
    ) {
        dispatch!(self, simd => {
            let (low, high) = (K::Vector::splat(simd, bounds.0), K::Vector::splat(simd, bounds.1));
            let reader = LaneReader::new(simd, row, lanes, lane, cells);
            for word in 0..cells.div_ceil(64) {
                let mut bits = 0;
                for bit in (0..64).step_by(reader.step()) {
                    bits |= inside(reader.read(64 * word + bit), low, high).to_bitmask() << bit;
                }
                words[word * stride] = bits & low_bits((cells - 64 * word).min(64));
            }
        });
    }

    /// Copies the key in `lane` of the first `cells` cells of `row` to `out`, and may write up to
    /// a vector past them.
    pub fn extract<K: VectorKey>(
        self,
        row: &[K],
        lanes: usize,
        lane: usize,
        cells: usize,
        out: &mut [K],
    ) {
        dispatch!(self, simd => {
            let reader = LaneReader::new(simd, row, lanes, lane, cells);
            for cell in (0..cells).step_by(reader.step()) {
                store(reader.read(cell), out, cell);
            }
        });
    }
}

/// Gathers one lane of consecutive cells into a vector.
struct LaneReader<'a, S: Simd, K: VectorKey> {
    simd: S,
    row: &'a [K],
    lanes: usize,
    lane: usize,
    cells: usize,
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
    fn new(simd: S, row: &'a [K], lanes: usize, lane: usize, cells: usize) -> Self {
        // A vector's length is no multiple of 3, so each of three vectors holds its share of a
        // lane at places that the others leave free: two blends and a shuffle collect them.
        let bytes = S::u8s::LEN;
        let thirds: S::u8s = load(simd, &THIRDS, 0);
        let second = thirds.simd_eq(((lane + 2 * bytes) % 3) as u8);
        let third = thirds.simd_eq(((lane + 4 * bytes) % 3) as u8);
        let order = (load::<S, S::u8s>(simd, &TRIPLES, 0) + lane as u8) & (bytes - 1) as u8;
        Self { simd, row, lanes, lane, cells, thirds: (second, third, order) }
    }

    #[inline(always)]
    fn step(&self) -> usize {
        K::Vector::<S>::LEN
    }

    #[inline(always)]
    fn read(&self, cell: usize) -> K::Vector<S> {
        let (simd, step) = (self.simd, self.step());
        if let Some(keys) = self.row.get(cell * self.lanes..(cell + step) * self.lanes) {
            match self.lanes {
                1 => return load(simd, keys, 0),
                2 => return pick(load(simd, keys, 0), load(simd, keys, step), self.lane),
                3 if size_of::<K>() == 1 => {
                    let (bytes, (second, third, order)) = (bytemuck::cast_slice(keys), self.thirds);
                    let blend: S::u8s =
                        second.select(load(simd, bytes, step), load(simd, bytes, 0));
                    let blend: S::u8s = third.select(load(simd, bytes, 2 * step), blend);
                    return Bytes::from_bytes(blend.swizzle_dyn(order));
                }
                4 => {
                    let near = pick(load(simd, keys, 0), load(simd, keys, step), self.lane);
                    let far =
                        pick(load(simd, keys, 2 * step), load(simd, keys, 3 * step), self.lane);
                    return pick(near, far, self.lane >> 1);
                }
                _ => {}
            }
        }
        let count = self.cells.saturating_sub(cell).min(step);
        load(simd, &gather(self.row, cell * self.lanes + self.lane, self.lanes, count), 0)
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
