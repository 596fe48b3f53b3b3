//! An upper bound on a correlation, from the blocks under it.
//!
//! `score/bound/cones.rs` in `gridmatch-engines` explains the bound. Here it is evaluated in `f32`,
//! and each rounding is counted against ruling out.

use fearless_simd::prelude::*;

use crate::blocks::{Blocks, SPARE};
use crate::byte_sums::Run;
use crate::lanes::{load, low_bits};
use crate::level::{Kernels, dispatch};

/// The cones that one reading of the blocks serves.
pub const CONES: usize = 4;

/// 16 ones and 16 zeros: a load from `16 − n` keeps n.
static HEAD: [f32; 32] = {
    let mut words = [0.0; 32];
    let mut index = 0;
    while index < 16 {
        words[index] = 1.0;
        index += 1;
    }
    words
};

/// The worst case among some shifts and poses of a pattern of length 1.
#[derive(Clone, Debug)]
pub struct Cone {
    /// For each block a weight, with a mean of 0 and a length of 1. These and the residuals have
    /// [`SPARE`] more after their last.
    pub axis: Vec<f32>,
    /// For each block, the greatest length of the residual in it.
    pub residuals: Vec<f32>,
    /// Of the widest angle between the axis and the coarse part. It is −1 if nothing is known.
    pub cosine: f32,
    /// The greatest length of the coarse part.
    pub coarse: f32,
    /// The greatest length of the whole residual.
    pub residual: f32,
}

/// What the window under a node must reach.
#[derive(Clone, Copy, Debug)]
pub struct Bound<'a> {
    /// The blocks. There is at least one.
    pub runs: &'a [Run],
    /// The cones.
    pub cones: [&'a Cone; CONES],
    /// The correlation that is needed, above 0.
    pub least: f32,
    /// The most by which rounding can have moved the bound, as a share of the window's magnitude.
    pub relative_error: f32,
    /// Likewise, whatever the magnitude. If both are 0, a window that looks flat is so.
    pub absolute_error: f32,
}

impl Bound<'_> {
    fn blocks(&self) -> usize {
        self.cones[0].axis.len() - SPARE
    }
}

/// What a [`Bound`] takes, in cycles. They are estimates from its loads.
#[derive(Clone, Copy, Debug)]
pub struct BoundCycles {
    /// For one node alone.
    pub alone: usize,
    /// For a vector of neighbours.
    pub together: usize,
}

impl Kernels {
    /// The cycles of a bound on so many `blocks`, in so many `runs`.
    pub fn bound_cycles(self, blocks: usize, runs: usize) -> BoundCycles {
        let loads = runs + (blocks - runs) / self.lanes::<f32>();
        BoundCycles { alone: 60 + 8 * loads + 6 * runs, together: 40 + 6 * blocks + 8 * runs }
    }

    /// For each cone, the `nodes` that can reach `bound`. Bit `b` is the node at block `at + b`.
    pub fn prune(self, text: Blocks<'_>, at: usize, bound: &Bound<'_>, nodes: u64) -> [u64; CONES] {
        let cycles = self.bound_cycles(bound.blocks(), bound.runs.len());
        dispatch!(self, simd => prune(simd, text, at, bound, cycles, nodes))
    }
}

/// Sums over the blocks under a node, each less the first.
#[derive(Clone, Copy)]
struct Sums<V> {
    /// For each cone: the product with its axis, and that of the residuals.
    products: [[V; 2]; CONES],
    sum: V,
    squares: V,
    residual_squares: V,
}

/// The numbers in [`Sums`].
const SUMS: usize = 2 * CONES + 3;

impl<V: Copy> Sums<V> {
    #[inline(always)]
    fn from_array([a, b, c, d, e, f, g, h, sum, squares, residual_squares]: [V; SUMS]) -> Self {
        Self { products: [[a, b], [c, d], [e, f], [g, h]], sum, squares, residual_squares }
    }

    #[inline(always)]
    fn to_array(self) -> [V; SUMS] {
        let [[a, b], [c, d], [e, f], [g, h]] = self.products;
        [a, b, c, d, e, f, g, h, self.sum, self.squares, self.residual_squares]
    }

