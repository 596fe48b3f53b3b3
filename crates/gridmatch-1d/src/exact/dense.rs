//! The automaton as a full table, with the failure links folded in: one load for each cell.
//!
//! A node's row starts as a copy of the row of its failure, its longest proper suffix in the trie,
//! and its own children are then written over it. For the words `ab` and `b`:
//!
//! ```text
//! node   failure   on a   on b   words that end
//! root             a      b
//! a      root      a      ab
//! b      root      a      b      b
//! ab     b         a      b      ab, b
//! ```

use gridmatch_core::work;

/// The most entries in a table, which then takes 8 MB. That holds 64 × 64 of any bytes.
const MAX_ENTRIES: usize = 1 << 21;

/// A state is the offset of its row.
pub(super) const ROOT: u32 = 0;

#[derive(Clone, Debug)]
pub(super) struct Dense {
    /// For each node, the next state on each symbol, and then its first place in `endings`.
    rows: Vec<u32>,
    symbols: usize,
    /// Linked lists of words: a word, and the place of the next shorter one. Place 0 ends a list.
    endings: Vec<(usize, u32)>,
}

impl Dense {
    /// The table for distinct words of symbols below `symbols`, unless it could be too large.
    pub fn new(words: &[Vec<usize>], symbols: usize) -> Option<Self> {
        let (nodes, width) = (1 + words.iter().map(Vec::len).sum::<usize>(), symbols + 1);
        if nodes.saturating_mul(width) > MAX_ENTRIES {
            return None;
        }
        let (mut rows, mut endings) = (vec![ROOT; width], vec![(0, 0)]);
        // Each word that goes deeper, with the node that it has reached.
        let mut growing: Vec<_> = (0..words.len()).map(|word| (word, ROOT as usize)).collect();
        let (mut depth, mut failures) = (0, Vec::new());
        while !growing.is_empty() {
            work::count(growing.len());
            let first_child = rows.len();
            for (word, node) in &mut growing {
                let next = &mut rows[*node + words[*word][depth]];
                if (*next as usize) < first_child {
                    let child = first_child + failures.len() * width;
                    failures.push(std::mem::replace(next, child as u32) as usize);
                }
                *node = *next as usize;
            }
            // Only now are the rows of the failures whole.
            failures.drain(..).for_each(|from| rows.extend_from_within(from..from + width));
            depth += 1;
            for (word, node) in growing.extract_if(.., |(word, _)| words[*word].len() == depth) {
                let shorter = std::mem::replace(&mut rows[node + symbols], endings.len() as u32);
                endings.push((word, shorter));
            }
        }
        Some(Self { rows, symbols, endings })
    }

    #[inline]
    pub fn next(&self, state: u32, symbol: usize) -> u32 {
        self.rows[state as usize + symbol]
    }

    /// The place of the longest word that ends in `state`, or 0.
    #[inline]
    pub fn first_ending(&self, state: u32) -> u32 {
        self.rows[state as usize + self.symbols]
    }

    /// The word at a place, and the next place.
    #[inline]
    pub fn ending(&self, place: u32) -> (usize, u32) {
        self.endings[place as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example() {
        let table = Dense::new(&[vec![0, 1], vec![1]], 2).unwrap();
        let [a, b, ab] = [3, 6, 9];
        assert_eq!(table.rows, [a, b, 0, a, ab, 0, a, b, 1, a, b, 2]);
        assert_eq!(table.endings[1..], [(1, 0), (0, 1)]);
    }
}
