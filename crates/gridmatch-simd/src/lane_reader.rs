use std::marker::PhantomData;

use fearless_simd::prelude::*;

use crate::lanes::{MAX_LANES, VectorKey, load};

/// Gathers one lane of consecutive cells into a vector.
#[derive(Clone, Copy)]
pub(crate) struct LaneReader<S: Simd, K> {
    simd: S,
    key: PhantomData<K>,
    lanes: usize,
    lane: usize,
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
    pub fn new(simd: S, lanes: usize, lane: usize) -> Self {
        // A vector's length is no multiple of 3, so each of three vectors holds its share of a
        // lane at places that the others leave free: two blends and a shuffle collect them.
        let bytes = S::u8s::LEN;
        let thirds: S::u8s = load(simd, &THIRDS, 0);
        let second = thirds.simd_eq(((lane + 2 * bytes) % 3) as u8);
        let third = thirds.simd_eq(((lane + 4 * bytes) % 3) as u8);
        let order = (load::<S, S::u8s>(simd, &TRIPLES, 0) + lane as u8) & (bytes - 1) as u8;
        Self { simd, key: PhantomData, lanes, lane, thirds: (second, third, order) }
    }

    #[inline(always)]
    pub fn step(&self) -> usize {
        K::Vector::<S>::LEN
    }

    /// The lane of the cells that begin `keys`.
    #[inline(always)]
    pub fn read(&self, keys: &[K]) -> K::Vector<S> {
        let (Self { simd, lanes, lane, .. }, step) = (*self, self.step());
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
