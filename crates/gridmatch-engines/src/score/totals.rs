//! Running totals of a tier, which all cones share.

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{NODE_LANES, Tap, Totals};

use super::pyramid::Tier;
use super::spare::held_bytes;
use crate::planar::grow;

/// Whole totals up to this are exact, with room for the sums of a few.
const EXACT: f64 = (1u64 << 50) as f64;

/// For each block, the totals over the box before it along every axis.
#[derive(Debug, Default)]
pub(super) struct RunningTotals {
    pub strides: Coords,
    /// Of the sums, their squares, and the rests.
    planes: [Vec<f64>; 3],
    has_rests: bool,
    /// The greatest totals, and the additions that led to them.
    squares: f64,
    rests: f64,
    steps: usize,
    blocks: usize,
}

impl RunningTotals {
    pub fn held_bytes(&self) -> usize {
        self.planes.iter().map(held_bytes).sum()
    }

    pub fn build(&mut self, tier: &Tier) {
        let (shape, blocks) = (coords::map(&tier.shape, |side| side + 1), tier.blocks());
        let (last, len, width) =
            (shape.len() - 1, coords::volume(&shape), tier.shape[shape.len() - 1]);
        (self.strides, self.has_rests) = (coords::strides(&shape), !blocks.rests.is_empty());
        let used = 2 + usize::from(self.has_rests);
        self.planes[..used].iter_mut().for_each(|plane| grow(plane, len + NODE_LANES));

        let (mut row, mut source, stride) = (coords::zeros(last), 0, width + 1);
        for at in (0..len).step_by(stride) {
            if row.contains(&0) {
                self.planes[..used].iter_mut().for_each(|plane| plane[at..at + stride].fill(0.0));
            } else {
                let [sums, squares, rests] = &mut self.planes;
                let values = &blocks.sums[source..][..width];
                if self.has_rests {
                    let own_rests = &blocks.rests[source..][..width];
                    accumulate([sums, squares, rests], at, width, |column| {
                        let sum = term(values[column]);
                        [sum, sum * sum, term(own_rests[column])]
                    });
                } else {
                    accumulate([sums, squares], at, width, |column| {
                        let sum = term(values[column]);
                        [sum, sum * sum]
                    });
                }
                source += width;
            }
            coords::advance(&mut row, &shape[..last]);
        }
        for plane in &mut self.planes[..used] {
            for (&side, &stride) in shape.iter().zip(&self.strides).take(last - 1) {
                for slices in plane[..len].chunks_exact_mut(side * stride) {
                    for slice in 2..side {
                        let (before, rest) = slices.split_at_mut(slice * stride);
                        rest.iter_mut()
                            .zip(&before[(slice - 1) * stride..])
                            .for_each(|(total, before)| *total += before);
                    }
                }
            }
        }
        (self.squares, self.rests) =
            (self.planes[1][len - 1], if self.has_rests { self.planes[2][len - 1] } else { 0.0 });
        (self.steps, self.blocks) = (shape.iter().sum(), len);
    }

    pub fn with<'a>(&'a self, taps: &'a [Tap]) -> Totals<'a> {
        let [sums, squares, rests] = &self.planes;
        Totals { planes: [sums, squares, if self.has_rests { rests } else { &[] }], taps }
    }

    /// The most by which the squared lengths of a window of so many `blocks` are off.
    pub fn error(&self, taps: &[Tap], blocks: usize, are_whole: bool) -> f64 {
        let weight: f64 = taps.iter().map(|tap| tap.weight.abs()).sum();
        if are_whole && weight * self.squares.max(self.rests) < 4.0 * EXACT {
            return 0.0;
        }
        // An error in the sum counts twice the window's mean.
        let by_sum = 2.0 * (self.blocks as f64 / blocks as f64).sqrt();
        weight
            * (self.steps + taps.len()) as f64
            * f64::EPSILON
            * (self.squares * (1.0 + by_sum) + self.rests)
    }
}

/// A window with NaN has no score, so it does not matter that NaN counts as 0.
#[inline(always)]
fn term(value: f32) -> f64 {
    if value.is_nan() { 0.0 } else { value.into() }
}

/// Fills the row at `at` of each plane with the running totals of its `terms`, plus the row before.
#[inline(always)]
fn accumulate<const N: usize>(
    planes: [&mut Vec<f64>; N],
    at: usize,
    width: usize,
    terms: impl Fn(usize) -> [f64; N],
) {
    let rows = planes.map(|plane| {
        let (before, row) = plane[at - width - 1..=at + width].split_at_mut(width + 1);
        row[0] = 0.0;
        (&before[1..][..width], &mut row[1..][..width])
    });
    let mut totals = [0.0; N];
    for column in 0..width {
        let terms = terms(column);
        for plane in 0..N {
            totals[plane] += terms[plane];
            rows[plane].1[column] = rows[plane].0[column] + totals[plane];
        }
    }
}
