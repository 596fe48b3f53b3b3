//! The selections that need matches by rank: the best few, and those that do not overlap.

use gridmatch_core::Result;
use gridmatch_engines::{Hit, Limit};

use crate::hit::Locator;
use crate::overlap::{Spacing, reach};
use crate::planner::Holding;
use crate::rank::Ranking;
use crate::room::Room;
use crate::search::Search;
use crate::seed::Seed;
use crate::{Algorithm, Plan, SearcherBuilder};

/// This many rungs cost less than a seed, and come before it.
const CHEAP_RUNGS: usize = 2;

/// The hits that are put in order first, for each one that is wanted. By hand.
const SORTED_PER_WANTED: usize = 1024;

/// The hits that can still be selected.
#[derive(Debug, Default)]
pub(crate) struct Contenders {
    hits: Vec<Hit>,
    /// The memory that they have between passes.
    room: Room,
    /// The bytes of the contenders that these are a copy of.
    copied: usize,
    /// Once there are enough, the hit that a later one must beat.
    to_beat: Option<Hit>,
}

impl Contenders {
    /// Adds the hits of `search`, whose ends come after all earlier ones.
    ///
    /// If `is_last`, no more will come, and fewer contenders settle the selection.
    pub fn collect(&mut self, search: &Search<'_>, is_last: bool) -> Result<Plan> {
        let (options, locator) = (&search.searcher.options, &search.locator);
        let ranking = options.ranking();
        let best = options.best.filter(|_| options.algorithm == Algorithm::Auto);
        let limits_at = |score: f64| -> Vec<Limit> {
            locator.variants.iter().map(|variant| ranking.reaching(score, variant)).collect()
        };
        let mut lowest = self.to_beat.map_or(f64::NEG_INFINITY, |hit| hit.score);
        let (mut tried, mut seed) = (Vec::new(), None);
        let knows_enough =
            locator.variants.len() == 1 && (!options.no_overlap || options.best == Some(1));
        for (rung, score) in ranking.rungs(knows_enough).enumerate() {
            let Some(best) = best else { break };
            if rung == CHEAP_RUNGS && ranking.has_cheap_ends() {
                seed = search.seed(&limits_at(lowest), best, self.bytes())?;
                lowest = seed.map_or(lowest, |seed| seed.hit.score.max(lowest));
            }
            let limits = limits_at(score);
            if !ranking.is_worth_trying(score, lowest) || limits == limits_at(lowest) {
                break;
            }
            if limits != tried {
                let mut attempt = self.copy()?;
                let plan = attempt.pass(search, &limits, None)?;
                if attempt.is_settled(score, options, locator, is_last)? {
                    *self = Self { copied: 0, ..attempt };
                    return Ok(plan);
                }
            }
            tried = limits;
        }
        self.pass(search, &limits_at(lowest), seed)
    }

    fn bytes(&self) -> usize {
        self.hits.capacity() * size_of::<Hit>() + self.copied
    }

    fn copy(&self) -> Result<Self> {
        self.room.without(self.bytes() + size_of_val(&self.hits[..]))?;
        Ok(Self { hits: self.hits.clone(), copied: self.bytes(), ..*self })
    }

    fn pass(
        &mut self,
        search: &Search<'_>,
        limits: &[Limit],
        mut seed: Option<Seed>,
    ) -> Result<Plan> {
        let (options, locator) = (&search.searcher.options, &search.locator);
        let enough = options.enough(locator);
        let growth = enough.map_or(usize::MAX, |hits| hits.saturating_mul(8 * size_of::<Hit>()));
        let plan = |bytes| search.sweep_with(limits, Holding { wanted: enough, bytes, growth });
        let mut sweep = plan(self.bytes())?;
        self.room = sweep.memory.room;
        // A band that ends with the seed keeps out its later ties, which in a flat text are millions.
        let wanted = |seed: Option<Seed>, done| seed.map_or(usize::MAX, |seed| seed.ends - done);
        while let Some(mut hits) = sweep.next_hits_in_any_order(wanted(seed, sweep.done()))? {
            keep_best(&mut hits, enough, options.ranking());
            if self.reserve(hits.len(), sweep.memory.held) {
                self.hits.extend(hits);
            } else {
                // The list has outgrown its share, so the engines make do with less from here on.
                let (done, limits) = (sweep.done(), std::mem::take(&mut sweep.limits));
                drop(sweep);
                self.extend_in_all_room(hits)?;
                sweep = plan(self.bytes())?;
                sweep.resume_after(done);
                sweep.limits = limits;
            }
            if let Some(worst) = keep_best(&mut self.hits, enough, options.ranking()) {
                self.raise(worst, options);
            }
            if let Some(passed) = seed.take_if(|seed| seed.ends <= sweep.done()) {
                self.raise(passed.hit, options);
            }
            let Some(to_beat) = &self.to_beat else { continue };
            for (limit, variant) in sweep.limits.iter_mut().zip(&*locator.variants) {
                let needed = options.ranking().beating(to_beat, variant);
                *limit = limit.zip(needed).map(|(limit, needed)| limit.and(needed));
            }
        }
        Ok(sweep.plan)
    }

