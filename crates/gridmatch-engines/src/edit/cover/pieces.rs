//! `k + 1` boxes of the pattern that share no line. At a match, one of them matches exactly.

use std::ops::Range;

use gridmatch_core::Family;
use gridmatch_core::cells::{Key, Rule};

use crate::axes::split_axes;

/// With more errors, the pieces are too small to let the search skip many rows.
const MAX_ERRORS: usize = 3;

/// Smaller squares occur all over a page of black and white.
const LEAST_SIDE: usize = 12;

/// A box of the pattern's cells: a range for each axis.
pub(super) type Ranges = Vec<Range<usize>>;

/// The pieces, unless they will not pay.
pub(super) fn pieces<K: Key>(
    rule: &Rule<K>,
    family: Family,
    max_errors: usize,
) -> Option<Vec<Ranges>> {
    let (slices, height, width) = split_axes(rule.shape());
    let are_small = family != Family::RowEdits && height.min(width) / (max_errors + 1) < LEAST_SIDE;
    if max_errors > MAX_ERRORS || (max_errors > 1 && are_small) {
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
    let piece = |part: usize| {
        let rows = run(&by_row, part, max_errors + 1)?;
        // Under `ks` the lines are rows, so pieces can share columns.
        let columns = if family == Family::RowEdits {
            0..width
        } else {
            run(&by_column, part, max_errors + 1)?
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
