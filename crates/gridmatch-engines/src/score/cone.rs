//! One bound for a box of positions, and for several poses at once.
//!
//! The text is cut into blocks of b cells a side, once for all positions. A *node* is the positions
//! that begin in one block. Some of the text's blocks lie under the pattern at every one of them.
//! In a row, with b = 2 and a pattern of 8 cells:
//!
//! ```text
//!   text's blocks   |     |  A  |  B  |  C  |
//!   first shift      0  0  1  3  9  9  4  2        sums under A, B, C:  4 18  6
//!   second shift        0  0  1  3  9  9  4  2                          1 12 13
//! ```
//!
//! Less their means, the two lists of sums are vectors 57° apart. Their mean is the cone's *axis*,
//! and each is within 31° of it. So if the text's own sums are 80° from the axis, they are 49° or
//! more from both, which one product has shown.
//!
//! Two steps lead from that angle to the score.
//!
//! 1. Over those blocks, each side is a *low* part, which the sums give, and a *rest* within the
//!    blocks. The two are at right angles, so the product of the sides is at most that of the low
//!    parts, plus the product of the lengths of the rests.
//! 2. A correlation s leaves the share 1 − s² of the pattern's spread unexplained, and a fit to
//!    fewer cells or channels leaves no more. So if the blocks hold the share ρ of that spread, the
//!    correlation over them is at least √(1 − (1 − s²) / ρ).
//!
//! Further poses are only further vectors in the cone.

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{Bound, Kernels, NODE_LANES, Run, Tap};

use super::shifts::{Pose, Shifts, Span};
use super::stencil::Stencil;
use super::sums::{centre, dot};

/// A bound that asks for less correlation than this rules out only what is flat.
const LEAST_CORRELATION: f64 = 0.05;

/// With a smaller share of the spread, the rounding of the shadow to `f32` would show.
const LEAST_SHARE: f64 = 1e-3;

/// Taken from the correlation that is asked for. It covers the rounding of the shadow, and the last
/// steps of the bound in `f32`.
const MARGIN: f64 = 1e-4;

/// The most by which a sum over a box of the shadow is off, as a share of its squares. It has been
/// through up to 19 roundings in `f32`, and enters a spread three times.
const BOX_ROUNDING: f64 = 30.0 * f32::EPSILON as f64;

/// With more blocks, the error of a sum in `f32` is no longer small.
const MAX_BLOCKS: usize = 1 << 20;

#[derive(Debug)]
pub(super) struct Cone {
    pub stencil: Stencil,
    /// From a node's own block to the stencil's corner.
    pub corner: Vec<isize>,
    taps: Vec<(Coords, i32)>,
    /// The axis, and [`NODE_LANES`] zeros.
    pub weights: Vec<f32>,
    /// The worst case among the poses and shifts: the cosine of the angle from the axis, the
    /// lengths of the low part and of the rest, and ρ.
    cosine: f64,
    low: f64,
    rest: f64,
    share: f64,
}

