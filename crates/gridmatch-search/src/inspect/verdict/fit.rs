//! The capture that best explains a window: a small filter of the pattern, and an offset.
//!
//! It is a least-squares fit on a few probes. Its terms are the pattern itself, and the pattern's
//! differences from each neighbour. All that depends on the pattern alone is solved once, so a window
//! takes one product for each term.

use gridmatch_core::coords;
use gridmatch_simd::Kernels;

use super::plane::{Plane, add_scaled, fold, sum_pairs};
use super::probes::probes;

/// A neighbour: the step to it along each of two axes.
type Tap = [(usize, isize); 2];

/// What is fitted beside the pattern itself. Each is 0 where the pattern is plain.
enum Term {
    /// The difference from a neighbour.
    Near(Tap),
    /// The sum of the differences from both cells two steps along an axis, for a wide blur.
    Far(usize),
    /// The change under a small turn, for a copy that lies between two poses.
    Turn(Plane),
}

/// The ridge that holds a fit towards a plain gain, in probes that say so. A small pattern has more,
/// or its dozen terms would explain anything. Both are by hand.
const RIDGE: f64 = 0.5;
const SMALL_RIDGE: f64 = 48.0;

pub(super) struct Fit {
    pub probes: Vec<usize>,
    terms: Vec<Term>,
    /// The cells in one step to a neighbour.
    reach: isize,
    /// For the pattern and then each term: its mean over the probes.
    means: Vec<f32>,
    /// For each likewise: the weights of the probes that give its coefficient.
    solver: Vec<f32>,
    /// The products of each pair of them over the probes, with the ridge.
    gram: Vec<f32>,
}

/// The outcome of a [`Fit`] for one window.
pub(super) struct Capture {
    /// The gain, and then the weight of each term.
    weights: Vec<f32>,
    mean: f32,
    /// The share of the window's variance on the probes that it does not explain.
    pub unexplained: f32,
}

impl Capture {
    pub fn gain(&self) -> f32 {
        self.weights[0]
    }
}

impl Fit {
    /// A fit on `count` of the cells whose `flags` are 1, with neighbours `reach` cells away.
    pub fn new(pattern: &Plane, flags: &Plane, count: usize, reach: usize, turns: bool) -> Self {
        let mut fit = Self {
            probes: probes(pattern, flags, count),
            terms: terms(pattern, turns),
            reach: reach as isize,
            means: Vec::new(),
            solver: Vec::new(),
            gram: Vec::new(),
        };
        let count = fit.probes.len();
        let mut design = fit.design(pattern);
        for row in design.chunks_exact_mut(count) {
            let mean = row.iter().sum::<f32>() / count as f32;
            row.iter_mut().for_each(|cell| *cell -= mean);
            fit.means.push(mean);
        }
        let size = fit.means.len();
        let rows = || design.chunks_exact(count);
        let products = rows().flat_map(|a| rows().map(move |b| sum_pairs(a, b, |a, b| a * b)));
        fit.gram = products.collect();
        // A flat pattern still has a solution.
        fit.gram[0] = fit.gram[0].max(1e-12);
        let variance = f64::from(fit.gram[0]) / count as f64;
        let ridge = (RIDGE + SMALL_RIDGE / count as f64) * variance;
        for term in 1..size {
            let square = &mut fit.gram[term * size + term];
            // The second part outweighs the rounding of the products.
            *square += ridge as f32 + 1e-5 * *square;
        }
        fit.solver = vec![0.0; design.len()];
        let inverse = inverse(&fit.gram, size);
        for (solver, weights) in fit.solver.chunks_exact_mut(count).zip(inverse.chunks_exact(size))
        {
            rows().zip(weights).for_each(|(row, &weight)| add_scaled(solver, row, weight as f32));
        }
        fit
    }

    pub fn bytes(&self) -> usize {
        let turn = |term: &Term| if let Term::Turn(plane) = term { plane.bytes() } else { 0 };
        let terms: usize = self.terms.iter().map(|term| size_of::<Term>() + turn(term)).sum();
        terms + 8 * self.probes.capacity() + 4 * (self.solver.len() + 2 * self.gram.len())
    }

