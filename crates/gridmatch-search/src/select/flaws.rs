//! The flaws of the hits that were verified.

use std::collections::HashMap;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Match, Result};
use gridmatch_engines::Hit;

use crate::inspect::{Flaw, Inspector};
use crate::locator::{Locator, foreign_match};

/// An entry, while the table doubles.
pub(super) const FLAW_BYTES: usize = 128;

/// They are kept apart from the hits, of which there are far more.
#[derive(Clone, Debug, Default)]
pub(crate) struct Flaws(HashMap<(u64, u32), Flaw>);

impl Flaws {
    pub fn bytes(&self) -> usize {
        self.0.len() * FLAW_BYTES
    }

    /// Whether `hit` stands. Its flaw is kept if so, and then it is not judged again.
    pub fn verify(&mut self, hit: Hit, inspector: &Inspector<'_, '_>) -> Result<bool> {
        let Some(max_flaw) = inspector.max_flaw() else { return Ok(true) };
        if self.0.contains_key(&hit.place()) {
            return Ok(true);
        }
        let flaw = inspector.flaw(hit, max_flaw)?;
        self.0.extend(flaw.map(|flaw| (hit.place(), flaw)));
        Ok(flaw.is_some())
    }

    /// Forgets all but those of `hits`.
    pub fn keep_only(&mut self, hits: &[Hit]) {
        if self.0.len() > 2 * hits.len() {
            self.0 = hits.iter().filter_map(|hit| self.0.remove_entry(&hit.place())).collect();
        }
    }

    /// The match of `hit`, with its flaw if it has one.
    pub fn locate(&self, hit: Hit, locator: &Locator) -> Match {
        let found = locator.locate(hit);
        match self.0.get(&hit.place()) {
            Some(flaw) => flaw.attach(found, &locator.shapes[hit.variant as usize]),
            None => found,
        }
    }

    /// The inverse of [`locate`](Self::locate).
    pub fn hit(&mut self, found: &Match, locator: &Locator) -> Result<Hit> {
        let hit = locator.hit(found)?;
        if let Some((size, at)) = found.flaw().zip(found.flaw_at()) {
            let shape = &locator.shapes[hit.variant as usize];
            let within = |((&at, &end), &side): ((&usize, &usize), &usize)| {
                at.checked_add(side)?.checked_sub(end).filter(|&at| at < side)
            };
            let within: Option<Coords> =
                at.iter().zip(found.end()).zip(shape).map(within).collect();
            let cell = coords::offset(&within.ok_or_else(foreign_match)?, &coords::strides(shape));
            self.0.insert(hit.place(), Flaw { size, cell });
        }
        Ok(hit)
    }
}
