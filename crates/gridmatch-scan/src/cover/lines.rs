//! The axis-parallel lines through a pattern's cells.

use gridmatch_core::cells::{Key, Rule};
use gridmatch_core::coords;

use crate::scatter::scattered_cells;

/// The text cells against which each pattern cell's rarity is judged.
const SAMPLED_CELLS: usize = 24;

#[derive(Debug)]
pub(super) struct Lines {
    /// The cells that are not wildcards, those that match the least of the text first.
    cells: Vec<usize>,
    /// For each axis, the number of the line along it through each cell.
    through: Vec<Vec<usize>>,
    count: usize,
}

impl Lines {
    pub fn new<K: Key>(rule: &Rule<K>, sample: &[K]) -> Self {
        let sample = || sample.chunks_exact(rule.lanes()).take(SAMPLED_CELLS);
        let mut by_matches = vec![Vec::new(); SAMPLED_CELLS + 1];
        for cell in scattered_cells(rule) {
            by_matches[sample().filter(|keys| rule.accepts(cell, keys)).count()].push(cell);
        }

        let mut count = 0;
        let along = |axis: usize| {
            let mut slice = coords::Coords::from_slice(rule.shape());
            slice[axis] = 1;
            let mut strides = coords::strides(&slice);
            strides[axis] = 0;
            let mut lines = coords::offsets(rule.shape(), &strides);
            lines.iter_mut().for_each(|line| *line += count);
            count += coords::volume(&slice);
            lines
        };
        let through = (0..rule.shape().len()).map(along).collect();
        Self { cells: by_matches.concat(), through, count }
    }

    /// Greedily picks cells that pass `test` and share no line, until it has more than `limit`.
    /// `used` is scratch space.
    pub fn pick_apart(
        &self,
        used: &mut Vec<bool>,
        limit: usize,
        test: impl Fn(usize) -> bool,
        mut pick: impl FnMut(usize),
    ) -> usize {
        used.clear();
        used.resize(self.count, false);
        let mut picked = 0;
        for &cell in &self.cells {
            let lines = || self.through.iter().map(|lines| lines[cell]);
            if lines().all(|line| !used[line]) && test(cell) {
                lines().for_each(|line| used[line] = true);
                pick(cell);
                picked += 1;
                if picked > limit {
                    break;
                }
            }
        }
        picked
    }
}