    /// Adds a block. The `weights` are as the products are.
    #[inline(always)]
    fn add<S: Simd>(&mut self, block: V, residual: V, weights: [[V; 2]; CONES])
    where
        V: SimdFloat<S, Element = f32>,
    {
        for (products, weights) in self.products.iter_mut().zip(weights) {
            products[0] = block.mul_add(weights[0], products[0]);
            products[1] = residual.mul_add(weights[1], products[1]);
        }
        self.sum += block;
        self.squares = block.mul_add(block, self.squares);
        self.residual_squares = residual.mul_add(residual, self.residual_squares);
    }
}

#[inline(always)]
fn prune<S: Simd>(
    simd: S,
    text: Blocks<'_>,
    at: usize,
    bound: &Bound<'_>,
    cycles: BoundCycles,
    mut nodes: u64,
) -> [u64; CONES] {
    let lanes = S::f32s::LEN;
    let first_block = at.wrapping_add_signed(bound.runs[0].offset);
    let mut passed = [0; CONES];
    let mut lone = 0;
    while nodes != 0 {
        let first = nodes.trailing_zeros() as usize;
        let alive = nodes >> first & low_bits(lanes);
        nodes &= !(alive << first);
        if alive.count_ones() as usize * cycles.alone < cycles.together {
            lone |= alive << first;
            continue;
        }
        let origins: S::f32s = load(simd, text.sums, first_block.wrapping_add(first));
        let sums = sums_of_neighbours(simd, text, at + first, bound, origins);
        for (passed, own) in passed.iter_mut().zip(judge(simd, bound, sums, origins)) {
            *passed |= (own & alive) << first;
        }
    }
    // Lone nodes take their sums one by one, and are then judged together.
    while lone != 0 {
        let (mut sums, mut origins, mut bits) = ([[0.0; 16]; SUMS], [0.0; 16], [0; 16]);
        let count = lanes.min(lone.count_ones() as usize);
        for lane in 0..count {
            bits[lane] = lone.trailing_zeros() as usize;
            lone &= lone - 1;
            origins[lane] = text.sums[first_block.wrapping_add(bits[lane])];
            let own = sums_of_one(simd, text, at + bits[lane], bound, origins[lane]);
            for (sums, own) in sums.iter_mut().zip(own.to_array()) {
                sums[lane] = own.reduce_sum();
            }
        }
        let mut vectors = [S::f32s::splat(simd, 0.0); SUMS];
        for (vector, sums) in vectors.iter_mut().zip(&sums) {
            *vector = load(simd, sums, 0);
        }
        let verdicts = judge(simd, bound, Sums::from_array(vectors), load(simd, &origins, 0));
        for (passed, own) in passed.iter_mut().zip(verdicts) {
            for (lane, bit) in bits[..count].iter().enumerate() {
                *passed |= (own >> lane & 1) << bit;
            }
        }
    }
    passed
}

/// For each cone, the lanes that can reach `bound`. Every test rules out only if it holds, so a
/// window with NaN passes.
#[inline(always)]
fn judge<S: Simd>(
    simd: S,
    bound: &Bound<'_>,
    sums: Sums<S::f32s>,
    origins: S::f32s,
) -> [u64; CONES] {
    let zero = S::f32s::splat(simd, 0.0);
    let blocks = bound.blocks() as f32;
    // A sum of n terms is off by n roundings at most, and the coarse part has three such errors.
    // A residual has been through a few hundred more.
    let error = (3.0 * blocks + 512.0) * (f32::EPSILON / 2.0);
    let size = (sums.squares + sums.residual_squares).sqrt();
    let magnitude = origins.abs().mul_add(blocks.sqrt(), size);
    let slack = magnitude * bound.relative_error + bound.absolute_error;
    let is_flat = (size + slack).simd_eq(zero);

    let coarse_squares = sums.squares - sums.sum * sums.sum * blocks.recip();
    let most_squares = sums.squares.mul_add(error, coarse_squares);
    let least_squares = sums.squares.mul_add(-error, coarse_squares).max(zero);
    let needed = sums.residual_squares.mul_add(1.0 - error, least_squares).sqrt() * bound.least;
    let coarse = most_squares.sqrt();
    let residual = sums.residual_squares.sqrt();

    let mut passed = [0; CONES];
    for ((passed, cone), [product, residuals]) in
        passed.iter_mut().zip(&bound.cones).zip(sums.products)
    {
        let from_residual = residuals.min(residual * cone.residual) * (1.0 + error);
        let lacking = needed - from_residual - slack;
        // A pattern can lean from the axis towards the window by the cone's angle, and no further.
        let along = size.mul_add(error, product).max(-coarse);
        let across_squares = (most_squares - along * along).max(zero);
        let past_along = lacking - along * (cone.cosine * cone.coarse);
        let sine_squared = (1.0 - cone.cosine * cone.cosine) * cone.coarse * cone.coarse;
        let is_too_far = along.simd_lt(coarse * cone.cosine)
            & past_along.simd_gt(zero)
            & (past_along * past_along).simd_gt(across_squares * sine_squared);
        let is_too_short = lacking.simd_gt(coarse * cone.coarse);
        let fails = lacking.simd_gt(zero) & slack.is_finite() & (is_too_far | is_too_short);
        *passed = !(fails | is_flat).to_bitmask();
    }
    passed
}

