//! The selections that need matches by rank: the best few, and those that do not overlap.

use gridmatch_core::Result;

use crate::hit::{ErrorRate, Hit, Locator};
use crate::overlap::{reach, without_overlap};
use crate::search::Search;
use crate::{Algorithm, Plan, SearcherBuilder};

/// The error rates, in 32nds, that a search for the best tries in turn. Filters are much faster at
/// low rates, and the best match is usually a close one. Between a quarter and a half they stop
/// ruling much out, so the steps are shorter there.
const RATES: [u64; 8] = [0, 1, 2, 4, 8, 12, 16, 32];

/// The hits that can still be selected.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contenders {
    hits: Vec<Hit>,
    /// Once there are enough, the rate that a later hit must beat.
    to_beat: Option<ErrorRate>,
}

impl Contenders {
    /// Adds the hits of `search`, whose ends come after all earlier ones.
    ///
    /// If `is_last`, no more will come, and fewer contenders settle the selection.
    pub fn collect(&mut self, search: &Search<'_>, is_last: bool) -> Result<Plan> {
        let (options, locator) = (&search.searcher.options, &search.locator);
        let deepens = options.best.is_some() && options.algorithm == Algorithm::Auto;
        let limits_at = |rate: ErrorRate| -> Vec<usize> {
            locator.variants.iter().map(|variant| rate.max_errors(variant)).collect()
        };
        let ceiling = self.to_beat.unwrap_or(ErrorRate { errors: 1, cells: 1 });
        let final_limits = limits_at(ceiling);

        let mut tried = Vec::new();
        for rate in
            RATES.map(|errors| ErrorRate { errors, cells: 32 }).into_iter().filter(|_| deepens)
        {
            let limits = limits_at(rate);
            if rate.compare(ceiling).is_ge() || limits == final_limits {
                break;
            }
            if limits != tried {
                let mut attempt = self.clone();
                let plan = attempt.pass(search, &limits)?;
                if attempt.is_settled(rate, options, locator, is_last) {
                    *self = attempt;
                    return Ok(plan);
                }
            }
            tried = limits;
        }
        self.pass(search, &final_limits)
    }

    fn pass(&mut self, search: &Search<'_>, limits: &[usize]) -> Result<Plan> {
        let (options, locator) = (&search.searcher.options, &search.locator);
        let mut sweep = search.sweep_with(limits)?;
        while let Some(hits) = sweep.next_hits()? {
            options.check_memory((self.hits.len() + hits.len()) * size_of::<Hit>())?;
            self.hits.extend(hits);
            self.prune(options, locator);
            let Some(to_beat) = self.to_beat else { continue };
            for (limit, variant) in sweep.max_errors.iter_mut().zip(&*locator.variants) {
                // A later end loses a tie, so it needs strictly fewer errors.
                let needed =
                    (to_beat.errors * variant.significant_cells as u64).div_ceil(to_beat.cells);
                *limit = (*limit).min((needed as usize).checked_sub(1));
            }
        }
        Ok(sweep.plan)
    }

    /// Drops the hits that rank too low to be selected, whatever comes later.
    fn prune(&mut self, options: &SearcherBuilder, locator: &Locator) {
        let Some(best) = options.best else { return };
        let enough =
            best.max(1).saturating_mul(if options.no_overlap { reach(locator) } else { 1 });
        if self.hits.len() >= enough {
            let worst = *self.hits.select_nth_unstable_by(enough - 1, |a, b| locator.rank(a, b)).1;
            self.hits.truncate(enough);
            self.to_beat = Some(locator.rate(worst));
        }
    }

    /// Whether no hit with an error rate above `rate` can be selected.
    fn is_settled(
        &mut self,
        rate: ErrorRate,
        options: &SearcherBuilder,
        locator: &Locator,
        is_last: bool,
    ) -> bool {
        let is_within = |worst: ErrorRate| worst.compare(rate).is_le();
        self.to_beat.is_some_and(is_within)
            || is_last && {
                let selected = self.select(options, locator);
                Some(selected.len()) == options.best
                    && selected.last().is_none_or(|&hit| is_within(locator.rate(hit)))
            }
    }

    /// The selected hits, in the order in which they are given out.
    pub fn select(&mut self, options: &SearcherBuilder, locator: &Locator) -> Vec<Hit> {
        self.hits.sort_unstable_by(|a, b| locator.rank(a, b));
        let count = options.best.unwrap_or(usize::MAX);
        let mut selected: Vec<Hit> = match options.no_overlap {
            true => without_overlap(&self.hits, locator, options.model).take(count).collect(),
            false => self.hits.iter().copied().take(count).collect(),
        };
        if options.best.is_none() {
            selected.sort_unstable();
        }
        selected
    }
}

impl FromIterator<Hit> for Contenders {
    fn from_iter<I: IntoIterator<Item = Hit>>(hits: I) -> Self {
        Self { hits: hits.into_iter().collect(), to_beat: None }
    }
}

impl SearcherBuilder {
    /// Whether no match can be given out before all are known.
    pub(crate) fn selects_by_rank(&self) -> bool {
        self.no_overlap || self.best.is_some()
    }
}
