//! From the cell rule to symbols that are simply equal or not.
//!
//! A rule gives each lane of each pattern cell an interval of keys. Where the intervals of a lane
//! are equal or apart, a text cell matches one kind of pattern cells at most, and can take that
//! kind's number. That covers pixels, and texts that are deeper than the pattern.

use std::collections::HashMap;

use gridmatch_core::cells::{Key, Rule, Tile};
use gridmatch_core::coords;

/// The symbol of text cells that match no pattern cell.
const FOREIGN: u32 = 0;

/// The symbol of pattern cells that no text cell can match.
const UNMATCHABLE: u32 = 1;

/// The pattern's keys, if a cell is one key and each pattern cell accepts just one.
pub(super) fn exact_keys<K: Key>(rule: &Rule<K>) -> Option<Vec<K>> {
    let only_key = |cell| match rule.cell_bounds(cell) {
        ([low], [high]) if low == high => Some(*low),
        _ => None,
    };
    (0..rule.cells()).map(only_key).collect()
}

pub(super) struct Symbols<K> {
    /// For each lane, the pattern's distinct intervals, rising. As `u64`, they share one sort.
    intervals: Vec<Vec<(u64, u64)>>,
    /// The symbol of each kind of pattern cells, by its least keys.
    kinds: HashMap<Vec<K>, u32>,
}

impl<K: Key> Symbols<K> {
    /// The symbols and the pattern in them, unless some key lies in two different intervals.
    pub fn new(rule: &Rule<K>) -> Option<(Self, Vec<u32>)> {
        let mut intervals = vec![Vec::new(); rule.lanes()];
        let mut kinds = HashMap::new();
        let symbol = |cell| {
            let (low, high) = rule.cell_bounds(cell);
            if low.iter().zip(high).any(|(low, high)| low > high) {
                return UNMATCHABLE;
            }
            for (lane, intervals) in intervals.iter_mut().enumerate() {
                intervals.push((low[lane].into(), high[lane].into()));
            }
            let next = UNMATCHABLE + 1 + kinds.len() as u32;
            *kinds.entry(low.to_vec()).or_insert(next)
        };
        let pattern = (0..rule.cells()).map(symbol).collect();
        for lane in &mut intervals {
            lane.sort_unstable();
            lane.dedup();
            if lane.windows(2).any(|pair| pair[0].1 >= pair[1].0) {
                return None;
            }
        }
        Some((Self { intervals, kinds }, pattern))
    }

    /// The symbol of each cell, in row-major order.
    pub fn encode(&self, tile: &Tile<'_, K>) -> Vec<u32> {
        let (mut symbols, mut least) =
            (Vec::with_capacity(coords::volume(tile.shape())), Vec::new());
        for row in coords::positions(&tile.shape()[..tile.shape().len() - 1]) {
            let cells = tile.from(&row).chunks(tile.lanes()).take(tile.width());
            symbols.extend(cells.map(|keys| self.symbol(keys, &mut least).unwrap_or(FOREIGN)));
        }
        symbols
    }

    /// The kind that a text cell matches. `least` is scratch space.
    fn symbol(&self, keys: &[K], least: &mut Vec<K>) -> Option<u32> {
        least.clear();
        for (&key, intervals) in keys.iter().zip(&self.intervals) {
            let key: u64 = key.into();
            let &(low, _) = intervals.get(intervals.partition_point(|&(_, high)| high < key))?;
            least.push((low <= key).then_some(K::truncate(low))?);
        }
        self.kinds.get(least).copied()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counting::example::tolerant_rule;

    #[test]
    fn a_text_cell_takes_the_symbol_of_the_cells_that_accept_it() {
        let (symbols, pattern) = Symbols::new(&tolerant_rule(&["262"], 1.0)).unwrap();
        let text = symbols.encode(&Tile::packed(b"1479", &[1, 4], 1));
        assert_eq!(text, [pattern[2], FOREIGN, pattern[1], FOREIGN]);
        assert_ne!(pattern[0], pattern[1]);
    }

    #[test]
    fn intervals_that_overlap_have_no_symbols() {
        assert!(Symbols::new(&tolerant_rule(&["24"], 1.0)).is_none());
    }
}
