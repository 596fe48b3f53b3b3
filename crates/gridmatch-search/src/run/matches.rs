use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gridmatch_core::{Match, Result};
use gridmatch_engines::Hit;

use super::best::Ranker;
use super::pass::Pass;
use crate::locator::Locator;
use crate::plan::{Holding, Plan};
use crate::search::Search;
use crate::select::{Flaws, RankedHits, keep_better};

/// Begins the search of a whole text.
pub(crate) fn find(mut search: Search<'_>) -> Result<Matches<'_>> {
    let prepared = search.prepared;
    let quota = Arc::new(prepared.options.max_count.into());
    if !prepared.holds_back() {
        return Matches::lazy(search, quota);
    }
    let (selected, plan) = if prepared.passes.len() == 1 {
        Ranker::new(&search, true)?.collect(RankedHits::default())?
    } else {
        let (ranked, plan) = gather(&mut search, RankedHits::default())?;
        (ranked.select(&prepared.options, &search.locator, None)?, plan)
    };
    Ok(Matches::ready(selected, plan, search.locator, quota))
}

/// Adds to `ranked` the hits of every pass, for a selection that is made later.
pub(super) fn gather(search: &mut Search<'_>, ranked: RankedHits) -> Result<(RankedHits, Plan)> {
    let mut gathered = Ranker::new(search, false)?.collect(ranked)?;
    for &is_for_outlines in &search.prepared.passes[1..] {
        search.is_for_outlines = is_for_outlines;
        gathered = Ranker::new(search, false)?.collect(gathered.0)?;
    }
    Ok(gathered)
}

/// The matches in one text, found as they are asked for. Dropping it ends the search.
///
/// After an error, there are no more items.
#[must_use = "nothing is searched until the matches are taken"]
pub struct Matches<'a> {
    plan: Plan,
    locator: Locator,
    ready: std::vec::IntoIter<Hit>,
    flaws: Flaws,
    pass: Option<Pass<'a>>,
    /// How many more may be given out. The bands of a stream share it.
    quota: Arc<AtomicUsize>,
}

impl<'a> Matches<'a> {
    pub(super) fn lazy(search: Search<'a>, quota: Arc<AtomicUsize>) -> Result<Self> {
        let pass = Pass::new(&search, &search.limits(), Holding::default())?;
        let plan = pass.plan().clone();
        Ok(Self {
            pass: Some(pass),
            ..Self::ready(RankedHits::default(), plan, search.locator, quota)
        })
    }

    pub(super) fn ready(
        selected: RankedHits,
        plan: Plan,
        locator: Locator,
        quota: Arc<AtomicUsize>,
    ) -> Self {
        Self {
            plan,
            locator,
            ready: selected.hits.into_iter(),
            flaws: selected.flaws,
            pass: None,
            quota,
        }
    }

    /// How this search is carried out.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// Counts the matches that are left, without building or keeping them.
    ///
    /// # Errors
    ///
    /// `Error::Memory` or `Error::Cancelled`, where the iterator would end with one.
    pub fn try_count(mut self) -> Result<usize> {
        let (quota, mut count) = (self.quota.load(Relaxed), self.ready.len());
        match &mut self.pass {
            // No search finds this many, so there is no limit to stop at.
            Some(pass) if quota > usize::MAX / 2 && !self.locator.has_alternatives => {
                count += pass.count()?
            }
            Some(pass) => {
                while count < quota
                    && let Some(mut hits) = pass.next_hits()?
                {
                    keep_better(&mut hits, &self.locator);
                    count += hits.len();
                }
            }
            None => {}
        }
        self.quota.store(quota.saturating_sub(count), Relaxed);
        Ok(count.min(quota))
    }
}

impl Iterator for Matches<'_> {
    type Item = Result<Match>;

    fn next(&mut self) -> Option<Self::Item> {
        let quota = self.quota.load(Relaxed).checked_sub(1)?;
        loop {
            if let Some(hit) = self.ready.next() {
                self.quota.store(quota, Relaxed);
                return Some(Ok(self.flaws.locate(hit, &self.locator)));
            }
            // It would be a second band's worth of memory.
            self.ready = Default::default();
            match self.pass.as_mut()?.next_hits() {
                Ok(Some(mut hits)) => {
                    keep_better(&mut hits, &self.locator);
                    self.ready = hits.into_iter();
                }
                over => {
                    self.pass = None;
                    return over.err().map(Err);
                }
            }
        }
    }
}

impl FusedIterator for Matches<'_> {}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Matches").field("plan", &self.plan).finish_non_exhaustive()
    }
}
