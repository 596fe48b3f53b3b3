//! The search of one band of ends: its tasks, on one thread or several.

use std::cell::Cell;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Grid, Result};
use gridmatch_engines::{Hit, Limit, Task, Threshold};

use crate::monitor::Monitor;
use crate::plan::{Ends, Schedule, Tiles, lengths};
use crate::select::{Ranking, keep_best};

/// A thread tells the others of its hits this many at a time.
const HITS_TOLD: usize = 256;

/// A task asks the monitor's question once in so many checks. An engine checks as often as for
/// each few windows, and an answer can cost a reading of the clock.
const CHECKS_PER_QUESTION: usize = 16;

/// What the bands of one pass have in common.
pub(super) struct Common<'a> {
    pub schedule: Schedule,
    /// For each variant, the limit from here on; `None` leaves it out.
    pub limits: Vec<Option<Limit>>,
    pub threshold: Threshold,
    /// See [`Task::defers_errors`].
    pub defers_errors: bool,
    /// In the engines' axis order, as are the strides that number its cells.
    pub text: Grid<'a>,
    pub strides: Coords,
    pub first_cell: u64,
    pub monitor: Monitor,
    /// The ends in all, and those in the bands that are done.
    pub total: usize,
    pub done: usize,
}

/// What is done with the hits of a band.
#[derive(Clone, Copy)]
pub(super) enum Purpose<'a> {
    /// They are kept, up to this many. Past it, the search stops.
    Keep(usize),
    /// Each thread keeps this many of the best scores, which raise the threshold.
    Best(usize),
    Count,
    /// Their scores are handed on, from any thread.
    Map(&'a (dyn Fn(u64, &[f32]) + Sync)),
}

/// What the threads of one band share.
pub(super) struct Band<'a> {
    common: &'a Common<'a>,
    purpose: Purpose<'a>,
    tiles: Tiles<'a>,
    next_task: AtomicUsize,
    /// Each end counts once for each group of variants.
    finished_ends: AtomicUsize,
    found: AtomicUsize,
    stop: AtomicBool,
}

