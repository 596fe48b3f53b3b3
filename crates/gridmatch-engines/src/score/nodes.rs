//! A set of places in a grid, at one bit each.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};

use crate::filter::survivors::{bits_below, ones};

/// A box of places: a range for each axis.
pub(super) type Ranges = Vec<Range<usize>>;

/// The nodes of one tier that are still in the running. At tier 0 they are positions.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Nodes {
    shape: Coords,
    row_words: usize,
    words: Vec<u64>,
}

impl Nodes {
    pub fn none(shape: &[usize]) -> Self {
        let (rows, width) = shape.split_at(shape.len() - 1);
        let row_words = width[0].div_ceil(64).max(1);
        Self { shape: shape.into(), row_words, words: vec![0; coords::volume(rows) * row_words] }
    }

    pub fn all_in(shape: &[usize], ranges: &[Range<usize>]) -> Self {
        let mut nodes = Self::none(shape);
        nodes.words.fill(u64::MAX);
        nodes.clip(ranges);
        nodes
    }

    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    pub fn count(&self) -> usize {
        let busy = self.words.iter().filter(|&&word| word != 0);
        busy.map(|word| word.count_ones() as usize).sum()
    }

    /// The number of nodes, and about how many vectors of 16 neighbours take them all in.
    pub fn count_with_vectors(&self) -> (usize, usize) {
        let busy = self.words.iter().filter(|&&word| word != 0);
        busy.fold((0, 0), |(count, vectors), &word| {
            let busy_quarters =
                (0..4).filter(|quarter| word >> (16 * quarter) & 0xffff != 0).count();
            (count + word.count_ones() as usize, vectors + busy_quarters)
        })
    }

    pub fn is_empty(&self) -> bool {
        self.words.iter().all(|&word| word == 0)
    }

    /// Keeps the nodes that lie at `shift` within their `block`, whose sides are 1 or 2.
    pub fn keep_shift(&mut self, shift: &[usize], block: &[usize]) {
        let last = shift.len() - 1;
        let columns = if block[last] == 1 { u64::MAX } else { (u64::MAX / 3) << shift[last] };
        self.each_row(|row, words| {
            let is_kept = (0..last).all(|axis| row[axis] & (block[axis] - 1) == shift[axis]);
            words.iter_mut().for_each(|word| *word &= if is_kept { columns } else { 0 });
        });
    }

    /// The words of each row, with the row's position.
    pub fn each_row(&mut self, mut visit: impl FnMut(&[usize], &mut [u64])) {
        let rows = &self.shape[..self.shape.len() - 1];
        let mut position = coords::zeros(rows.len());
        for words in self.words.chunks_exact_mut(self.row_words) {
            visit(&position, words);
            coords::advance(&mut position, rows);
        }
    }

    /// The position of each node, in row-major order.
    pub fn positions(&self) -> impl Iterator<Item = Coords> {
        let busy = self.words.iter().enumerate().filter(|(_, word)| **word != 0);
        busy.flat_map(move |(index, &word)| {
            let row = coords::unravel(index / self.row_words, &self.shape[..self.shape.len() - 1]);
            ones(word).map(move |bit| {
                let mut position = row.clone();
                position.push(index % self.row_words * 64 + bit);
                position
            })
        })
    }

    /// The number of the row that holds `position`.
    pub fn row_of(&self, position: &[usize]) -> usize {
        let rows = &self.shape[..self.shape.len() - 1];
        position.iter().zip(rows).fold(0, |row, (at, side)| row * side + at)
    }

    /// The nodes among `len` from `column` on, up to 64.
    pub fn bits(&self, row: usize, column: usize, len: usize) -> u64 {
        bits_at(&self.words[row * self.row_words..][..self.row_words], column) & bits_below(len, 0)
    }

    /// Adds or takes away the nodes of `bits`, from `column` on.
    pub fn flip(&mut self, row: usize, column: usize, bits: u64) {
        let (at, bits) = (row * self.row_words + column / 64, u128::from(bits) << (column % 64));
        self.words[at] ^= bits as u64;
        if bits >> 64 != 0 {
            self.words[at + 1] ^= (bits >> 64) as u64;
        }
    }

    /// Combines each word with the same one of `other`.
    pub fn combine(&mut self, other: &Self, combine: impl Fn(u64, u64) -> u64) {
        debug_assert_eq!(self.shape, other.shape);
        self.words
            .iter_mut()
            .zip(&other.words)
            .for_each(|(own, &other)| *own = combine(*own, other));
    }

