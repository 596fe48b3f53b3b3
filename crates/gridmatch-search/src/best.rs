//! The selections that need matches by rank: the best few, and those that do not overlap.

use gridmatch_core::Result;
use gridmatch_engines::{Hit, Limit};

use crate::hit::Locator;
use crate::overlap::{reach, without_overlap};
use crate::rank::Ranking;
use crate::search::Search;
use crate::seed::Seed;
use crate::{Algorithm, Plan, SearcherBuilder};

/// This many rungs cost less than a seed, and come before it.
const CHEAP_RUNGS: usize = 2;

/// The hits that are put in order first, for each one that is wanted. By hand.
const SORTED_PER_WANTED: usize = 1024;

/// The hits that can still be selected.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contenders {
    hits: Vec<Hit>,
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
                seed = search.seed(&limits_at(lowest), best)?;
                lowest = seed.map_or(lowest, |seed| seed.hit.score.max(lowest));
            }
            let limits = limits_at(score);
            if !ranking.is_worth_trying(score, lowest) || limits == limits_at(lowest) {
                break;
            }
            if limits != tried {
                let mut attempt = self.clone();
                let plan = attempt.pass(search, &limits, None)?;
                if attempt.is_settled(score, options, locator, is_last) {
                    *self = attempt;
                    return Ok(plan);
                }
            }
            tried = limits;
        }
        self.pass(search, &limits_at(lowest), seed)
    }

    fn pass(
        &mut self,
        search: &Search<'_>,
        limits: &[Limit],
        mut seed: Option<Seed>,
    ) -> Result<Plan> {
        let (options, locator) = (&search.searcher.options, &search.locator);
        let mut sweep = search.sweep_with(limits, options.enough(locator))?;
        // A band that ends with the seed keeps out its later ties, which in a flat text are millions.
        let wanted = |seed: Option<Seed>, done| seed.map_or(usize::MAX, |seed| seed.ends - done);
        while let Some(hits) = sweep.next_hits_in_any_order(wanted(seed, sweep.done()))? {
            options.check_memory((self.hits.len() + hits.len()) * size_of::<Hit>())?;
            self.hits.extend(hits);
            self.prune(options, locator);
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

    /// Makes `hit` the one to beat, unless a better one is.
    fn raise(&mut self, hit: Hit, options: &SearcherBuilder) {
        self.to_beat =
            self.to_beat.into_iter().chain([hit]).min_by(|a, b| options.ranking().compare(a, b));
    }

    /// Drops the hits that rank too low to be selected, whatever comes later.
    fn prune(&mut self, options: &SearcherBuilder, locator: &Locator) {
        let Some(enough) = options.enough(locator) else { return };
        if self.hits.len() >= enough {
            let ranking = options.ranking();
            let worst =
                *self.hits.select_nth_unstable_by(enough - 1, |a, b| ranking.compare(a, b)).1;
            self.hits.truncate(enough);
            self.raise(worst, options);
        }
    }

    /// Whether no hit with less than `score` can be selected.
    fn is_settled(
        &mut self,
        score: f64,
        options: &SearcherBuilder,
        locator: &Locator,
        is_last: bool,
    ) -> bool {
        self.to_beat.is_some_and(|worst| worst.score >= score)
            || is_last && {
                let selected = self.select(options, locator);
                Some(selected.len()) == options.best
                    && selected.last().is_none_or(|worst| worst.score >= score)
            }
    }

    /// The selected hits, in the order in which they are given out.
    pub fn select(&mut self, options: &SearcherBuilder, locator: &Locator) -> Vec<Hit> {
        let ranking = options.ranking();
        let count = options.best.unwrap_or(usize::MAX);
        let ranked = in_order(&mut self.hits, count.saturating_mul(SORTED_PER_WANTED), ranking);
        let mut selected: Vec<Hit> = match options.no_overlap {
            true => without_overlap(ranked, locator, options).take(count).collect(),
            false => ranked.take(count).collect(),
        };
        if options.best.is_none() {
            selected.sort_by_key(Hit::place);
        }
        selected
    }
}

/// `hits` by rank. They are sorted as they are needed: `first` of them, and then ever more.
fn in_order(mut hits: &mut [Hit], first: usize, ranking: Ranking) -> impl Iterator<Item = Hit> {
    let (compare, mut len) = (move |a: &Hit, b: &Hit| ranking.compare(a, b), first.max(1));
    let next_batch = move || {
        if len < hits.len() {
            hits.select_nth_unstable_by(len, compare);
        }
        let batch = hits.split_off_mut(..len.min(hits.len())).filter(|batch| !batch.is_empty())?;
        batch.sort_unstable_by(compare);
        len = len.saturating_mul(4);
        Some(batch.iter().copied())
    };
    std::iter::from_fn(next_batch).flatten()
}

impl FromIterator<Hit> for Contenders {
    fn from_iter<I: IntoIterator<Item = Hit>>(hits: I) -> Self {
        Self { hits: hits.into_iter().collect(), to_beat: None }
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
