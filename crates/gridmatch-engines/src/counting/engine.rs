//! An engine that counts errors searches one tile for one pattern.

use std::ops::ControlFlow;
use std::sync::Arc;

use gridmatch_core::cells::{Rule, Tile};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Family, Model, Result, Sink};
use gridmatch_simd::Kernels;

use crate::cache::Cache;
use crate::choice::Forced;
use crate::counting::scratch::Scratch;
use crate::log::{Log, Step};

/// A search for one pattern, ready to run on any tile of one text.
pub(crate) trait Engine<K>: Send + Sync {
    /// Gives `sink` every end of the job within its errors, once each and in any order.
    ///
    /// It returns early if the sink breaks or the job is cancelled.
    fn search(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>, sink: &mut Sink<'_>)
    -> Result<()>;

    /// Likewise, where every match is known to be among the survivors in `scratch`.
    fn search_survivors(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        self.search(job, scratch, sink)
    }
}

/// What an engine is built from. But for [`Naive`](crate::counting::naive::Naive), engines need two axes or more.
#[derive(Clone, Debug)]
pub(crate) struct Setup<K> {
    /// The pattern.
    pub rule: Arc<Rule<K>>,
    /// The model that was asked for.
    pub model: Model,
    /// Its family, or a simpler one that finds the same matches here.
    pub family: Family,
    /// The most errors that any job allows. It is at most the pattern's cells.
    pub max_errors: usize,
    /// The vector level.
    pub kernels: Kernels,
    pub forced: Forced,
    /// No tile is longer than this along any axis.
    pub largest_tile: Coords,
    /// Some cells of the text, from which filters are chosen. It never changes the matches.
    pub sample: Arc<[K]>,
    /// The bytes that one thread's tables may take, of those that are cut to fit.
    pub max_memory: usize,
    /// For the tables that the engine keeps beyond those [planned](crate::costs).
    pub spare: Arc<Cache>,
}

/// One tile to search.
#[derive(Clone)]
pub(crate) struct Job<'a, K> {
    /// The cells. It begins at the text's edge, or exactly one [context](Family::context) before the first end.
    pub tile: Tile<'a, K>,
    /// The first end to report. The last is the tile's far corner.
    pub first_end: &'a [usize],
    /// The errors allowed here: the setup's, or fewer.
    pub max_errors: usize,
    /// Polled between steps of long work.
    pub cancelled: &'a dyn Fn() -> bool,
    pub log: &'a Log,
}

impl<K> Job<'_, K> {
    /// The number of ends along each axis.
    pub(crate) fn ends(&self) -> Coords {
        debug_assert_eq!(self.first_end.len(), self.tile.shape().len());
        coords::zip_with(self.tile.shape(), self.first_end, |side, first| side + 1 - first)
    }

    pub(crate) fn end_count(&self) -> usize {
        coords::volume(&self.ends())
    }

    /// Runs the last `step` of a search on `received` ends, and logs how many reach `sink`.
    pub(crate) fn decide<T>(
        &self,
        step: Step,
        received: usize,
        sink: &mut Sink<'_>,
        search: impl FnOnce(&mut Sink<'_>) -> T,
    ) -> T {
        let mut passed = 0;
        let outcome = search(&mut |end, distance| {
            passed += 1;
            sink(end, distance)
        });
        self.log.passed(step, received, passed);
        outcome
    }

    pub(crate) fn poll(&self) -> ControlFlow<()> {
        if (self.cancelled)() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
