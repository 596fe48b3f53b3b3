//! Anchor rows: search with very few errors that reads one text row in `s`.
//!
//! A pattern of `s` rows covers one of every `s`-th text row wherever it lies. So it is enough to
//! read those, and to look in them for each of the pattern's rows. A flat row would be found
//! everywhere, so only rows with an *edge* serve: a cell of one [class](crate::filter::split) after
//! a cell of the other. The text is then tested only at its own edges, and a flat text has few.
//!
//! # Example
//!
//! With no errors allowed, these three rows give `s` = 3:
//!
//! ```text
//! pattern      text
//! 0  ###..     0  ............
//! 1  .##..     1  .###........
//! 2  #..#.     2  ..##........  read: holds pattern row 1 at column 1
//!              3  .#..#.......
//!              4  ............
//!              5  ......#..#..  read: holds pattern row 2 at column 6
//!              6  ............
//! ```
//!
//! That leaves two survivors, with their corners at (2 − 1, 1) and (5 − 2, 6). The verifier finds
//! that the first is a match. The filter never read the other five rows.
//!
//! # In general
//!
//! The pattern rows that lie on rows that are read have the same residue modulo `s`. With `k`
//! errors, `k + 1` rows are kept for each residue, so that one of them has no error. A kept row is
//! known by its *signature*: the 64 bits around one of its edges. At each edge in the text, the 64
//! bits around it are compared with all signatures at once. There are [`MAX_SIGNATURES`] at most,
//! and so `s` is at most 64 / (`k` + 1).

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{CellRows, Kernels, MAX_SIGNATURES, Signatures, VectorKey};

use crate::choice::{Choice, Forced};
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::allowance::{Packer, allowance};
use crate::filter::axes::split_axes;
use crate::filter::planar::grow;
use crate::filter::scatter::scatter;
use crate::filter::split::Split;
use crate::filter::survivors::ones;

/// A survivor costs about as much as the next filter spends on this many ends. An estimate by hand;
/// the bit plane probes as many at once.
const ENDS_PER_SURVIVOR: usize = 512;

/// Any tile may have this many more, so that a small one does not cause a hand-over. Chosen by
/// hand.
const FREE_SURVIVORS: usize = 64;

/// With errors allowed, the bit plane is faster unless the anchors skip this many rows. Chosen by
/// hand. With 64 signatures, it limits them to 7 errors.
const LEAST_STRIDE: usize = 8;

/// The slices of a pattern of three axes or more in which anchors are sought. Chosen by hand.
const SLICES_TRIED: usize = 8;

#[derive(Debug)]
pub(super) struct Anchors<K> {
    split: Split<K>,
    /// The position, on all axes but the last two, of the slice that holds the anchors.
    slice: Coords,
    stride: usize,
    forced: Forced,
    /// For edges into each class.
    edge_sets: Box<[EdgeSet; 2]>,
}

#[derive(Debug, Default)]
struct EdgeSet {
    signatures: Signatures,
    /// The pattern row and column of each signature's edge.
    places: Vec<(usize, usize)>,
}

impl<K: VectorKey> Anchors<K> {
    /// The anchors with the longest stride, if enough rows have an edge.
    #[inline(never)]
    pub fn new(setup @ Setup { rule, kernels, max_errors, forced, .. }: &Setup<K>) -> Option<Self> {
        let (slices, height, width) = split_axes(rule.shape());
        let per_residue = max_errors + 1;
        let least_stride = match forced.answer(Choice::Anchors) {
            Some(false) => return None,
            None if *max_errors > 0 => LEAST_STRIDE,
            _ => 1,
        };
        if height.min(MAX_SIGNATURES) / per_residue < least_stride {
            return None;
        }
        // A split that would serve more errors has both classes in many rows. The share of
        // one cell in 16 was chosen by hand.
        let split = Split::choose(setup, rule.significant_cells() / 16);
        let classes = split.classes(rule, *kernels);
        let edge_counts = |slice: usize| -> Vec<_> {
            classes.rows().skip(slice * height).take(height).map(|row| edges(row).count()).collect()
        };
        let (slice, rows) = scatter(coords::volume(slices))
            .take(SLICES_TRIED)
            .map(|slice| (slice, rows_by_residue(edge_counts(slice), per_residue)))
            .max_by_key(|(_, rows)| rows.len())
            .filter(|(_, rows)| rows.len() / per_residue >= least_stride)?;

        debug_assert!(rows.len() <= MAX_SIGNATURES && rows.len().is_multiple_of(per_residue));
        let mut edge_sets: Box<[EdgeSet; 2]> = Box::default();
        for &row in &rows {
            let words = classes.row(slice * height + row);
            // One kind of edge halves the work, so falling edges serve only rows with no other.
            let (column, class) =
                edges(words).min_by_key(|&(column, class)| (!class, column.abs_diff(width / 2)))?;
            let [clear, set] = [false, true].map(|class| {
                let first = column.saturating_sub(Signatures::EDGE);
                classes.bits(slice * height + row, class, first)
                    << (first + Signatures::EDGE - column)
            });
            let EdgeSet { signatures, places } = &mut edge_sets[usize::from(class)];
            signatures.push(set, clear | set);
            places.push((row, column));
        }
        let stride = rows.len() / per_residue;
        Some(Self {
            split,
            slice: coords::unravel(slice, slices),
            stride,
            forced: *forced,
            edge_sets,
        })
    }

