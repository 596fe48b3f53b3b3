//! Sums of neighbours along one axis, by additions alone. All lengths are whole cache lines.

use fearless_simd::prelude::*;

use crate::lanes::{load, store};
use crate::level::{Kernels, dispatch};
use crate::real::Real;

impl Kernels {
    /// Makes each slice of `sums` the sum of `side` slices of `cells`. A slice is as long as `running`.
    ///
    /// This is the method of van Herk, Gil and Werman. The axis is cut into stretches of `side`
    /// slices, and a window is the tail of one stretch and the head of the next.
    #[inline(never)]
    pub fn sum_slices<T: Real>(self, cells: &[T], side: usize, running: &mut [T], sums: &mut [T]) {
        let len = running.len();
        let count = sums.len() / len;
        dispatch!(self, simd => for first in (0..count).step_by(side) {
            running.fill(T::default());
            for at in (first..first + side).rev() {
                match sums.get_mut(at * len..(at + 1) * len) {
                    Some(sums) => advance::<_, T, false>(simd, running, &cells[at * len..], sums),
                    None => add_neighbours::<_, T, 1, true>(simd, &cells[at * len..], 0, running),
                }
            }
            running.fill(T::default());
            for at in first + 1..count.min(first + side) {
                let entering = &cells[(at + side - 1) * len..];
                advance::<_, T, true>(simd, running, entering, &mut sums[at * len..]);
            }
        });
    }

    /// Adds to each of the first `count` of `sums` the sum of `side` neighbours in `row`. The row and
    /// the two buffers have two lines to spare.
    ///
    /// Sums of 1, 4, 16… neighbours are each made from the last. A window takes as many of each as
    /// its side has in that digit, in base 4.
    #[inline(never)]
    pub fn sum_neighbours<T: Real>(
        self,
        row: &[T],
        [side, count]: [usize; 2],
        [runs, longer]: &mut [Vec<T>; 2],
        sums: &mut [T],
    ) {
        let (mut runs, mut longer) = (&mut runs[..], &mut longer[..]);
        let (mut run, mut done) = (1, 0);
        dispatch!(self, simd => loop {
            let source = if run == 1 { row } else { &*runs };
            match side / run % 4 {
                0 => {}
                1 => add_neighbours::<_, T, 1, true>(simd, &source[done..], run, sums),
                2 => add_neighbours::<_, T, 2, true>(simd, &source[done..], run, sums),
                _ => add_neighbours::<_, T, 3, true>(simd, &source[done..], run, sums),
            }
            done += side / run % 4 * run;
            if 4 * run > side {
                return;
            }
            let len = (count + side - 4 * run).next_multiple_of(T::LANES);
            add_neighbours::<_, T, 4, false>(simd, source, run, &mut longer[..len]);
            std::mem::swap(&mut runs, &mut longer);
            run *= 4;
        });
    }

    /// Makes each of `sums` that of two or, if it `takes_four`, four `cells` that lie `step` apart.
    #[inline(never)]
    pub fn sum_spaced(self, cells: &[f32], step: usize, takes_four: bool, sums: &mut [f32]) {
        dispatch!(self, simd => match takes_four {
            true => add_neighbours::<_, f32, 4, false>(simd, cells, step, sums),
            false => add_neighbours::<_, f32, 2, false>(simd, cells, step, sums),
        });
    }
}

/// Adds `cells` to `running`, which is then copied to `sums`, or added if it `ADDS`.
#[inline(always)]
fn advance<S: Simd, T: Real, const ADDS: bool>(
    simd: S,
    running: &mut [T],
    cells: &[T],
    sums: &mut [T],
) {
    let others = cells.chunks_exact(T::LANES).zip(sums.chunks_exact_mut(T::LANES));
    for (running, (cells, sums)) in running.chunks_exact_mut(T::LANES).zip(others) {
        let sum = T::Vector::from_slice(simd, running) + T::Vector::from_slice(simd, cells);
        sum.store_slice(running);
        if ADDS { sum + T::Vector::from_slice(simd, sums) } else { sum }.store_slice(sums);
    }
}

/// Makes each of `sums` that of `N` of `cells`, which lie `step` apart, and of itself if it `ADDS`.
#[inline(always)]
fn add_neighbours<S: Simd, T: Real, const N: usize, const ADDS: bool>(
    simd: S,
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
        let at = line * T::LANES;
        let mut sum: T::Vector<S> = load(simd, terms[0], at);
        for term in &terms[1..] {
            sum += load::<S, T::Vector<S>>(simd, term, at);
        }
        if ADDS {
            sum += load::<S, T::Vector<S>>(simd, sums, at);
        }
        store(sum, sums, at);
    }
}
