//! The hits that wait for a selection by rank, and that selection.

use std::collections::HashSet;

use gridmatch_core::{Match, Result};
use gridmatch_engines::Hit;

use super::flaws::{FLAW_BYTES, Flaws};
use super::overlap::Spacing;
use super::rank::Ranking;
use super::top::partition;
use crate::inspect::Inspector;
use crate::locator::Locator;
use crate::memory::Budget;
use crate::options::Options;

/// The hits that are sorted at first, for each one that is wanted. By hand.
const SORTED_PER_WANTED: usize = 1024;

const HIT_BYTES: usize = size_of::<Hit>();

/// An entry in the set of selected poses, while that doubles.
const POSE_AT_BYTES: usize = 64;

/// The hits that can still be selected.
#[derive(Debug, Default)]
pub(crate) struct RankedHits {
    pub hits: Vec<Hit>,
    pub flaws: Flaws,
    /// Once there are enough, the hit that a later one must beat.
    pub to_beat: Option<Hit>,
    /// The memory that they have while no pass runs.
    pub budget: Budget,
    /// The bytes of the list that this is a copy of.
    pub original_bytes: usize,
}

impl RankedHits {
    /// These are the caller's own matches, which no limit counts.
    pub fn of_matches(matches: impl Iterator<Item = Match>, locator: &Locator) -> Result<Self> {
        let mut flaws = Flaws::default();
        let hits = matches.map(|found| flaws.hit(&found, locator)).collect::<Result<_>>()?;
        Ok(Self { hits, flaws, budget: Budget::new(usize::MAX), ..Self::default() })
    }

    /// The first `count` hits, as matches.
    pub fn matches(&self, count: usize, locator: &Locator) -> Vec<Match> {
        self.hits.iter().take(count).map(|&hit| self.flaws.locate(hit, locator)).collect()
    }

    /// Drops those of some new `hits` that a verdict rejects, while their cells are at hand.
    pub fn verify(&mut self, hits: &mut Vec<Hit>, inspector: &Inspector<'_, '_>) -> Result<()> {
        self.flaws.keep_only(&self.hits);
        let budget = self.budget.without(hits.capacity() * HIT_BYTES)?;
        let mut kept = 0;
        for next in 0..hits.len() {
            if self.flaws.verify(hits[next], inspector)? {
                budget.without(self.bytes())?;
                hits.swap(kept, next);
                kept += 1;
            }
        }
        hits.truncate(kept);
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.hits.capacity() * HIT_BYTES + self.flaws.bytes() + self.original_bytes
    }

    pub fn try_clone(&self) -> Result<Self> {
        self.budget.without(self.bytes() + size_of_val(&self.hits[..]) + self.flaws.bytes())?;
        Ok(Self {
            hits: self.hits.clone(),
            flaws: self.flaws.clone(),
            original_bytes: self.bytes(),
            ..*self
        })
    }

    /// Makes a place for `more` hits, if the old list and the new fit `bytes` together.
    pub fn try_reserve(&mut self, more: usize, bytes: usize) -> bool {
        let len = self.hits.len() + more;
        let doubled = len.max(2 * self.hits.capacity());
        len <= self.hits.capacity()
            || self.bytes() + doubled * HIT_BYTES <= bytes
                && self.hits.try_reserve_exact(doubled - self.hits.len()).is_ok()
    }

    /// Adds `hits` while no pass runs, so that the list can grow into the whole budget.
    pub fn extend_in_whole_budget(&mut self, hits: Vec<Hit>) -> Result<()> {
        let budget = self.budget.without(hits.capacity() * HIT_BYTES)?;
        let len = self.hits.len() + hits.len();
        budget.without(self.bytes() + len * HIT_BYTES)?;
        // A large list cannot double again beside itself, so it takes most of the budget now.
        let most = self.budget.left() / HIT_BYTES;
        let wanted = if len > most / 8 { most / 3 * 2 } else { 2 * len };
        let capacity = wanted.min((budget.left() - self.bytes()) / HIT_BYTES).max(len);
        if self.hits.try_reserve_exact(capacity - self.hits.len()).is_err() {
            self.hits.reserve_exact(hits.len());
        }
        self.hits.extend(hits);
        Ok(())
    }