    /// Collects the survivors, unless there are too many to pay.
    #[inline(never)]
    pub fn filter(&self, kernels: Kernels, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> bool {
        let (ends, tile) = (job.ends(), &job.tile);
        let Some((slices, &[rows, columns])) = ends.split_last_chunk() else { return false };
        let budget = coords::volume(&ends) / ENDS_PER_SURVIVOR + FREE_SURVIVORS;
        let budget = allowance(self.forced, Choice::AnchorsHandOver, budget);
        let packer = Packer::new(&ends);
        let padded_len = tile.width().div_ceil(64) + 2;
        grow(&mut scratch.words, padded_len);
        let (padded, mut hits) = (&mut scratch.words[..padded_len], Vec::new());

        for (index, start) in coords::positions(slices).enumerate() {
            let mut position = coords::add(&start, &self.slice);
            position.push(0);
            for text_row in (self.stride - 1..tile.shape()[slices.len()]).step_by(self.stride) {
                gridmatch_core::work::count(tile.width());
                position[slices.len()] = text_row;
                let row = CellRows::of(tile, &position, 1, self.stride);
                kernels.classify(row, self.split.0, &mut padded[1..], [0, 1]);
                for (class, EdgeSet { signatures, places }) in
                    [false, true].into_iter().zip(&*self.edge_sets)
                {
                    kernels.match_edges(padded, class, signatures, &mut hits);
                    for (text_column, entries) in hits.drain(..) {
                        for (row, column) in ones(entries).map(|entry| places[entry]) {
                            let (y, x) =
                                (text_row.wrapping_sub(row), text_column.wrapping_sub(column));
                            if y < rows && x < columns {
                                scratch.survivors.push_end(index * rows + y, x);
                            }
                        }
                    }
                }
                if scratch.survivors.count() > budget {
                    return false;
                }
                packer.pack(&mut scratch.survivors);
            }
        }
        true
    }
}

/// The columns whose cell needs one class, after a cell that needs the other; and that class.
fn edges(row: &[[u64; 2]]) -> impl Iterator<Item = (usize, bool)> {
    row.iter().enumerate().flat_map(|(index, &[clear, set])| {
        let before = index.checked_sub(1).map_or([0; 2], |index| row[index]);
        let edges = set & (clear << 1 | before[0] >> 63) | clear & (set << 1 | before[1] >> 63);
        ones(edges).map(move |bit| (64 * index + bit, set >> bit & 1 == 1))
    })
}

/// For the longest stride at which it can be done, the `count` rows with most edges in each residue.
fn rows_by_residue(mut edge_counts: Vec<usize>, count: usize) -> Vec<usize> {
    let height = edge_counts.len();
    let usable = |residue: usize, stride: usize| {
        (residue..height).step_by(stride).filter(|&row| edge_counts[row] > 0).count()
    };
    let serves = |&stride: &usize| (0..stride).all(|residue| usable(residue, stride) >= count);
    let stride = (1..=usable(0, 1).min(MAX_SIGNATURES) / count).rev().find(serves).unwrap_or(0);
    let take_best = |index: usize| {
        let row = (index / count..height).step_by(stride).max_by_key(|&row| edge_counts[row])?;
        edge_counts[row] = 0;
        Some(row)
    };
    (0..stride * count).filter_map(take_best).collect()
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::{Example, places};

    #[test]
    fn the_worked_example() {
        let text = [
            "............",
            ".###........",
            "..##........",
            ".#..#.......",
            "............",
            "......#..#..",
            "............",
        ];
        let example = Example::new(Model::Hamming, &["###..", ".##..", "#..#."], &text, 0);
        let (anchors, mut scratch) = (Anchors::new(&example.setup).unwrap(), Scratch::default());
        assert_eq!(anchors.stride, 3);
        assert!(anchors.filter(example.setup.kernels, &example.job(), &mut scratch));
        assert_eq!(places(&mut scratch.survivors), [(1, 1), (3, 6)]);
        assert_eq!(example.matches(), [([4, 6], 0)]);
    }

    #[test]
    fn each_residue_gets_its_busiest_rows() {
        // No row of residue 1 modulo 3 or 4 has an edge.
        assert_eq!(rows_by_residue(vec![1, 0, 5, 2, 0], 1), [2, 3]);
        assert_eq!(rows_by_residue(vec![1, 2, 3, 4], 2), [2, 0, 3, 1]);
        assert_eq!(rows_by_residue(vec![0, 7, 0], 2), []);
    }

    #[test]
    fn an_edge_can_lie_between_words() {
        let row = [[1 << 63, 0], [0b10, 0b1001]];
        assert_eq!(Vec::from_iter(edges(&row)), [(64, true), (65, false)]);
    }
}
