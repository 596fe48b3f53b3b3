//! The passes of a search that selects by rank.
//!
//! Filters are much faster under a strict limit, and the best match is usually a close one. So a
//! search for the best tries strict limits first, and stops at the first that gives enough. The last
//! pass has the caller's own limit, and tightens it as hits arrive.

use gridmatch_core::{Result, coords};
use gridmatch_engines::{Algorithm, Choice, Hit, Limit};

use super::pass::Pass;
use super::sample::{Sample, Sampled, sample};
use crate::inspect::Inspector;
use crate::plan::{Holding, Plan};
use crate::search::Search;
use crate::select::{RankedHits, Ranking, enough, keep_best};

/// The scores that are tried before a sample is taken, and those after it. All are by hand.
fn strict_scores(ranking: Ranking) -> [&'static [f64]; 2] {
    match ranking {
        // A pass costs about as much as its errors, so the steps are long.
        Ranking::Mismatches => [&[1.0, 31.0 / 32.0], &[0.92, 0.78]],
        // Past a quarter of the cells the filters rule out little, so the steps are shorter there.
        Ranking::Edits => [&[1.0, 31.0 / 32.0, 15.0 / 16.0, 0.875, 0.75, 0.625, 0.5], &[]],
        // The last leaves out only the flat windows, which are half of a screen.
        Ranking::Scores => [&[0.9, 0.7], &[0.01]],
    }
}

/// A pass for mismatches is tried only if the last one would allow this many times its errors.
const LEAST_SAVING: f64 = 3.0;

/// The search of one text, or of one band of a stream.
pub(super) struct Ranker<'s, 'a> {
    search: &'s Search<'a>,
    ranking: Ranking,
    /// Whether no more text will come, so that the selection can be made.
    is_whole: bool,
    /// Counts the errors that the engines are told to leave, and gives the verdicts.
    inspector: Option<Inspector<'s, 'a>>,
    defers_errors: bool,
    /// Whether a hit may yet be rejected, and so says nothing of how good the best are.
    verifies: bool,
}

impl<'s, 'a> Ranker<'s, 'a> {
    pub fn new(search: &'s Search<'a>, is_whole: bool) -> Result<Self> {
        let options = &search.prepared.options;
        let ranking = Ranking::of(options.model.family());
        let verifies = options.max_flaw.is_some();
        let defers_errors = is_whole
            && ranking == Ranking::Scores
            && options.no_overlap
            && (options.best != Some(1) || verifies)
            && options.max_errors.is_none()
            && options.algorithm != Algorithm::Naive;
        let inspector = (defers_errors || verifies).then(|| Inspector::new(search)).transpose()?;
        Ok(Self { search, ranking, is_whole, inspector, defers_errors, verifies })
    }

    /// Adds the hits of the text to `earlier`, whose ends all come before. Of a whole text, only the
    /// selected ones are left, in the order in which they are given out.
    pub fn collect(&self, earlier: RankedHits) -> Result<(RankedHits, Plan)> {
        let options = &self.search.prepared.options;
        let best = options.best.filter(|_| options.algorithm == Algorithm::Auto);
        let [before, after] = match best {
            Some(_) if options.forced.or(Choice::StrictLimits, true) => strict_scores(self.ranking),
            _ => [&[][..]; 2],
        };
        // One pose raises its own threshold from the peaks of its transforms, in one pass.
        let locator = &self.search.locator;
        let finds_peaks = self.ranking == Ranking::Scores
            && self.inspector.is_none()
            && locator.variants.len() == 1
            && enough(options, locator) == Some(1);
        // Where the selected boxes can suppress most of the text, the last of them is a poor match.
        let is_crowded = self.ranking == Ranking::Scores
            && options.no_overlap
            && enough(options, locator) > Some(coords::volume(self.search.text.shape()) / 2);
        let tries_once = finds_peaks || is_crowded;
        let before = if tries_once { &before[..before.len().min(1)] } else { before };
        let mut lowest = earlier.to_beat.map_or(f64::NEG_INFINITY, |hit| hit.score);
        if let Some(settled) = self.try_scores(&earlier, before, lowest)? {
            return Ok(settled);
        }

        // Under the edit models, even one end takes a table.
        let is_cheap =
            self.ranking != Ranking::Edits && options.forced.or(Choice::SampledLimit, true);
        let is_loose = before.last().is_none_or(|&last| self.is_worth_trying(last, lowest));
        let Sample { sure, likely } = match best
            .filter(|_| is_cheap && is_loose && !self.verifies && !tries_once)
        {
            Some(count) => sample(self.search, &self.limits_at(lowest), count, earlier.bytes())?,
            None => Sample::default(),
        };
        lowest = sure.map_or(lowest, |sure| sure.hit.score.max(lowest));
        let likely = likely.filter(|&likely| self.ranking == Ranking::Scores && likely > 0.0);
        let after = Vec::from_iter(likely.into_iter().chain(after.iter().copied()));
        if let Some(settled) = self.try_scores(&earlier, &after, lowest)? {
            return Ok(settled);
        }

        let (ranked, plan) = self.pass(earlier, &self.limits_at(lowest), sure)?;
        Ok((self.selected(ranked)?, plan))
    }

