//! The first few hits by rank.

use gridmatch_core::{Result, coords};
use gridmatch_engines::Hit;

use super::rank::Ranking;
use crate::axes::largest_shape;
use crate::inspect::Inspector;
use crate::locator::Locator;
use crate::options::Options;

/// How many hits, the first by rank, are sure to hold all that are selected.
pub(crate) fn enough(options: &Options, locator: &Locator) -> Option<usize> {
    // Each selected hit stops at most those of every variant whose boxes touch its own.
    let around = coords::map(&largest_shape(&locator.shapes), |side| 2 * side - 1);
    let touching = coords::volume(&around).saturating_mul(locator.shapes.len());
    let stopped =
        if options.no_overlap { touching } else { 1 + usize::from(locator.has_alternatives) };
    Some(options.best?.saturating_sub(1).saturating_mul(stopped).saturating_add(1))
}

/// Brings the `count` first `hits` by rank to the front, the worst of them last.
///
/// The `inspector` is for hits whose errors were not counted, where those decide a tie.
pub(super) fn partition(
    hits: &mut [Hit],
    count: usize,
    ranking: Ranking,
    inspector: Option<&Inspector<'_, '_>>,
) -> Result<()> {
    let compare = |a: &Hit, b: &Hit| ranking.compare(a, b);
    let score = hits.select_nth_unstable_by(count - 1, compare).1.score;
    if let Some(inspector) = inspector
        && hits[count..].iter().any(|hit| hit.score == score)
    {
        let mut tied = hits.iter_mut().filter(|hit| hit.score == score);
        tied.try_for_each(|hit| inspector.count_errors(hit))?;
        hits.select_nth_unstable_by(count - 1, compare);
    }
    Ok(())
}

/// Drops all but the `count` first `hits` by rank. If there are as many, returns the worst of them.
pub(crate) fn keep_best(
    hits: &mut Vec<Hit>,
    count: usize,
    ranking: Ranking,
    inspector: Option<&Inspector<'_, '_>>,
) -> Result<Option<Hit>> {
    if hits.len() < count {
        return Ok(None);
    }
    partition(hits, count, ranking, inspector)?;
    hits.truncate(count);
    Ok(hits.last().copied())
}