    /// Makes a place for `more` hits, if the old list and the new fit `bytes` together.
    fn reserve(&mut self, more: usize, bytes: usize) -> bool {
        let (len, capacity) = (self.hits.len() + more, self.hits.capacity());
        if len <= capacity {
            return true;
        }
        let doubled = len.max(2 * capacity);
        self.bytes() + doubled * size_of::<Hit>() <= bytes
            && self.hits.try_reserve_exact(doubled - self.hits.len()).is_ok()
    }

    /// Adds `hits` while no sweep takes memory.
    fn extend_in_all_room(&mut self, hits: Vec<Hit>) -> Result<()> {
        let room = self.room.without(hits.capacity() * size_of::<Hit>())?;
        let (len, all) = (self.hits.len() + hits.len(), self.room.left() / size_of::<Hit>());
        room.without(self.bytes() + len * size_of::<Hit>())?;
        // A list that is large cannot double again beside itself, so it takes most of the room now.
        let wanted = if len > all / 8 { all / 3 * 2 } else { 2 * len };
        let capacity = wanted.min((room.left() - self.bytes()) / size_of::<Hit>()).max(len);
        if self.hits.try_reserve_exact(capacity - self.hits.len()).is_err() {
            self.hits.reserve_exact(hits.len());
        }
        self.hits.extend(hits);
        Ok(())
    }

    /// Makes `hit` the one to beat, unless a better one is.
    fn raise(&mut self, hit: Hit, options: &SearcherBuilder) {
        self.to_beat =
            self.to_beat.into_iter().chain([hit]).min_by(|a, b| options.ranking().compare(a, b));
    }

    /// Whether no hit with less than `score` can be selected.
    fn is_settled(
        &mut self,
        score: f64,
        options: &SearcherBuilder,
        locator: &Locator,
        is_last: bool,
    ) -> Result<bool> {
        Ok(self.to_beat.is_some_and(|worst| worst.score >= score)
            || is_last && {
                let selected = self.select(options, locator)?;
                Some(selected.len()) == options.best
                    && selected.last().is_none_or(|worst| worst.score >= score)
            })
    }

    /// The selected hits, in the order in which they are given out.
    pub fn into_selected(
        mut self,
        options: &SearcherBuilder,
        locator: &Locator,
    ) -> Result<Vec<Hit>> {
        let count = self.select(options, locator)?.len();
        self.hits.truncate(count);
        if options.best.is_none() {
            self.hits.sort_unstable_by_key(Hit::place);
        }
        Ok(self.hits)
    }

    /// Brings the selected hits to the front, by rank. The rest are sorted only as they are needed.
    fn select(&mut self, options: &SearcherBuilder, locator: &Locator) -> Result<&[Hit]> {
        let (ranking, count) = (options.ranking(), options.best.unwrap_or(usize::MAX));
        if options.no_overlap
            && self.room.without(self.bytes() + size_of_val(&self.hits[..])).is_ok()
        {
            self.hits.shrink_to_fit();
        }
        let room = self.room.without(self.bytes())?;
        let mut spacing = options.no_overlap.then(|| Spacing::new(locator, options, room));
        let (hits, mut batch) = (&mut self.hits[..], count.saturating_mul(SORTED_PER_WANTED));
        let (mut kept, mut sorted) = (0, 0);
        for next in 0..hits.len() {
            if kept == count {
                break;
            } else if next == sorted {
                sorted += sort_first(&mut hits[sorted..], batch, ranking);
                batch = batch.saturating_mul(4);
            }
            if spacing.as_mut().map_or(Ok(true), |own| own.admit(hits[next], &hits[..kept]))? {
                hits.swap(kept, next);
                kept += 1;
            }
        }
        Ok(&hits[..kept])
    }
}

/// Drops all but the `enough` first `hits` by rank. If there are as many, returns the worst of them.
fn keep_best(hits: &mut Vec<Hit>, enough: Option<usize>, ranking: Ranking) -> Option<Hit> {
    let enough = enough.filter(|&enough| enough <= hits.len())?;
    let worst = *hits.select_nth_unstable_by(enough - 1, |a, b| ranking.compare(a, b)).1;
    hits.truncate(enough);
    Some(worst)
}

/// Puts the `count` first `hits` by rank in their places, and returns how many there are.
fn sort_first(hits: &mut [Hit], count: usize, ranking: Ranking) -> usize {
    let (compare, count) = (|a: &Hit, b: &Hit| ranking.compare(a, b), count.min(hits.len()));
    if count < hits.len() {
        hits.select_nth_unstable_by(count, compare);
    }
    hits[..count].sort_unstable_by(compare);
    count
}

/// These are the caller's own matches, which no limit counts.
impl FromIterator<Hit> for Contenders {
    fn from_iter<I: IntoIterator<Item = Hit>>(hits: I) -> Self {
        Self { hits: hits.into_iter().collect(), room: Room::new(usize::MAX), ..Self::default() }
    }
}

impl SearcherBuilder {
    /// How many hits, the first by rank, are sure to hold all that are selected.
    pub(crate) fn enough(&self, locator: &Locator) -> Option<usize> {
        let stopped_by_each = if self.no_overlap { reach(locator) } else { 1 };
        Some(self.best?.saturating_sub(1).saturating_mul(stopped_by_each).saturating_add(1))
    }

    pub(crate) fn ranking(&self) -> Ranking {
        Ranking::of(self.model.family())
    }

    /// Whether no match can be given out before all are known.
    pub(crate) fn selects_by_rank(&self) -> bool {
        self.no_overlap || self.best.is_some()
    }
}
