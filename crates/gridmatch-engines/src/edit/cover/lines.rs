//! The axis-parallel lines through a pattern's cells, and cells of which no two share one.

use gridmatch_core::cells::{Key, Rule};
use gridmatch_core::coords::{self, Coords};

use crate::filter::scatter::scattered_cells;

/// The text cells against which each pattern cell's rarity is judged. Chosen by hand on real
/// pictures.
const SAMPLED_CELLS: usize = 24;

/// A numbering of the lines through the places of a shape.
#[derive(Debug)]
pub(super) struct Lines {
    /// For each axis, the number of the line along it through each place.
    through: Vec<Vec<usize>>,
    count: usize,
}

impl Lines {
    pub fn new(shape: &[usize]) -> Self {
        let mut count = 0;
        let along = |axis: usize| {
            let mut slice = Coords::from_slice(shape);
            slice[axis] = 1;
            let mut strides = coords::strides(&slice);
            strides[axis] = 0;
            let mut lines = coords::offsets(shape, &strides);
            lines.iter_mut().for_each(|line| *line += count);
            count += coords::volume(&slice);
            lines
        };
        Self { through: (0..shape.len()).map(along).collect(), count }
    }

    /// Greedily counts cells that share no line. The places are rows, each with as many of `words`,
    /// and the cells are their bits. `used` is scratch space.
    pub fn count_apart(&self, words: &[u64], used: &mut Vec<u64>) -> usize {
        let row_words = words.len() / self.through[0].len();
        debug_assert_eq!(row_words * self.through[0].len(), words.len());
        used.clear();
        used.resize(self.count * row_words, 0);
        let pick = |&(row, words): &(usize, &[u64])| {
            words.iter().enumerate().any(|(word, &cells)| {
                let lines = || self.through.iter().map(|lines| lines[row] * row_words + word);
                let free = lines().fold(cells, |free, line| free & !used[line]);
                lines().for_each(|line| used[line] |= free & free.wrapping_neg());
                free != 0
            })
        };
        words.chunks_exact(row_words).enumerate().filter(pick).count()
    }
}

/// Cells of `rule` that share no line, picked greedily from those that match the least of `sample`.
pub(super) fn diagonal<K: Key>(rule: &Rule<K>, sample: &[K]) -> Vec<usize> {
    let sample = || sample.chunks_exact(rule.lanes()).take(SAMPLED_CELLS);
    let mut by_matches = vec![Vec::new(); SAMPLED_CELLS + 1];
    for cell in scattered_cells(rule) {
        by_matches[sample().filter(|keys| rule.accepts(cell, keys)).count()].push(cell);
    }
    let Lines { through, count } = Lines::new(rule.shape());
    let (mut cells, mut used) = (by_matches.concat(), vec![false; count]);
    cells.retain(|&cell| {
        let is_free = through.iter().all(|lines| !used[lines[cell]]);
        through.iter().for_each(|lines| used[lines[cell]] |= is_free);
        is_free
    });
    cells
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counting::example::rule;

    #[test]
    fn cells_in_one_row_or_column_count_once() {
        let count = |rows: [u64; 3]| Lines::new(&[3]).count_apart(&rows, &mut Vec::new());
        assert_eq!(count([0, 0b111, 0]), 1);
        assert_eq!(count([0b010, 0b010, 0b010]), 1);
        assert_eq!(count([0b001, 0b011, 0b111]), 3);
    }

    #[test]
    fn a_diagonal_takes_the_rare_cells_first() {
        let mut cells = diagonal(&rule(&[".#.", "..#", "..."]), b"....");
        cells.sort_unstable();
        assert_eq!(cells, [1, 5, 6]);
    }
}
