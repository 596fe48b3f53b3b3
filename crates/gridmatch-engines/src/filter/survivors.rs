//! The ends that a filter could not rule out.

use std::ops::{ControlFlow, Range};

/// Up to 64 ends in one row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Word {
    /// The row, counted in row-major order among the job's ends.
    pub row: usize,
    /// Bit `b` is the end in column `64 × word + b`, counted from the job's first end.
    pub word: usize,
    pub bits: u64,
}

impl Word {
    pub fn columns(self) -> impl Iterator<Item = usize> {
        ones(self.bits).map(move |bit| 64 * self.word + bit)
    }

    pub fn first_column(self) -> usize {
        debug_assert_ne!(self.bits, 0, "empty words are not kept");
        64 * self.word + self.bits.trailing_zeros() as usize
    }

    pub fn last_column(self) -> usize {
        64 * self.word + self.bits.ilog2() as usize
    }
}

/// The positions of the set bits, lowest first.
#[inline]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(bit)
    })
}

/// A bit for each of `flags`, the first lowest.
#[inline(always)]
pub(crate) fn packed(flags: &[bool; 64]) -> u64 {
    let mut bits = 0;
    for (index, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
        let bytes = u64::from_le_bytes(std::array::from_fn(|byte| u8::from(eight[byte])));
        // The product gathers the lowest bit of each byte in the top one.
        bits |= bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * index);
    }
    bits
}

/// The bits of `word` that stand for columns below `width`.
#[inline]
pub(crate) fn bits_below(width: usize, word: usize) -> u64 {
    match width.saturating_sub(64 * word) {
        64.. => u64::MAX,
        count => (1 << count) - 1,
    }
}

/// A set of positions, as the words that hold any.
#[derive(Debug, Default)]
pub(crate) struct Survivors {
    words: Vec<Word>,
    count: usize,
}

impl Survivors {
    pub fn clear(&mut self) {
        self.words.clear();
        self.count = 0;
    }

    /// The number of ends. One that was pushed twice counts twice.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The rows of a slice that hold every end, where a slice has `rows` of them.
    pub fn rows(&self, rows: usize) -> Range<usize> {
        let all = self.words.iter().map(|word| word.row % rows..word.row % rows + 1);
        all.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or_default()
    }

    #[inline]
    pub fn push(&mut self, row: usize, word: usize, bits: u64) {
        if bits != 0 {
            self.words.push(Word { row, word, bits });
            self.count += bits.count_ones() as usize;
        }
    }

    /// As [`push`](Self::push), but it joins the last word if that has the same place.
    #[inline]
    pub fn add(&mut self, row: usize, word: usize, bits: u64) {
        match self.words.last_mut() {
            Some(last) if (last.row, last.word) == (row, word) => {
                self.count += (bits & !last.bits).count_ones() as usize;
                last.bits |= bits;
            }
            _ => self.push(row, word, bits),
        }
    }

    pub fn push_end(&mut self, row: usize, column: usize) {
        self.push(row, column / 64, 1 << (column % 64));
    }

    /// Replaces the contents with every end.
    pub fn fill(&mut self, rows: usize, width: usize) {
        self.clear();
        for row in 0..rows {
            (0..width.div_ceil(64)).for_each(|word| self.push(row, word, bits_below(width, word)));
        }
    }

    /// Keeps the ends for which `keep(row, column)` holds.
    pub fn retain(&mut self, keep: &mut dyn FnMut(usize, usize) -> bool) {
        self.words.retain_mut(|word| {
            let row = word.row;
            for column in word.columns().filter(|&column| !keep(row, column)) {
                word.bits &= !(1 << (column % 64));
                self.count -= 1;
            }
            word.bits != 0
        });
    }

    /// Lets `thin` clear bits of the words, which it gets by column and then by row.
    pub fn thin_by_columns(
        &mut self,
        thin: &mut dyn FnMut(&mut [Word]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.words.sort_unstable_by_key(|word| (word.word, word.row));
        self.thin(thin)
    }

    /// Lets `thin` clear bits of the words, which it gets in their present order.
    pub fn thin<T>(&mut self, thin: impl FnOnce(&mut [Word]) -> T) -> T {
        let outcome = thin(&mut self.words);
        self.words.retain(|word| word.bits != 0);
        self.count = self.words.iter().map(|word| word.bits.count_ones() as usize).sum();
        outcome
    }

    /// The words, as they were added.
    pub fn words(&self) -> &[Word] {
        &self.words
    }

    /// The words in row-major order, each once.
    pub fn sorted(&mut self) -> &mut [Word] {
        self.words.sort_unstable();
        self.words.dedup_by(|next, kept| {
            let same = (next.row, next.word) == (kept.row, kept.word);
            kept.bits |= if same { next.bits } else { 0 };
            same
        });
        &mut self.words
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counting::example::places;

    #[test]
    fn sorting_merges_the_words_of_one_place() {
        let mut survivors = Survivors::default();
        for (row, column) in [(2, 70), (0, 5), (2, 64), (2, 70)] {
            survivors.push_end(row, column);
        }
        assert_eq!(survivors.sorted().len(), 2);
        assert_eq!(places(&mut survivors), [(0, 5), (2, 64), (2, 70)]);
    }

    #[test]
    fn the_count_follows_each_change() {
        let mut survivors = Survivors::default();
        survivors.fill(4, 65);
        assert_eq!(survivors.count(), 260);
        survivors.retain(&mut |row, column| row % 2 == 1 && column >= 63);
        assert_eq!((survivors.count(), survivors.rows(4), survivors.rows(2)), (4, 1..4, 1..2));
        let _ = survivors.thin_by_columns(&mut |words| {
            words[1].bits = 0;
            ControlFlow::Continue(())
        });
        assert_eq!(survivors.count(), 3);
        assert_eq!(places(&mut survivors), [(1, 63), (1, 64), (3, 64)]);
    }
}
