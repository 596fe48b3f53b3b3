use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gridmatch_core::{Match, Result};
use gridmatch_engines::Hit;

use crate::Plan;
use crate::hit::Locator;
use crate::sweep::Sweep;

/// The matches in one text, found as they are asked for. Dropping it ends the search.
///
/// After an error, there are no more items.
#[must_use = "nothing is searched until the matches are taken"]
pub struct Matches<'a> {
    plan: Plan,
    locator: Locator,
    ready: std::vec::IntoIter<Hit>,
    sweep: Option<Sweep<'a>>,
    /// How many more may be given out. The bands of a stream share it.
    quota: Arc<AtomicUsize>,
}

impl<'a> Matches<'a> {
    pub(crate) fn lazy(sweep: Sweep<'a>, locator: Locator, quota: Arc<AtomicUsize>) -> Self {
        Self {
            plan: sweep.plan.clone(),
            locator,
            ready: Vec::new().into_iter(),
            sweep: Some(sweep),
            quota,
        }
    }

    pub(crate) fn ready(
        hits: Vec<Hit>,
        plan: Plan,
        locator: Locator,
        quota: Arc<AtomicUsize>,
    ) -> Self {
        Self { plan, locator, ready: hits.into_iter(), sweep: None, quota }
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
        match &mut self.sweep {
            // No search finds this many, so there is no limit to stop at.
            Some(sweep) if quota > usize::MAX / 2 => count += sweep.count()?,
            Some(sweep) => {
                while count < quota
                    && let Some(hits) = sweep.next_hits()?
                {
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
                return Some(Ok(self.locator.locate(hit)));
            }
            // It would be a second band's worth of memory.
            self.ready = Default::default();
            match self.sweep.as_mut()?.next_hits() {
                Ok(Some(hits)) => self.ready = hits.into_iter(),
                over => {
                    self.sweep = None;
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
