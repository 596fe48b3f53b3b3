//! The bound of a [cone](crate::cone) where a tier has running totals. They give the lengths of a
//! window in a few steps, so only the product takes one for each block, and a flat window none.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16, f64x8};

use crate::cone::{Cone, HEAD, NODE_LANES, judge};
use crate::lanes::load;
use crate::level::{Kernels, dispatch};

/// One of the totals that are added up to give the sum over a cone's blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tap {
    /// From the node's own place in the totals.
    pub offset: isize,
    /// How many times it counts, which may be negative.
    pub weight: f64,
}

/// For each block, totals over the box from the tier's first block up to it. Each has
/// [`NODE_LANES`] to spare.
#[derive(Clone, Copy, Debug)]
pub struct Totals<'a> {
    /// Of the blocks' sums, of the squares of those, and of their rests. The last may be empty.
    pub planes: [&'a [f64]; 3],
    /// The cone's taps.
    pub taps: &'a [Tap],
}

/// Where the products of the windows with a cone's weights come from.
#[derive(Clone, Copy, Debug)]
pub enum Products<'a> {
    /// Nowhere: each is taken to be as large as it could be.
    Unknown,
    /// From the sums of the blocks, where the first node is at this place.
    Direct(&'a [f32], usize),
    /// From this list, with [`NODE_LANES`] to spare. Each is the true one or more.
    Given(&'a [f32]),
}

impl Totals<'_> {
    /// About the cycles that the lengths of [`NODE_LANES`] neighbours take, with their bounds.
    pub fn cycles(taps: usize) -> usize {
        120 + 9 * taps
    }
}

impl Cone<'_> {
    /// As [`cycles`](Self::cycles), for the products alone.
    pub fn product_cycles(&self) -> [usize; 2] {
        [20 + 3 * self.loads() + 3 * self.runs.len(), 2 * self.blocks() + 6 * self.runs.len()]
    }
}

