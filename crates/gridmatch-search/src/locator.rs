//! From hits to matches, and back.

use std::sync::Arc;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Match, Rectangle, Result};
use gridmatch_engines::Hit;

use crate::pattern::Variant;

/// All that turns a hit into a match.
#[derive(Clone, Debug)]
pub(crate) struct Locator {
    pub variants: Arc<[Variant]>,
    /// Each variant's shape, with as many axes as the text.
    pub shapes: Vec<Coords>,
    /// Whether the variants gained their axes at the end.
    pub trailing_axes: bool,
    /// Whether some pose has two variants.
    pub has_alternatives: bool,
    /// The shape in which hits are numbered. Its first side does not matter.
    pub text: Coords,
    /// Where the searched region begins in the whole text.
    pub origin: Coords,
}

impl Locator {
    pub fn end(&self, hit: Hit) -> Coords {
        let (mut end, mut rest) = (coords::zeros(self.text.len()), hit.cell);
        for (end, &side) in end.iter_mut().zip(&self.text).skip(1).rev() {
            (rest, *end) = (rest / side as u64, (rest % side as u64) as usize + 1);
        }
        end[0] = rest as usize + 1;
        end
    }

    pub fn rectangle(&self, hit: Hit) -> Option<Rectangle> {
        let variant = hit.variant as usize;
        self.variants[variant].rectangle(&self.shapes[variant], self.trailing_axes)
    }

    pub fn locate(&self, hit: Hit) -> Match {
        let variant = &self.variants[hit.variant as usize];
        let found =
            Match::new(&self.end(hit), &self.shapes[hit.variant as usize], hit.distance as usize)
                .of_pattern(variant.pattern, variant.transform, hit.score)
                .with_rectangle(self.rectangle(hit));
        if self.origin.iter().all(|&at| at == 0) { found } else { found.translated(&self.origin) }
    }

    /// The inverse of [`locate`](Self::locate).
    pub fn hit(&self, found: &Match) -> Result<Hit> {
        let hit = || {
            let variant = self.variant_of(found)?;
            let mut axes = found.end().iter().zip(&self.origin).zip(&self.text);
            let cell = axes.try_fold(0, |cell, ((end, origin), &side)| {
                let at = end.checked_sub(origin + 1).filter(|&at| at < side)?;
                Some(cell * side as u64 + at as u64)
            })?;
            let distance = found.distance().try_into().ok()?;
            let hit = Hit { cell, variant: variant as u32, distance, score: found.score() };
            (found.end().len() == self.text.len()).then_some(hit)
        };
        hit().ok_or_else(foreign_match)
    }

    /// What the hits share that are one match: the end, and the first variant of the pose.
    pub fn pose_at(&self, hit: Hit) -> (u64, u32) {
        let variant = hit.variant as usize;
        let is_second =
            variant > 0 && self.variants[variant].has_pose_of(&self.variants[variant - 1]);
        (hit.cell, hit.variant - u32::from(is_second))
    }

    /// The first variant that has the pose of `found`.
    pub fn variant_of(&self, found: &Match) -> Option<usize> {
        let is_own = |variant: &Variant| {
            variant.pattern == found.pattern() && variant.transform == found.transform()
        };
        self.variants.iter().position(is_own)
    }
}

/// The refusal of a match that comes from another search.
pub(crate) fn foreign_match() -> Error {
    Error::invalid("match", "this searcher does not find it in this text")
}
