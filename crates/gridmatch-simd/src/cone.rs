//! An upper bound on a correlation, from the blocks under it.
//!
//! The engine for scores explains the bound. Here it is evaluated in `f32`, with each rounding
//! counted against ruling out.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f32x16};

use crate::blocks::Blocks;
use crate::lanes::load;
use crate::level::{Kernels, dispatch};

/// The nodes that are judged together. Blocks and weights have as many to spare after their last.
pub const NODE_LANES: usize = 16;

/// 16 ones and 16 zeros: a load from `16 − n` keeps n.
pub(crate) static HEAD: [f32; 2 * NODE_LANES] = {
    let mut words = [0.0; 2 * NODE_LANES];
    let mut index = 0;
    while index < NODE_LANES {
        words[index] = 1.0;
        index += 1;
    }
    words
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

/// What a window must reach. Its parts are the *low* one, in the blocks' sums, and the *rest*.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    /// Of the widest angle between the weights and the low part of a pattern.
    pub cosine: f32,
    /// Of the same angle.
    pub sine: f32,
    /// The greatest length of the low part, in a pattern of length 1.
    pub low: f32,
    /// Likewise of the rest.
    pub rest: f32,
    /// The correlation that is needed, above 0.
    pub least: f32,
    /// Twice the most by which rounding has moved a window. If 0, a flat window is surely flat.
    pub slack: f32,
}

/// Weights on some blocks, with their bound.
#[derive(Clone, Copy, Debug)]
pub struct Cone<'a> {
    /// The blocks. There is at least one.
    pub runs: &'a [Run],
    /// Their weights, with a mean of 0 and a length of 1.
    pub weights: &'a [f32],
    /// The bound.
    pub bound: Bound,
}

impl Cone<'_> {
    pub(crate) fn blocks(&self) -> usize {
        self.weights.len() - NODE_LANES
    }

    pub(crate) fn is_wide(&self) -> bool {
        self.blocks() > 8 * self.runs.len()
    }

    /// The loads that take in one node's blocks.
    pub(crate) fn loads(&self) -> usize {
        let lanes = if self.is_wide() { 16 } else { 8 };
        self.runs.len() + (self.blocks() - self.runs.len()) / lanes
    }

    /// About the cycles that one node takes alone, and those that [`NODE_LANES`] neighbours take
    /// together. Each addition waits four cycles for the one before.
    pub fn cycles(&self) -> [usize; 2] {
        [30 + 5 * self.loads() + 3 * self.runs.len(), 4 * self.blocks() + 3 * self.runs.len()]
    }
}

impl Kernels {
    /// Clears the bit of each node that cannot reach the cone's bound. Bit `b` of `nodes` is the
    /// node at block `at + b`.
    pub fn sift(self, text: Blocks<'_>, at: usize, cone: &Cone<'_>, nodes: &mut [u64]) {
        dispatch!(self, simd => match text.rests.is_empty() {
            true => sift::<_, false>(simd, text, at, cone, nodes),
            false => sift::<_, true>(simd, text, at, cone, nodes),
        });
    }
}

/// Over a node's blocks, each less the first: the product with the weights, the sum, the squares,
/// and the sum of the rests.
type Sums<V> = [V; 4];

#[inline(always)]
fn sift<S: Simd, const RESTS: bool>(
    simd: S,
    text: Blocks<'_>,
    at: usize,
    cone: &Cone<'_>,
    nodes: &mut [u64],
) {
    let [alone, together] = cone.cycles();
    let share = 1.0 / cone.blocks() as f32;
    for (word, bits) in nodes.iter_mut().enumerate() {
        let mut left = std::mem::take(bits);
        while left != 0 {
            let first = left.trailing_zeros() as usize;
            let (alive, at) = (left >> first & 0xffff, at + 64 * word + first);
            left &= !(alive << first);
            let is_dense = alive.count_ones() as usize * alone > together;
            let [product, sum, squares, rest] = match is_dense {
                true => sums_of_neighbours::<S, RESTS>(simd, text, at, cone),
                false => sums_one_by_one::<S, RESTS>(simd, text, at, cone, alive),
            };
            // A sum of n terms is off by n units in the last place at most. The low part has three
            // such errors, and a rest has been through some 30 roundings more.
            let terms = if is_dense { cone.blocks() } else { cone.loads() + cone.runs.len() };
            let error = (3 * terms + 128) as f32 * (f32::EPSILON / 2.0);
            let (low, doubt) = (squares - sum * sum * share, squares * error);
            let product = product + squares.sqrt() * error;
            let rests = [rest * (1.0 - error), rest * (1.0 + error)];
            *bits |= (alive & judge(simd, &cone.bound, product, [low - doubt, low + doubt], rests))
                << first;
        }
    }
}

