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
//! Less their means, the two lists of sums are vectors 49° apart. Their mean is the cone's *axis*,
//! and each is within 25° of it. So if the text's own sums are 80° from the axis, they are 55° or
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

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{Bound, NODE_LANES, Run};

use super::shadow::Shadow;
use super::stencil::Stencil;
use super::sums::{centre, dot};

/// A bound that asks for less correlation than this rules out only what is flat.
const LEAST_CORRELATION: f64 = 0.05;

/// With a smaller share of the spread, the rounding of the shadow to `f32` would show.
const LEAST_SHARE: f64 = 1e-3;

/// Taken from the correlation that is asked for. It covers the rounding of the shadow, and the last
/// steps of the bound in `f32`.
const MARGIN: f64 = 3e-5;

/// With more blocks, the error of a sum in `f32` is no longer small.
const MAX_BLOCKS: usize = 1 << 20;

/// A pose in a cone. Its position is a node's place less `anchor`, which lines up poses of
/// different shapes by their middles.
pub(super) struct Pose<'a> {
    pub shadow: &'a Shadow,
    pub anchor: &'a [usize],
}

#[derive(Debug)]
pub(super) struct Cone {
    pub stencil: Stencil,
    /// From a node's own block to the stencil's corner.
    pub corner: Vec<isize>,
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
    /// The cone of `poses` on blocks of this shape, unless too little of them is always covered.
    pub fn new(poses: &[Pose<'_>], block: &[usize]) -> Option<Self> {
        let mut common = blocks_under(&poses.first()?.shadow.shape, poses[0].anchor, block);
        for pose in poses {
            for (common, own) in
                common.iter_mut().zip(blocks_under(&pose.shadow.shape, pose.anchor, block))
            {
                *common = common.start.max(own.start)..common.end.min(own.end);
            }
        }
        let shape: Coords = common.iter().map(|range| range.len()).collect();
        if !(2..=MAX_BLOCKS).contains(&coords::volume(&shape)) {
            return None;
        }
        let shifts: Vec<_> = poses.iter().map(|pose| Shifts::new(pose, block, &common)).collect();

        // A wildcard under a block, at any shift of any pose, makes its total NaN.
        let mut axis = vec![0.0; coords::volume(&shape)];
        shifts.iter().for_each(|shifts| shifts.add_totals(&mut axis));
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
        let mut cone =
            Self { stencil, corner, weights, cosine: 1.0, low: 0.0, rest: 0.0, share: 1.0 };
        shifts.iter().for_each(|shifts| cone.widen(shifts, &is_covered, &axis));
        Some(cone).filter(|cone| cone.share >= LEAST_SHARE)
    }

    /// Takes in every shift of one pose.
    fn widen(&mut self, shifts: &Shifts, is_covered: &[bool], axis: &[f64]) {
        let (cells, blocks) = (shifts.cells as f64, axis.len() as f64);
        for [product, sum, sum_squares, squares] in shifts.sums(is_covered, axis) {
            let spread = squares - sum * sum / (blocks * cells);
            let low = ((sum_squares - sum * sum / blocks) / cells).max(0.0);
            // Of a low part that is only rounding, the direction means nothing.
            if low > 1e-14 {
                self.cosine = self.cosine.min(product / (low * cells).sqrt());
            }
            self.low = self.low.max((low / spread).sqrt());
            self.rest = self.rest.max((1.0 - low / spread).max(0.0).sqrt());
            self.share = self.share.min(spread);
        }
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

    /// Its runs in a tier with these strides.
    pub fn runs(&self, strides: &[usize]) -> Vec<Run> {
        let corner = self.corner.iter().zip(strides).map(|(&at, &stride)| at * stride as isize);
        self.stencil.runs(strides, corner.sum())
    }

    pub fn size(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.weights[..]) + self.stencil.bytes()
    }
}

/// The blocks, counted from a node's own, that lie inside a pattern of `shape` at every shift.
pub(super) fn blocks_under(
    shape: &[usize],
    anchor: &[usize],
    block: &[usize],
) -> Vec<Range<isize>> {
    let along = |axis: usize| {
        let [side, anchor, block] = [shape, anchor, block].map(|all| all[axis] as isize);
        -(anchor + 1 - block).div_euclid(block)..(side - anchor).div_euclid(block)
    };
    (0..shape.len()).map(along).collect()
}

/// What one pose has under each block at each shift.
struct Shifts {
    /// For the box of one block that begins at each of its cells: the sum, and the sum of squares.
    boxes: Vec<[f64; 2]>,
    /// The box of each block at the last shift, in row-major order.
    blocks: Vec<usize>,
    /// From there to the boxes of each row of shifts, which are `width` neighbours.
    rows: Vec<usize>,
    width: usize,
    cells: usize,
}

impl Shifts {
    fn new(pose: &Pose<'_>, block: &[usize], blocks: &[Range<isize>]) -> Self {
        let (strides, last) = (coords::strides(&pose.shadow.shape), block.len() - 1);
        let single = |&cell: &f32| [f64::from(cell), f64::from(cell).powi(2)];
        let mut boxes: Vec<_> = pose.shadow.cells.iter().map(single).collect();
        for (&side, &stride) in block.iter().zip(&strides) {
            // Boxes that run over the end of a row are never used.
            for step in (0..side.ilog2()).map(|doublings| stride << doublings) {
                for at in 0..boxes.len() - step {
                    boxes[at] = [0, 1].map(|part| boxes[at][part] + boxes[at + step][part]);
                }
            }
        }
        let first_cell = |axis: usize| {
            ((blocks[axis].start - 1) * block[axis] as isize + 1 + pose.anchor[axis] as isize)
                as usize
        };
        let first: usize = (0..=last).map(|axis| first_cell(axis) * strides[axis]).sum();
        let shape: Coords = blocks.iter().map(|range| range.len()).collect();
        let mut blocks = coords::offsets(&shape, &coords::zip_with(&strides, block, |a, b| a * b));
        blocks.iter_mut().for_each(|at| *at += first);
        let rows = coords::offsets(&block[..last], &strides);
        Self { boxes, blocks, rows, width: block[last], cells: coords::volume(block) }
    }

