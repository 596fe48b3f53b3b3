use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use gridmatch_core::cells::{Rule, Tile};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Model, Result, Sink};
use gridmatch_simd::{Kernels, Spread};

use crate::planar::Planar;
use crate::survivors::Survivors;

/// A search for one pattern, ready to run on any tile of one text.
pub trait Engine<K>: Send + Sync {
    /// Gives `sink` every end of the job within its errors, once each and in any order.
    ///
    /// It returns early if the sink breaks or the job is cancelled.
    fn search(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>, sink: &mut Sink<'_>)
    -> Result<()>;
}

/// What an engine is built from. But for [`Naive`](crate::Naive), engines need two axes or more.
#[derive(Clone, Debug)]
pub struct Setup<K> {
    /// The pattern.
    pub rule: Arc<Rule<K>>,
    /// What counts as an error.
    pub model: Model,
    /// The most errors that any job allows. It is at most the pattern's cells.
    pub max_errors: usize,
    /// The vector level.
    pub kernels: Kernels,
    /// No tile is longer than this along any axis.
    pub largest_tile: Coords,
    /// Some cells of the text, from which filters are chosen. It never changes the matches.
    pub sample: Arc<[K]>,
    /// The bytes that one thread's tables may take.
    pub max_memory: usize,
}

/// One tile to search.
#[derive(Clone)]
pub struct Job<'a, K> {
    /// The cells. It begins at the text's edge, or exactly one [`context`] before the first end.
    pub tile: Tile<'a, K>,
    /// The first end to report. The last is the tile's far corner.
    pub first_end: &'a [usize],
    /// The errors allowed here: the setup's, or fewer.
    pub max_errors: usize,
    /// Polled between steps of long work.
    pub cancelled: &'a dyn Fn() -> bool,
}

impl<K> Job<'_, K> {
    /// The number of ends along each axis.
    pub(crate) fn ends(&self) -> Coords {
        coords::zip_with(self.tile.shape(), self.first_end, |side, first| side + 1 - first)
    }

    pub(crate) fn poll(&self) -> ControlFlow<()> {
        if (self.cancelled)() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl<K> fmt::Debug for Job<'_, K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Job")
            .field("shape", &self.tile.shape())
            .field("first_end", &self.first_end)
            .finish_non_exhaustive()
    }
}

/// One thread's working memory, which any engine can reuse from tile to tile.
#[derive(Debug, Default)]
pub struct Scratch<K> {
    pub(crate) words: Vec<u64>,
    pub(crate) counts: Vec<u32>,
    pub(crate) spread: Spread,
    pub(crate) planar: Planar<K>,
    pub(crate) survivors: Survivors,
    pub(crate) band: crate::ks::BandScratch,
    pub(crate) table: crate::rc::TableScratch,
}

/// Along each axis, the cells up to an end that decide whether it is within `max_errors`.
///
/// `r` and `c` need a shape of two axes.
pub fn context(model: Model, shape: &[usize], max_errors: usize) -> Coords {
    let (ndim, cells) = (shape.len(), coords::volume(shape));
    let insertions = |axis: usize| {
        let (side, slice) = (shape[axis], cells / shape[axis].max(1));
        match (model, axis) {
            _ if !model.stretches(axis, ndim) => 0,
            (Model::R, 0) | (Model::C, 1) => side.min(max_errors / slice.max(1)),
            // Inserting a slice of s cells pays only while what is left costs under `side × s`.
            // As slices shrink, that sums to a harmonic series at each level of the recursion.
            (Model::Rc, _) => {
                let harmonic = 1.0 + (slice.max(1) as f64).ln();
                max_errors.min((side as f64 * ((ndim - 1) as f64 * harmonic + 1.0)).ceil() as usize)
            }
            _ => side.min(max_errors),
        }
    };
    (0..ndim).map(|axis| shape[axis].saturating_add(insertions(axis))).collect()
}

/// A shape as its slices, rows and columns.
pub(crate) fn split_axes(shape: &[usize]) -> (&[usize], usize, usize) {
    let (slices, &[rows, columns]) =
        shape.split_last_chunk().expect("engines get two axes or more");
    (slices, rows, columns)
}
