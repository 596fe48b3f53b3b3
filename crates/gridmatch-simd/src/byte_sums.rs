//! The sums that make a score, for a window of bytes, with nothing rounded.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i32x8, u8x32, u16x16};

use crate::lanes::{load, padded};
use crate::level::{Kernels, dispatch};

/// The most bytes in a cell.
pub const MAX_SUMMED_LANES: usize = 4;

/// The most bytes in a run. It is whole cells of any size, and takes at most 64 loads.
pub const MAX_RUN_BYTES: usize = 1920;

/// A 16-bit sum holds 257 bytes, and a run may add 64 more after this many.
const LOADS_BEFORE_CARRY: usize = 192;

/// 32 set bytes and 32 clear ones: a load from `32 − n` keeps n.
static HEAD: [u8; 64] = {
    let mut bytes = [0; 64];
    let mut index = 0;
    while index < 32 {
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
    /// `weights` has 32 to spare. `kept` is 0xff for each lane that counts, over and over.
    pub fn byte_sums(
        self,
        (text, at): (&[u8], usize),
        runs: &[Run],
        weights: &[u8],
        (lanes, kept): (usize, &[u8; 32]),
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
    kept: &[u8; 32],
) -> ByteSums {
    // Loads are whole cells apart, so that each place in a vector keeps its lane.
    let step = if lanes == 3 { 30 } else { 32 };
    let kept = load::<S, u8x32<S>>(simd, kept, 0) & load::<S, u8x32<S>>(simd, &HEAD, 32 - step);
    let mut totals = ByteSums::default();
    while !runs.is_empty() {
        let (mut product, mut squares) = (i32x8::splat(simd, 0), i32x8::splat(simd, 0));
        let (mut sums, mut loads) = ([u16x16::splat(simd, 0); 2], 0);
        while let [run, later @ ..] = runs
            && loads <= LOADS_BEFORE_CARRY
        {
            debug_assert!(run.len <= MAX_RUN_BYTES);
            let (text, weights) =
                (&text[at.wrapping_add_signed(run.offset)..], &weights[run.first..]);
            let mut done = 0;
            while done < run.len {
                let bytes: u8x32<S> = match text.get(done..done + 32) {
                    Some(bytes) => load(simd, bytes, 0),
                    None => load(simd, &padded(text, done), 0),
                };
                let head: u8x32<S> = load(simd, &HEAD, 32usize.saturating_sub(run.len - done));
                let bytes = simd.widen_u8x32(bytes & kept & head);
                let weights = simd.widen_u8x32(load(simd, weights, done));
                for (sum, (bytes, weights)) in
                    sums.iter_mut().zip([(bytes.0, weights.0), (bytes.1, weights.1)])
                {
                    *sum += bytes;
                    let (bytes, weights): (i16x16<S>, i16x16<S>) =
                        (bytes.bitcast(), weights.bitcast());
                    product += simd.pairwise_dot_product_i16x16(bytes, weights);
                    squares += simd.pairwise_dot_product_i16x16(bytes, bytes);
                }
                (done, loads) = (done + step, loads + 1);
            }
            runs = later;
        }
        // 256 loads of 32 products stay under 2³¹.
        totals.product += product.reduce_sum() as u64;
        totals.squares += squares.reduce_sum() as u64;
        let sums = [sums[0].to_array(), sums[1].to_array()];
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

#[inline(always)]
fn add_lanes<const N: usize>(sums: &[u16], totals: &mut [u64; MAX_SUMMED_LANES]) {
    for cell in sums.as_chunks::<N>().0 {
        for lane in 0..N {
            totals[lane] += u64::from(cell[lane]);
        }
    }
}
