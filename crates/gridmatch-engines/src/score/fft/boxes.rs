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
                kernels.vectorised(
                    #[inline(always)]
                    || along_leading_axis(cells, sides[axis], &mut self.rows[0][..inner], sums),
                );
            }
        }
        self.rows.iter_mut().for_each(|row| grow(row, shape[last] + 4 * T::LANES));
        let rows = sums.chunks_exact_mut(positions[last].next_multiple_of(T::LANES));
        kernels.vectorised(
            #[inline(always)]
            || {
                for (row, sums) in rows.enumerate() {
                    let cells = &self.planes[0][row * shape[last]..];
                    along_row(cells, [sides[last], positions[last]], &mut self.rows, sums);
                }
            },
        );
    }
}

/// The method of van Herk, Gil and Werman. The axis is cut into stretches of `side` slices, and a
/// window is the tail of one stretch and the head of the next.
#[inline(always)]
fn along_leading_axis<T: Real>(cells: &[T], side: usize, running: &mut [T], sums: &mut [T]) {
    let inner = running.len();
    let count = sums.len() / inner;
    for first in (0..count).step_by(side) {
        running.fill(T::default());
        for at in (first..first + side).rev() {
            match sums.get_mut(at * inner..(at + 1) * inner) {
                Some(sums) => advance::<T, false>(running, &cells[at * inner..], sums),
                None => add_neighbours::<T, 1, true>(&cells[at * inner..], 0, running),
            }
        }
        running.fill(T::default());
        for at in first + 1..count.min(first + side) {
            advance::<T, true>(running, &cells[(at + side - 1) * inner..], &mut sums[at * inner..]);
        }
    }
}

/// Adds `cells` to `running`, which is then copied to `sums`, or added if it `ADDS`.
#[inline(always)]
fn advance<T: Real, const ADDS: bool>(running: &mut [T], cells: &[T], sums: &mut [T]) {
    let others = cells.chunks_exact(T::LANES).zip(sums.chunks_exact_mut(T::LANES));
    for (running, (cells, sums)) in running.chunks_exact_mut(T::LANES).zip(others) {
        let mut line = T::Line::default();
        line.as_mut().copy_from_slice(cells);
        add(line.as_mut(), running);
        running.copy_from_slice(line.as_ref());
        if ADDS {
            add(line.as_mut(), sums);
        }
        sums.copy_from_slice(line.as_ref());
    }
}

/// Sums of 1, 4, 16… neighbours are each made from the last. A window takes as many of each as its
/// width has in that digit, in base 4.
#[inline(always)]
fn along_row<T: Real>(
    row: &[T],
    [side, count]: [usize; 2],
    [runs, longer]: &mut [Vec<T>; 2],
    sums: &mut [T],
) {
    let (mut runs, mut longer) = (&mut runs[..], &mut longer[..]);
    let (mut run, mut done) = (1, 0);
    loop {
        let source = if run == 1 { row } else { &*runs };
        match side / run % 4 {
            0 => {}
            1 => add_neighbours::<T, 1, true>(&source[done..], run, sums),
            2 => add_neighbours::<T, 2, true>(&source[done..], run, sums),
            _ => add_neighbours::<T, 3, true>(&source[done..], run, sums),
        }
        done += side / run % 4 * run;
        if 4 * run > side {
            return;
        }
        let len = (count + side - 4 * run).next_multiple_of(T::LANES);
        add_neighbours::<T, 4, false>(source, run, &mut longer[..len]);
        std::mem::swap(&mut runs, &mut longer);
        run *= 4;
    }
}

/// Makes each of `sums` that of `N` of `cells`, which lie `step` apart, and of itself if it `ADDS`.
#[inline(always)]
fn add_neighbours<T: Real, const N: usize, const ADDS: bool>(
    cells: &[T],
    step: usize,
    sums: &mut [T],
) {
    let len = sums.len() / T::LANES * T::LANES;
    let mut terms = [cells; N];
    for (index, term) in terms.iter_mut().enumerate() {
        *term = &cells[index * step..][..len];
    }
    for line in 0..len / T::LANES {
        let own = line * T::LANES..(line + 1) * T::LANES;
        let mut sum = T::Line::default();
        sum.as_mut().copy_from_slice(&terms[0][own.clone()]);
        for term in &terms[1..] {
            add(sum.as_mut(), &term[own.clone()]);
        }
        if ADDS {
            add(sum.as_mut(), &sums[own.clone()]);
        }
        sums[own].copy_from_slice(sum.as_ref());
    }
}

#[inline(always)]
pub(super) fn add<T: Real>(sums: &mut [T], terms: &[T]) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += term;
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
