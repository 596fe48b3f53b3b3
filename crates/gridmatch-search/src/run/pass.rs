//! One pass over a text, in bands of ends that follow one another in row-major order.

use std::time::{Duration, Instant};

use gridmatch_core::{Result, coords};
use gridmatch_engines::{Hit, Limit, Threshold};

use super::band::{Band, Common, Purpose};
use crate::pattern::Variant;
use crate::plan::{self, Ends, Holding, Plan, Schedule, WORTH_THREADS, lengths, next_band};
use crate::search::Search;

/// Bands grow until one takes this long, so that matches keep coming and threads seldom wait.
const BAND_TIME: Duration = Duration::from_millis(100);

/// The tiles in a band for each further thread, so that threads seldom wait at its end.
const TILES_PER_THREAD: usize = 32;

pub(super) struct Pass<'a> {
    pub common: Common<'a>,
    /// If only so many of the best scores are wanted, others may be left out.
    pub best_scores: Option<usize>,
    /// The ends that the next band should have.
    band_ends: usize,
    has_threads: bool,
}

impl<'a> Pass<'a> {
    /// Plans and begins a pass with a limit for each variant.
    pub fn new(search: &Search<'a>, limits: &[Limit], holding: Holding) -> Result<Self> {
        let schedule = plan::schedule(search, limits, holding)?;
        let Schedule { plan: Plan { tile, threads, .. }, order, .. } = &schedule;
        let shape = lengths(&schedule.ends);
        let thick_axis = tile.iter().position(|&side| side > 1).unwrap_or(tile.len() - 1);
        let one_row_of_tiles =
            tile[thick_axis].saturating_mul(coords::volume(&shape[thick_axis + 1..]));
        let for_threads =
            coords::volume(tile).saturating_mul(TILES_PER_THREAD).saturating_mul(threads - 1);
        let strides = coords::strides(search.text.shape());
        let own_limit = |(&limit, variant): (&Limit, &Variant)| {
            (variant.is_outline() == search.is_for_outlines).then_some(limit)
        };
        Ok(Self {
            best_scores: None,
            band_ends: one_row_of_tiles.max(for_threads),
            has_threads: schedule.sharing.is_slow,
            common: Common {
                limits: limits.iter().zip(&*search.locator.variants).map(own_limit).collect(),
                threshold: Threshold::default(),
                defers_errors: false,
                text: order.apply(search.text.clone())?,
                strides: order.arrange(&strides, 0),
                first_cell: search.dropped_rows as u64 * strides[0] as u64,
                monitor: search.monitor.clone().unwrap_or_default(),
                total: coords::volume(&shape),
                done: 0,
                schedule,
            },
        })
    }

    pub fn plan(&self) -> &Plan {
        &self.common.schedule.plan
    }

    /// The hits at the end that has this number.
    pub fn hits_at(&self, end: usize) -> Result<Vec<Hit>> {
        let ends = next_band(&self.common.schedule.ends, &self.plan().tile, end, 1);
        let band = Band::new(&self.common, &ends, Purpose::Keep(usize::MAX));
        let mut hits = Vec::new();
        while band.run_next(&mut hits)? {}
        Ok(hits)
    }

    /// The hits of the next band in order, or `None` after the last.
    pub fn next_hits(&mut self) -> Result<Option<Vec<Hit>>> {
        let mut hits = self.next_hits_in_any_order(usize::MAX)?;
        // Engines give long runs in order, which this sort merges.
        hits.iter_mut().for_each(|hits| hits.sort_by_key(Hit::place));
        Ok(hits)
    }

    /// Likewise, for a band that stops soon after `wanted` more ends.
    pub fn next_hits_in_any_order(&mut self, wanted: usize) -> Result<Option<Vec<Hit>>> {
        let row = coords::volume(&lengths(&self.common.schedule.ends[1..]));
        let wanted = wanted.checked_next_multiple_of(row).unwrap_or(wanted);
        let band_hits = self.common.schedule.memory.band_hits;
        let best = self.best_scores.filter(|&count| count <= band_hits / 2 / self.plan().threads);
        while let Some(ends) = self.next_ends(self.band_ends.min(wanted))? {
            let size = coords::volume(&lengths(&ends));
            let most = if size == 1 { usize::MAX } else { band_hits };
            let started = Instant::now();
            let (found, hits) =
                self.search(&ends, best.map_or(Purpose::Keep(most), Purpose::Best))?;
            if found > most {
                self.band_ends = size.div_ceil(4);
                continue;
            }
            if found <= most / 4 && started.elapsed() < BAND_TIME {
                self.band_ends = self.band_ends.saturating_mul(2);
            }
            self.common.done += size;
            return Ok(Some(hits));
        }
        Ok(None)
    }

    /// The number of hits from here on.
    pub fn count(&mut self) -> Result<usize> {
        self.finish(Purpose::Count)
    }

    /// Gives `write` every score, with its cell and the step to the next. Cells are numbered by
    /// `strides`, on the text's own axes.
    pub fn map(
        mut self,
        strides: &[usize],
        write: &(dyn Fn(usize, usize, &[f32]) + Sync),
    ) -> Result<()> {
        self.common.strides = self.common.schedule.order.arrange(strides, 0);
        self.common.first_cell = 0;
        let step = self.common.strides[self.common.strides.len() - 1];
        self.finish(Purpose::Map(&|cell, scores| write(cell as usize, step, scores))).map(drop)
    }

    /// Searches all that is left without keeping hits, and returns how many it counted.
    fn finish(&mut self, purpose: Purpose<'_>) -> Result<usize> {
        let mut count = 0;
        while let Some(ends) = self.next_ends(usize::MAX)? {
            count += self.search(&ends, purpose)?.0;
            self.common.done += coords::volume(&lengths(&ends));
        }
        Ok(count)
    }

    fn next_ends(&self, wanted: usize) -> Result<Option<Ends>> {
        let Common { schedule, limits, total, done, .. } = &self.common;
        self.common.check_cancelled()?;
        let is_over = done == total || limits.iter().all(Option::is_none);
        Ok((!is_over).then(|| next_band(&schedule.ends, &schedule.plan.tile, *done, wanted)))
    }

    /// The number of hits in a band, and those that are kept. It begins on this thread alone, until
    /// the pace shows that threads will pay.
    fn search(&mut self, ends: &Ends, purpose: Purpose<'_>) -> Result<(usize, Vec<Hit>)> {
        let band = Band::new(&self.common, ends, purpose);
        let mut hits = Vec::new();
        let started = Instant::now();
        while !self.has_threads && band.run_next(&mut hits)? {
            let finished = band.finished_ends();
            let left = (self.common.total - self.common.done - finished) as f64 / finished as f64;
            self.has_threads = self.common.schedule.plan.threads > 1
                && started.elapsed().as_secs_f64() * left > WORTH_THREADS.as_secs_f64();
        }
        let hits = if self.has_threads { band.run_rest(hits)? } else { hits };
        self.common.check_cancelled()?;
        Ok((band.found(), hits))
    }
}
