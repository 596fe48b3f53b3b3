//! Fast Fourier transforms in any number of dimensions, and the shape of patch that suits them.

use std::sync::Arc;

use gridmatch_core::coords::{self, Coords};
use rustfft::num_complex::Complex;
use rustfft::{Fft, FftNum, FftPlanner};

/// One cell of two patches. The weights are real, so the two parts never mix, and one transform
/// serves both.
pub(super) type Pair = Complex<f64>;

/// A patch of more cells leaves the second-level cache. Each doubling past it adds about as much as
/// two more rounds of the transform. Both are estimates by hand.
const CACHED_CELLS: f64 = (1 << 14) as f64;

pub(super) struct Fourier<T> {
    pub shape: Coords,
    /// For each axis longer than 1, from the last: the forward and the inverse transform.
    plans: Vec<[Arc<dyn Fft<T>>; 2]>,
}

impl<T: FftNum + Default> Fourier<T> {
    pub fn new(shape: Coords) -> Self {
        let mut planner = FftPlanner::new();
        let plan = |&side: &usize| [planner.plan_fft_forward(side), planner.plan_fft_inverse(side)];
        Self { plans: shape.iter().rev().filter(|&&side| side > 1).map(plan).collect(), shape }
    }

    /// Leaves the spectrum with its axes in another order, which products do not mind.
    pub fn forward(&self, cells: &mut Vec<Complex<T>>, spare: &mut Vec<Complex<T>>) {
        for (index, [plan, _]) in self.plans.iter().enumerate() {
            if index > 0 {
                transpose(cells, spare, self.plans[index - 1][0].len());
            }
            run(&**plan, cells, spare);
        }
    }

    /// Undoes [`forward`](Self::forward), but for a factor of the number of cells.
    pub fn inverse(&self, cells: &mut Vec<Complex<T>>, spare: &mut Vec<Complex<T>>) {
        for (index, [_, plan]) in self.plans.iter().enumerate().rev() {
            if index + 1 < self.plans.len() {
                transpose(cells, spare, cells.len() / plan.len());
            }
            run(&**plan, cells, spare);
        }
    }

    /// The most by which a correlation is off anywhere, as a share of the product of the two sides'
    /// lengths. Percival's bound for radix 2 is about 13 units of rounding for each doubling of the
    /// cells; this is 32.
    pub fn error(&self) -> f64 {
        let epsilon = if size_of::<T>() == 4 { f32::EPSILON.into() } else { f64::EPSILON };
        16.0 * epsilon * (coords::volume(&self.shape) as f64).log2().max(1.0)
    }
}

fn run<T: FftNum + Default>(
    plan: &dyn Fft<T>,
    cells: &mut [Complex<T>],
    spare: &mut Vec<Complex<T>>,
) {
    let len = plan.get_inplace_scratch_len();
    spare.resize(spare.len().max(len), Complex::default());
    plan.process_with_scratch(cells, &mut spare[..len]);
}

/// Swaps the rows of `cells`, which are `width` long, with its columns.
fn transpose<T: FftNum + Default>(
    cells: &mut Vec<Complex<T>>,
    spare: &mut Vec<Complex<T>>,
    width: usize,
) {
    /// Four cells are a cache line, or half of one.
    const ROWS: usize = 4;
    let height = cells.len() / width;
    spare.resize(cells.len(), Complex::default());
    for (index, rows) in cells.chunks(ROWS * width).enumerate() {
        let columns = spare.chunks_exact_mut(height).map(|column| &mut column[index * ROWS..]);
        if rows.len() < ROWS * width {
            for (x, column) in columns.enumerate() {
                column
                    .iter_mut()
                    .zip(rows[x..].iter().step_by(width))
                    .for_each(|(to, from)| *to = *from);
            }
            continue;
        }
        let rows: [&[Complex<T>]; ROWS] = std::array::from_fn(|row| &rows[row * width..][..width]);
        for (x, column) in (0..width).zip(columns) {
            column[..ROWS].copy_from_slice(&[rows[0][x], rows[1][x], rows[2][x], rows[3][x]]);
        }
    }
    std::mem::swap(cells, spare);
}

/// About the cycles that one transform of a pair of patches takes in `f64`, with the passes that go with it.
pub(super) fn cycles(shape: &[usize]) -> f64 {
    let cells = coords::volume(shape) as f64;
    500.0 + cells * (6.0 + cells.log2() + 2.0 * (cells / CACHED_CELLS).log2().max(0.0))
}

/// The shape of at most `max_cells` in which pairs of patches serve a box of `places` soonest, for
/// weights of this `extent`.
pub(super) fn patch_shape(extent: &[usize], places: &[usize], max_cells: usize) -> Option<Coords> {
    // These have the fastest transforms.
    let sides = |least: usize| {
        let all =
            (0..usize::BITS - 4).flat_map(|power| [4, 5, 6].map(|factor| (factor << power) / 4));
        all.filter(move |&side| side >= least && (side & 3 == 0 || side.is_power_of_two()))
    };
    let cost = |shape: &[usize]| {
        let along = |axis: usize| places[axis].div_ceil(shape[axis] + 1 - extent[axis]) as f64;
        ((0..shape.len()).map(along).product::<f64>() / 2.0).ceil() * cycles(shape)
    };
    let mut shape: Coords = extent.iter().map(|&side| sides(side).next()).collect::<Option<_>>()?;
    // Growing one axis at a time, by a few sizes, stays clear of shapes that are long and thin.
    while coords::volume(&shape) <= max_cells {
        let grown = (0..shape.len()).flat_map(|axis| {
            let shape = &shape;
            sides(shape[axis] + 1).take(3).map(move |side| {
                let mut grown = shape.clone();
                grown[axis] = side;
                grown
            })
        });
        let fitting = grown.filter(|grown| coords::volume(grown) <= max_cells);
        match fitting.map(|grown| (cost(&grown), grown)).min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((least, grown)) if least < cost(&shape) => shape = grown,
            _ => return Some(shape),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_product_of_spectra_shifts_a_volume() {
        let (fourier, mut spare) = (Fourier::new(Coords::from_slice(&[3, 1, 5, 6])), Vec::new());
        let mut cells = Vec::from_iter((0..90).map(|at| Pair::new(at as f64, -1.0)));
        let mut step = vec![Pair::default(); 90];
        step[30 + 6 + 2].re = 1.0 / 90.0;
        fourier.forward(&mut cells, &mut spare);
        fourier.forward(&mut step, &mut spare);
        cells.iter_mut().zip(step).for_each(|(cell, step)| *cell *= step.conj());
        fourier.inverse(&mut cells, &mut spare);
        assert!((cells[7] - Pair::new(45.0, -1.0)).norm_sqr() < 1e-20);
    }

    #[test]
    fn a_patch_holds_the_weights_and_keeps_to_its_limit() {
        let shape = patch_shape(&[30, 50], &[1000, 1000], 10_000).unwrap();
        assert!(shape[0] > 45 && shape[1] > 75 && shape[0] * shape[1] <= 10_000, "{shape:?}");
        assert_eq!(patch_shape(&[30, 50], &[1000, 1000], 1500), None);
    }
}
