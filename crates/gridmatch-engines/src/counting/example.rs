//! Small searches for the unit tests, drawn with a character for each cell.

use std::ops::ControlFlow;
use std::sync::Arc;

use gridmatch_core::cells::{Criteria, Reading, Rule, Tile};
use gridmatch_core::coords::Coords;
use gridmatch_core::{Grid, Model, View};
use gridmatch_simd::Kernels;

use super::engine::{Engine, Job, Setup};
use crate::counting::naive::Naive;
use crate::counting::scratch::Scratch;
use crate::filter::survivors::Survivors;
use crate::log::Log;

/// The rule for `rows`, in which `?` is a wildcard.
pub(crate) fn rule(rows: &[&str]) -> Rule<u8> {
    tolerant_rule(rows, 0.0)
}

pub(crate) fn tolerant_rule(rows: &[&str], tolerance: f64) -> Rule<u8> {
    let keys = rows.concat().into_bytes();
    let grid = Grid::from(View::new(&keys, &[rows.len(), rows[0].len()]).unwrap());
    let reading = Reading::new(&grid, Criteria::default().with_tolerance(tolerance).unwrap());
    let mut rule = Rule::new(&grid, None, &reading).unwrap();
    (0..keys.len()).filter(|&cell| keys[cell] == b'?').for_each(|cell| rule.make_wildcard(cell));
    rule
}

/// The row and column of each survivor, in order.
pub(crate) fn places(survivors: &mut Survivors) -> Vec<(usize, usize)> {
    let words = survivors.sorted().iter();
    words.flat_map(|word| word.columns().map(|column| (word.row, column))).collect()
}

/// A search of one tile, which is the whole text.
pub(crate) struct Example {
    pub setup: Setup<u8>,
    /// At first, the first end at which the pattern fits.
    pub first_end: Coords,
    log: Log,
}

impl Example {
    pub fn new(model: Model, pattern: &[&str], text: &[&str], max_errors: usize) -> Self {
        let setup = Setup {
            rule: Arc::new(rule(pattern)),
            model,
            family: model.family(),
            max_errors,
            kernels: Kernels::best(),
            forced: Default::default(),
            largest_tile: Coords::from_slice(&[text.len(), text[0].len()]),
            sample: text.concat().into_bytes().into(),
            max_memory: usize::MAX,
            spare: Arc::new(crate::Cache::new(usize::MAX)),
        };
        Self { first_end: setup.rule.shape().into(), setup, log: Log::default() }
    }

    pub fn job(&self) -> Job<'_, u8> {
        Job {
            tile: Tile::packed(&self.setup.sample, &self.setup.largest_tile, 1),
            first_end: &self.first_end,
            max_errors: self.setup.max_errors,
            cancelled: &|| false,
            log: &self.log,
        }
    }

    /// Each match's end and distance by the model's definition, in order.
    pub fn matches(&self) -> Vec<([usize; 2], usize)> {
        let mut matches = Vec::new();
        let mut sink = |end: &[usize], distance| {
            matches.push(([end[0], end[1]], distance));
            ControlFlow::Continue(())
        };
        let naive = Naive::new(&self.setup);
        naive.search(&self.job(), &mut Scratch::default(), &mut sink).unwrap();
        matches.sort_unstable();
        matches
    }
}
