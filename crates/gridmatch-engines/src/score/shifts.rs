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

/// The sums of one pose after another, over the cells that some shift puts under the blocks.
pub(super) struct Shifts<'a> {
    block: &'a [usize],
    /// Those cells are a box of this shape, which begins at `first` in a pose with no anchor.
    window: Coords,
    first: Vec<isize>,
    /// For the box of one block that begins at each of them: the sum, and the sum of squares. A
    /// wildcard makes both NaN.
    boxes: [Vec<f32>; 2],
    spare: Vec<f32>,
    /// The box of each block at the last shift, in row-major order.
    blocks: Vec<usize>,
    /// From there to the boxes of each row of shifts, which are `width` neighbours.
    rows: Vec<usize>,
    width: usize,
    kernels: Kernels,
}

impl<'a> Shifts<'a> {
    pub fn new(
        Span { block, shifts }: &Span<'a>,
        blocks: &[Range<isize>],
        kernels: Kernels,
    ) -> Self {
        let first =
            |axis: usize| blocks[axis].start * block[axis] as isize + 1 - shifts[axis].end as isize;
        let first = (0..block.len()).map(first).collect();
        let shape: Coords = blocks.iter().map(|range| range.len()).collect();
        let mut shifts: Coords = shifts.iter().map(Range::len).collect();
        let window: Coords =
            (0..block.len()).map(|axis| shape[axis] * block[axis] + shifts[axis] - 1).collect();
        let (strides, cells) = (coords::strides(&window), vec![0.0; coords::volume(&window)]);
        let width = shifts.pop().expect("there is an axis");
        Self {
            blocks: coords::offsets(&shape, &coords::zip_with(&strides, block, |a, b| a * b)),
            rows: coords::offsets(&shifts, &strides),
            boxes: [cells.clone(), cells.clone()],
            spare: cells,
            block,
            window,
            first,
            width,
            kernels,
        }
    }

    /// Takes the sum of `poses` for the pose.
    pub fn load(&mut self, poses: &[Pose<'_>]) {
        let (rows, &[width]) = self.window.split_last_chunk().expect("there is an axis");
        let [sums, squares] = &mut self.boxes;
        sums.fill(0.0);
        for Pose { shadow, anchor } in poses {
            let strides = coords::strides(&shadow.shape);
            let first =
                |axis: usize| anchor[axis].wrapping_add_signed(self.first[axis]) * strides[axis];
            let cells = &shadow.cells[(0..strides.len()).map(first).sum()..];
            for (sums, row) in sums.chunks_exact_mut(width).zip(coords::offsets(rows, &strides)) {
                sums.iter_mut().zip(&cells[row..]).for_each(|(sum, cell)| *sum += cell);
            }
        }
        squares.iter_mut().zip(sums).for_each(|(square, cell)| *square = *cell * *cell);
        for boxes in &mut self.boxes {
            // Boxes that run over the end of a row are never used.
            for (&side, stride) in self.block.iter().zip(coords::strides(&self.window)) {
                for done in (0..side.ilog2()).step_by(2).map(|doublings| 1 << doublings) {
                    self.kernels.add_runs(boxes, done * stride, 4 * done <= side, &mut self.spare);
                    std::mem::swap(boxes, &mut self.spare);
                }
            }
        }
    }

    /// For each block, the total of its sums at all the shifts.
    pub fn totals(&self) -> Vec<f64> {
        let mut totals = vec![0.0; self.blocks.len()];
        for &row in &self.rows {
            for (total, &at) in totals.iter_mut().zip(&self.blocks) {
                *total += f64::from(self.boxes[0][at + row..][..self.width].iter().sum::<f32>());
            }
        }
        totals
    }

    /// Leaves out the blocks that are not covered.
    pub fn keep(&mut self, is_covered: &[bool]) {
        let mut is_covered = is_covered.iter();
        self.blocks.retain(|_| is_covered.next() == Some(&true));
    }

    /// Gives `take`, for each shift, four sums over the blocks: of their sums times `axis`, of their
    /// sums, of the squares of those, and of the squares of their cells.
    pub fn each_shift(&self, axis: &[f64], take: &mut dyn FnMut([f64; 4])) {
        for &row in &self.rows {
            match self.width {
                1 => self.neighbours::<1>(axis, row, take),
                2 => self.neighbours::<2>(axis, row, take),
                width => (0..width)
                    .step_by(4)
                    .for_each(|shift| self.neighbours::<4>(axis, row + shift, take)),
            }
        }
    }

    fn neighbours<const N: usize>(
        &self,
        axis: &[f64],
        shift: usize,
        take: &mut dyn FnMut([f64; 4]),
    ) {
        let mut totals = [[0.0; N]; 4];
        for (&at, &weight) in self.blocks.iter().zip(axis) {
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
        let [products, sums, sum_squares, squares] = totals;
        (0..N).for_each(|at| take([products[at], sums[at], sum_squares[at], squares[at]]));
    }
}
