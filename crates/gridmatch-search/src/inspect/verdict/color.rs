//! The test of shade and colour, on the means of blocks of six cells a side.
//!
//! Compression and sub-pixel lettering move colour about by a few cells, and keep its mean.

use gridmatch_core::coords;

use super::plane::{Plane, greater, less};

/// Blocks overlap by half, so they start this many cells apart.
const STEP: usize = 3;

/// The change of a block's grey that is a flaw of 1, as a share of black to white. A veil over a page
/// or a disabled control changes more.
const SHADE: f32 = 0.19;

/// Likewise for a channel's distance from grey. A hovered control changes more.
const TINT: f32 = 0.085;

/// A strong colour may be off by this much of its strength too, as under another colour profile.
const TINT_OF_STRONG: f32 = 0.35;

/// The share of the difference between neighbouring blocks that a shift, or the coarse colours of
/// JPEG and video, can move from one to the other.
const SPILL: f32 = 0.15;

/// The factor of contrast, up or down, that is a flaw of 1.
const CONTRAST: f32 = 1.5;

/// Takes the means of the cells that count.
pub(super) struct Blocks {
    /// The share of each block that counts.
    shares: Plane,
}

/// The blocks of a pattern or a window, from 0 for black to 1 for white.
pub(super) struct Colors {
    pub grey: Plane,
    pub channels: Vec<Plane>,
}

impl Blocks {
    pub fn new(flags: &Plane) -> Self {
        Self { shares: means(flags.clone()) }
    }

    pub fn shape(&self) -> &[usize] {
        &self.shares.shape
    }

    /// The blocks of `plane`, whose 0 is at `level`, on a scale where white is `full`.
    pub fn of(&self, plane: Plane, flags: &Plane, level: f64, full: f64) -> Plane {
        let sums = means(plane.zip(flags, |cell, flag| cell * flag));
        sums.zip(&self.shares, |sum, share| {
            ((f64::from(sum / greater(share, 1e-9)) + level) / full) as f32
        })
    }

    /// The flaw of the worst block, and which it is. A grey side has no channels.
    pub fn judge(&self, pattern: &Colors, window: &Colors) -> (f32, usize) {
        let strength = pattern.strength().zip(&window.strength(), less).dilated(1);
        let mut flaws = change(&pattern.grey, window.grey.clone()).map(|change| change / SHADE);
        for channel in 0..pattern.channels.len().max(window.channels.len()) {
            let change = change(&pattern.tint(channel), window.tint(channel));
            let own = change
                .zip(&strength, |change, strength| change / (TINT + TINT_OF_STRONG * strength));
            flaws = flaws.zip(&own, greater);
        }
        // The mean of a few cells is noisy, so a block that is mostly wildcards counts for less.
        let enough = 0.5 * self.shares.peak().0;
        flaws.zip(&self.shares, |flaw, share| flaw * less(share / enough, 1.0)).peak()
    }
}

impl Colors {
    pub fn bytes(&self) -> usize {
        self.grey.bytes() * (2 + self.channels.len())
    }

    /// A channel less the grey.
    fn tint(&self, channel: usize) -> Plane {
        self.channels
            .get(channel)
            .unwrap_or(&self.grey)
            .clone()
            .zip(&self.grey, |own, grey| own - grey)
    }

    fn strength(&self) -> Plane {
        let tints = (0..self.channels.len()).map(|channel| self.tint(channel));
        tints.fold(Plane::filled(&self.grey.shape, 0.0), |most, tint| {
            most.zip(&tint, |a, b| greater(a, b.abs()))
        })
    }
}

fn means(plane: Plane) -> Plane {
    let shape = coords::map(&plane.shape, |side| side.div_ceil(STEP));
    plane.reduced(&shape).paired()
}

/// How far each block of `window` is from that of `pattern`, less what spills from its neighbours.
fn change(pattern: &Plane, window: Plane) -> Plane {
    let spread = pattern.dilated(1).zip(&pattern.eroded(1), |most, least| most - least);
    let change = window.zip(pattern, |a, b| (a - b).abs());
    change.zip(&spread, |change, spread| greater(change - SPILL * spread, 0.0))
}

/// The flaw of a `gain` on a pattern of this `range`. Compression can take `noise` from any range.
pub(super) fn contrast_flaw(gain: f32, range: f32, noise: f32) -> f32 {
    let ratio = (gain.max(1e-6) * range + noise) / (range + noise);
    (ratio.max(1.0 / ratio) - 1.0) / (CONTRAST - 1.0)
}