    /// The pattern at each probe, and then each term likewise.
    fn design(&self, pattern: &Plane) -> Vec<f32> {
        let count = self.probes.len();
        let strides = coords::strides(&pattern.shape);
        let mut design = vec![0.0; (1 + self.terms.len()) * count];
        for (index, &cell) in self.probes.iter().enumerate() {
            let position = coords::unravel(cell, &pattern.shape);
            let own = pattern.cells[cell];
            let change =
                |tap: Tap| pattern.cells[self.moved(cell, &position, tap, pattern, &strides)] - own;
            design[index] = own;
            for (term, row) in self.terms.iter().zip(design.chunks_exact_mut(count).skip(1)) {
                row[index] = match *term {
                    Term::Near(tap) => change(tap),
                    Term::Far(axis) => change(straight(axis, -2)) + change(straight(axis, 2)),
                    Term::Turn(ref plane) => plane.cells[cell],
                };
            }
        }
        design
    }

    /// The neighbour of `cell`, which lies at `position`. Axes that the position lacks do not move.
    #[inline(always)]
    fn moved(
        &self,
        cell: usize,
        position: &[usize],
        tap: Tap,
        plane: &Plane,
        strides: &[usize],
    ) -> usize {
        tap.iter().filter(|(axis, _)| *axis < position.len()).fold(cell, |cell, &(axis, step)| {
            let to =
                position[axis].saturating_add_signed(step * self.reach).min(plane.shape[axis] - 1);
            cell.wrapping_add(to.wrapping_sub(position[axis]).wrapping_mul(strides[axis]))
        })
    }

    /// The fit to a window that has these `values` at the probes.
    pub fn solve(&self, mut values: Vec<f32>, kernels: Kernels) -> Capture {
        let mut weights = vec![0.0; self.means.len()];
        let [mean, unexplained] = kernels.vectorised(
            #[inline(always)]
            || {
                let mean = fold(&values, 0.0, |a, b| a + b) / values.len() as f32;
                values.iter_mut().for_each(|value| *value -= mean);
                for (weight, row) in weights.iter_mut().zip(self.solver.chunks_exact(values.len()))
                {
                    *weight = sum_pairs(row, &values, |a, b| a * b);
                }
                let mut explained = 0.0;
                for (weight, row) in weights.iter().zip(self.gram.chunks_exact(weights.len())) {
                    explained += weight * row.iter().zip(&weights).map(|(a, b)| a * b).sum::<f32>();
                }
                let variance = sum_pairs(&values, &values, |a, b| a * b);
                [mean, if variance > 0.0 { 1.0 - explained / variance } else { 0.0 }]
            },
        );
        Capture { weights, mean, unexplained }
    }

    /// The weights of the neighbours before along `axis`, and of those after, each in all.
    fn sides(&self, capture: &Capture, axis: usize) -> [f32; 2] {
        let mut sides = [0.0; 2];
        for (term, weight) in self.terms.iter().zip(&capture.weights[1..]) {
            let Term::Near(tap) = term else { continue };
            for (_, step) in tap.iter().filter(|&&(own, step)| own == axis && step != 0) {
                sides[usize::from(*step > 0)] += weight;
            }
        }
        sides
    }

    /// How much a cell takes from the neighbours on one side, at most.
    pub fn leak(&self, capture: &Capture, ndim: usize) -> f32 {
        (0..ndim).flat_map(|axis| self.sides(capture, axis)).map(f32::abs).fold(0.0, f32::max)
    }

    /// `pattern` as it would look in this `capture`.
    pub fn predict(&self, capture: &Capture, pattern: &Plane, kernels: Kernels) -> Plane {
        let means = capture.weights.iter().zip(&self.means).map(|(weight, mean)| weight * mean);
        let mut predicted = Plane::filled(&pattern.shape, capture.mean - means.sum::<f32>());
        let mut taps = Vec::new();
        for (term, &weight) in self.terms.iter().zip(&capture.weights[1..]) {
            match *term {
                Term::Near(tap) => taps.push((tap, weight)),
                Term::Far(axis) => taps.extend([-2, 2].map(|step| (straight(axis, step), weight))),
                Term::Turn(ref plane) => add_scaled(&mut predicted.cells, &plane.cells, weight),
            }
        }
        let own = capture.gain() - taps.iter().map(|(_, weight)| weight).sum::<f32>();
        taps.push((straight(0, 0), own));

        let last = pattern.shape.len() - 1;
        let width = pattern.width();
        let strides = coords::strides(&pattern.shape);
        let mut position = coords::zeros(last);
        kernels.vectorised(
            #[inline(always)]
            || {
                for (row, sums) in predicted.cells.chunks_exact_mut(width).enumerate() {
                    for &(tap, weight) in &taps {
                        let first = self.moved(row * width, &position, tap, pattern, &strides);
                        let across =
                            tap.iter().filter(|(axis, _)| *axis == last).map(|(_, step)| step);
                        add_shifted(
                            sums,
                            &pattern.cells[first..][..width],
                            across.sum::<isize>() * self.reach,
                            weight,
                        );
                    }
                    coords::advance(&mut position, &pattern.shape[..last]);
                }
            },
        );
        predicted
    }
}

