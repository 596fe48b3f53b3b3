//! From a position with its score to a hit, or to a place in a map.

use std::ops::ControlFlow;

use gridmatch_core::Result;
use gridmatch_core::coords;

use crate::task::{Hit, HitSink, Limit, ScoreSink, Task};

/// Counts the cells of one variant that differ from the window at a key, until they pass a limit.
pub(super) type Counter<'a> = Box<dyn Fn(usize, usize) -> usize + 'a>;

/// What becomes of the scores of a task.
pub(super) enum Output<'a> {
    Hits(&'a mut HitSink<'a>),
    /// Every score is given out, with no count of errors.
    Map(&'a mut ScoreSink<'a>),
}

/// Takes the scores of one variant in one tile.
pub(super) struct Reporter<'r, 'a> {
    pub task: &'r Task<'r>,
    pub output: &'r mut Output<'a>,
    pub variant: usize,
    pub limit: Limit,
    /// The row-major index in the text of the last cell of the tile's first window.
    pub first_cell: u64,
    pub key_strides: &'r [usize],
    pub make_counter: &'r dyn Fn(usize) -> Result<Counter<'r>>,
    pub counter: Option<Counter<'r>>,
    pub last_score: f64,
    /// How many positions have reached the least score.
    pub passed: usize,
    /// Set once the sink has had enough, or a counter could not be made.
    pub outcome: ControlFlow<Result<()>>,
}

/// A row of positions: the number and the key of its first, and the steps to the next.
#[derive(Clone, Copy)]
pub(super) struct Row {
    cell: [u64; 2],
    key: [usize; 2],
}

impl Row {
    pub fn key_at(self, column: usize) -> usize {
        self.key[0] + column * self.key[1]
    }

    fn cell_at(self, column: usize) -> u64 {
        self.cell[0] + column as u64 * self.cell[1]
    }
}

impl Reporter<'_, '_> {
    pub fn min_score(&self) -> f64 {
        self.limit.min_score.max(self.task.threshold.score())
    }

    pub fn is_map(&self) -> bool {
        matches!(self.output, Output::Map(_))
    }

    pub fn is_over(&self) -> bool {
        self.outcome.is_break() || (self.task.cancelled)()
    }

    /// The row at `position`, which is on all axes but the last.
    pub fn row(&self, position: &[usize]) -> Row {
        let [cell, key] = [self.task.strides, self.key_strides]
            .map(|strides| [coords::offset(position, strides), strides[position.len()]]);
        Row { cell: [self.first_cell + cell[0] as u64, cell[1] as u64], key }
    }

    /// Gives a map the scores of some neighbours, where NaN is none. For hits it does nothing.
    pub fn write(&mut self, row: Row, column: usize, scores: &[f32]) {
        if let Output::Map(sink) = self.output {
            self.passed += scores.len();
            sink(row.cell_at(column), scores);
        }
    }

    /// Takes the score at one position. Its errors are counted unless they are `known`, and are
    /// returned if they were. A count past the limit is only known to be so.
    pub fn report(
        &mut self,
        row: Row,
        column: usize,
        score: f64,
        known: Option<usize>,
    ) -> Option<usize> {
        if score < self.min_score() || self.outcome.is_break() {
            return None;
        } else if self.is_map() {
            self.write(row, column, &[score as f32]);
            return None;
        }
        self.passed += 1;
        // Ties are ranked by their errors. They come in runs, and are cheaper to count here.
        let is_tie = std::mem::replace(&mut self.last_score, score) == score;
        let most = self.limit.max_errors.min(self.task.threshold.most_errors(score));
        let errors = match known {
            None if is_tie || !self.task.defers_errors => {
                Some(self.count(row.key_at(column), most)?)
            }
            known => known,
        };
        if let Output::Hits(sink) = self.output
            && errors.is_none_or(|errors| errors <= most)
        {
            let distance = errors.map_or(Hit::UNCOUNTED, |errors| errors as u32);
            let hit =
                Hit { cell: row.cell_at(column), variant: self.variant as u32, distance, score };
            self.outcome = sink(hit).map_break(Ok);
        }
        errors
    }

    fn count(&mut self, key: usize, most: usize) -> Option<usize> {
        if self.counter.is_none() {
            match (self.make_counter)(self.variant) {
                Ok(counter) => self.counter = Some(counter),
                Err(error) => self.outcome = ControlFlow::Break(Err(error)),
            }
        }
        Some(self.counter.as_ref()?(key, most))
    }
}