    /// The limits that let in the hits with at least `score`.
    fn limits_at(&self, score: f64) -> Vec<Limit> {
        let variants = self.search.locator.variants.iter();
        variants.map(|variant| self.ranking.reaching(score, variant)).collect()
    }

    /// Whether a pass at `score` is worth trying before the one at `lowest` that settles all.
    fn is_worth_trying(&self, score: f64, lowest: f64) -> bool {
        let saves = match self.ranking {
            Ranking::Mismatches => LEAST_SAVING * (1.0 - score) < 1.0 - lowest,
            Ranking::Edits | Ranking::Scores => score > lowest,
        };
        saves && self.limits_at(score) != self.limits_at(lowest)
    }

    /// The outcome of the first pass at one of `scores` below which no hit can be selected.
    fn try_scores(
        &self,
        earlier: &RankedHits,
        scores: &[f64],
        lowest: f64,
    ) -> Result<Option<(RankedHits, Plan)>> {
        let mut tried = Vec::new();
        for &score in scores.iter().take_while(|&&score| self.is_worth_trying(score, lowest)) {
            let limits = self.limits_at(score);
            if limits == std::mem::replace(&mut tried, limits.clone()) {
                continue;
            }
            let (ranked, plan) = self.pass(earlier.try_clone()?, &limits, None)?;
            let has_enough = ranked.to_beat.is_some_and(|worst| worst.score >= score);
            let ranked = self.selected(ranked)?;
            let is_full = self.is_whole
                && Some(ranked.hits.len()) == self.search.prepared.options.best
                && ranked.hits.last().is_none_or(|worst| worst.score >= score);
            if has_enough || is_full {
                return Ok(Some((RankedHits { original_bytes: 0, ..ranked }, plan)));
            }
        }
        Ok(None)
    }

    fn selected(&self, ranked: RankedHits) -> Result<RankedHits> {
        let Search { prepared, locator, .. } = self.search;
        if !self.is_whole {
            return Ok(ranked);
        }
        ranked.select(&prepared.options, locator, self.inspector.as_ref())
    }

    /// Adds to `ranked` the hits of one pass that can still be selected.
    fn pass(
        &self,
        mut ranked: RankedHits,
        limits: &[Limit],
        mut sampled: Option<Sampled>,
    ) -> Result<(RankedHits, Plan)> {
        let Search { prepared, locator, .. } = self.search;
        // The verdicts of a whole text wait for the selection, which needs few of them.
        let is_unjudged = self.verifies && self.is_whole;
        let enough =
            enough(&prepared.options, locator).filter(|_| !is_unjudged).unwrap_or(usize::MAX);
        let keep_best =
            |hits: &mut Vec<Hit>| keep_best(hits, enough, self.ranking, self.inspector.as_ref());
        let mut pass = self.begin(limits, ranked.bytes(), enough)?;
        ranked.budget = pass.common.schedule.memory.budget;
        loop {
            // A band that stops at the sampled hit keeps out its later ties, millions in a flat text.
            let wanted = sampled.map_or(usize::MAX, |sampled| sampled.ends - pass.common.done);
            let Some(mut hits) = pass.next_hits_in_any_order(wanted)? else { break };
            if let Some(inspector) = self.inspector.as_ref().filter(|_| !self.is_whole) {
                ranked.verify(&mut hits, inspector)?;
            }
            keep_best(&mut hits)?;
            if ranked.try_reserve(hits.len(), pass.common.schedule.memory.held) {
                ranked.hits.extend(hits);
            } else {
                // The list has outgrown its share, so the engines make do with less from here on.
                let resumed = (pass.common.done, std::mem::take(&mut pass.common.limits));
                drop(pass);
                ranked.extend_in_whole_budget(hits)?;
                pass = self.begin(limits, ranked.bytes(), enough)?;
                (pass.common.done, pass.common.limits) = resumed;
            }
            let passed = sampled.take_if(|sampled| sampled.ends <= pass.common.done);
            for hit in keep_best(&mut ranked.hits)?.into_iter().chain(passed.map(|own| own.hit)) {
                ranked.raise(hit, self.ranking);
            }
            let Some(to_beat) = &ranked.to_beat else { continue };
            for (limit, variant) in pass.common.limits.iter_mut().zip(&*locator.variants) {
                let needed = self.ranking.beating(to_beat, variant);
                *limit = limit.zip(needed).map(|(limit, needed)| limit.and(needed));
            }
        }
        Ok((ranked, pass.common.schedule.plan))
    }

    /// A pass beside a list of so many `bytes`, which never needs more than `enough` hits.
    fn begin(&self, limits: &[Limit], bytes: usize, enough: usize) -> Result<Pass<'a>> {
        // The list holds a band's best beside its own, while it doubles.
        let growth = enough.saturating_mul(8 * size_of::<Hit>());
        let mut pass = Pass::new(self.search, limits, Holding { bytes, growth })?;
        pass.common.defers_errors = self.defers_errors;
        let is_naive = self.search.prepared.options.algorithm == Algorithm::Naive;
        if self.ranking == Ranking::Scores && self.inspector.is_none() && !is_naive {
            pass.best_scores = Some(enough);
        }
        Ok(pass)
    }
}
