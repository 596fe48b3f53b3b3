use std::hash::{Hash, Hasher};
use std::hint::select_unpredictable;

use crate::FastMap;

const SLOTS: usize = 1 << u8::BITS;

/// Numbers the distinct cells of some patterns from 1, so that tables can be indexed by cell.
#[derive(Clone, Debug)]
pub(crate) struct Alphabet<T> {
    symbols: FastMap<T, usize>,
    /// Each cell with its symbol, at its [`slot`], if no two share one. That holds for bytes and
    /// small numbers, and makes a lookup one comparison with no branch.
    slots: Option<Box<[(T, u32); SLOTS]>>,
}

impl<T: Eq + Hash + Clone> Alphabet<T> {
    pub fn of(patterns: &[impl AsRef<[T]>]) -> Self {
        let mut symbols = FastMap::default();
        for cell in patterns.iter().flat_map(AsRef::as_ref) {
            if !symbols.contains_key(cell) {
                symbols.insert(cell.clone(), symbols.len() + 1);
            }
        }
        Self { slots: Self::slots(&symbols), symbols }
    }

    fn slots(symbols: &FastMap<T, usize>) -> Option<Box<[(T, u32); SLOTS]>> {
        // Larger cells, and those that own memory, cost too much to copy into every spare slot.
        if size_of::<T>() > size_of::<u64>() || std::mem::needs_drop::<T>() {
            return None;
        }
        let mut slots = vec![(symbols.keys().next()?.clone(), 0); SLOTS];
        for (cell, &symbol) in symbols {
            let entry = (cell.clone(), u32::try_from(symbol).ok()?);
            if std::mem::replace(&mut slots[slot(cell)], entry).1 != 0 {
                return None;
            }
        }
        slots.into_boxed_slice().try_into().ok()
    }

    /// The cell's number. Every cell that no pattern has is 0.
    #[inline]
    pub fn symbol(&self, cell: &T) -> usize {
        match &self.slots {
            Some(slots) => {
                let (known, symbol) = &slots[slot(cell)];
                select_unpredictable(known == cell, *symbol, 0) as usize
            }
            None => self.symbols.get(cell).copied().unwrap_or(0),
        }
    }

    /// The number of symbols, with 0.
    pub fn len(&self) -> usize {
        self.symbols.len() + 1
    }
}

/// A hash of one byte, which for a number below 256 is that number.
#[inline]
fn slot(cell: &impl Hash) -> usize {
    let mut hasher = ByteSum(0);
    cell.hash(&mut hasher);
    hasher.0.into()
}

struct ByteSum(u8);

impl Hasher for ByteSum {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |sum, &byte| sum.wrapping_add(byte));
    }

    fn finish(&self) -> u64 {
        self.0.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_have_a_slot_each() {
        let alphabet = Alphabet::of(&[Vec::from_iter(0..=u8::MAX)]);
        assert!(alphabet.slots.is_some());
        assert!((0..=u8::MAX).all(|byte| alphabet.symbol(&byte) == usize::from(byte) + 1));
    }

    #[test]
    fn cells_that_share_a_slot_keep_their_own_symbols() {
        let symbols = |pattern: &[u16]| [1, 256, 2].map(|c| Alphabet::of(&[pattern]).symbol(&c));
        assert_eq!(slot(&1u16), slot(&256u16));
        assert_eq!(symbols(&[1]), [1, 0, 0]);
        assert_eq!(symbols(&[1, 256]), [1, 2, 0]);
    }
}
