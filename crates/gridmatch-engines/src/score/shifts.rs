//! What a pose has under each of the text's blocks, at each shift within a node.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::Kernels;

use super::shadow::Shadow;

/// A pose in a cone. Its position is a node's place less `anchor`, which lines up poses of
/// different shapes by their middles.
pub(super) struct Pose<'a> {
    pub shadow: &'a Shadow,
    pub anchor: &'a [usize],
}

/// Some of the positions in a node.
#[derive(Clone, Debug)]
pub(super) struct Span<'a> {
    /// The shape of a block.
    pub block: &'a [usize],
    /// The shifts along each axis.
    pub shifts: Vec<Range<usize>>,
}

impl<'a> Span<'a> {
    pub fn whole(block: &'a [usize]) -> Self {
        Self { block, shifts: block.iter().map(|&side| 0..side).collect() }
    }

    pub fn single(block: &'a [usize], shift: &[usize]) -> Self {
        Self { block, shifts: shift.iter().map(|&at| at..at + 1).collect() }
    }

    /// The blocks, counted from a node's own, that lie inside a pattern of `shape` at every shift.
    pub fn blocks_under(&self, shape: &[usize], anchor: &[usize]) -> Vec<Range<isize>> {
        let along = |(axis, shifts): (usize, &Range<usize>)| {
            let [side, anchor, block] = [shape, anchor, self.block].map(|all| all[axis] as isize);
            -(anchor + 1 - shifts.end as isize).div_euclid(block)
                ..(side - anchor + shifts.start as isize).div_euclid(block)
        };
        self.shifts.iter().enumerate().map(along).collect()
    }
}

pub(super) struct Shifts {
    /// For the box of one block that begins at each cell of the pose: the sum, and the sum of
    /// squares. A wildcard makes both NaN.
    boxes: [Vec<f32>; 2],
    /// The box of each block at the last shift, in row-major order.
    blocks: Vec<usize>,
    /// From there to the boxes of each row of shifts, which are `width` neighbours.
    rows: Vec<usize>,
    width: usize,
}

impl Shifts {
    pub fn new(
        pose: &Pose<'_>,
        span: &Span<'_>,
        blocks: &[Range<isize>],
        kernels: Kernels,
    ) -> Self {
        let (strides, block, cells) =
            (coords::strides(&pose.shadow.shape), span.block, &pose.shadow.cells);
        let (mut boxes, mut spare) = (
            [cells.clone(), cells.iter().map(|cell| cell * cell).collect()],
            vec![0.0; cells.len()],
        );
        for boxes in &mut boxes {
            // Boxes that run over the end of a row are never used.
            for (&side, &stride) in block.iter().zip(&strides) {
                for step in (0..side.ilog2()).map(|doublings| stride << doublings) {
                    kernels.add(boxes, &boxes[step..], &mut spare);
                    std::mem::swap(boxes, &mut spare);
                }
            }
        }
        let first_cell = |axis: usize| {
            let last_shift = span.shifts[axis].end as isize - 1;
            (blocks[axis].start * block[axis] as isize - last_shift + pose.anchor[axis] as isize)
                as usize
        };
        let first: usize = (0..block.len()).map(|axis| first_cell(axis) * strides[axis]).sum();
        let shape: Coords = blocks.iter().map(|range| range.len()).collect();
        let mut blocks = coords::offsets(&shape, &coords::zip_with(&strides, block, |a, b| a * b));
        blocks.iter_mut().for_each(|at| *at += first);
        let mut shifts: Coords = span.shifts.iter().map(Range::len).collect();
        let width = shifts.pop().expect("there is an axis");
        Self { boxes, blocks, rows: coords::offsets(&shifts, &strides), width }
    }

    /// Adds to each block's total its sums at all the shifts.
    pub fn add_totals(&self, totals: &mut [f64]) {
        for &row in &self.rows {
            for (total, &at) in totals.iter_mut().zip(&self.blocks) {
                *total += f64::from(self.boxes[0][at + row..][..self.width].iter().sum::<f32>());
            }
        }
    }

    /// Gives `take`, for each shift, four sums over the covered blocks: of their sums times `axis`, of
    /// their sums, of the squares of those, and of the squares of their cells.
    pub fn each_shift(&self, is_covered: &[bool], axis: &[f64], take: &mut dyn FnMut([f64; 4])) {
        let covered = self.blocks.iter().zip(is_covered).filter(|(_, is_covered)| **is_covered);
        let blocks: Vec<_> = covered.map(|(&at, _)| at).zip(axis.iter().copied()).collect();
        for &row in &self.rows {
            match self.width {
                1 => self.neighbours::<1>(&blocks, row, take),
                2 => self.neighbours::<2>(&blocks, row, take),
                width => (0..width)
                    .step_by(4)
                    .for_each(|shift| self.neighbours::<4>(&blocks, row + shift, take)),
            }
        }
    }

    fn neighbours<const N: usize>(
        &self,
        blocks: &[(usize, f64)],
        shift: usize,
        take: &mut dyn FnMut([f64; 4]),
    ) {
        let mut totals = [[0.0; N]; 4];
        for &(at, weight) in blocks {
            let (sums, squares) =
                (&self.boxes[0][at + shift..][..N], &self.boxes[1][at + shift..][..N]);
            for shift in 0..N {
                let sum = f64::from(sums[shift]);
                totals[0][shift] += weight * sum;
                totals[1][shift] += sum;
                totals[2][shift] += sum * sum;
                totals[3][shift] += f64::from(squares[shift]);
            }
        }
        (0..N).for_each(|shift| take(totals.map(|totals| totals[shift])));
    }
}
