//! The `r`, `c` and `rc` models: lower bounds rule out most ends, and the table decides the rest, a
//! cluster at a time.
//!
//! ```text
//! line cover's filter ┄┄▶ counting bound       ┄┄▶ hands over
//!           └──────┬───────────┘
//!                  ▼ survivors
//!        line cover at each end                may settle every distance
//!                  ▼ boxes of survivors
//!            counting bound                    unless it has run
//!                  ▼
//!                table
//! ```
//!
//! The [line cover](super::cover) serves only few errors, and the [counting bound](super::counting)
//! any number. The [table](super::table) has the worked example of a wavefront.
//!
//! Under `r` and `c` with few lost lines, [Myers' search](super::myers) takes the place of the
//! counting bound and the table.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use gridmatch_core::{Result, Sink, Slices, coords};
use gridmatch_simd::VectorKey;

use super::counting::Counting;
use super::cover::Cover;
use super::myers::LineSearch;
use super::table::Table;
use crate::choice::Choice;
use crate::counting::engine::{Engine, Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::cluster::search_boxes;
use crate::log::Step;

/// The engine for `r`, `c` and `rc`: O(text cells × pattern cells / cells in a vector) at worst.
#[derive(Debug)]
pub(crate) struct Wavefront<K> {
    setup: Setup<K>,
    slices: Slices,
    cover: Option<Cover<K>>,
    counting: OnceLock<Counting<K>>,
    lines: OnceLock<Option<LineSearch<K>>>,
    table: Table<K>,
}

impl<K: VectorKey> Wavefront<K> {
    /// Refuses a search in which even one end's table does not fit the setup's memory.
    pub fn new(setup: &Setup<K>, slices: Slices) -> Result<Self> {
        Ok(Self {
            table: Table::new(setup, slices)?,
            setup: setup.clone(),
            slices,
            lines: OnceLock::new(),
            cover: Cover::new(setup),
            counting: OnceLock::new(),
        })
    }

    fn run(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let (forced, context) = (self.setup.forced, self.table.context());
        let may_count = forced.or(Choice::CountingBound, true);
        let count = |job: &Job<'_, K>, scratch: &mut Scratch<K>| {
            let counting = self.counting.get_or_init(|| Counting::new(&self.setup.rule));
            counting.filter(self.setup.kernels, job, &mut scratch.survivors)?;
            job.log.passed(Step::CountingBound, job.end_count(), scratch.survivors.count());
            ControlFlow::Continue(())
        };
        let is_counted = !self.cover.as_ref().is_some_and(|cover| cover.filter(job, scratch));
        let lines = || self.lines.get_or_init(|| LineSearch::new(&self.setup, self.slices));
        if is_counted && let Some(lines) = lines() {
            return lines.search(job, scratch, sink);
        } else if is_counted && may_count {
            count(job, scratch)?;
        } else if is_counted {
            let ends = job.ends();
            let (rows, width) = ends.split_at(ends.len() - 1);
            scratch.survivors.fill(coords::volume(rows), width[0]);
        }
        if forced.or(Choice::LineCover, true)
            && let Some(cover) = &self.cover
            && let Some(settled) = cover.refine(job, &mut scratch.survivors)
        {
            return settled.iter().try_for_each(|(end, distance)| sink(end, *distance));
        }
        if let Some(lines) = lines() {
            let mut search = |part: &Job<'_, K>, scratch: &mut _, sink: &mut Sink<'_>| {
                lines.search(part, scratch, sink)
            };
            let cost = &|shape: &[usize]| lines.cost(shape);
            return search_boxes(job, context, forced, scratch, cost, sink, &mut search);
        }
        let cost = |shape: &[usize]| self.table.cost(shape);
        let tabulate = |job: &Job<'_, K>, scratch: &mut Scratch<K>, sink: &mut Sink<'_>| {
            let mut search = |part: &Job<'_, K>, scratch: &mut _, sink: &mut Sink<'_>| {
                part.decide(Step::Wavefront, part.end_count(), sink, |sink| {
                    self.table.search(part, scratch, sink)
                })
            };
            search_boxes(job, context, forced, scratch, &cost, sink, &mut search)
        };
        if is_counted || !may_count {
            return tabulate(job, scratch, sink);
        }
        search_boxes(job, context, forced, scratch, &cost, sink, &mut |part, scratch, sink| {
            count(part, scratch)?;
            tabulate(part, scratch, sink)
        })
    }
}

impl<K: VectorKey> Engine<K> for Wavefront<K> {
    fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let _ = self.run(job, scratch, sink);
        Ok(())
    }
}