/// The sums of a vector of neighbours, a node in each lane.
#[inline(always)]
fn sums_of_neighbours<S: Simd>(
    simd: S,
    text: Blocks<'_>,
    at: usize,
    bound: &Bound<'_>,
    origins: S::f32s,
) -> Sums<S::f32s> {
    let lanes = S::f32s::LEN;
    let mut sums = Sums::from_array([S::f32s::splat(simd, 0.0); SUMS]);
    for run in bound.runs {
        let first = at.wrapping_add_signed(run.offset);
        let blocks = text.sums[first..][..run.len + lanes - 1].windows(lanes);
        let residuals = text.residuals[first..][..run.len + lanes - 1].windows(lanes);
        let planes = weights(bound, run.first, run.len);
        for ((block, residual), index) in blocks.zip(residuals).zip(0..run.len) {
            let mut weights = [[origins; 2]; CONES];
            for (weight, plane) in weights.as_flattened_mut().iter_mut().zip(planes) {
                *weight = S::f32s::splat(simd, plane[index]);
            }
            let block = S::f32s::from_slice(simd, block) - origins;
            sums.add(block, S::f32s::from_slice(simd, residual), weights);
        }
    }
    sums
}

/// The sums of one node, with its blocks across the lanes.
#[inline(always)]
fn sums_of_one<S: Simd>(
    simd: S,
    text: Blocks<'_>,
    at: usize,
    bound: &Bound<'_>,
    origin: f32,
) -> Sums<S::f32s> {
    let lanes = S::f32s::LEN;
    let zero = S::f32s::splat(simd, 0.0);
    let mut sums = Sums::from_array([zero; SUMS]);
    for run in bound.runs {
        let first = at.wrapping_add_signed(run.offset);
        let len = run.len.next_multiple_of(lanes);
        let blocks = &text.sums[first..][..len];
        let residuals = &text.residuals[first..][..len];
        let planes = weights(bound, run.first, len);
        let mut done = 0;
        while done < len {
            let head: S::f32s = load(simd, &HEAD, 16 - (run.len - done).min(16));
            let is_kept = head.simd_gt(zero);
            let mut weights = [[zero; 2]; CONES];
            for (weight, plane) in weights.as_flattened_mut().iter_mut().zip(planes) {
                *weight = load(simd, plane, done);
            }
            let block = is_kept.select(load::<S, S::f32s>(simd, blocks, done) - origin, zero);
            let residual = is_kept.select(load::<S, S::f32s>(simd, residuals, done), zero);
            sums.add(block, residual, weights);
            done += lanes;
        }
    }
    sums
}

#[inline(always)]
fn weights<'a>(bound: &Bound<'a>, first: usize, len: usize) -> [&'a [f32]; 2 * CONES] {
    let mut planes = [&[][..]; 2 * CONES];
    for (index, cone) in bound.cones.into_iter().enumerate() {
        planes[2 * index] = &cone.axis[first..][..len];
        planes[2 * index + 1] = &cone.residuals[first..][..len];
    }
    planes
}