/// The lanes that can reach `bound`. The squared lengths are given from below and from above. A
/// window that holds NaN has no score, and fails.
#[inline(always)]
pub(crate) fn judge<S: Simd>(
    simd: S,
    bound: &Bound,
    product: f32x16<S>,
    low: [f32x16<S>; 2],
    rest: [f32x16<S>; 2],
) -> u64 {
    let zero = f32x16::splat(simd, 0.0);
    let has_spread = (low[1] + rest[1] + bound.slack).simd_gt(zero);
    if has_spread.all_false() {
        return 0;
    }
    let length = low[1].sqrt();
    let along = product.max(-length);
    let across = (low[1] - along * along).max(zero).sqrt();
    // A pattern can lean towards the window by the cone's angle, and no further.
    let leaning = (along * bound.cosine + across * bound.sine).max(zero);
    let most = along.simd_ge(length * bound.cosine).select(length, leaning) * bound.low
        + rest[1].sqrt() * bound.rest
        + bound.slack;
    let needed = (low[0].max(zero) + rest[0]) * (bound.least * bound.least);
    (has_spread & (most * most).simd_ge(needed)).to_bitmask()
}

/// The sums of 16 nodes side by side.
#[inline(always)]
fn sums_of_neighbours<S: Simd, const RESTS: bool>(
    simd: S,
    text: Blocks<'_>,
    at: usize,
    cone: &Cone<'_>,
) -> Sums<f32x16<S>> {
    let origin: f32x16<S> = load(simd, text.sums, at.wrapping_add_signed(cone.runs[0].offset));
    let [mut product, mut sum, mut squares, mut rest] = [f32x16::splat(simd, 0.0); 4];
    for run in cone.runs {
        let blocks = at.wrapping_add_signed(run.offset)
            ..at.wrapping_add_signed(run.offset) + run.len + NODE_LANES - 1;
        let sums = &text.sums[blocks.clone()];
        let rests = if RESTS { &text.rests[blocks] } else { sums };
        let blocks = sums.windows(NODE_LANES).zip(rests.windows(NODE_LANES));
        for ((sums, rests), &weight) in blocks.zip(&cone.weights[run.first..]) {
            let block = f32x16::from_slice(simd, sums) - origin;
            product = block.mul_add(weight, product);
            squares = block.mul_add(block, squares);
            sum += block;
            if RESTS {
                rest += f32x16::from_slice(simd, rests);
            }
        }
    }
    [product, sum, squares, rest]
}

/// The same for the nodes that are `alive`, each with its blocks across the lanes.
#[inline(always)]
fn sums_one_by_one<S: Simd, const RESTS: bool>(
    simd: S,
    text: Blocks<'_>,
    at: usize,
    cone: &Cone<'_>,
    mut alive: u64,
) -> Sums<f32x16<S>> {
    let mut lanes = [[0.0; NODE_LANES]; 4];
    while alive != 0 {
        let lane = alive.trailing_zeros() as usize % NODE_LANES;
        alive &= alive - 1;
        let sums = match cone.is_wide() {
            true => sums_of_one::<S, f32x16<S>, RESTS>(simd, text, at + lane, cone),
            false => sums_of_one::<S, f32x8<S>, RESTS>(simd, text, at + lane, cone),
        };
        for (lanes, sum) in lanes.iter_mut().zip(sums) {
            lanes[lane] = sum;
        }
    }
    [
        load(simd, &lanes[0], 0),
        load(simd, &lanes[1], 0),
        load(simd, &lanes[2], 0),
        load(simd, &lanes[3], 0),
    ]
}

#[inline(always)]
fn sums_of_one<S: Simd, V: SimdFloat<S, Element = f32>, const RESTS: bool>(
    simd: S,
    text: Blocks<'_>,
    at: usize,
    cone: &Cone<'_>,
) -> Sums<f32> {
    let (origin, zero) = (
        V::splat(simd, text.sums[at.wrapping_add_signed(cone.runs[0].offset)]),
        V::splat(simd, 0.0),
    );
    let [mut product, mut sum, mut squares, mut rest] = [zero; 4];
    for run in cone.runs {
        let (first, len) = (at.wrapping_add_signed(run.offset), run.len.next_multiple_of(V::LEN));
        let (sums, weights) = (&text.sums[first..][..len], &cone.weights[run.first..][..len]);
        let rests = if RESTS { &text.rests[first..][..len] } else { sums };
        // The last load comes first, as only it needs a mask.
        let whole = len - V::LEN;
        let is_kept = load::<S, V>(simd, &HEAD, NODE_LANES + whole - run.len).simd_gt(zero);
        let block = is_kept.select(load::<S, V>(simd, sums, whole) - origin, zero);
        product = block.mul_add(load::<S, V>(simd, weights, whole), product);
        (squares, sum) = (block.mul_add(block, squares), sum + block);
        if RESTS {
            rest += is_kept.select(load::<S, V>(simd, rests, whole), zero);
        }
        let blocks = sums[..whole].chunks_exact(V::LEN).zip(rests.chunks_exact(V::LEN));
        for ((sums, rests), weights) in blocks.zip(weights.chunks_exact(V::LEN)) {
            let block = V::from_slice(simd, sums) - origin;
            product = block.mul_add(V::from_slice(simd, weights), product);
            (squares, sum) = (block.mul_add(block, squares), sum + block);
            if RESTS {
                rest += V::from_slice(simd, rests);
            }
        }
    }
    [product.reduce_sum(), sum.reduce_sum(), squares.reduce_sum(), rest.reduce_sum()]
}
