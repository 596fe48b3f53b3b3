//! Going back to a match that a search gave.

use gridmatch_core::{Match, Result};
use gridmatch_engines::Hit;

use super::window::Inspector;
use crate::locator::foreign_match;
use crate::pattern::working_bytes;
use crate::search::Search;

/// The variant that gave `found`. From here on, `search` reads the text as it does for that one.
pub(super) fn variant_of(search: &mut Search<'_>, found: &Match) -> Result<usize> {
    let variants = &search.prepared.variants;
    let first = search.locator.variant_of(found).ok_or_else(foreign_match)?;
    search.is_for_outlines = variants[first].is_outline();
    if !variants.get(first + 1).is_some_and(|next| next.has_pose_of(&variants[first])) {
        return Ok(first);
    }
    let end = search.locator.end(whole_hit(search, found)?);
    let score = Inspector::new(search)?.score(first, &end)?;
    Ok(if score == Some(found.score()) { first } else { first + 1 })
}

/// `found` with its flaw.
pub(crate) fn judge(search: &mut Search<'_>, found: &Match) -> Result<Match> {
    let variant = variant_of(search, found)?;
    let hit = Hit { variant: variant as u32, ..whole_hit(search, found)? };
    let prepared = search.prepared;
    // A searcher that verifies has set this aside.
    if prepared.options.max_flaw.is_none() {
        let working = working_bytes(&prepared.variants[variant]);
        prepared.budget.without(working)?.without(prepared.posing_bytes)?;
    }
    let flaw = Inspector::new(search)?.flaw(hit, f64::INFINITY)?;
    let flaw = flaw.expect("no flaw is past an infinite limit");
    Ok(flaw.attach(found.clone(), &search.locator.shapes[variant]))
}

/// The hit of `found`, whose box must lie in the text.
fn whole_hit(search: &Search<'_>, found: &Match) -> Result<Hit> {
    let hit = search.locator.hit(found)?;
    let shape = &search.locator.shapes[hit.variant as usize];
    let fits = search.locator.end(hit).iter().zip(shape).all(|(end, side)| end >= side);
    fits.then_some(hit).ok_or_else(foreign_match)
}
