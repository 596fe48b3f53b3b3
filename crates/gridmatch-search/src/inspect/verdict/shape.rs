//! The test of shape: the worst of what the fitted capture leaves, against the contrast around it.

use gridmatch_simd::Kernels;

use super::fit::Fit;
use super::plane::{Plane, greater, less};

const PROBES: usize = 768;

/// The share of the contrast that a smoothed residual may reach. On labels in many fonts, copies
/// and twins part at about this value, and likewise at the next for redrawn lettering.
const LIMIT: f32 = 0.135;
const LIMIT_REDRAWN: f32 = 0.097;

/// Noise is everywhere and a twin differs in one place, so the mean residual counts as so many times
/// its size in contrast, up to this share of the contrast.
const NOISE_WEIGHT: f32 = 10.0;
const MOST_NOISE: f32 = 0.75;

/// Likewise for redrawn lettering, which differs more in some fonts than in others.
const NOISE_WEIGHT_REDRAWN: f32 = 25.0;

/// Faint detail is held to its own contrast, but to no less than this share of the pattern's.
const LEAST_CONTRAST: f32 = 0.7;

/// Blur moves ink and keeps its amount. So a residual that lasts over several cells, as that of a
/// greyed label does, counts this many times.
const INK_WEIGHT: f32 = 2.1;

/// How far a redrawn stroke may lie from its place, in cells: across the rows and along them.
const PLAY: [f32; 2] = [0.4, 0.15];

pub(super) struct Shape {
    pattern: Plane,
    fit: Fit,
    /// For each cell, the residual that is a flaw of 1 without noise. A wildcard's is infinite.
    slack: Plane,
    /// 1 for a cell that has all its neighbours, 0.5 for one that lacks some, and 0 for a wildcard.
    inside: Plane,
    range: f32,
    is_redrawn: bool,
}

/// What [`Shape::judge`] finds.
pub(super) struct Outcome {
    pub flaw: f32,
    pub cell: usize,
    pub gain: f32,
}

impl Shape {
    /// `flags` are 1 for the cells that count. `level` is the step between stored values.
    pub fn new(pattern: Plane, flags: &Plane, level: f32, is_redrawn: bool, turns: bool) -> Self {
        let range = pattern.range().max(1e-6);
        let limit = if is_redrawn { LIMIT_REDRAWN } else { LIMIT };
        let slack = slack(&pattern, range, limit);
        // Rounding is no flaw, unless the values are so few that each is a symbol.
        let rounding = level.min(0.1 * range);
        Self {
            fit: Fit::new(&pattern, flags, PROBES, 1, turns),
            slack: slack.zip(flags, |slack, flag| (slack + rounding) / flag),
            inside: inner_cells(flags).zip(flags, f32::midpoint),
            pattern,
            range,
            is_redrawn,
        }
    }

    pub fn bytes(&self) -> usize {
        self.fit.bytes() + self.pattern.bytes() + self.slack.bytes() + self.inside.bytes()
    }

    pub fn range(&self) -> f32 {
        self.range
    }

    pub fn judge(&self, window: Plane, kernels: Kernels) -> Outcome {
        let probes = &self.fit.probes;
        let capture =
            self.fit.solve(probes.iter().map(|&cell| window.cells[cell]).collect(), kernels);
        let predicted = self.fit.predict(&capture, &self.pattern, kernels);
        let contrast = predicted.range().max(1e-6 * self.range);

        // A cell on the rim takes some of its value from cells that the pattern does not show.
        let leak = self.fit.leak(&capture, window.shape.len()) * self.range;
        let smoothed = |residual: Plane| {
            let known = |residual: f32, inside: f32| {
                let unknown = if inside == 1.0 { 0.0 } else { leak };
                if inside > 0.0 {
                    residual - less(greater(residual, -unknown), unknown)
                } else {
                    0.0
                }
            };
            residual.zip(&self.inside, known).blurred(0.25)
        };
        let beyond_play = self.is_redrawn.then(|| smoothed(beyond_play(&window, &predicted)));
        let residual = smoothed(window.zip(&predicted, |seen, predicted| seen - predicted));
        let noise = probes.iter().map(|&cell| residual.cells[cell].abs()).sum::<f32>()
            / probes.len() as f32;
        let limit = if self.is_redrawn { LIMIT_REDRAWN } else { LIMIT };
        let weight = if self.is_redrawn { NOISE_WEIGHT_REDRAWN } else { NOISE_WEIGHT };
        let for_noise = limit * (weight * noise).min(MOST_NOISE * contrast);
        let scale = contrast / self.range;
        let ink = ink(&residual);
        let worst = beyond_play.unwrap_or(residual).zip(&ink, |own, ink| greater(own.abs(), ink));
        let flaws =
            worst.zip(&self.slack, |residual, slack| residual / (scale * slack + for_noise));
        let (flaw, cell) = flaws.peak();
        Outcome { flaw, cell, gain: capture.gain() }
    }
}