    /// Keeps the nodes inside `ranges`.
    pub fn clip(&mut self, ranges: &[Range<usize>]) {
        let Range { start, end } = ranges[ranges.len() - 1];
        let mask = |word| bits_below(end, word) & !bits_below(start, word);
        let masks: Vec<_> = (0..self.row_words).map(mask).collect();
        self.each_row(|row, words| {
            match row.iter().zip(ranges).all(|(at, range)| range.contains(at)) {
                true => words.iter_mut().zip(&masks).for_each(|(word, mask)| *word &= mask),
                false => words.fill(0),
            }
        });
    }

    /// The children in a grid of `shape`, which is finer by 1 or 2 along each axis, as `ratios` say.
    /// A last child may lie just outside.
    pub fn children(&self, shape: &[usize], ratios: &[usize]) -> Self {
        let (mut children, is_wider) = (Self::none(shape), ratios[ratios.len() - 1] == 2);
        children.each_row(|row, words| {
            let axes = row.iter().zip(ratios).zip(&self.shape);
            let parent =
                axes.fold(0, |parent, ((at, ratio), side)| parent * side + (at >> (ratio - 1)));
            let parents = &self.words[parent * self.row_words..][..self.row_words];
            if !is_wider {
                return words.copy_from_slice(parents);
            }
            for (pair, &parent) in words.chunks_mut(2).zip(parents).filter(|(_, bits)| **bits != 0)
            {
                for (word, half) in pair.iter_mut().zip([parent as u32, (parent >> 32) as u32]) {
                    *word = doubled(half);
                }
            }
        });
        children
    }

    /// The set that has a node wherever this has one `by` further on.
    pub fn shifted(self, by: &[usize]) -> Self {
        if by.iter().all(|&step| step == 0) {
            return self;
        }
        let mut shifted = Self::none(&self.shape);
        shifted.each_row(|row, words| {
            if row.iter().zip(by).zip(&self.shape).all(|((at, step), side)| at + step < *side) {
                let source = &self.words[(self.row_of(row) + self.row_of(by)) * self.row_words..];
                for (index, word) in words.iter_mut().enumerate() {
                    *word = bits_at(&source[..self.row_words], 64 * index + by[row.len()]);
                }
            }
        });
        shifted
    }

    /// Adds each place that has a node in the box of shape `sides` that begins there. Where that box
    /// leaves the grid, the place may be added without one.
    pub fn spread(&mut self, sides: &[usize]) {
        let last = sides.len() - 1;
        for (axis, &side) in sides.iter().enumerate() {
            let mut done = 1;
            while done < side {
                let step = done.min(side - done);
                if axis == last {
                    for row in self.words.chunks_exact_mut(self.row_words) {
                        (0..row.len()).for_each(|word| row[word] |= bits_at(row, 64 * word + step));
                    }
                } else {
                    let ahead = step * coords::volume(&self.shape[axis + 1..last]) * self.row_words;
                    (ahead..self.words.len())
                        .for_each(|at| self.words[at - ahead] |= self.words[at]);
                }
                done += step;
            }
        }
    }
}

/// The 64 bits of a row from `column` on.
#[inline]
fn bits_at(row: &[u64], column: usize) -> u64 {
    let word = |index: usize| u128::from(row.get(index).copied().unwrap_or(0));
    ((word(column / 64) | word(column / 64 + 1) << 64) >> (column % 64)) as u64
}

/// Each bit twice.
fn doubled(bits: u32) -> u64 {
    let mut bits = u64::from(bits);
    for shift in [16, 8, 4, 2, 1] {
        // The mask is `shift` set bits and as many clear ones, over and over.
        bits = (bits | bits << shift) & (u64::MAX / ((1 << shift) + 1));
    }
    bits | bits << 1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn listed(nodes: &Nodes) -> Vec<[usize; 2]> {
        nodes.positions().map(|position| [position[0], position[1]]).collect()
    }

    #[test]
    fn children_double_only_the_axes_that_are_finer() {
        let parent = Nodes::all_in(&[3, 70], &[1..2, 33..34]);
        assert_eq!(listed(&parent.children(&[3, 140], &[1, 2])), [[1, 66], [1, 67]]);
        assert_eq!(listed(&parent.children(&[5, 70], &[2, 1])), [[2, 33], [3, 33]]);
    }

    #[test]
    fn shifts_and_boxes_cross_words() {
        let mut nodes = Nodes::all_in(&[4, 130], &[2..3, 65..66]);
        assert_eq!(listed(&nodes.clone().shifted(&[1, 3])), [[1, 62]]);
        nodes.spread(&[2, 3]);
        assert_eq!(nodes, Nodes::all_in(&[4, 130], &[1..3, 63..66]));
        nodes.flip(1, 63, nodes.bits(1, 63, 2));
        assert_eq!(listed(&nodes)[..2], [[1, 65], [2, 63]]);
    }
}
