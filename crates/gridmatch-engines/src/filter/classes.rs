//! A pattern as a [split](super::split) sees it. A cell needs one class, or the other, or neither.

use super::survivors::bits_below;

/// For each word of 64 cells of each pattern row, the cells that need a clear bit and a set one.
#[derive(Debug)]
pub(crate) struct Classes {
    words: Vec<[u64; 2]>,
    row_words: usize,
    width: usize,
}

impl Classes {
    pub fn new(words: Vec<[u64; 2]>, width: usize) -> Self {
        debug_assert!(words.iter().all(|[clear, set]| clear & set == 0), "a cell needs one class");
        Self { words, row_words: width.div_ceil(64), width }
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, [u64; 2]> {
        self.words.chunks_exact(self.row_words)
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[[u64; 2]] {
        &self.words[row * self.row_words..][..self.row_words]
    }

    /// The cells of `class` among 64 of a row, from `column` on.
    pub fn bits(&self, row: usize, class: bool, column: usize) -> u64 {
        let word = |index: usize| {
            self.row(row).get(index).map_or(0, |word| u128::from(word[usize::from(class)]))
        };
        ((word(column / 64) | word(column / 64 + 1) << 64) >> (column % 64)) as u64
    }

    /// The cells that have the same class as the `rows − 1` above them, in slices of `height` rows.
    pub fn eroded(&self, rows: usize, height: usize) -> Self {
        let word = |at: usize| {
            let above = (0..rows).map(|up| self.words[at - up * self.row_words]);
            match at / self.row_words % height + 1 >= rows {
                true => above.fold([u64::MAX; 2], |all, word| [all[0] & word[0], all[1] & word[1]]),
                false => [0; 2],
            }
        };
        Self::new((0..self.words.len()).map(word).collect(), self.width)
    }

    /// The cells of each class.
    pub fn totals(&self) -> [usize; 2] {
        self.counts(1)[0]
    }

    /// The cells of each class in the rows at each height of a slice.
    pub fn counts(&self, height: usize) -> Vec<[usize; 2]> {
        let mut counts = vec![[0; 2]; height];
        for (row, words) in self.rows().enumerate() {
            for (class, cells) in counts[row % height].iter_mut().enumerate() {
                *cells += words.iter().map(|word| word[class].count_ones() as usize).sum::<usize>();
            }
        }
        counts
    }

    /// The cells of `class` in one word that touch a cell which is not of it.
    #[inline]
    pub fn edges(&self, row: usize, word: usize, class: bool) -> u64 {
        let at = row * self.row_words + word;
        let others = |at: usize| self.words.get(at).map_or(0, |cells| !cells[usize::from(class)]);
        let near =
            others(at.wrapping_sub(self.row_words)) | others(at) | others(at + self.row_words);
        let near = near & bits_below(self.width, word);
        (near << 1 | near | near >> 1) & !others(at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Rows of four cells, all of which need a class.
    fn classes(set: &[u64]) -> Classes {
        Classes::new(set.iter().map(|&set| [!set & 0b1111, set]).collect(), 4)
    }

    #[test]
    fn erosion_stops_at_the_top_of_each_slice() {
        let eroded = classes(&[0b0011, 0b0110, 0b0110, 0b0110]).eroded(2, 2);
        assert_eq!(eroded.words, [[0, 0], [0b1000, 0b0010], [0, 0], [0b1001, 0b0110]]);
        assert_eq!((eroded.counts(2), eroded.totals()), (vec![[0, 0], [3, 3]], [3, 3]));
    }

    #[test]
    fn edges_touch_the_other_class_even_at_a_corner() {
        let classes = classes(&[0b0001, 0, 0]);
        assert_eq!([0, 1, 2].map(|row| classes.edges(row, 0, false)), [0b0010, 0b0011, 0]);
    }

    #[test]
    fn bits_run_on_into_the_next_word() {
        let classes = Classes::new(vec![[0, 1 << 63], [0, 0b10]], 66);
        assert_eq!(classes.bits(0, true, 63), 0b101);
    }
}