impl Cone {
    /// The cone of `poses` at the shifts of `span`, unless too little of them is always covered.
    pub fn new(poses: &[Pose<'_>], span: &Span<'_>, kernels: Kernels) -> Option<Self> {
        let mut common = span.blocks_under(&poses.first()?.shadow.shape, poses[0].anchor);
        for pose in poses {
            for (common, own) in
                common.iter_mut().zip(span.blocks_under(&pose.shadow.shape, pose.anchor))
            {
                *common = common.start.max(own.start)..common.end.min(own.end);
            }
        }
        let shape: Coords = common.iter().map(|range| range.len()).collect();
        if !(2..=MAX_BLOCKS).contains(&coords::volume(&shape)) {
            return None;
        }
        let mut shifts = Shifts::new(span, &common, kernels);
        shifts.load(poses);

        // A wildcard under a block, at any shift of any pose, makes its total NaN.
        let mut axis = shifts.totals();
        let is_covered: Vec<_> = axis.iter().map(|total| !total.is_nan()).collect();
        let stencil = Stencil::new(&is_covered, &shape)?;
        axis.retain(|total| !total.is_nan());
        centre(&mut axis);
        let length = dot(&axis, &axis).sqrt();
        // With no low part to speak of, any axis will do, and none is best.
        axis.iter_mut()
            .for_each(|weight| *weight = if length > 1e-9 { *weight / length } else { 0.0 });

        let corner =
            common.iter().zip(&stencil.corner).map(|(all, &at)| all.start + at as isize).collect();
        let weights = axis.iter().map(|&weight| weight as f32).chain([0.0; NODE_LANES]).collect();
        let mut cone = Self {
            taps: stencil.taps(),
            stencil,
            corner,
            weights,
            cosine: 1.0,
            low: 0.0,
            rest: 0.0,
            share: 1.0,
        };
        let cells = coords::volume(span.block) as f64;
        shifts.keep(&is_covered);
        for pose in poses.chunks(1) {
            if poses.len() > 1 {
                shifts.load(pose);
            }
            shifts.each_shift(&axis, &mut |sums| cone.widen(sums, cells));
        }
        Some(cone).filter(|cone| cone.share >= LEAST_SHARE)
    }

    /// Takes in one shift of one pose, from its [sums](Shifts::each_shift) over blocks of so many
    /// `cells`.
    fn widen(&mut self, [product, sum, sum_squares, squares]: [f64; 4], cells: f64) {
        let blocks = self.stencil.count() as f64;
        let spread = squares - sum * sum / (blocks * cells);
        let [least, most] = [-1.0, 1.0].map(|sign| spread + sign * BOX_ROUNDING * squares);
        let low = ((sum_squares - sum * sum / blocks) / cells).max(0.0);
        // Of a low part that is only rounding, the direction means nothing.
        if low > 1e-14 {
            self.cosine = self.cosine.min(product / (low * cells).sqrt());
        }
        self.low = self.low.max((low / least).sqrt());
        self.rest =
            self.rest.max((1.0 - low / most + BOX_ROUNDING * squares / least).max(0.0).sqrt());
        self.share = self.share.min(least);
    }

    /// What a window must reach to score `min_score`, unless that is next to nothing. No sum of a
    /// block is further than `error` from the truth.
    pub fn bound(&self, min_score: f64, error: f64) -> Option<Bound> {
        // A score that is a little less is rounded up to it.
        let unexplained = 1.0 - (min_score - 1e-8).max(0.0).powi(2);
        let least =
            (1.0 - unexplained / (self.share * (1.0 + 1e-5)).min(1.0)).max(0.0).sqrt() - MARGIN;
        // A cone that is nearly a half space holds every direction.
        let cosine = if self.cosine > 0.05 { self.cosine } else { -1.0 };
        (least >= LEAST_CORRELATION).then(|| Bound {
            cosine: cosine as f32,
            sine: (1.0 - cosine * cosine).max(0.0).sqrt() as f32,
            low: self.low as f32,
            rest: self.rest as f32,
            least: least as f32,
            // The low part and the rest can each have moved.
            slack: (4.0 * error * (self.stencil.count() as f64).sqrt()) as f32,
        })
    }

    fn corner_in(&self, strides: &[usize]) -> isize {
        self.corner.iter().zip(strides).map(|(&at, &stride)| at * stride as isize).sum()
    }

    /// Its runs in a tier with these strides.
    pub fn runs(&self, strides: &[usize]) -> Vec<Run> {
        self.stencil.runs(strides, self.corner_in(strides))
    }

    pub fn tap_count(&self) -> usize {
        self.taps.len()
    }

    /// Its taps in running totals with these strides.
    pub fn taps(&self, strides: &[usize]) -> Vec<Tap> {
        let corner = self.corner_in(strides);
        let place = |(at, weight): &(Coords, i32)| Tap {
            offset: corner + coords::offset(at, strides) as isize,
            weight: f64::from(*weight),
        };
        self.taps.iter().map(place).collect()
    }

    pub fn size(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&self.weights[..])
            + size_of_val(&self.taps[..])
            + self.stencil.bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::super::shadow::Shadow;
    use super::*;

    fn cone_of(cells: &[f32]) -> Option<Cone> {
        let shape = Coords::from_slice(&[1, cells.len()]);
        let shadow = Shadow { shape, cells: cells.iter().map(|cell| cell / 10.0).collect() };
        Cone::new(
            &[Pose { shadow: &shadow, anchor: &[0, 0] }],
            &Span::whole(&[1, 2]),
            Kernels::best(),
        )
    }

    #[test]
    fn the_worked_example_is_within_31_degrees_of_its_axis() {
        let cone = cone_of(&[0.0, 0.0, 1.0, 3.0, 9.0, 9.0, 4.0, 2.0]).unwrap();
        assert_eq!((&cone.corner[..], &cone.stencil.extent[..]), (&[0, 1][..], &[1, 3][..]));
        assert_eq!(cone.cosine.acos().to_degrees().ceil(), 31.0);
    }

    #[test]
    fn a_block_that_meets_a_wildcard_at_any_shift_is_left_out() {
        let cone = cone_of(&[0.0, 0.0, 1.0, 3.0, 9.0, 9.0, 4.0, f32::NAN]).unwrap();
        assert_eq!(cone.stencil.count(), 2);
    }
}
