use std::collections::HashMap;
use std::hash::Hash;

use gridmatch_core::{Array, View};

/// Numbers for cells that are not numbers: tokens, enums, strings, any `Eq + Hash` type.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::{Alphabet, Searcher, View};
///
/// let pattern = View::from(&["to", "be"][..]);
/// let text = View::from(&["or", "not", "to", "be"][..]);
/// let alphabet = Alphabet::new(pattern.iter().copied());
/// let found = Searcher::new(&alphabet.encode(&pattern))?.find_all(&alphabet.encode(&text))?;
/// assert_eq!(found[0].start(), [2]);
/// # Ok::<(), gridmatch_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Alphabet<T> {
    codes: HashMap<T, u32>,
}

impl<T: Eq + Hash> Alphabet<T> {
    /// Numbers the cells of the patterns, from 1.
    pub fn new(symbols: impl IntoIterator<Item = T>) -> Self {
        let mut codes = HashMap::new();
        for symbol in symbols {
            let next = codes.len() as u32 + 1;
            codes.entry(symbol).or_insert(next);
        }
        Self { codes }
    }

    /// The number of each cell. Cells outside the alphabet are 0, and so equal no pattern cell.
    ///
    /// The numbers are only names: search them with no tolerance and no other sizes.
    pub fn encode(&self, cells: &View<'_, T>) -> Array<u32> {
        cells.map(|cell| self.codes.get(cell).copied().unwrap_or(0))
    }
}
