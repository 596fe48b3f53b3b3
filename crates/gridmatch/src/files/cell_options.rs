//! The options that reading depends on. A builder does not show them, so each is learnt from how it
//! compares two tiny arrays. Options that make no sense are left for the search to refuse.

use gridmatch_core::{Grid, Meaning, Model};
use gridmatch_search::SearcherBuilder;

/// Only in grey can a colour be compared with a plain number.
pub(super) fn is_gray(options: &SearcherBuilder) -> bool {
    let color = Grid::from(&[[0u8; 3]][..]).with_meaning(Meaning::Colors);
    options.clone().model(Model::Hamming).distance(color, &[0u8][..]).is_ok()
}

/// Only under `ncc` and `ccc` can a score be negative.
pub(super) fn is_scored(options: &SearcherBuilder) -> bool {
    matches!(options.score(&[0u8, 9][..], &[9u8, 0][..]), Ok(Some(score)) if score < 0.0)
}

/// The greatest number that matches 0, by bisection. Positive floats sort as their bits do.
pub(super) fn tolerance(options: &SearcherBuilder) -> f64 {
    let options = options.clone().model(Model::Hamming);
    let matches_zero = |bits| options.distance(&[0f64][..], &[f64::from_bits(bits)][..]) == Ok(0);
    let (mut inside, mut outside) = (0u64, f64::INFINITY.to_bits());
    while outside - inside > 1 {
        let middle = inside.midpoint(outside);
        if matches_zero(middle) { inside = middle } else { outside = middle }
    }
    f64::from_bits(inside)
}
