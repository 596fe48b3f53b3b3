//! `k + 1` boxes of the pattern that share no line. At a match, one of them matches exactly.

use gridmatch_core::Model;
use gridmatch_core::cells::{Key, Rule};

/// With more errors, the pieces are too small to let the search skip many rows.
const MAX_ERRORS: usize = 3;

/// The pattern once for each piece, with wildcards outside it; or nothing, if pieces will not pay.
pub(super) fn pieces<K: Key>(rule: &Rule<K>, model: Model, max_errors: usize) -> Vec<Rule<K>> {
    let Some((_, &[height, width])) =
        rule.shape().split_last_chunk().filter(|_| max_errors <= MAX_ERRORS)
    else {
        return Vec::new();
    };
    let place = |cell: usize| (cell / width % height, cell % width);
    let (mut by_row, mut by_column) = (vec![0; height], vec![0; width]);
    for (row, column) in (0..rule.cells())
        .filter(|&cell| cell % width > 0 && !rule.are_alike(cell, cell - 1))
        .map(place)
    {
        by_row[row] += 1;
        by_column[column] += 1;
    }
    let (row_parts, column_parts) =
        (parts(&by_row, max_errors + 1), parts(&by_column, max_errors + 1));
    let piece = |part: usize| {
        // Under `ks` the lines are rows, so pieces can share columns.
        let is_inside = |(row, column): (usize, usize)| {
            row_parts[row] == part && (model == Model::Ks || column_parts[column] == part)
        };
        let mut piece = rule.clone();
        (0..rule.cells())
            .filter(|&cell| !is_inside(place(cell)))
            .for_each(|cell| piece.make_wildcard(cell));
        piece
    };
    (0..=max_errors).map(piece).collect()
}

/// For each line, which of `count` runs it is in. The runs have about equal shares of `edges`.
fn parts(edges: &[usize], count: usize) -> Vec<usize> {
    let total: usize = edges.iter().sum();
    let part = |before: &mut usize, &edges: &usize| {
        *before += edges;
        Some((*before - edges.div_ceil(2)) * count / (total + 1))
    };
    edges.iter().scan(0, part).collect()
}
