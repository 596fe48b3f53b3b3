//! What a pose has in each of the text's blocks, at each shift within a node.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{Kernels, SPARE};

use crate::score::pattern::Projection;

/// A pose whose cell `anchor` lies on a position of the node.
pub(in crate::score) struct Pose<'a> {
    pub projection: &'a Projection,
    pub anchor: &'a [usize],
}

/// The blocks, counted from a node's own, that lie inside a pattern of `shape` at every shift.
pub(super) fn blocks_under(
    block: &[usize],
    shape: &[usize],
    anchor: &[usize],
) -> Vec<Range<isize>> {
    let along = |axis: usize| {
        let [side, anchor, block] = [shape, anchor, block].map(|all| all[axis] as isize);
        -(anchor + 1 - block).div_euclid(block)..(side - anchor).div_euclid(block)
    };
    (0..block.len()).map(along).collect()
}

/// A box filter of one pose after another: the sums over a block that begins at each cell.
pub(super) struct BoxSums<'a> {
    block: &'a [usize],
    /// The cells that some shift puts under the blocks are a box of this shape. It begins at `first`
    /// from a pose's anchor.
    window: Coords,
    first: Vec<isize>,
    /// A wildcard makes both NaN.
    pub sums: Vec<f32>,
    pub squares: Vec<f32>,
    spare: Vec<f32>,
    /// Where each block is at the last shift, in row-major order.
    pub blocks: Vec<usize>,
    kernels: Kernels,
}

impl<'a> BoxSums<'a> {
    pub fn new(block: &'a [usize], blocks: &[Range<isize>], kernels: Kernels) -> Self {
        let first =
            blocks.iter().zip(block).map(|(all, &side)| (all.start - 1) * side as isize + 1);
        let shape: Coords = blocks.iter().map(|range| range.len()).collect();
        let window = coords::zip_with(&shape, block, |blocks, side| (blocks + 1) * side - 1);
        let steps =
            coords::zip_with(&coords::strides(&window), block, |stride, side| stride * side);
        let cells = vec![0.0; coords::volume(&window) + SPARE];
        Self {
            block,
            window,
            first: first.collect(),
            sums: cells.clone(),
            squares: cells.clone(),
            spare: cells,
            blocks: coords::offsets(&shape, &steps),
            kernels,
        }
    }

    /// For each shift in a box of `shifts` that begins at `first`, how far its blocks lie from
    /// [those of the last](Self::blocks).
    pub fn offsets(&self, first: &[usize], shifts: &[usize]) -> Vec<usize> {
        let strides = coords::strides(&self.window);
        let back = coords::offset(
            &coords::zip_with(self.block, first, |side, at| side - 1 - at),
            &strides,
        );
        coords::offsets(shifts, &strides).into_iter().map(|offset| back - offset).collect()
    }

    /// Filters the sum of `poses`.
    pub fn load(&mut self, poses: &[Pose<'_>]) {
        let Self { block, window, first, sums, squares, spare, .. } = self;
        let (&width, rows) = window.split_last().expect("there is an axis");
        sums.fill(0.0);
        for Pose { projection, anchor } in poses {
            let strides = coords::strides(&projection.shape);
            let start = |axis: usize| anchor[axis].wrapping_add_signed(first[axis]) * strides[axis];
            let cells = &projection.cells[(0..strides.len()).map(start).sum()..];
            let rows = coords::offsets(rows, &strides);
            self.kernels.vectorised(
                #[inline(always)]
                || {
                    for (sums, &row) in sums.chunks_exact_mut(width).zip(&rows) {
                        sums.iter_mut().zip(&cells[row..]).for_each(|(sum, cell)| *sum += cell);
                    }
                },
            );
        }
        squares.iter_mut().zip(&*sums).for_each(|(square, cell)| *square = cell * cell);
        // Each pass makes the boxes two or four times as long. Those that run over the end of a row
        // are never used.
        for (&side, stride) in block.iter().zip(coords::strides(window)) {
            for done in (0..side.ilog2()).step_by(2).map(|doublings| 1 << doublings) {
                let takes_four = 4 * done <= side;
                let len = sums.len() - done * stride * if takes_four { 3 } else { 1 };
                for boxes in [&mut *sums, &mut *squares] {
                    self.kernels.sum_spaced(boxes, done * stride, takes_four, &mut spare[..len]);
                    std::mem::swap(boxes, spare);
                }
            }
        }
    }
}