/// Adds `weight` times the cell `step` further along `row`, or the last one that way.
#[inline(always)]
fn add_shifted(sums: &mut [f32], row: &[f32], step: isize, weight: f32) {
    let far = step.unsigned_abs().min(row.len());
    let (inner, from, outer, end) = match step < 0 {
        true => (far..row.len(), 0, 0..far, row[0]),
        false => (0..row.len() - far, far, row.len() - far..row.len(), row[row.len() - 1]),
    };
    add_scaled(&mut sums[inner], &row[from..], weight);
    sums[outer].iter_mut().for_each(|sum| *sum += weight * end);
}

fn straight(axis: usize, step: isize) -> Tap {
    [(axis, step), (axis, 0)]
}

/// In two dimensions, the eight neighbours and the two far pairs. Only the last three axes have
/// diagonals, so that the terms grow no faster than the axes.
fn terms(pattern: &Plane, turns: bool) -> Vec<Term> {
    let axes = Vec::from_iter(pattern.long_axes().filter(|&axis| pattern.shape[axis] > 2));
    let mut terms = Vec::new();
    for (index, &axis) in axes.iter().enumerate() {
        terms.extend([-1, 1].map(|step| Term::Near(straight(axis, step))));
        terms.extend((pattern.shape[axis] > 4).then_some(Term::Far(axis)));
        for &other in axes[index + 1..].iter().filter(|_| index + 3 >= axes.len()) {
            let corners = [[-1, -1], [-1, 1], [1, -1], [1, 1]];
            terms.extend(corners.map(|[own, others]| Term::Near([(axis, own), (other, others)])));
        }
    }
    terms.extend(turns.then(|| Term::Turn(turning(pattern))));
    terms
}

/// How each cell changes under a turn that moves the corners by about one cell.
fn turning(pattern: &Plane) -> Plane {
    let last = pattern.shape.len() - 1;
    let [height, width] = [last - 1, last].map(|axis| pattern.shape[axis]);
    let [mut down, across] =
        [last - 1, last].map(|axis| pattern.along(axis, 1, |before, _, after| after - before));
    for (index, (row, across)) in
        down.cells.chunks_exact_mut(width).zip(across.cells.chunks_exact(width)).enumerate()
    {
        let y = (index % height) as f32 - (height - 1) as f32 / 2.0;
        for (column, (cell, across)) in row.iter_mut().zip(across).enumerate() {
            let x = column as f32 - (width - 1) as f32 / 2.0;
            *cell = (*cell * x - across * y) / height.max(width) as f32;
        }
    }
    down
}

/// By Gauss–Jordan elimination in place, which needs no pivoting for a positive definite matrix.
fn inverse(matrix: &[f32], size: usize) -> Vec<f64> {
    let mut cells = Vec::from_iter(matrix.iter().map(|&cell| f64::from(cell)));
    for pivot in 0..size {
        let scale = 1.0 / std::mem::replace(&mut cells[pivot * size + pivot], 1.0);
        cells[pivot * size..][..size].iter_mut().for_each(|cell| *cell *= scale);
        for row in (0..size).filter(|&row| row != pivot) {
            let factor = std::mem::take(&mut cells[row * size + pivot]);
            for column in 0..size {
                cells[row * size + column] -= factor * cells[pivot * size + column];
            }
        }
    }
    cells
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shift_a_gain_and_an_offset_are_recovered() {
        let cells = (0..600u32).map(|cell| (cell * cell % 23) as f32).collect();
        let pattern = Plane { shape: [20, 30][..].into(), cells };
        let window = pattern.along(1, 1, |_, own, after| 5.0 + 2.0 * (0.75 * own + 0.25 * after));
        let fit = Fit::new(&pattern, &Plane::filled(&pattern.shape, 1.0), 512, 1, false);
        let values = fit.probes.iter().map(|&cell| window.cells[cell]).collect();
        let capture = fit.solve(values, Kernels::best());
        assert!((capture.gain() - 2.0).abs() < 0.01 && (fit.leak(&capture, 2) - 0.5).abs() < 0.01);
        let predicted = fit.predict(&capture, &pattern, Kernels::best());
        assert!(predicted.zip(&window, |a, b| (a - b).abs()).peak().0 < 0.1);
    }
}