impl Common<'_> {
    pub fn check_cancelled(&self) -> Result<()> {
        if self.monitor.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl<'a> Band<'a> {
    pub fn new(common: &'a Common<'a>, ends: &'a [Range<usize>], purpose: Purpose<'a>) -> Self {
        let tiles = Tiles::new(ends, &common.schedule.plan.tile);
        let (next_task, finished_ends, found, stop) = Default::default();
        Self { common, purpose, tiles, next_task, finished_ends, found, stop }
    }

    /// The hits that were kept or counted so far. The best few do not count.
    pub fn found(&self) -> usize {
        self.found.load(Relaxed)
    }

    pub fn finished_ends(&self) -> usize {
        self.finished_ends.load(Relaxed).div_ceil(self.common.schedule.sharing.groups)
    }

    /// Runs the next task on this thread, and adds to `hits`. Returns whether there was one.
    pub fn run_next(&self, hits: &mut Vec<Hit>) -> Result<bool> {
        self.run(self.claim(), hits)
    }

    /// Runs the remaining tasks on the schedule's threads, and adds to `hits`.
    #[inline(never)]
    pub fn run_rest(&self, hits: Vec<Hit>) -> Result<Vec<Hit>> {
        let Schedule { plan, sharing, .. } = &self.common.schedule;
        let left = (self.tiles.len() * sharing.groups).saturating_sub(self.next_task.load(Relaxed));
        if left == 0 {
            return Ok(hits);
        }
        let work = &|mut task: usize, mut hits| {
            while self.run(task, &mut hits)? {
                task = self.claim();
            }
            Ok(hits)
        };
        thread::scope(|scope| {
            // Each helper is handed its first task. If the system has no thread to give, that task
            // is the caller's.
            let mut helpers = Vec::new();
            let mut task = self.claim();
            while helpers.len() + 1 < plan.threads.min(left)
                && let Ok(helper) =
                    thread::Builder::new().spawn_scoped(scope, move || work(task, Vec::new()))
            {
                helpers.push(helper);
                task = self.claim();
            }
            self.common.monitor.note_threads(helpers.len() + 1);
            let mut hits = work(task, hits)?;
            for helper in helpers {
                let more =
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                hits.reserve_exact(more.len());
                hits.extend(more);
            }
            // The thread that finished last need not have been the last to say so.
            self.show_progress();
            Ok(hits)
        })
    }

    /// The number of a task that no other thread will take.
    fn claim(&self) -> usize {
        self.next_task.fetch_add(1, Relaxed)
    }

    /// Runs one of the tasks, if there are as many.
    fn run(&self, index: usize, hits: &mut Vec<Hit>) -> Result<bool> {
        let common = self.common;
        let checks = Cell::new(0usize);
        let cancelled = || {
            if checks.replace(checks.get().wrapping_add(1)).is_multiple_of(CHECKS_PER_QUESTION) {
                common.monitor.ask();
            }
            self.stop.load(Relaxed) || common.monitor.is_cancelled()
        };
        let groups = common.schedule.sharing.groups;
        let (tile, group) = (index / groups, index % groups);
        if tile >= self.tiles.len() || cancelled() {
            return Ok(false);
        }
        let ends = self.tiles.get(tile);
        let arranged: Ends = common.schedule.order.arrange(&ends, 0..1);
        let variants = common.limits.len();
        let task = Task {
            text: &common.text,
            ends: &arranged,
            variants: group * variants / groups..(group + 1) * variants / groups,
            limits: &common.limits,
            threshold: &common.threshold,
            raises_threshold: matches!(self.purpose, Purpose::Best(_)),
            defers_errors: common.defers_errors,
            strides: &common.strides,
            first_cell: common.first_cell,
            cancelled: &cancelled,
            log: common.monitor.log(),
        };
        let outcome = self.collect(&task, hits).and(common.text.check_intact());
        outcome.inspect_err(|_| self.stop.store(true, Relaxed))?;
        self.finished_ends.fetch_add(coords::volume(&lengths(&ends)), Relaxed);
        self.show_progress();
        Ok(true)
    }

    fn collect(&self, task: &Task<'_>, hits: &mut Vec<Hit>) -> Result<()> {
        let engines = &self.common.schedule.engines;
        let mut untold = 0;
        match self.purpose {
            Purpose::Keep(_) => engines.search(task, &mut |hit| {
                hits.push(hit);
                untold += 1;
                match untold {
                    HITS_TOLD => self.add_found(std::mem::take(&mut untold)),
                    _ => ControlFlow::Continue(()),
                }
            }),
            Purpose::Best(count) => engines.search(task, &mut |hit| {
                hits.push(hit);
                // Cutting a list of twice the size takes constant time for each hit.
                if (hits.len() == count || hits.len() >= 2 * count)
                    && let Ok(Some(worst)) = keep_best(hits, count, Ranking::Scores, None)
                {
                    task.threshold.raise(worst.score, worst.distance);
                }
                ControlFlow::Continue(())
            }),
            Purpose::Count => engines.search(task, &mut |_| {
                untold += 1;
                ControlFlow::Continue(())
            }),
            Purpose::Map(write) => engines.map(task, &mut |cell, scores| write(cell, scores)),
        }?;
        let _ = self.add_found(untold);
        Ok(())
    }

    /// Counts `more` hits, and stops the band if they are too many to keep.
    fn add_found(&self, more: usize) -> ControlFlow<()> {
        let found = self.found.fetch_add(more, Relaxed) + more;
        if matches!(self.purpose, Purpose::Keep(most) if found > most) {
            self.stop.store(true, Relaxed);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    fn show_progress(&self) {
        let Common { monitor, total, done, .. } = self.common;
        monitor.set_progress((done + self.finished_ends()) as f64 / *total as f64);
    }
}