    /// Adds to each block's total its sums at all the shifts.
    fn add_totals(&self, totals: &mut [f64]) {
        for &row in &self.rows {
            for (total, &at) in totals.iter_mut().zip(&self.blocks) {
                *total +=
                    self.boxes[at + row..][..self.width].iter().map(|[sum, _]| sum).sum::<f64>();
            }
        }
    }

    /// For each shift, over the covered blocks: the product of their sums with `axis`, the total of
    /// those sums and of their squares, and the squares of the cells.
    fn sums(&self, is_covered: &[bool], axis: &[f64]) -> Vec<[f64; 4]> {
        let mut shifts = vec![[0.0; 4]; self.cells];
        let covered = self.blocks.iter().zip(is_covered).filter(|(_, is_covered)| **is_covered);
        for ((&at, _), &weight) in covered.zip(axis) {
            for (shifts, &row) in shifts.chunks_exact_mut(self.width).zip(&self.rows) {
                for (shift, &[sum, squares]) in shifts.iter_mut().zip(&self.boxes[at + row..]) {
                    let terms = [weight * sum, sum, sum * sum, squares];
                    *shift = [0, 1, 2, 3].map(|part| shift[part] + terms[part]);
                }
            }
        }
        shifts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cone_of(cells: &[f32]) -> Option<Cone> {
        let shape = Coords::from_slice(&[1, cells.len()]);
        let shadow = Shadow { shape, cells: cells.iter().map(|cell| cell / 10.0).collect() };
        Cone::new(&[Pose { shadow: &shadow, anchor: &[0, 0] }], &[1, 2])
    }

    #[test]
    fn the_worked_example_is_within_25_degrees_of_its_axis() {
        let cone = cone_of(&[0.0, 0.0, 1.0, 3.0, 9.0, 9.0, 4.0, 2.0]).unwrap();
        assert_eq!((&cone.corner[..], &cone.stencil.extent[..]), (&[0, 1][..], &[1, 3][..]));
        assert_eq!(cone.cosine.acos().to_degrees().ceil(), 25.0);
    }

    #[test]
    fn a_block_that_meets_a_wildcard_at_any_shift_is_left_out() {
        let cone = cone_of(&[0.0, 0.0, 1.0, 3.0, 9.0, 9.0, 4.0, f32::NAN]).unwrap();
        assert_eq!(cone.stencil.count(), 2);
    }
}
