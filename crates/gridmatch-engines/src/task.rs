//! What a search asks of its engines for one tile, whatever the model and the type of the keys.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{ControlFlow, Range};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Grid, Result};

use crate::log::Log;
use crate::threshold::Threshold;

/// The engines of one search.
pub trait TileSearch: Send + Sync {
    /// Gives `sink` every hit of the task, once each and in any order.
    ///
    /// It returns early if the sink breaks or the task is cancelled.
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()>;

    /// Gives `sink` the score of every hit, which an engine can do without counting its errors.
    fn map(&self, task: &Task<'_>, sink: &mut ScoreSink<'_>) -> Result<()> {
        self.search(task, &mut |hit| {
            sink(hit.cell, &[hit.score as f32]);
            ControlFlow::Continue(())
        })
    }
}

/// A match, in the compact form in which matches are collected, sorted and selected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// The row-major index of the cell before the end.
    pub cell: u64,
    /// Which of the patterns, in which pose.
    pub variant: u32,
    /// The errors, or [`UNCOUNTED`](Self::UNCOUNTED).
    pub distance: u32,
    /// What it ranks by.
    pub score: f64,
}

impl Hit {
    /// The distance of a scored hit whose errors are [left to the caller](Task::defers_errors).
    pub const UNCOUNTED: u32 = u32::MAX;

    /// By end, then in the order of the variants.
    pub fn place(&self) -> (u64, u32) {
        (self.cell, self.variant)
    }

    /// The better hit is the less, where the score follows from the errors.
    pub fn compare_counted(&self, other: &Self) -> Ordering {
        other.score.total_cmp(&self.score).then_with(|| self.place().cmp(&other.place()))
    }

    /// Likewise where it does not. Of two that score alike, that with fewer errors is the better.
    pub fn compare_scored(&self, other: &Self) -> Ordering {
        let rest = |hit: &Self| (hit.distance, hit.place());
        other.score.total_cmp(&self.score).then_with(|| rest(self).cmp(&rest(other)))
    }
}

/// Takes each hit. Returning [`ControlFlow::Break`] stops the task.
pub type HitSink<'a> = dyn FnMut(Hit) -> ControlFlow<()> + 'a;

/// Takes the scores of some neighbours along the last axis, and the cell of the first, as in a
/// [`Hit`]. NaN stands for no score. An end may come again.
pub type ScoreSink<'a> = dyn FnMut(u64, &[f32]) + 'a;

/// What makes a hit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    /// The most errors.
    pub max_errors: usize,
    /// The least score. A model that counts errors has no use for it.
    pub min_score: f64,
}

impl Limit {
    /// The limit that lets in what both do.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        Self {
            max_errors: self.max_errors.min(other.max_errors),
            min_score: self.min_score.max(other.min_score),
        }
    }
}

/// A box of ends to search, in the engines' axis order. An end is named by the cell before it.
pub struct Task<'a> {
    /// The whole text.
    pub text: &'a Grid<'a>,
    /// The box.
    pub ends: &'a [Range<usize>],
    /// The variants to search for.
    pub variants: Range<usize>,
    /// The limit of each variant: the one that was planned for, or a stricter one. `None` leaves
    /// the variant out.
    pub limits: &'a [Option<Limit>],
    /// An engine for scores may leave out the hits that rank below this.
    pub threshold: &'a Threshold,
    /// Whether good hits raise the threshold, so that it pays to give them first.
    pub raises_threshold: bool,
    /// Whether an engine for scores may leave errors uncounted. Counting costs as much as the whole
    /// pattern, and most hits of a search without overlap are never given out.
    pub defers_errors: bool,
    /// The weight of each axis in the number of a cell.
    pub strides: &'a [usize],
    /// The number of the text's first cell.
    pub first_cell: u64,
    /// Polled between steps of long work.
    pub cancelled: &'a dyn Fn() -> bool,
    /// Where the stages say what they did.
    pub log: &'a Log,
}

/// What a variant needs of a tile, in the engines' axis order.
#[derive(Clone, Debug)]
pub struct Member {
    /// Its number.
    pub variant: usize,
    /// Its [context](gridmatch_core::Family::context).
    pub context: Coords,
    /// The least end along each axis.
    pub first_end: Coords,
    /// No task has a looser limit.
    pub limit: Limit,
    /// What its engine [holds](crate::Costs::engine_bytes).
    pub engine_bytes: usize,
}

/// A member's share of a task.
pub(crate) struct Share {
    /// Its cells, among those that were loaded.
    pub cells: Vec<Range<usize>>,
    /// Its first end, counted from the first of those cells.
    pub first_end: Coords,
    pub limit: Limit,
    /// The number of the first of those cells.
    pub corner: u64,
}

impl Task<'_> {
    /// The cells that the ends depend on, if none needs more than `context`.
    pub(crate) fn loaded(&self, context: &[usize]) -> Vec<Range<usize>> {
        self.cells(&coords::zeros(context.len()), context).0
    }

    /// The cells that the ends from `least_end` on depend on, and the first of those ends.
    fn cells(&self, least_end: &[usize], context: &[usize]) -> (Vec<Range<usize>>, Coords) {
        let (mut cells, mut first_end) = (self.ends.to_vec(), Coords::from_slice(least_end));
        for ((cells, first), &context) in cells.iter_mut().zip(&mut first_end).zip(context) {
            *first = (*first).max(cells.start + 1);
            cells.start = first.saturating_sub(context);
        }
        (cells, first_end)
    }

    /// The limit of `member`, unless it is left out.
    pub(crate) fn limit_of(&self, member: &Member) -> Option<Limit> {
        let is_wanted = self.variants.contains(&member.variant) && !(self.cancelled)();
        self.limits[member.variant].filter(|_| is_wanted)
    }

    pub(crate) fn share_of(&self, member: &Member, loaded: &[Range<usize>]) -> Option<Share> {
        let limit = self.limit_of(member)?;
        let (mut cells, mut first_end) = self.cells(&member.first_end, &member.context);
        let mut corner = 0;
        for (axis, (own, first)) in cells.iter_mut().zip(&mut first_end).enumerate() {
            if *first > own.end {
                return None;
            }
            *first -= own.start;
            corner += own.start * self.strides[axis];
            *own = own.start - loaded[axis].start..own.end - loaded[axis].start;
        }
        Some(Share { cells, first_end, limit, corner: self.first_cell + corner as u64 })
    }
}

impl fmt::Debug for Task<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Task").field("ends", &self.ends).finish_non_exhaustive()
    }
}