impl Kernels {
    /// As [`sift`](Self::sift), where the first node is at place `at` of the totals.
    pub fn sift_by_totals(
        self,
        (totals, at): (&Totals<'_>, usize),
        products: Products<'_>,
        cone: &Cone<'_>,
        nodes: &mut [u64],
    ) {
        dispatch!(self, simd => sift(simd, totals, at, products, cone, nodes));
    }
}

#[inline(always)]
fn sift<S: Simd>(
    simd: S,
    totals: &Totals<'_>,
    at: usize,
    products: Products<'_>,
    cone: &Cone<'_>,
    nodes: &mut [u64],
) {
    let [alone, together] = cone.product_cycles();
    for (word, bits) in nodes.iter_mut().enumerate() {
        let mut left = std::mem::take(bits);
        while left != 0 {
            let first = left.trailing_zeros() as usize;
            let (mut alive, node) = (left >> first & 0xffff, 64 * word + first);
            left &= !(alive << first);
            let [squares, low, rest] = lengths(simd, totals, at + node, cone.blocks() as f64);
            // What `f64` loses of the squares, and `f32` of a rest. A flat window comes out as 0.
            let doubt = low.simd_gt(0.0).select(squares.mul_add(1e-15, low * 1e-6), low * 0.0);
            let (low, rest) =
                ([low - doubt, low + doubt], [rest * (1.0 - 1e-5), rest * (1.0 + 1e-5)]);
            if let Products::Given(products) = products {
                *bits |= (alive & judge(simd, &cone.bound, load(simd, products, node), low, rest))
                    << first;
                continue;
            }
            alive &= judge(simd, &cone.bound, f32x16::splat(simd, f32::MAX), low, rest);
            if let Products::Direct(sums, at) = products
                && alive != 0
            {
                let product = match alive.count_ones() as usize * alone > together {
                    true => products_of_neighbours(simd, sums, at + node, cone),
                    false => products_one_by_one(simd, sums, at + node, cone, alive),
                };
                // No strand of the sum has more terms than this.
                let error =
                    (cone.blocks() / 4 + 3 * cone.runs.len() + 16) as f32 * (f32::EPSILON / 2.0);
                alive &=
                    judge(simd, &cone.bound, squares.sqrt().mul_add(error, product), low, rest);
            }
            *bits |= alive << first;
        }
    }
}

/// The squares of the sums of 16 neighbours, and the squared lengths of their low parts and rests.
#[inline(always)]
fn lengths<S: Simd>(simd: S, totals: &Totals<'_>, at: usize, blocks: f64) -> [f32x16<S>; 3] {
    let zero = f64x8::splat(simd, 0.0);
    let mut sums = [[zero; 2]; 3];
    for (sums, plane) in sums.iter_mut().zip(totals.planes) {
        for tap in if plane.is_empty() { &[] } else { totals.taps } {
            let totals = &plane[at.wrapping_add_signed(tap.offset)..][..NODE_LANES];
            sums[0] = load::<S, f64x8<S>>(simd, totals, 0).mul_add(tap.weight, sums[0]);
            sums[1] = load::<S, f64x8<S>>(simd, totals, 8).mul_add(tap.weight, sums[1]);
        }
    }
    let [sum, squares, rest] = sums;
    let share = 1.0 / blocks;
    let lows = [
        (squares[0] * blocks - sum[0] * sum[0]) * share,
        (squares[1] * blocks - sum[1] * sum[1]) * share,
    ];
    let zero = f32x16::splat(simd, 0.0);
    [
        simd.narrow_f64x8(squares[0], squares[1]).max(zero),
        simd.narrow_f64x8(lows[0], lows[1]).max(zero),
        simd.narrow_f64x8(rest[0], rest[1]).max(zero),
    ]
}

#[inline(always)]
fn products_of_neighbours<S: Simd>(simd: S, sums: &[f32], at: usize, cone: &Cone<'_>) -> f32x16<S> {
    // Four strands, so that no addition waits for the one before.
    let mut strands = [f32x16::splat(simd, 0.0); 4];
    for run in cone.runs {
        let mut sums = &sums[at.wrapping_add_signed(run.offset)..];
        let (fours, last) = cone.weights[run.first..][..run.len].as_chunks::<4>();
        for weights in fours {
            let blocks = &sums[..NODE_LANES + 3];
            for strand in 0..4 {
                strands[strand] = load::<S, f32x16<S>>(simd, blocks, strand)
                    .mul_add(weights[strand], strands[strand]);
            }
            sums = &sums[4..];
        }
        for (strand, product) in strands.iter_mut().enumerate() {
            if let Some(&weight) = last.get(strand) {
                *product = load::<S, f32x16<S>>(simd, sums, strand).mul_add(weight, *product);
            }
        }
    }
    (strands[0] + strands[1]) + (strands[2] + strands[3])
}

#[inline(always)]
fn products_one_by_one<S: Simd>(
    simd: S,
    sums: &[f32],
    at: usize,
    cone: &Cone<'_>,
    mut alive: u64,
) -> f32x16<S> {
    let mut products = [0.0; NODE_LANES];
    while alive != 0 {
        let lane = alive.trailing_zeros() as usize % NODE_LANES;
        alive &= alive - 1;
        products[lane] = match cone.is_wide() {
            true => product_of_one::<S, f32x16<S>>(simd, sums, at + lane, cone),
            false => product_of_one::<S, f32x8<S>>(simd, sums, at + lane, cone),
        };
    }
    load(simd, &products, 0)
}

#[inline(always)]
fn product_of_one<S: Simd, V: SimdFloat<S, Element = f32>>(
    simd: S,
    sums: &[f32],
    at: usize,
    cone: &Cone<'_>,
) -> f32 {
    let zero = V::splat(simd, 0.0);
    let [mut product, mut ends] = [zero; 2];
    for run in cone.runs {
        let len = run.len.next_multiple_of(V::LEN);
        let (sums, weights) =
            (&sums[at.wrapping_add_signed(run.offset)..][..len], &cone.weights[run.first..][..len]);
        let whole = len - V::LEN;
        let is_kept = load::<S, V>(simd, &HEAD, NODE_LANES + whole - run.len).simd_gt(zero);
        ends = is_kept
            .select(load::<S, V>(simd, sums, whole), zero)
            .mul_add(load::<S, V>(simd, weights, whole), ends);
        for (sums, weights) in sums[..whole].chunks_exact(V::LEN).zip(weights.chunks_exact(V::LEN))
        {
            product = V::from_slice(simd, sums).mul_add(V::from_slice(simd, weights), product);
        }
    }
    (product + ends).reduce_sum()
}
