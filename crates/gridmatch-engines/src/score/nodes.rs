//! Where survivors lie in a tile, at any level of the pyramid.
//!
//! A *node* is the positions that begin in one block. At level 0 it is one position. Rows are
//! numbered in the tile's own shape at every level.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};

use super::text::Bits;
use crate::filter::survivors::{Survivors, Word, bits_below};

/// A box of nodes: a range for each axis.
pub(super) type Ranges = Vec<Range<usize>>;

/// For a row's position and one of its words, fills a word for each child in turn.
pub(super) type Passes<'a> = dyn FnMut(&[usize], Word, &mut [u64]) + 'a;

pub(super) fn count(ranges: &[Range<usize>]) -> usize {
    ranges.iter().map(Range::len).product()
}

/// The bits of `word` that stand for `columns`.
#[inline]
pub(super) fn bits_in(columns: &Range<usize>, word: usize) -> u64 {
    bits_below(columns.end, word) & !bits_below(columns.start, word)
}

/// The numbering of a tile's rows.
pub(super) struct Rows {
    shape: Coords,
    pub strides: Coords,
}

impl Rows {
    pub fn new(tile: &[usize]) -> Self {
        let shape = Coords::from_slice(&tile[..tile.len() - 1]);
        Self { strides: coords::strides(&shape), shape }
    }

    /// The words of each row in turn, with the row's position.
    pub fn of<'a>(&'a self, words: &'a [Word]) -> impl Iterator<Item = (Coords, &'a [Word])> {
        words.chunk_by(|a, b| a.row == b.row).map(|words| (self.position(words[0].row), words))
    }

    #[inline]
    pub fn position(&self, row: usize) -> Coords {
        if self.shape.len() == 1 {
            Coords::from_elem(row, 1)
        } else {
            coords::unravel(row, &self.shape)
        }
    }

    /// Every node in `ranges`.
    pub fn all_in(&self, ranges: &[Range<usize>]) -> Survivors {
        let (columns, rows) = ranges.split_last().expect("there is an axis");
        let first = coords::offset(&coords::map(rows, |range| range.start), &self.strides);
        let mut all = Survivors::default();
        for row in coords::offsets(&coords::map(rows, Range::len), &self.strides) {
            for word in columns.start / 64..columns.end.div_ceil(64) {
                all.push(first + row, word, bits_in(columns, word));
            }
        }
        all
    }

    /// Those of `nodes` that are in `ranges`, once they are moved back by `steps`.
    pub fn moved_into(
        &self,
        nodes: &Survivors,
        steps: &[usize],
        ranges: &[Range<usize>],
    ) -> Survivors {
        let (columns, rows) = ranges.split_last().expect("there is an axis");
        let (up, left) = (coords::offset(steps, &self.strides), steps[rows.len()]);
        let mut moved = Survivors::default();
        for (position, words) in self.of(nodes.words()) {
            let mut axes = position.iter().zip(steps).zip(rows);
            if !axes.all(|((at, &step), range)| range.contains(&at.wrapping_sub(step))) {
                continue;
            }
            let mut push = |word: Option<usize>, bits: u64| {
                if let Some(word) = word {
                    moved.add(words[0].row - up, word, bits & bits_in(columns, word));
                }
            };
            for &Word { word, bits, .. } in words {
                let both = u128::from(bits) << 64 >> (left % 64);
                push(word.checked_sub(left / 64 + 1), both as u64);
                push(word.checked_sub(left / 64), (both >> 64) as u64);
            }
        }
        moved
    }

    /// The children of `nodes` that `passes` accepts, in row-major order. Their blocks are smaller
    /// by `ratios` of 1 or 2.
    pub fn children(&self, nodes: &[Word], ratios: &[usize], passes: &mut Passes<'_>) -> Survivors {
        let (&across, down) = ratios.split_last().expect("there is an axis");
        let (rows, each) = (coords::offsets(down, &self.strides), coords::volume(ratios));
        let steps = coords::zip_with(down, &self.strides, |ratio, stride| ratio * stride);
        let mut children = Survivors::default();
        let mut passed = Vec::new();
        for (position, words) in self.of(nodes) {
            passed.resize(words.len() * each, 0);
            for (&word, passed) in words.iter().zip(passed.chunks_exact_mut(each)) {
                passes(&position, word, passed);
            }
            let first = coords::offset(&position, &steps);
            for (index, row) in rows.iter().enumerate() {
                for (&Word { word, .. }, passed) in words.iter().zip(passed.chunks_exact(each)) {
                    match passed[index * across..][..across] {
                        [0] | [0, 0] => {}
                        [even, odd] => (0..2).for_each(|half| {
                            let bits =
                                spaced(even >> (32 * half)) | spaced(odd >> (32 * half)) << 1;
                            children.push(first + row, 2 * word + half, bits);
                        }),
                        _ => children.push(first + row, word, passed[index]),
                    }
                }
            }
        }
        // In a volume, a row's children lie in two slices, and those of the next row between them.
        if down.len() > 1 {
            children.sorted();
        }
        children
    }

    /// Takes out of `nodes` those whose place in `kept`, so many `steps` on, is clear. Returns them.
    pub fn take_clear(&self, nodes: &mut Survivors, kept: &Bits, steps: &[isize]) -> Survivors {
        let mut taken = Survivors::default();
        nodes.thin(|words| {
            for words in words.chunk_by_mut(|a, b| a.row == b.row) {
                let row = kept.row(&self.position(words[0].row), steps);
                for word in words {
                    let kept = row.from(64 * word.word as isize + steps[steps.len() - 1]);
                    taken.push(word.row, word.word, word.bits & !kept);
                    word.bits &= kept;
                }
            }
        });
        taken
    }
}

/// The low 32 bits, with a clear one after each.
fn spaced(bits: u64) -> u64 {
    // Each mask is `shift` set bits and as many clear ones, over and over.
    let spread = |bits: u64, shift: u32| (bits | bits << shift) & (u64::MAX / ((1 << shift) + 1));
    [16, 8, 4, 2, 1].into_iter().fold(bits & 0xffff_ffff, spread)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counting::example::places;

    #[test]
    fn children_double_only_the_axes_that_are_finer() {
        let rows = Rows::new(&[9, 200]);
        let parent = rows.all_in(&[1..2, 33..34]);
        let children = |ratios: &[usize]| {
            places(
                &mut rows.children(parent.words(), ratios, &mut |_, word, out| out.fill(word.bits)),
            )
        };
        assert_eq!(children(&[1, 2]), [(1, 66), (1, 67)]);
        assert_eq!(children(&[2, 1]), [(2, 33), (3, 33)]);
    }

    #[test]
    fn children_in_a_volume_are_in_order() {
        let rows = Rows::new(&[8, 8, 64]);
        let parents = rows.all_in(&[0..1, 0..2, 0..1]);
        let children = rows.children(parents.words(), &[2, 2, 2], &mut |_, _, out| out.fill(1));
        let order = Vec::from_iter(children.words().iter().map(|word| word.row));
        assert_eq!(order, [0, 1, 2, 3, 8, 9, 10, 11]);
    }

    #[test]
    fn a_move_crosses_words_and_is_cut_to_its_box() {
        let rows = Rows::new(&[9, 200]);
        let mut moved = rows.moved_into(&rows.all_in(&[2..4, 65..69]), &[1, 3], &[0..2, 63..200]);
        assert_eq!(places(&mut moved), [(1, 63), (1, 64), (1, 65)]);
    }
}
