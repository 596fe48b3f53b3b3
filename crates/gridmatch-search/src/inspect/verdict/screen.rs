//! The first test, on a sample of cells: is the window centred, and is it the pattern at all?
//!
//! A low least score lets in every near shift of every look-alike. This turns about nine in ten of
//! those away, and leaves the whole window to be read for copies and close twins.

use gridmatch_core::coords;
use gridmatch_simd::Kernels;

use super::fit::Fit;
use super::plane::{Plane, fold, greater, sum_pairs};
use super::source::Source;
use super::subject::Subject;
use crate::options::Options;
use crate::pattern::{Masked, Variant};

const PROBES: usize = 128;

/// The share of the variance that a copy may leave unexplained. Compressed lettering leaves up to
/// about 0.25.
const UNEXPLAINED: f32 = 0.4;

/// Likewise in a pose that is resampled, where letters may not yet be in their places.
const UNEXPLAINED_RESAMPLED: f32 = 0.8;

/// A window is off centre if the pattern correlates better with it when moved by so many cells.
const MOVE: isize = 2;

/// Noise on the probes can make a move look better by about 0.01.
const MOVE_GAIN: f32 = 0.015;

/// How fast the flaw rises past 1 with that gain. By hand.
const FLAW_PER_GAIN: f32 = 5.0;

pub(super) struct Screen {
    pub subject: Subject,
    fit: Fit,
    /// The probes' positions, one after another.
    positions: Vec<usize>,
    /// The pattern at the probes, with a mean of 0 and a length of 1. Then likewise for each move.
    moved: Vec<f32>,
    most_unexplained: f32,
}

impl Screen {
    pub fn new(variant: &Variant, masked: &Masked, options: &Options, kernels: Kernels) -> Self {
        let (subject, cared, plane) = Subject::new(variant, masked, options, kernels);
        let reach = (variant.transform.scale().round() as usize).max(1);
        let fit = Fit::new(&plane, &cared.flags, PROBES, reach, false);
        let positions = fit.probes.iter().flat_map(|&cell| coords::unravel(cell, &subject.shape));
        let positions = Vec::from_iter(positions);
        let moves = plane.long_axes().flat_map(|axis| [(axis, -MOVE), (axis, MOVE)]);
        let moves = [(0, 0)].into_iter().chain(moves);
        let moved =
            moves.flat_map(|(axis, step)| unit_sample(&plane, &positions, axis, step)).collect();
        let is_resampled = variant.is_resized() || !variant.is_quarter_turn();
        let most_unexplained = if is_resampled { UNEXPLAINED_RESAMPLED } else { UNEXPLAINED };
        Self { subject, fit, positions, moved, most_unexplained }
    }

    pub fn bytes(&self) -> usize {
        let lists = self.positions.capacity() * size_of::<usize>()
            + self.moved.capacity() * size_of::<f32>();
        2 * size_of::<Self>() + self.fit.bytes() + lists
    }

    /// The flaw by this test, which is 0 for a window that passes. Once it is over `limit`, no worse
    /// is looked for.
    pub fn flaw(&self, window: &Source<'_, '_>, limit: f32) -> f32 {
        let mut values = window.gather(self.subject.mix, &self.positions);
        let gain = window.kernels.vectorised(
            #[inline(always)]
            || self.gain_of_moving(&mut values),
        );
        let mut flaw = 1.0 + FLAW_PER_GAIN * (gain - MOVE_GAIN);
        if flaw <= limit.max(1.0) {
            flaw = flaw
                .max(self.fit.solve(values, window.kernels).unexplained / self.most_unexplained);
        }
        if flaw > 1.0 { flaw } else { 0.0 }
    }

    /// How much the best move adds to the correlation with `values`, which lose their mean.
    #[inline(always)]
    fn gain_of_moving(&self, values: &mut [f32]) -> f32 {
        let length = centre(values);
        let (own, moved) = self.moved.split_at(values.len());
        let own = sum_pairs(own, values, |a, b| a * b);
        let mut best = own;
        for moved in moved.chunks_exact(values.len()) {
            best = greater(best, sum_pairs(moved, values, |a, b| a * b));
        }
        if length > 0.0 { (best - own) / length } else { 0.0 }
    }
}

/// Takes their mean from `values`, and returns their length as a vector.
#[inline(always)]
fn centre(values: &mut [f32]) -> f32 {
    let mean = fold(values, 0.0, |a, b| a + b) / values.len() as f32;
    values.iter_mut().for_each(|value| *value -= mean);
    sum_pairs(values, values, |a, b| a * b).sqrt()
}

/// The cells of `plane` that lie `step` along `axis` from `positions`, centred and of length 1.
fn unit_sample(plane: &Plane, positions: &[usize], axis: usize, step: isize) -> Vec<f32> {
    let strides = coords::strides(&plane.shape);
    let value = |position: &[usize]| {
        let to = position[axis].saturating_add_signed(step).min(plane.shape[axis] - 1);
        plane.cells[coords::offset(position, &strides) + to * strides[axis]
            - position[axis] * strides[axis]]
    };
    let mut values = Vec::from_iter(positions.chunks_exact(strides.len()).map(value));
    let length = centre(&mut values).max(1e-12);
    values.iter_mut().for_each(|value| *value /= length);
    values
}
