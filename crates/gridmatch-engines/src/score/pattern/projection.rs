//! The projection: cells of any number of channels, mixed into one plane.
//!
//! The bounds look at that plane alone. The contrast that a pattern has in other mixes is lost to
//! them, which loosens a bound and never breaks it. Most pictures have nearly all of theirs in grey.

use gridmatch_core::coords::{self, Coords};

use super::template::Template;
use crate::score::sums::{dot, greatest};

/// The greatest weight. Small whole weights keep the sums of a picture exact in `f32`.
const MAX_WEIGHT: f64 = 8.0;

/// The plain sum of the channels is taken if it keeps this share of the variance. Patterns that agree
/// on a mix share the text's pyramid.
const ENOUGH_FOR_GREY: f64 = 0.93;

/// Each round of the power method shrinks the other mixes by the ratio of their variances. Any mix
/// gives a valid bound, so a few will do.
const ROUNDS: usize = 5;

/// For each channel, its lane in the text and its weight.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::score) struct ChannelWeights(pub Vec<(Option<usize>, i16)>);

impl ChannelWeights {
    /// A mix that keeps much of the variance of `template`.
    pub fn of(template: &Template) -> Self {
        let with = |weights: &[f64]| {
            let scale = MAX_WEIGHT / greatest(weights);
            let whole = weights.iter().map(|weight| (weight * scale).round() as i16);
            Self(template.channels.iter().map(|channel| channel.lane).zip(whole).collect())
        };
        let kept = |mix: &Self| {
            let plane = mix.project(template);
            dot(&plane, &plane)
        };
        let grey = Self(template.channels.iter().map(|channel| (channel.lane, 1)).collect());
        let kept_by_grey = if grey.0.len() == 1 { 1.0 } else { kept(&grey) };
        if kept_by_grey >= ENOUGH_FOR_GREY {
            return grey;
        }
        let busiest = template.planes().max_by(|a, b| dot(a, a).total_cmp(&dot(b, b)));
        let (mut plane, mut mix) = (busiest.unwrap_or_default().to_vec(), grey.clone());
        for _ in 0..ROUNDS {
            mix = with(&Vec::from_iter(template.planes().map(|own| dot(own, &plane))));
            plane = mix.project(template);
        }
        if kept_by_grey >= ENOUGH_FOR_GREY * kept(&mix) { grey } else { mix }
    }

    /// The cells of `template` in this mix. The template is scaled to a length of 1, and so are the weights.
    pub fn project(&self, template: &Template) -> Vec<f64> {
        let length: f64 = self.0.iter().map(|&(_, weight)| f64::from(weight).powi(2)).sum();
        let mut plane = vec![0.0; template.stencil.count()];
        for (&(_, weight), values) in self.0.iter().zip(template.planes()) {
            let weight = f64::from(weight) / (length * template.deviations).sqrt();
            plane.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        plane
    }
}

/// A template in one mix of its channels, with NaN for its wildcards.
#[derive(Debug)]
pub(in crate::score) struct Projection {
    pub shape: Coords,
    pub cells: Vec<f32>,
}

impl Projection {
    pub fn new(template: &Template, shape: &[usize], mix: &ChannelWeights) -> Self {
        let (plane, mut cells) = (mix.project(template), vec![f32::NAN; coords::volume(shape)]);
        for run in template.stencil.runs_in_grid(&coords::strides(shape)) {
            let cells = cells[run.offset as usize..].iter_mut();
            cells
                .zip(&plane[run.first..][..run.len])
                .for_each(|(cell, &value)| *cell = value as f32);
        }
        Self { shape: shape.into(), cells }
    }

    /// It with its last two axes turned clockwise by whole `quarters`.
    pub fn turned(&self, quarters: usize) -> Self {
        let (mut shape, last) = (self.shape.clone(), self.shape.len() - 1);
        let (height, width) = (shape[last - 1], shape[last]);
        let mut cells = Vec::with_capacity(self.cells.len());
        for slice in self.cells.chunks_exact(height * width) {
            let (start, column) = (cells.len(), |x: usize| slice[x..].iter().step_by(width));
            match quarters % 2 {
                0 => cells.extend_from_slice(slice),
                _ => (0..width).for_each(|x| cells.extend(column(x).rev())),
            }
            if quarters >= 2 {
                cells[start..].reverse();
            }
        }
        shape.swap(last - quarters % 2, last);
        Self { shape, cells }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quarters_turn_clockwise() {
        let projection = Projection {
            shape: Coords::from_slice(&[2, 3]),
            cells: (1..=6u8).map(f32::from).collect(),
        };
        let cells = |quarters| {
            Vec::from_iter(projection.turned(quarters).cells.iter().map(|&cell| cell as u8))
        };
        assert_eq!(
            [1, 2, 3].map(cells),
            [[4, 1, 5, 2, 6, 3], [6, 5, 4, 3, 2, 1], [3, 6, 2, 5, 1, 4]]
        );
        assert_eq!(projection.turned(3).shape[..], [3, 2]);
    }
}
