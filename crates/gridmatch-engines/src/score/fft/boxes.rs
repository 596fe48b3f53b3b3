//! A box filter that only adds.
//!
//! A summed-area table or a running sum subtracts, so one huge value takes the digits of every window
//! after it. Here a window's error depends on its own cells alone.

use gridmatch_core::coords;
use gridmatch_simd::{Kernels, Real};

use crate::filter::planar::grow;

#[derive(Debug, Default)]
pub(super) struct BoxFilter<T> {
    planes: [Vec<T>; 2],
    rows: [Vec<T>; 2],
}

/// A box of `sides` at so many `positions`, in an array of `shape`.
#[derive(Clone, Copy)]
pub(super) struct Boxes<'a> {
    pub shape: &'a [usize],
    pub sides: &'a [usize],
    pub positions: &'a [usize],
}

impl<T: Real> BoxFilter<T> {
    pub fn bytes(&self) -> usize {
        self.planes.iter().chain(&self.rows).map(|own| size_of_val(&own[..])).sum()
    }

    /// The most additions that a cell goes through, in a box of these `sides`.
    pub fn depth(sides: &[usize]) -> usize {
        let (width, leading) = sides.split_last().expect("there is an axis");
        leading.iter().sum::<usize>() + 3 * (width.ilog2() as usize + 2)
    }

    /// Adds to `sums` the sum of `cells` in each box. It has the shape of the positions, with each row
    /// padded to whole lines, and the rows of `cells` are whole lines too.
    pub fn add(&mut self, kernels: Kernels, cells: &[T], boxes: Boxes<'_>, sums: &mut [T]) {
        let Boxes { shape, sides, positions } = boxes;
        let last = shape.len() - 1;
        for axis in 0..last {
            let inner = coords::volume(&shape[axis + 1..]);
            let len = coords::volume(&positions[..=axis]) * inner;
            grow(&mut self.rows[0], inner);
            self.planes.swap(0, 1);
            let [target, source] = &mut self.planes;
            grow(target, len + 2 * T::LANES);
            let source = if axis == 0 { cells } else { source }.chunks(shape[axis] * inner);
            for (sums, cells) in target[..len].chunks_exact_mut(positions[axis] * inner).zip(source)
            {
                kernels.sum_slices(cells, sides[axis], &mut self.rows[0][..inner], sums);
            }
        }
        self.rows.iter_mut().for_each(|row| grow(row, shape[last] + 4 * T::LANES));
        let rows = sums.chunks_exact_mut(positions[last].next_multiple_of(T::LANES));
        for (row, sums) in rows.enumerate() {
            let cells = &self.planes[0][row * shape[last]..];
            kernels.sum_neighbours(cells, [sides[last], positions[last]], &mut self.rows, sums);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_box_has_its_sum_even_beside_a_huge_value() {
        let shape = [4, 7, 40];
        let mut cells = Vec::from_iter((0..4 * 7 * 40).map(|at| f64::from(at * at % 31)));
        cells[0] = 1e300;
        for sides in [[1, 1, 1], [2, 3, 23], [4, 7, 16], [3, 2, 40]] {
            let positions = coords::zip_with(&shape, &sides, |all, side| all + 1 - side);
            let width = positions[2].next_multiple_of(f64::LANES);
            let mut sums = vec![0.0; positions[0] * positions[1] * width];
            let boxes = Boxes { shape: &shape, sides: &sides, positions: &positions };
            BoxFilter::default().add(Kernels::best(), &cells, boxes, &mut sums);
            let sums =
                Vec::from_iter(sums.chunks(width).flat_map(|row| &row[..positions[2]]).copied());
            let strides = coords::strides(&shape);
            let sum = |at: usize| {
                coords::offsets(&sides, &strides).iter().map(|own| cells[at + own]).sum::<f64>()
            };
            assert_eq!(
                sums,
                Vec::from_iter(coords::offsets(&positions, &strides).into_iter().map(sum))
            );
        }
    }
}
