//! The sums that make a score, for a window of bytes, with nothing rounded.

use fearless_simd::prelude::*;
use fearless_simd::{i16x32, i32x16, u8x64, u16x32};

use crate::lanes::{load, padded};
use crate::level::{Kernels, dispatch};

/// The most bytes in a cell.
pub const MAX_SUMMED_LANES: usize = 4;

/// The most bytes in a run. It is whole cells of any size, and takes at most 32 loads.
pub const MAX_RUN_BYTES: usize = 1920;

/// A 16-bit sum holds 257 bytes, and a run may add 32 more after this many.
const LOADS_BEFORE_CARRY: usize = 224;

/// 64 set bytes and 64 clear ones: a load from `64 − n` keeps n.
static HEAD: [u8; 128] = {
    let mut bytes = [0; 128];
    let mut index = 0;
    while index < 64 {
        bytes[index] = 0xff;
        index += 1;
    }
    bytes
};

/// Neighbours in one row of a window.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// Where the first is in the text, from the window's own place.
    pub offset: isize,
    /// Where its weight is.
    pub first: usize,
    /// How many there are.
    pub len: usize,
}

/// Sums over the bytes of a window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByteSums {
    /// Of each byte times its weight.
    pub product: u64,
    /// Of the squares.
    pub squares: u64,
    /// Of the bytes in each lane.
    pub lanes: [u64; MAX_SUMMED_LANES],
}

impl Kernels {
    /// The sums of the window at `text[at]`, whose cells have `lanes` bytes. `runs` are in bytes, and
    /// `weights` has 64 to spare. `kept` is 0xff for each lane that counts, over and over.
    pub fn byte_sums(
        self,
        (text, at): (&[u8], usize),
        runs: &[Run],
        weights: &[u8],
        (lanes, kept): (usize, &[u8; 64]),
    ) -> ByteSums {
        dispatch!(self, simd => byte_sums(simd, text, at, runs, weights, lanes, kept))
    }
}

#[inline(always)]
fn byte_sums<S: Simd>(
    simd: S,
    text: &[u8],
    at: usize,
    mut runs: &[Run],
    weights: &[u8],
    lanes: usize,
    kept: &[u8; 64],
) -> ByteSums {
    // Loads are whole cells apart, so that each place in a vector keeps its lane.
    let step = if lanes == 3 { 63 } else { 64 };
    let kept = load::<S, u8x64<S>>(simd, kept, 0) & load::<S, u8x64<S>>(simd, &HEAD, 64 - step);
    let mut totals = ByteSums::default();
    while !runs.is_empty() {
        let mut sums = Sums::new(simd);
        let mut loads = 0;
        while let [run, later @ ..] = runs
            && loads <= LOADS_BEFORE_CARRY
        {
            debug_assert!(run.len <= MAX_RUN_BYTES);
            let text = &text[at.wrapping_add_signed(run.offset)..];
            let weights = &weights[run.first..];
            let mut done = 0;
            while done + 64 < run.len {
                sums.add(
                    simd,
                    load::<S, u8x64<S>>(simd, text, done) & kept,
                    load(simd, weights, done),
                );
                done += step;
                loads += 1;
            }
            while done < run.len {
                let bytes: u8x64<S> = match text.get(done..done + 64) {
                    Some(bytes) => load(simd, bytes, 0),
                    None => load(simd, &padded(text, done), 0),
                };
                let head: u8x64<S> = load(simd, &HEAD, 64 - (run.len - done));
                sums.add(simd, bytes & kept & head, load(simd, weights, done));
                done += step;
                loads += 1;
            }
            runs = later;
        }
        // 256 loads of 64 products stay under 2³¹.
        totals.product += sums.product.reduce_sum() as u64;
        totals.squares += sums.squares.reduce_sum() as u64;
        let [low, high] = sums.bytes;
        let (first, second) = if cfg!(target_endian = "little") {
            low.interleave(high)
        } else {
            high.interleave(low)
        };
        let sums = [first.to_array(), second.to_array()];
        match lanes {
            3 => add_lanes::<3>(sums.as_flattened(), &mut totals.lanes),
            _ => add_lanes::<4>(sums.as_flattened(), &mut totals.lanes),
        }
    }
    for lane in (lanes..MAX_SUMMED_LANES).filter(|_| lanes < 3) {
        totals.lanes[lane % lanes] += std::mem::take(&mut totals.lanes[lane]);
    }
    totals
}

struct Sums<S: Simd> {
    product: i32x16<S>,
    squares: i32x16<S>,
    /// Of the bytes in the low and in the high half of each 16 bits.
    bytes: [u16x32<S>; 2],
}

impl<S: Simd> Sums<S> {
    #[inline(always)]
    fn new(simd: S) -> Self {
        let zero = i32x16::splat(simd, 0);
        Self { product: zero, squares: zero, bytes: [u16x32::splat(simd, 0); 2] }
    }

    #[inline(always)]
    fn add(&mut self, simd: S, bytes: u8x64<S>, weights: u8x64<S>) {
        let (bytes, weights): (u16x32<S>, u16x32<S>) = (bytes.bitcast(), weights.bitcast());
        let halves = [(bytes & 0xff, weights & 0xff), (bytes >> 8, weights >> 8)];
        for (sum, (bytes, weights)) in self.bytes.iter_mut().zip(halves) {
            *sum += bytes;
            let (bytes, weights): (i16x32<S>, i16x32<S>) = (bytes.bitcast(), weights.bitcast());
            self.product += simd.pairwise_dot_product_i16x32(bytes, weights);
            self.squares += simd.pairwise_dot_product_i16x32(bytes, bytes);
        }
    }
}

#[inline(always)]
fn add_lanes<const N: usize>(sums: &[u16], totals: &mut [u64; MAX_SUMMED_LANES]) {
    let mut own = [0u32; N];
    for cell in sums.as_chunks::<N>().0 {
        (0..N).for_each(|lane| own[lane] += u32::from(cell[lane]));
    }
    (0..N).for_each(|lane| totals[lane] += u64::from(own[lane]));
}
