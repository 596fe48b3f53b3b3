//! The first test, on a hundred cells: is this the pattern at all, and is it centred?
//!
//! A low least score lets in every near shift of every look-alike. This turns nearly all of those
//! away, and leaves the whole window to be read for copies and close twins.

use gridmatch_core::coords;
use gridmatch_simd::Kernels;

use super::fit::Fit;
use super::source::Source;
use super::subject::Subject;
use crate::options::Options;
use crate::pattern::{Masked, Variant};

const PROBES: usize = 96;

/// The share of the variance that a copy may leave unexplained. Compressed lettering leaves up to
/// about 0.25.
const UNEXPLAINED: f32 = 0.45;

/// Likewise at another size, where the letters are not yet moved into place.
const UNEXPLAINED_RESIZED: f32 = 0.75;

/// The longest shift, in cells. Some window is within half a cell of any copy.
const SHIFT: f32 = 0.85;

pub(super) struct Screen {
    pub subject: Subject,
    fit: Fit,
    /// The probes' positions, one after another.
    positions: Vec<usize>,
    most_unexplained: f32,
}

impl Screen {
    pub fn new(variant: &Variant, masked: &Masked, options: &Options, kernels: Kernels) -> Self {
        let (subject, cared, plane) = Subject::new(variant, masked, options, kernels);
        let reach = (variant.transform.scale().round() as usize).max(1);
<<<<<<< HEAD
        let fit = Fit::new(&plane, &cared.flags, PROBES, reach, false);
        let positions = fit.probes.iter().flat_map(|&cell| coords::unravel(cell, &subject.shape));
        let is_redrawn = variant.is_resized() || !variant.is_quarter_turn();
        let most_unexplained = if is_redrawn { UNEXPLAINED_RESIZED } else { UNEXPLAINED };
=======
        let fit =
            Fit::new(&plane, &cared.flags, knob("PROBES", PROBES as f32) as usize, reach, false);
        let positions = fit.probes.iter().flat_map(|&cell| coords::unravel(cell, &subject.shape));
        let is_redrawn = variant.is_resized() || !variant.is_quarter_turn();
        let most_unexplained =
            if is_redrawn { knob("UR", UNEXPLAINED_RESIZED) } else { knob("UN", UNEXPLAINED) };
>>>>>>> 33730f1 (part2)
        Self { positions: positions.collect(), subject, fit, most_unexplained }
    }

    pub fn bytes(&self) -> usize {
        2 * size_of::<Self>() + self.fit.bytes() + self.positions.capacity() * size_of::<usize>()
    }

    /// The flaw by this test, which is 0 for a window that passes.
    pub fn flaw(&self, window: &Source<'_, '_>) -> f32 {
        let capture =
            self.fit.solve(window.gather(self.subject.mix, &self.positions), window.kernels);
        let shift = self.fit.shift(&capture, self.subject.shape.len());
<<<<<<< HEAD
        let flaw = (capture.unexplained / self.most_unexplained).max((shift / SHIFT).min(2.0));
=======
        let flaw = (capture.unexplained / self.most_unexplained)
            .max((shift / knob("SHIFT", SHIFT)).min(2.0));
>>>>>>> 33730f1 (part2)
        if flaw > 1.0 { flaw } else { 0.0 }
    }
}
