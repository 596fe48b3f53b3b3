//! The cells of one class in boxes of the pattern, as a bound on any edit distance.
//!
//! An edit that costs `e` changes the number of such cells in any box by `e` at most. A changed
//! cell changes it by one. A cell that is lost or inserted shifts its line by one place, so the box's
//! part of that line gives up one cell and takes in one. Unlike the line cover,
//! this rules out a blank text even if a few lines cover all the pattern's ink.

use gridmatch_core::cells::Tile;
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{CellRows, Kernels, VectorKey};

use super::scatter::scatter;
use super::split::Split;
use crate::counting::engine::Setup;
use crate::counting::scratch::Scratch;
use crate::filter::axes::split_axes;
use crate::filter::planar::grow;

/// The count in the largest box about fills a byte.
const MAX_SIDE: usize = 16;

/// Boxes begin this many to a side. Chosen by hand.
const CORNERS_PER_SIDE: usize = 4;

/// Each is a comparison at every position that the earlier ones leave. Chosen by hand.
const MAX_BOXES: usize = 64;

/// What is counted in the text.
#[derive(Debug)]
pub(crate) struct Boxes<K> {
    split: Split<K>,
    sides: [usize; 2],
}

impl<K: VectorKey> Boxes<K> {
    pub fn new(setup @ Setup { rule, max_errors, .. }: &Setup<K>) -> Self {
        let (_, height, width) = split_axes(rule.shape());
        // The kernel needs powers of two. Two thirds, chosen by hand, leaves room for several
        // boxes.
        let sides = [height, width].map(|side| 1 << (side * 2 / 3).clamp(1, MAX_SIDE).ilog2());
        // No box holds all of a class, so the whole pattern needs several times the errors.
        // Four was chosen by hand.
        Self { split: Split::choose(setup, 4 * max_errors), sides }
    }

    /// Makes the planar copy the counts in `window`, and returns the length of its rows.
    pub fn count(&self, kernels: Kernels, window: &Tile<'_, K>, scratch: &mut Scratch<K>) -> usize {
        let (slices, rows, width) = split_axes(window.shape());
        let row_words = width.div_ceil(64);
        let len = coords::volume(slices) * rows * row_words;
        grow(&mut scratch.words, len);
        for (slice, words) in
            coords::positions(slices).zip(scratch.words.chunks_mut(rows * row_words))
        {
            kernels.classify(
                CellRows::of(window, &slice, rows, 1),
                self.split.0,
                words,
                [row_words, 1],
            );
        }
        scratch.planar.resize(1, 64 * len);
        kernels.count_in_boxes(
            &scratch.words[..len],
            row_words,
            self.sides,
            scratch.planar.first_mut(),
        );
        64 * row_words
    }

    /// Some boxes that can rule out a text, each with its corner and the counts that it accepts.
    pub fn accepted(
        &self,
        Setup { rule, kernels, max_errors, .. }: &Setup<K>,
    ) -> Vec<(Coords, (K, K))> {
        let classes = self.split.classes(rule, *kernels);
        let (shape, [height, width]) = (rule.shape(), self.sides);
        let (mut room, mut grid) = (Coords::from_slice(shape), Coords::from_slice(shape));
        for (axis, side) in (shape.len() - 2..).zip(self.sides) {
            room[axis] -= side - 1;
            grid[axis] = (room[axis] - 1).div_ceil(side.div_ceil(CORNERS_PER_SIDE)) + 1;
        }
        let (row_strides, cells) = (coords::strides(&shape[..shape.len() - 1]), height * width);
        let counts = |index: usize| {
            let mut corner = coords::unravel(index, &grid);
            for ((at, room), places) in corner.iter_mut().zip(&room).zip(&grid) {
                *at = *at * (room - 1) / (places - 1).max(1);
            }
            let (top, left) = (coords::offset(&corner, &row_strides), corner[corner.len() - 1]);
            let needed = [false, true].map(|class| {
                let rows = (top..top + height).map(|row| classes.bits(row, class, left));
                let count: u32 = rows.map(|bits| (bits << (64 - width)).count_ones()).sum();
                (count as usize).saturating_sub(*max_errors)
            });
            (corner, needed)
        };
        let mut boxes: Vec<_> = scatter(coords::volume(&grid))
            .take(MAX_BOXES)
            .map(counts)
            .filter(|(_, needed)| *needed != [0; 2])
            .collect();
        // Most of a text is flat, so the first two boxes are those that need most of each class.
        for class in 0..boxes.len().min(2) {
            let most = (class..boxes.len()).max_by_key(|&index| boxes[index].1[class]);
            boxes.swap(class, most.unwrap_or(class));
        }
        let key = |count: usize| K::truncate((count as u64).min(K::MAX.into()));
        boxes
            .into_iter()
            .map(|(corner, [clear, set])| (corner, (key(set), key(cells - clear))))
            .collect()
    }
}
