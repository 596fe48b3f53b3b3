//! `k + 1` boxes of the pattern that share no line. At a match, one of them matches exactly.
//!
//! ```text
//! 0 0 . . . .      A row or a column meets one piece at most,
//! 0 0 . . . .      so two errors leave one of these three whole.
//! . . 1 1 . .
//! . . 1 1 . .      The cuts give each piece about as many edges,
//! . . . . 2 2      since a flat piece would be found everywhere.
//! . . . . 2 2
//! ```

use std::ops::Range;

use gridmatch_core::Family;
use gridmatch_core::cells::{Key, Rule};

use crate::choice::{Choice, Forced};
use crate::filter::axes::split_axes;

/// With more errors, the pieces are too small to let the search skip many rows. Chosen by hand.
/// The memory limit counts on it.
const MAX_ERRORS: usize = 3;

/// Smaller squares occur all over a page of black and white. Chosen by hand.
const LEAST_SIDE: usize = 12;

/// A box of the pattern's cells: a range for each axis.
pub(super) type Ranges = Vec<Range<usize>>;

/// The pieces, unless they will not pay.
pub(super) fn pieces<K: Key>(
    rule: &Rule<K>,
    family: Family,
    max_errors: usize,
    forced: Forced,
) -> Option<Vec<Ranges>> {
    let (slices, height, width) = split_axes(rule.shape());
    let are_small = family != Family::RowEdits && height.min(width) / (max_errors + 1) < LEAST_SIDE;
    if max_errors > MAX_ERRORS || !forced.or(Choice::Pieces, max_errors <= 1 || !are_small) {
        return None;
    }
    let (mut by_row, mut by_column) = (vec![0; height], vec![0; width]);
    for row in 0..rule.cells() / width {
        let is_edge =
            |column: &usize| !rule.are_alike(row * width + column, row * width + column - 1);
        for column in (1..width).filter(is_edge) {
            by_row[row % height] += 1;
            by_column[column] += 1;
        }
    }
    cut(slices, [&by_row, &by_column], family, max_errors)
}

/// The pieces of a pattern that has these edges in each row and in each column.
fn cut(
    slices: &[usize],
    [by_row, by_column]: [&[usize]; 2],
    family: Family,
    max_errors: usize,
) -> Option<Vec<Ranges>> {
    let piece = |part: usize| {
        let rows = run(by_row, part, max_errors + 1)?;
        // Under `ks` the lines are rows, so pieces can share columns.
        let columns = if family == Family::RowEdits {
            0..by_column.len()
        } else {
            run(by_column, part, max_errors + 1)?
        };
        Some(slices.iter().map(|&side| 0..side).chain([rows, columns]).collect())
    };
    (0..=max_errors).map(piece).collect()
}

/// The lines in run `part` of `count`, if it has any. The runs have about equal shares of `edges`.
fn run(edges: &[usize], part: usize, count: usize) -> Option<Range<usize>> {
    let total: usize = edges.iter().sum();
    let parts = edges.iter().scan(0, |before: &mut usize, &edges| {
        *before += edges;
        Some((*before - edges.div_ceil(2)) * count / (total + 1))
    });
    let lines_before = |part: usize| parts.clone().take_while(|&own| own < part).count();
    Some(lines_before(part)..lines_before(part + 1)).filter(|lines| !lines.is_empty())
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Slices;

    use super::*;
    use crate::counting::example::rule;

    #[test]
    fn pieces_share_no_line_that_an_edit_can_shift() {
        let rule = rule(&["abcde"; 4]);
        let under = |family| pieces(&rule, family, 1, Forced::default()).unwrap();
        assert_eq!(under(Family::SliceEdits(Slices::Any)), [[0..2, 0..3], [2..4, 3..5]]);
        assert_eq!(under(Family::RowEdits), [[0..2, 0..5], [2..4, 0..5]]);
    }

    #[test]
    fn runs_share_the_edges_and_not_the_lines() {
        let edges = [0, 0, 0, 0, 6, 6];
        assert_eq!([0, 1].map(|part| run(&edges, part, 2)), [Some(0..5), Some(5..6)]);
        assert_eq!(run(&[0; 4], 1, 2), None);
    }
}
