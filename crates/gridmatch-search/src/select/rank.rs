//! How hits rank, and which limit lets in only those above a rank.

use std::cmp::Ordering;

use gridmatch_core::Family;
use gridmatch_engines::{Hit, Limit};

use crate::pattern::Variant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ranking {
    /// The score follows from the errors, which one reading of the pattern counts.
    Mismatches,
    /// The score follows from the errors, which take a table.
    Edits,
    /// The score comes first, and then the errors.
    Scores,
}

impl Ranking {
    pub fn of(family: Family) -> Self {
        match (family.counts_errors(), family.is_rigid()) {
            (true, true) => Self::Mismatches,
            (true, false) => Self::Edits,
            (false, _) => Self::Scores,
        }
    }

    /// The better hit is the less.
    pub fn compare(self, a: &Hit, b: &Hit) -> Ordering {
        match self {
            Self::Mismatches | Self::Edits => a.compare_counted(b),
            Self::Scores => a.compare_scored(b),
        }
    }

    /// The limit of `variant` that lets in the hits with at least `score`.
    pub fn reaching(self, score: f64, variant: &Variant) -> Limit {
        match self {
            Self::Mismatches | Self::Edits if score <= 0.0 => variant.limit,
            Self::Mismatches | Self::Edits => {
                let most = most_errors(variant, |own| own >= score).unwrap_or(0);
                variant.limit.and(Limit { max_errors: most, ..variant.limit })
            }
            Self::Scores => variant.limit.and(Limit { min_score: score, ..variant.limit }),
        }
    }

    /// The limit of `variant` that lets in the hits that can outrank `rival` from a later end.
    pub fn beating(self, rival: &Hit, variant: &Variant) -> Option<Limit> {
        match self {
            // A later end loses a tie.
            Self::Mismatches | Self::Edits => {
                let most = most_errors(variant, |own| own > rival.score)?;
                Some(variant.limit.and(Limit { max_errors: most, ..variant.limit }))
            }
            Self::Scores => Some(self.reaching(rival.score, variant)),
        }
    }
}

/// The most errors, up to its cells, with which `variant` has a score that `is_enough`.
fn most_errors(variant: &Variant, is_enough: impl Fn(f64) -> bool) -> Option<usize> {
    let cells = variant.significant_cells;
    let (mut enough, mut too_many) = (0usize, cells + 1);
    while too_many - enough > 1 {
        let errors = enough.midpoint(too_many);
        match is_enough(gridmatch_core::share_matched(errors, cells)) {
            true => enough = errors,
            false => too_many = errors,
        }
    }
    is_enough(1.0).then_some(enough)
}
