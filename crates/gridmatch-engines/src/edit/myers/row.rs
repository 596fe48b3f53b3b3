//! A pattern row as Myers' search reads it.

use std::ops::Range;

use gridmatch_core::cells::Rule;
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{Terms, VectorKey};

/// Equal cells of a row share their comparisons, for this many kinds of cell. That is every value
/// of a byte, and it bounds the search for an equal cell.
const SHARED_SYMBOLS: usize = 256;

/// Cells of one pattern row, as indices into its distinct cells.
#[derive(Debug)]
pub(super) struct Row<K> {
    pub position: Coords,
    pub cells: Vec<u32>,
    pub symbols: Terms<K>,
    /// For each symbol, its first cell in the pattern.
    pub firsts: Vec<usize>,
}

impl<K: VectorKey> Row<K> {
    pub fn new(rule: &Rule<K>, row: usize, columns: Range<usize>) -> Self {
        let (mut symbols, mut firsts) = (Terms::default(), Vec::new());
        let symbol_of = |cell| {
            let known =
                firsts.iter().take(SHARED_SYMBOLS).position(|&first| rule.are_alike(first, cell));
            known.unwrap_or_else(|| {
                symbols.push(rule, cell, 0);
                firsts.push(cell);
                firsts.len() - 1
            }) as u32
        };
        let cells = columns.map(|column| row * rule.width() + column).map(symbol_of).collect();
        Self {
            position: coords::unravel(row, &rule.shape()[..rule.shape().len() - 1]),
            cells,
            symbols,
            firsts,
        }
    }
}
