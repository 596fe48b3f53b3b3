//! A binary image in any number of dimensions, with the morphology that finds flat windows.

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::Kernels;

/// One bit for each place of a grid. The bits past the end of a row are of no meaning.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::score) struct Bits {
    shape: Coords,
    row_words: usize,
    words: Vec<u64>,
}

impl Bits {
    pub fn none(shape: &[usize]) -> Self {
        let (width, rows) = shape.split_last().expect("there is an axis");
        let row_words = width.div_ceil(64).max(1);
        Self { shape: shape.into(), row_words, words: vec![0; coords::volume(rows) * row_words] }
    }

    /// Visits the words of each row, with the row's position.
    pub fn each_row(&mut self, mut visit: impl FnMut(&[usize], &mut [u64])) {
        let rows = &self.shape[..self.shape.len() - 1];
        let mut position = coords::zeros(rows.len());
        for words in self.words.chunks_exact_mut(self.row_words) {
            visit(&position, words);
            coords::advance(&mut position, rows);
        }
    }

    /// Adds the places of `other`.
    pub fn unite(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(own, other)| *own |= other);
    }

    /// The words of the row that lies so many `steps` from the one at `position`.
    pub fn row(&self, position: &[usize], steps: &[isize]) -> BitRow<'_> {
        let axes = position.iter().zip(steps).zip(&self.shape);
        let row =
            axes.fold(0, |row, ((at, &step), side)| row * side + at.wrapping_add_signed(step));
        BitRow(&self.words[row * self.row_words..][..self.row_words])
    }

    /// Sets each place whose box of these `sides` holds a set one. Where that box leaves the grid,
    /// the place is of no meaning. The boxes double, so this takes a few passes for any size.
    pub fn dilate(&mut self, sides: &[usize], kernels: Kernels) {
        let last = sides.len() - 1;
        let mut before = Vec::new();
        for (axis, &side) in sides.iter().enumerate() {
            let rows = coords::volume(&self.shape[last.min(axis + 1)..last]);
            let stride = if axis == last { 1 } else { 64 * self.row_words * rows };
            let mut done = 1;
            while done < side {
                let step = done.min(side - done);
                let (words, bits) = (step * stride / 64, step * stride % 64);
                before.clear();
                before.reserve_exact(self.words.len() + 1);
                before.extend_from_slice(self.words.get(words..).unwrap_or_default());
                before.push(0);
                kernels.vectorised(
                    #[inline(always)]
                    || {
                        for ((word, near), far) in
                            self.words.iter_mut().zip(&before).zip(&before[1..])
                        {
                            *word |= near >> bits | far << 1 << (63 - bits);
                        }
                    },
                );
                done += step;
            }
        }
    }

    /// A bit for each whole `block`, set if any of its places is.
    pub fn coarsened(mut self, block: &[usize], kernels: Kernels) -> Self {
        self.dilate(block, kernels);
        let mut coarse = Self::none(&coords::zip_with(&self.shape, block, |side, own| side / own));
        let (across, width) = (block[block.len() - 1], coarse.shape[block.len() - 1]);
        let no_steps = vec![0; block.len()];
        coarse.each_row(|row, words| {
            let fine = self.row(&coords::zip_with(row, block, |at, block| at * block), &no_steps);
            for (column, at) in (0..width * across).step_by(across).enumerate() {
                words[column / 64] |= (fine.0[at / 64] >> (at % 64) & 1) << (column % 64);
            }
        });
        coarse
    }
}

#[derive(Clone, Copy)]
pub(in crate::score) struct BitRow<'a>(&'a [u64]);

impl BitRow<'_> {
    /// The 64 bits from `column` on, which may lie before the first.
    #[inline]
    pub fn from(self, column: isize) -> u64 {
        let word = |index: isize| u128::from(self.0.get(index as usize).copied().unwrap_or(0));
        ((word(column >> 6) | word((column >> 6) + 1) << 64) >> (column & 63)) as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn boxes_and_blocks_cross_words() {
        let mut bits = Bits::none(&[4, 130]);
        bits.each_row(|row, words| words[1] = if row == [2] { 0b10 } else { 0 });
        assert_eq!(bits.clone().coarsened(&[2, 4], Kernels::best()).words, [0, 1 << 16]);
        bits.dilate(&[2, 3], Kernels::best());
        let rows = [0, 1, 2, 3].map(|row| bits.row(&[row], &[0]).from(62));
        assert_eq!(rows, [0, 0b1110, 0b1110, 0]);
    }
}
