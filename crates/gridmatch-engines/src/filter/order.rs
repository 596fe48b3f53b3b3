//! Sorts that are compiled once. A sort is much code, which each closure and key type would repeat.

use std::cmp::Ordering;

/// The indices of `scores`, from the greatest score down. Equal scores keep their order.
pub(crate) fn greatest_first(scores: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut ranked: Vec<(u64, u64)> = scores.map(|score| !(score as u64)).zip(0..).collect();
    ranked.sort_unstable();
    ranked.iter().map(|&(_, index)| index as usize).collect()
}

/// Sorts `cells` by `compare`. Equal ones may change places.
pub(crate) fn sort_cells(cells: &mut [usize], compare: &dyn Fn(usize, usize) -> Ordering) {
    cells.sort_unstable_by(|&a, &b| compare(a, b));
}
