//! Myers' step: 64 entries of a column of the edit table, advanced by one addition.
//!
//! Neighbours in the table differ by −1, 0 or 1, so a column is two bit masks. For the pattern
//! `abc`, before and after the text cell `b`:
//!
//! ```text
//! prefix   before   rises   after   rises
//! empty    0                0
//! a        1        1       1       1
//! ab       2        1       1       0
//! abc      3        1       2       1
//! ```
//!
//! The match at `b` lowers its entry, and the gain runs down through the entries that rose. The
//! carry of an addition runs through those bits in the same way.

pub(crate) const WORD: usize = u64::BITS as usize;

/// Up to 64 entries of a column, as their differences from the entry above.
#[derive(Clone, Copy)]
pub(crate) struct Block {
    /// The entries that are one more (the paper's Pv).
    rises: u64,
    /// Those that are one less (Mv).
    falls: u64,
}

/// Which entries are one more or one less than in the column before (Ph and Mh).
#[derive(Clone, Copy, Default)]
pub(crate) struct Change {
    pub grew: u64,
    pub shrank: u64,
}

impl Change {
    /// The change of one row alone, in the lowest bit.
    #[inline]
    pub fn of_row(self, row: usize) -> Self {
        Self { grew: self.grew >> row & 1, shrank: self.shrank >> row & 1 }
    }

    /// An entry after the change of one row.
    #[inline]
    pub fn applied_to(self, entry: usize) -> usize {
        entry + self.grew as usize - self.shrank as usize
    }
}

impl Block {
    /// Each entry is one more than the one above.
    pub const RISING: Self = Self { rises: !0, falls: 0 };

    /// Moves one column on, given the rows that `equal` its cell and the change of the row above.
    #[inline]
    pub fn advance(&mut self, equal: u64, above: Change) -> Change {
        let vertical = equal | self.falls;
        let equal = equal | above.shrank;
        let horizontal = ((equal & self.rises).wrapping_add(self.rises) ^ self.rises) | equal;
        let (grew, shrank) = (self.falls | !(horizontal | self.rises), self.rises & horizontal);
        let (grew_above, shrank_above) = (grew << 1 | above.grew, shrank << 1 | above.shrank);
        self.rises = shrank_above | !(vertical | grew_above);
        self.falls = grew_above & vertical;
        Change { grew, shrank }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example() {
        let mut block = Block::RISING;
        let change = block.advance(0b010, Change::default());
        assert_eq!((block.rises & 0b111, block.falls), (0b101, 0));
        assert_eq!(change.of_row(2).applied_to(3), 2);
    }
}
