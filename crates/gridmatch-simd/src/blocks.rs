//! From pixels to one plane, and from the blocks of a plane to blocks twice as large.
//!
//! Most are plain loops, which the compiler turns into the vectors of each level.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, u8x32};

use crate::lanes::{load, store};
use crate::level::{Kernels, dispatch};

/// Blocks of n cells each.
#[derive(Clone, Copy, Debug)]
pub struct Blocks<'a> {
    /// The sum of each block.
    pub sums: &'a [f32],
    /// n times the squares of each block's cells about their mean. Empty if n is 1.
    pub rests: &'a [f32],
}

/// Room for [`Blocks`].
#[derive(Debug)]
pub struct BlocksMut<'a> {
    /// As [`Blocks::sums`].
    pub sums: &'a mut [f32],
    /// As [`Blocks::rests`], and as long as the sums.
    pub rests: &'a mut [f32],
}

impl<'a> Blocks<'a> {
    /// The blocks from number `first` on.
    #[inline]
    #[must_use]
    pub fn from(self, first: usize) -> Self {
        Self { sums: &self.sums[first..], rests: self.rests.get(first..).unwrap_or_default() }
    }
}

impl Kernels {
    /// Fills `out` with the weighted sum of each cell's bytes, which must fit 16 bits. A cell has
    /// one byte for each weight.
    pub fn project(self, bytes: &[u8], weights: &[i16], out: &mut [f32]) {
        let done = dispatch!(self, simd => match *weights {
            [weight] => {
                out.iter_mut().zip(bytes).for_each(|(out, &byte)| *out = (i16::from(byte) * weight).into());
                out.len()
            }
            _ => project(simd, bytes, weights, out),
        });
        // The padding of a text's last cell may be missing.
        for (out, cell) in out[done..].iter_mut().zip(bytes.chunks(weights.len()).skip(done)) {
            *out = cell
                .iter()
                .zip(weights)
                .map(|(&byte, &weight)| i16::from(byte) * weight)
                .sum::<i16>()
                .into();
        }
    }

    /// Fills `out` with the sums of two or, if it `takes_four`, four `cells` that lie `step` apart.
    pub fn add_runs(self, cells: &[f32], step: usize, takes_four: bool, out: &mut [f32]) {
        let pairs = |first: usize| cells[first..].iter().zip(&cells[first + step..]);
        dispatch!(self, _simd => if takes_four {
            for (out, ((a, b), (c, d))) in out.iter_mut().zip(pairs(0).zip(pairs(2 * step))) {
                *out = (a + b) + (c + d);
            }
        } else {
            out.iter_mut().zip(pairs(0)).for_each(|(out, (a, b))| *out = a + b);
        });
    }

    /// Merges each block of `near` with the same one of `far`.
    pub fn merge(self, near: Blocks<'_>, far: Blocks<'_>, out: BlocksMut<'_>) {
        dispatch!(self, _simd => merge(near.sums, far.sums, near.rests, far.rests, out.sums, out.rests));
    }

    /// Merges each two neighbours of `row`.
    pub fn merge_pairs(self, row: Blocks<'_>, out: BlocksMut<'_>) {
        dispatch!(self, _simd => merge_pairs(row.sums, row.rests, out.sums, out.rests));
    }
}

/// Projects eight cells of up to four bytes at a time, and returns how many it did.
#[inline(always)]
fn project<S: Simd>(simd: S, bytes: &[u8], weights: &[i16], out: &mut [f32]) -> usize {
    // Each half of a vector holds four cells. One shuffle spreads their first two lanes to 16 bits,
    // and another their last two.
    let lanes = weights.len();
    let (mut places, mut factors) = ([[0; 32]; 2], [[0; 16]; 2]);
    for (lane, &weight) in weights.iter().enumerate() {
        for cell in 0..8 {
            let element = 2 * cell + lane % 2;
            places[lane / 2][2 * element..][..2].fill((cell % 4 * lanes + lane) as u8);
            factors[lane / 2][element] = weight;
        }
    }
    let places: [u8x32<S>; 2] = [load(simd, &places[0], 0), load(simd, &places[1], 0)];
    let factors: [i16x16<S>; 2] = [load(simd, &factors[0], 0), load(simd, &factors[1], 0)];
    let mut done = 0;
    while done + 8 <= out.len()
        && let Some(bytes) = bytes.get(done * lanes..done * lanes + 4 * lanes + 16)
    {
        let cells = simd.combine_u8x16(load(simd, bytes, 0), load(simd, bytes, 4 * lanes));
        let first: i16x16<S> = cells.swizzle_dyn_within_blocks(places[0]).bitcast();
        let last: i16x16<S> = cells.swizzle_dyn_within_blocks(places[1]).bitcast();
        let sums = simd.pairwise_dot_product_i16x16(first & 0xff, factors[0])
            + simd.pairwise_dot_product_i16x16(last & 0xff, factors[1]);
        store(simd.cvt_f32_i32x8(sums), out, done);
        done += 8;
    }
    done
}

// A rest is built from differences alone, so it is 0 just where a block is flat, and a large mean
// takes none of its digits.
#[inline(always)]
fn merge(
    near: &[f32],
    far: &[f32],
    near_rests: &[f32],
    far_rests: &[f32],
    sums: &mut [f32],
    rests: &mut [f32],
) {
    let len = sums.len();
    let (near, far, rests) = (&near[..len], &far[..len], &mut rests[..len]);
    for at in 0..len {
        (sums[at], rests[at]) = (near[at] + far[at], (near[at] - far[at]) * (near[at] - far[at]));
    }
    for ((rest, near), far) in rests.iter_mut().zip(near_rests).zip(far_rests) {
        *rest += 2.0 * (near + far);
    }
}

#[inline(always)]
fn merge_pairs(row: &[f32], row_rests: &[f32], sums: &mut [f32], rests: &mut [f32]) {
    for ((sum, rest), [a, b]) in sums.iter_mut().zip(&mut *rests).zip(row.as_chunks().0) {
        (*sum, *rest) = (a + b, (a - b) * (a - b));
    }
    for (rest, [a, b]) in rests.iter_mut().zip(row_rests.as_chunks().0) {
        *rest += 2.0 * (a + b);
    }
}
