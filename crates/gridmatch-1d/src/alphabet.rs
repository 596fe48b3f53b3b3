use std::hash::Hash;

use crate::FastMap;

/// Numbers the distinct cells of some patterns from 1, so that tables can be indexed by cell.
#[derive(Clone, Debug)]
pub(crate) struct Alphabet<T>(FastMap<T, usize>);

impl<T: Eq + Hash + Clone> Alphabet<T> {
    pub fn of(patterns: &[impl AsRef<[T]>]) -> Self {
        let mut symbols = FastMap::default();
        for cell in patterns.iter().flat_map(AsRef::as_ref) {
            if !symbols.contains_key(cell) {
                symbols.insert(cell.clone(), symbols.len() + 1);
            }
        }
        Self(symbols)
    }

    /// The cell's number. Every cell that no pattern has is 0.
    #[inline]
    pub fn symbol(&self, cell: &T) -> usize {
        self.0.get(cell).copied().unwrap_or(0)
    }

    /// The number of symbols, with 0.
    pub fn len(&self) -> usize {
        self.0.len() + 1
    }
}
