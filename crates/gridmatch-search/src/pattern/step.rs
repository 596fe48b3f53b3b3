//! The step of a range that gives none, from how fast the pattern changes as it turns or grows.
//!
//! A small move by δ changes each cell by δ times the slope along its path. With G² the sum of the
//! squares of those slopes, and V the pattern's spread, the correlation falls by about δ² G² / 2V.

use gridmatch_core::cells::Values;
use gridmatch_core::coords;

/// What a copy midway between two poses may lose of its score.
const LOSS: f64 = 0.02;

/// The coarsest steps: 3° in radians, and 3% as a logarithm.
const MAX_TURN: f64 = 3.0 * std::f64::consts::PI / 180.0;
const MAX_GROWTH: f64 = 0.029_558;

#[derive(Clone, Copy, Debug)]
pub(super) struct Steps {
    /// The steps that lose [`LOSS`]. They are NaN if the pattern is flat or not finite.
    turn: f64,
    growth: f64,
    /// From the middle to a corner, at size 1.
    radius: f64,
}

impl Steps {
    pub fn of(values: &Values, shape: &[usize]) -> Self {
        let (&width, rest) = shape.split_last().expect("a pattern has an axis");
        let height = rest.last().copied().unwrap_or(1);
        let (mut spread, mut turning, mut growing) = (0.0, 0.0, 0.0);
        let count = values.differences.len() / values.lanes.len();
        let mut plane = vec![f64::NAN; coords::volume(shape)];
        for channel in values.differences.chunks_exact(count.max(1)) {
            let mean = channel.iter().sum::<f64>() / count as f64;
            spread += channel.iter().map(|value| (value - mean).powi(2)).sum::<f64>();
            let cared = plane.iter_mut().zip(&values.cares).filter(|(_, cares)| **cares);
            cared.zip(channel).for_each(|((cell, _), &value)| *cell = value);
            for (index, row) in plane.chunks_exact(width).enumerate() {
                let y = (index % height) as f64 - (height as f64 - 1.0) / 2.0;
                let below =
                    if index % height + 1 < height { &plane[(index + 1) * width..] } else { row };
                for column in 0..width {
                    let (x, next) =
                        (column as f64 - (width as f64 - 1.0) / 2.0, (column + 1).min(width - 1));
                    // A pose is interpolated, so its slopes are those of squares of four cells.
                    let [a, b, c, d] = [row[column], row[next], below[column], below[next]];
                    let (down, across) = ((c - a + d - b) / 2.0, (b - a + d - c) / 2.0);
                    if !down.is_nan() {
                        turning += (down * x - across * y).powi(2);
                        growing += (down * y + across * x).powi(2);
                    }
                }
            }
        }
        let [turn, growth] =
            [turning, growing].map(|slopes| 2.0 * (2.0 * LOSS * spread / slopes).sqrt());
        Self { turn, growth, radius: (height as f64).hypot(width as f64) / 2.0 }
    }

    /// In degrees, for sizes up to `scale`.
    pub fn turn(&self, scale: f64) -> f64 {
        self.turn.max(1.0 / (self.radius * scale)).min(MAX_TURN).to_degrees()
    }

    /// As a logarithm, for sizes up to `scale`.
    pub fn growth(&self, scale: f64) -> f64 {
        self.growth.max(1.0 / (self.radius * scale)).min(MAX_GROWTH)
    }
}