/// The ink that is lost or gained around each cell, less light that changes slowly over the window.
fn ink(residual: &Plane) -> Plane {
    let mean = |before, own, after| (before + own + after) * (1.0 / 3.0);
    let ink = residual.around(2, mean);
    ink.around(5, mean).zip(&ink, |light, ink| INK_WEIGHT * (ink - light).abs())
}

/// A share of the contrast within three cells. The edge of a broad area may also move by a cell,
/// which the edge of a thin stroke may not.
fn slack(pattern: &Plane, range: f32, limit: f32) -> Plane {
    let minus = |a: f32, b: f32| a - b;
    let most = pattern.dilated(1);
    let least = pattern.eroded(1);
    let contrast = most.dilated(2).zip(&least.eroded(2), minus);
    let step = most.zip(&least, minus);
    drop(least);
    // How far the values turn back within three cells, which they do across a thin stroke.
    let turn = |before: f32, own: f32, after: f32| {
        (own - before).abs() + (after - own).abs() - (after - before).abs()
    };
    let mut turns = Plane::filled(&pattern.shape, 0.0);
    for axis in pattern.long_axes() {
        turns = turns.zip(&pattern.along(axis, 3, turn), greater);
    }
    let is_broad = turns
        .dilated(1)
        .dilated(2)
        .zip(&contrast, |turn, contrast| f32::from(turn < 0.25 * contrast));
    let for_edges = step.zip(&is_broad, |step, is_broad| 0.5 * step * is_broad);
    contrast
        .zip(&for_edges, |contrast, edge| limit * greater(contrast, LEAST_CONTRAST * range) + edge)
}

/// 1 for each cell that counts, as all around it do, and that is not on the edge of the plane.
fn inner_cells(flags: &Plane) -> Plane {
    let mut inner = flags.eroded(1);
    for axis in flags.long_axes().filter(|&axis| flags.shape[axis] > 2) {
        let step = gridmatch_core::coords::volume(&flags.shape[axis + 1..]);
        for block in inner.cells.chunks_exact_mut(flags.shape[axis] * step) {
            block[..step].fill(0.0);
            block[(flags.shape[axis] - 1) * step..].fill(0.0);
        }
    }
    inner
}

/// The difference of two planes that a slight move of either does not close. It is Birchfield and
/// Tomasi's dissimilarity, but takes the greater of the two sides, so that a lost stroke shows.
fn beyond_play(seen: &Plane, predicted: &Plane) -> Plane {
    let gap = |own: &Plane, other: &Plane| {
        let bound = |pick: fn(f32, f32) -> f32, axis: usize, play: f32| {
            other.along(axis, 1, |before, at, after| {
                at + play * (pick(pick(before, at), after) - at)
            })
        };
        let last = own.shape.len() - 1;
        let most = bound(greater, last - 1, PLAY[0]).zip(&bound(greater, last, PLAY[1]), greater);
        let least = bound(less, last - 1, PLAY[0]).zip(&bound(less, last, PLAY[1]), less);
        least.zip(own, greater).zip(&most, less).zip(own, |nearest, own| own - nearest)
    };
    gap(seen, predicted).zip(&gap(predicted, seen), |a, b| if a.abs() > b.abs() { a } else { -b })
}
