//! One pass over a text: bands in order, and the tasks of each band in threads.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Grid, Result};
use gridmatch_engines::{Hit, Limit, Task, TileSearch};

use crate::frame::Frame;
use crate::room::Room;
use crate::search::Search;
use crate::tiling::{Ends, Tiles, lengths, next_band};
use crate::{Monitor, Plan};

/// Threads start once the work that is left looks like taking this long. Waking a second core and
/// filling its caches takes much of a shorter search. By hand.
pub(crate) const WORTH_THREADS: Duration = Duration::from_millis(2);

/// Bands grow until one takes this long, so that matches keep coming and threads seldom wait.
const BAND_TIME: Duration = Duration::from_millis(100);

/// A hit takes three times its size while its list doubles, is joined to another, or is sorted.
const HIT_BYTES: usize = 3 * size_of::<Hit>();

/// The hits of a band are sorted before they are given out. A band with more is cut smaller.
pub(crate) const MAX_BAND_BYTES: usize = HIT_BYTES << 20;

/// A thread tells the others of its hits this many at a time.
const HITS_TOLD: usize = 256;

pub(crate) struct Sweep<'a> {
    pub plan: Plan,
    /// For each variant, the limit from here on; `None` leaves it out.
    pub limits: Vec<Option<Limit>>,
    pub memory: Memory,
    engines: Box<dyn TileSearch>,
    frame: Frame,
    text: Grid<'a>,
    strides: Coords,
    first_cell: u64,
    monitor: Monitor,
    ends: Ends,
    done: usize,
    band_ends: usize,
    is_slow: AtomicBool,
    /// The variants are searched for in this many groups, which threads can take apart.
    groups: usize,
}

/// What the plan left for hits.
#[derive(Clone, Copy)]
pub(crate) struct Memory {
    /// For those of one band.
    pub band_bytes: usize,
    /// For what the caller keeps.
    pub held: usize,
    /// All that the caller has once the sweep is dropped.
    pub room: Room,
}

/// How a sweep's work is shared among threads.
#[derive(Clone, Copy)]
pub(crate) struct Sharing {
    /// Whether they start at once.
    pub is_slow: bool,
    /// The groups of variants. A task is one group in one tile.
    pub groups: usize,
}

/// What the threads of one band share.
struct Band<'a> {
    tiles: Tiles<'a>,
    next: AtomicUsize,
    /// Each end counts once for each group.
    finished_ends: AtomicUsize,
    found: AtomicUsize,
    stop: AtomicBool,
    purpose: Purpose<'a>,
}

/// What is done with the hits of a band.
#[derive(Clone, Copy)]
enum Purpose<'a> {
    /// They are kept, up to this many. Past it, the search stops.
    Keep(usize),
    Count,
    /// Their scores are handed on, from any thread.
    Map(&'a (dyn Fn(u64, &[f32]) + Sync)),
}

impl<'a> Band<'a> {
    fn new(tiles: Tiles<'a>, purpose: Purpose<'a>) -> Self {
        let (next, finished_ends, found, stop) = Default::default();
        Self { tiles, next, finished_ends, found, stop, purpose }
    }