    /// Makes `hit` the one to beat, unless a better one is.
    pub fn raise(&mut self, hit: Hit, ranking: Ranking) {
        self.to_beat = self.to_beat.into_iter().chain([hit]).min_by(|a, b| ranking.compare(a, b));
    }

    /// The selected hits, in the order in which they are given out.
    ///
    /// Hits are sorted only as far as they are needed. The `inspector` counts the errors that an
    /// engine left, of those that are selected or tie. It also gives the verdicts, on those hits alone
    /// that no selected one has suppressed.
    pub fn select(
        mut self,
        options: &Options,
        locator: &Locator,
        inspector: Option<&Inspector<'_, '_>>,
    ) -> Result<Self> {
        if options.no_overlap && self.budget.without(2 * self.bytes()).is_ok() {
            self.hits.shrink_to_fit();
        }
        let budget = self.budget.without(self.bytes())?;
        let mut spacing = options.no_overlap.then(|| Spacing::new(locator, options, budget));
        let ranking = Ranking::of(options.model.family());
        let wanted = options.best.unwrap_or(usize::MAX);

        let Self { mut hits, mut flaws, .. } = self;
        // The poses that are selected, where each can have two hits.
        let mut poses = HashSet::new();
        let mut batch = wanted.saturating_mul(SORTED_PER_WANTED);
        // The hits before `kept` are selected, and those from `next` to `sorted` are in order.
        let (mut kept, mut next, mut sorted) = (0, 0, 0);
        while next < hits.len() && kept < wanted {
            if next == sorted {
                sorted += sort_first(&mut hits[next..], batch, ranking, inspector)?;
                batch = batch.saturating_mul(4);
            }
            let hit = hits[next];
            if spacing.as_mut().is_some_and(|own| !own.is_free(hit, &hits[..kept]))
                || locator.has_alternatives && poses.contains(&locator.pose_at(hit))
                || !inspector.map_or(Ok(true), |inspector| flaws.verify(hit, inspector))?
            {
                next += 1;
                continue;
            }
            if let Some(inspector) = inspector
                && count_ties(&mut hits[next..sorted], inspector)?
            {
                continue;
            }
            if let Some(spacing) = &mut spacing {
                spacing.keep(hit)?;
                spacing.charge(options.max_flaw.map_or(0, |_| FLAW_BYTES))?;
            }
            if locator.has_alternatives {
                poses.insert(locator.pose_at(hit));
                budget.without(poses.len() * POSE_AT_BYTES)?;
            }
            hits.swap(kept, next);
            kept += 1;
            next += 1;
        }
        hits.truncate(kept);
        if options.best.is_none() {
            hits.sort_unstable_by_key(Hit::place);
        }
        Ok(Self { hits, flaws, ..Self::default() })
    }
}

/// Puts the `count` first `hits` by rank in their places, and returns how many there are.
fn sort_first(
    hits: &mut [Hit],
    count: usize,
    ranking: Ranking,
    inspector: Option<&Inspector<'_, '_>>,
) -> Result<usize> {
    let count = count.min(hits.len());
    if count < hits.len() {
        partition(hits, count, ranking, inspector)?;
    }
    hits[..count].sort_unstable_by(|a, b| ranking.compare(a, b));
    Ok(count)
}

/// Counts the errors of the `sorted` hits that score as the first does, and sorts those again.
/// Returns whether any was uncounted.
fn count_ties(sorted: &mut [Hit], inspector: &Inspector<'_, '_>) -> Result<bool> {
    let ties = sorted.partition_point(|hit| hit.score == sorted[0].score);
    // Uncounted hits sort last among their ties.
    if sorted[ties - 1].distance != Hit::UNCOUNTED {
        return Ok(false);
    }
    sorted[..ties].iter_mut().try_for_each(|hit| inspector.count_errors(hit))?;
    sorted[..ties].sort_unstable_by(Hit::compare_scored);
    Ok(true)
}
