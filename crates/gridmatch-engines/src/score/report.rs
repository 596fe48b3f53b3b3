//! From a position with its score to a hit, or to a place in a map.

use std::ops::ControlFlow;

use gridmatch_core::Result;
use gridmatch_core::coords;

use crate::task::{Hit, HitSink, Limit, ScoreSink};
use crate::threshold::Threshold;

/// Counts the cells of one variant that differ from the window at a key, until they pass a limit.
pub(super) type Counter<'a> = Box<dyn Fn(usize, usize) -> usize + 'a>;

/// What becomes of the scores of a task.
pub(super) enum Outlet<'a, 's> {
    /// Each hit is given out.
    Hits(&'a mut HitSink<'s>),
    /// Every score is, with no count of errors.
    Map(&'a mut ScoreSink<'s>),
}

/// Takes the scores of one variant in one tile.
pub(super) struct Reporter<'r, 'a, 's> {
    pub outlet: &'r mut Outlet<'a, 's>,
    pub floor: &'r Threshold,
    pub defers_errors: bool,
    pub last_score: f64,
    pub variant: usize,
    pub limit: Limit,
    /// The number of the cell before the end at the tile's first position, and each axis's weight.
    pub first_cell: u64,
    pub cell_strides: &'r [usize],
    pub key_strides: &'r [usize],
    pub make_counter: &'r dyn Fn(usize) -> Result<Counter<'r>>,
    pub counter: Option<Counter<'r>>,
    /// How many positions have reached the least score.
    pub passed: usize,
    /// Set once the sink has had enough, or a counter could not be made.
    pub outcome: ControlFlow<Result<()>>,
}

impl Reporter<'_, '_, '_> {
    pub fn min_score(&self) -> f64 {
        self.limit.min_score.max(self.floor.score())
    }

    pub fn is_map(&self) -> bool {
        matches!(self.outlet, Outlet::Map(_))
    }

    fn cell(&self, position: &[usize]) -> u64 {
        self.first_cell + coords::offset(position, self.cell_strides) as u64
    }

    /// Gives a map the scores of some neighbours.
    pub fn row(&mut self, position: &[usize], scores: &[f32]) {
        let cell = self.cell(position);
        if let Outlet::Map(sink) = self.outlet {
            self.passed += scores.len();
            sink(cell, scores);
        }
    }

    /// Takes the score at `position`. Its errors are counted unless they are `known`, and are
    /// returned if they were. A count past the limit is only known to be so.
    pub fn score(&mut self, position: &[usize], score: f64, known: Option<usize>) -> Option<usize> {
        if score < self.min_score() || self.outcome.is_break() {
            return None;
        }
        let most = match self.outlet {
            Outlet::Map(_) => {
                self.row(position, &[score as f32]);
                return None;
            }
            Outlet::Hits(_) => self.limit.max_errors.min(self.floor.most_errors(score)),
        };
        self.passed += 1;
        if self.defers_errors && std::mem::replace(&mut self.last_score, score) != score {
            let (cell, variant) = (self.cell(position), self.variant as u32);
            let hit = Hit { cell, variant, distance: Hit::UNCOUNTED, score };
            if let Outlet::Hits(sink) = self.outlet {
                self.outcome = sink(hit).map_break(Ok);
            }
            return None;
        }
        let distance = known.or_else(|| self.count(position, most))?;
        if distance <= most {
            let (cell, variant) = (self.cell(position), self.variant as u32);
            let hit = Hit { cell, variant, distance: distance as u32, score };
            match self.outlet {
                Outlet::Hits(sink) => self.outcome = sink(hit).map_break(Ok),
                Outlet::Map(_) => {}
            }
        }
        Some(distance)
    }

    fn count(&mut self, position: &[usize], most: usize) -> Option<usize> {
        if self.counter.is_none() {
            match (self.make_counter)(self.variant) {
                Ok(counter) => self.counter = Some(counter),
                Err(error) => self.outcome = ControlFlow::Break(Err(error)),
            }
        }
        Some(self.counter.as_ref()?(coords::offset(position, self.key_strides), most))
    }
}
