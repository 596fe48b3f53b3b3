//! The whole of a variant, prepared for the tests of shape and colour.

use gridmatch_core::Meaning;
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::Kernels;

use super::cared::Cared;
use super::color::{Blocks, Colors, contrast_flaw};
use super::plane::Plane;
use super::shape::Shape;
use super::source::{Mix, Source};
use super::subject::Subject;
use super::warp::{Guide, Warp};
use crate::pattern::{Masked, Variant};

/// Redrawn strokes differ in weight, so the pattern and the window are blurred by these shares. The
/// pattern has lost some sharpness already, by being enlarged and reduced.
const REDRAWN_BLUR: [f32; 2] = [0.1, 0.17];

/// What rounding and compression take from a picture of bytes: from one cell, and from its contrast.
const BYTE_ROUNDING: f32 = 1.5 / 255.0;
const BYTE_CONTRAST: f32 = 8.0 / 255.0;

pub(super) struct Reference {
    cared: Cared,
    shape: Shape,
    /// At another size: what the window is laid against, and the pattern's mean and deviation.
    redrawn: Option<(Guide, [f32; 2])>,
    /// An inverted match, or an outline, has a shape alone.
    colors: Option<(Blocks, Colors)>,
    is_gray: bool,
    is_finite: bool,
}

impl Reference {
    pub fn new(
        variant: &Variant,
        masked: &Masked,
        subject: &Subject,
        is_gray: bool,
        kernels: Kernels,
    ) -> Self {
        let grid = masked.cells.grid();
        let source = subject.own(&grid, kernels);
        let cared = Cared::new(subject.flags(masked, kernels), &compared_shape(variant, subject));
        let plane = cared.compared(cared.cleared(subject.plane(&source, subject.mix)));
        let is_finite = plane.cells.iter().all(|cell| cell.is_finite());
        let redrawn = variant.is_resized().then(|| (Guide::new(&plane), cared.moments(&plane)));
        let plane = if redrawn.is_some() { plane.blurred(REDRAWN_BLUR[0]) } else { plane };
        let level = if subject.is_bytes { BYTE_ROUNDING * subject.full as f32 } else { 0.0 };
        let turns = variant.is_optional || !variant.is_quarter_turn();
        let shape = Shape::new(plane, &cared.flags, level, redrawn.is_some(), turns);
        let mut reference = Self { cared, shape, redrawn, colors: None, is_gray, is_finite };
        if !variant.transform.is_inverted() && !variant.is_outline() {
            let blocks = Blocks::new(&reference.cared.flags);
            let colors = reference.colors_of(&source, subject, &blocks, None);
            reference.colors = Some((blocks, colors));
        }
        reference
    }

    pub fn bytes(&self) -> usize {
        let guide = self.redrawn.as_ref().map_or(0, |(guide, _)| guide.bytes());
        let colors = self.colors.as_ref().map_or(0, |(_, colors)| colors.bytes());
        2 * size_of::<Self>() + self.cared.bytes() + self.shape.bytes() + guide + colors
    }

    /// The worst flaw of `window`, and the variant's cell there. Once one is over `limit`, no worse
    /// is looked for.
    pub fn flaw(&self, window: &Source<'_, '_>, subject: &Subject, limit: f32) -> (f32, usize) {
        let plane = self.cared.cleared(subject.plane(window, subject.mix));
        if !self.is_finite || !plane.cells.iter().fold(true, |all, cell| all & cell.is_finite()) {
            let cell = plane.cells.iter().position(|cell| !cell.is_finite());
            return (f32::INFINITY, subject.cell_at(cell.unwrap_or(0), &plane.shape));
        }
        let (plane, gain, warp) = self.laid_on(self.cared.compared(plane), window.kernels);
        let outcome = self.shape.judge(plane, window.kernels);
        let mut worst = (outcome.flaw, subject.cell_at(outcome.cell, &self.cared.flags.shape));
        let Some((blocks, colors)) = self.colors.as_ref().filter(|_| worst.0 <= limit) else {
            return worst;
        };
        let (flaw, block) =
            blocks.judge(colors, &self.colors_of(window, subject, blocks, warp.as_ref()));
        let noise = if subject.is_bytes { BYTE_CONTRAST * subject.full as f32 } else { 0.0 };
        let flaw = flaw.max(contrast_flaw(gain * outcome.gain, self.shape.range(), noise));
        if flaw > worst.0 {
            worst = (flaw, subject.cell_at(block, blocks.shape()));
        }
        worst
    }

    /// A compared plane with its lettering moved into place, the gain that was taken out of it for
    /// that, and the moves.
    fn laid_on(&self, plane: Plane, kernels: Kernels) -> (Plane, f32, Option<Warp>) {
        let Some((guide, [own_mean, own_deviation])) = &self.redrawn else {
            return (plane, 1.0, None);
        };
        let [mean, deviation] = self.cared.moments(&plane);
        let gain =
            if deviation.min(*own_deviation) > 0.0 { deviation / own_deviation } else { 1.0 };
        let plane = plane.map(|cell| own_mean + (cell - mean) / gain);
        let warp = guide.warp(&plane, kernels);
        (warp.apply(&plane.blurred(REDRAWN_BLUR[1])), gain, Some(warp))
    }

    fn colors_of(
        &self,
        source: &Source<'_, '_>,
        subject: &Subject,
        blocks: &Blocks,
        warp: Option<&Warp>,
    ) -> Colors {
        let of = |mix| {
            let plane = self.cared.compared(self.cared.cleared(subject.plane(source, mix)));
            let plane = warp.map(|warp| warp.apply(&plane)).unwrap_or(plane);
            blocks.of(plane, &self.cared.flags, source.level(mix, &subject.origin), subject.full)
        };
        let colors = source.grid.color_channels();
        let is_grey = colors == 1 || self.is_gray && colors == 3;
        let channels = (0..if is_grey { 0 } else { colors }).map(Mix::Color);
        Colors { grey: of(Mix::Grey), channels: channels.map(of).collect() }
    }
}

/// An enlarged variant is compared at the pattern's own size, where its lettering was drawn.
fn compared_shape(variant: &Variant, subject: &Subject) -> Coords {
    let scale = variant.transform.scale().max(1.0);
    let has_pages = variant.original().cells.grid().meaning() == Meaning::Colors;
    let pages = if has_pages { subject.shape.len() - 2 } else { 0 };
    let mut shape =
        coords::map(&subject.shape, |&side| ((side as f64 / scale).round() as usize).max(1));
    shape[..pages].copy_from_slice(&subject.shape[..pages]);
    if variant.is_resized() { shape } else { subject.shape.clone() }
}