    /// Counts `more` hits, and stops the band if they are too many to keep.
    fn add_found(&self, more: usize) -> ControlFlow<()> {
        let found = self.found.fetch_add(more, Relaxed) + more;
        if matches!(self.purpose, Purpose::Keep(room) if found > room) {
            self.stop.store(true, Relaxed);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    /// The number of a task that no other thread will take.
    fn claim(&self) -> usize {
        self.next.fetch_add(1, Relaxed)
    }
}

impl<'a> Sweep<'a> {
    /// `text` is in the frame, and `ends` are on the text's own axes.
    pub fn new(
        search: &Search<'a>,
        plan: Plan,
        engines: Box<dyn TileSearch>,
        (frame, text, ends): (Frame, Grid<'a>, Ends),
        limits: &[Limit],
        sharing: Sharing,
        memory: Memory,
    ) -> Self {
        let (shape, tile) = (lengths(&ends), &plan.tile);
        let thick_axis = tile.iter().position(|&side| side > 1).unwrap_or(tile.len() - 1);
        let one_row_of_tiles =
            tile[thick_axis].saturating_mul(coords::volume(&shape[thick_axis + 1..]));
        let enough_for_threads =
            coords::volume(tile).saturating_mul(32).saturating_mul(plan.threads - 1);
        Self {
            limits: limits.iter().copied().map(Some).collect(),
            engines,
            strides: frame.arrange(&coords::strides(search.text.shape()), 0),
            frame,
            text,
            first_cell: search.first_cell,
            monitor: search.monitor.clone().unwrap_or_default(),
            ends,
            done: 0,
            band_ends: one_row_of_tiles.max(enough_for_threads),
            memory,
            is_slow: AtomicBool::new(sharing.is_slow),
            groups: sharing.groups,
            plan,
        }
    }

    /// The number of ends.
    pub fn total(&self) -> usize {
        coords::volume(&lengths(&self.ends))
    }

    /// The number of ends that have been searched.
    pub fn done(&self) -> usize {
        self.done
    }

    /// Passes over the ends that an earlier sweep has `done`.
    pub fn resume_after(&mut self, done: usize) {
        self.done = done;
    }

    /// The hits at the end that has this number.
    pub fn hits_at(&self, end: usize) -> Result<Vec<Hit>> {
        let (band, mut hits) = (next_band(&self.ends, &self.plan.tile, end, 1), Vec::new());
        let band = Band::new(Tiles::new(&band, &self.plan.tile), Purpose::Keep(usize::MAX));
        while self.run_task(&band, band.claim(), &mut hits)? {}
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
        let shape = lengths(&self.ends);
        let wanted = wanted.checked_next_multiple_of(coords::volume(&shape[1..])).unwrap_or(wanted);
        while let Some(ends) = self.next_ends(self.band_ends.min(wanted))? {
            let (size, started) = (coords::volume(&lengths(&ends)), Instant::now());
            let room = if size == 1 { usize::MAX } else { self.memory.band_bytes / HIT_BYTES };
            let (found, hits) = self.search(&ends, Purpose::Keep(room))?;
            if found > room {
                self.band_ends = size.div_ceil(4);
                continue;
            }
            if found <= room / 4 && started.elapsed() < BAND_TIME {
                self.band_ends = self.band_ends.saturating_mul(2);
            }
            self.done += size;
            return Ok(Some(hits));
        }
        Ok(None)
    }

    /// The number of hits from here on.
    pub fn count(&mut self) -> Result<usize> {
        let mut count = 0;
        while let Some(ends) = self.next_ends(usize::MAX)? {
            count += self.search(&ends, Purpose::Count)?.0;
            self.done += coords::volume(&lengths(&ends));
        }
        Ok(count)
    }

    /// Gives `write` every score, with its cell and the step to the next. Cells are numbered by
    /// `strides`, on the text's own axes, from `first_cell`.
    pub fn map(
        mut self,
        strides: &[usize],
        first_cell: usize,
        write: &(dyn Fn(usize, usize, &[f32]) + Sync),
    ) -> Result<()> {
        (self.strides, self.first_cell) = (self.frame.arrange(strides, 0), first_cell as u64);
        let step = self.strides[self.strides.len() - 1];
        while let Some(ends) = self.next_ends(usize::MAX)? {
            self.search(&ends, Purpose::Map(&|cell, scores| write(cell as usize, step, scores)))?;
            self.done += coords::volume(&lengths(&ends));
        }
        Ok(())
    }

    fn next_ends(&self, budget: usize) -> Result<Option<Ends>> {
        self.check_cancelled()?;
        let is_over = self.done == self.total() || self.limits.iter().all(Option::is_none);
        Ok((!is_over).then(|| next_band(&self.ends, &self.plan.tile, self.done, budget)))
    }

    /// The number of hits in a box, and those that are kept.
    fn search(&self, ends: &[Range<usize>], purpose: Purpose<'_>) -> Result<(usize, Vec<Hit>)> {
        let band = Band::new(Tiles::new(ends, &self.plan.tile), purpose);
        let (mut hits, started) = (Vec::new(), Instant::now());
        while (self.plan.threads == 1 || !self.is_slow.load(Relaxed))
            && self.run_task(&band, band.claim(), &mut hits)?
        {
            let finished = band.finished_ends.load(Relaxed).div_ceil(self.groups);
            let left = (self.total() - self.done - finished) as f64 / finished as f64;
            self.is_slow.store(
                started.elapsed().as_secs_f64() * left > WORTH_THREADS.as_secs_f64(),
                Relaxed,
            );
        }

        let tasks_left = (band.tiles.len() * self.groups).saturating_sub(band.next.load(Relaxed));
        if tasks_left > 0 {
            hits = self.search_in_threads(&band, self.plan.threads.min(tasks_left), hits)?;
            // The thread that finished last need not have been the last to say so.
            self.show_progress(band.finished_ends.load(Relaxed) / self.groups);
        }
        self.check_cancelled()?;
        Ok((band.found.into_inner(), hits))
    }

    /// Adds to `hits` those of the band's remaining tasks.
    #[inline(never)]
    fn search_in_threads(
        &self,
        band: &Band<'_>,
        threads: usize,
        hits: Vec<Hit>,
    ) -> Result<Vec<Hit>> {
        let work = &|mut task: usize, mut hits| {
            while self.run_task(band, task, &mut hits)? {
                task = band.claim();
            }
            Ok(hits)
        };
        thread::scope(|scope| {
            // Each helper is handed its first task. If the system has no thread to give, that task
            // is the caller's.
            let (mut helpers, mut task) = (Vec::new(), band.claim());
            while helpers.len() + 1 < threads
                && let Ok(helper) =
                    thread::Builder::new().spawn_scoped(scope, move || work(task, Vec::new()))
            {
                helpers.push(helper);
                task = band.claim();
            }
            self.monitor.note_threads(helpers.len() + 1);
            let mut hits = work(task, hits)?;
            for helper in helpers {
                let more =
                    helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                hits.reserve_exact(more.len());
                hits.extend(more);
            }
            Ok(hits)
        })
    }

    /// Runs one of the band's tasks, if it has as many.
    fn run_task(&self, band: &Band<'_>, index: usize, hits: &mut Vec<Hit>) -> Result<bool> {
        let cancelled = || band.stop.load(Relaxed) || self.check_cancelled().is_err();
        let (tile, group) = (index / self.groups, index % self.groups);
        if tile >= band.tiles.len() || cancelled() {
            return Ok(false);
        }
        let (ends, variants) = (band.tiles.get(tile), self.limits.len());
        let framed: Ends = self.frame.arrange(&ends, 0..1);
        let task = Task {
            text: &self.text,
            ends: &framed,
            variants: group * variants / self.groups..(group + 1) * variants / self.groups,
            limits: &self.limits,
            strides: &self.strides,
            first_cell: self.first_cell,
            cancelled: &cancelled,
            log: self.monitor.log(),
        };
        let mut untold = 0;
        let outcome = match band.purpose {
            Purpose::Keep(_) => self.engines.search(&task, &mut |hit| {
                hits.push(hit);
                untold += 1;
                match untold {
                    HITS_TOLD => band.add_found(std::mem::take(&mut untold)),
                    _ => ControlFlow::Continue(()),
                }
            }),
            Purpose::Count => self.engines.search(&task, &mut |_| {
                untold += 1;
                ControlFlow::Continue(())
            }),
            Purpose::Map(write) => self.engines.map(&task, &mut |cell, scores| write(cell, scores)),
        };
        outcome.and(self.text.check_intact()).inspect_err(|_| band.stop.store(true, Relaxed))?;

        let _ = band.add_found(untold);
        let size = coords::volume(&lengths(&ends));
        let finished = (band.finished_ends.fetch_add(size, Relaxed) + size) / self.groups;
        self.show_progress(finished);
        Ok(true)
    }

    fn show_progress(&self, band_ends: usize) {
        self.monitor.set_progress((self.done + band_ends) as f64 / self.total() as f64);
    }

    fn check_cancelled(&self) -> Result<()> {
        if self.monitor.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }
}
