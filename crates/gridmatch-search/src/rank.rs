//! How hits rank, and which limit lets in only those above a rank.

use std::cmp::Ordering;

use gridmatch_core::Family;
use gridmatch_engines::{Hit, Limit};

use crate::pose::Variant;

/// The scores that a search for the best tries in turn, under the edit models. Filters are much
/// faster with few errors, and the best match is usually a close one. Between a quarter and a half
/// of the cells they stop ruling much out, so the steps are shorter there.
const SHARES_MATCHED: &[f64] = &[1.0, 31.0 / 32.0, 15.0 / 16.0, 0.875, 0.75, 0.625, 0.5];

/// Likewise for mismatches. A pass costs about as much as its errors, and the last one not much more
/// than one at a quarter, so the steps are long.
const SHARES_EQUAL: &[f64] = &[1.0, 31.0 / 32.0, 0.92, 0.78];

/// A pass for mismatches is tried only if the last one would allow this many times its errors.
const LEAST_SAVING: f64 = 3.0;

/// Likewise for a correlation. Chosen by hand, so that each pass costs about twice the one before.
const CORRELATIONS: &[f64] = &[0.9, 0.8, 0.7, 0.55, 0.4, 0.25, 0.1];

/// Fewer, for an engine that raises the least score as it goes. The last leaves out flat windows.
const FEW_CORRELATIONS: &[f64] = &[0.9, 0.7, 0.01];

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

    /// Whether a search for the best gains by a [seed](crate::seed).
    pub fn has_cheap_ends(self) -> bool {
        self == Self::Mismatches
    }

    /// Whether a pass at `score` is worth trying before the one at `lowest` that settles all.
    pub fn is_worth_trying(self, score: f64, lowest: f64) -> bool {
        match self {
            Self::Mismatches => LEAST_SAVING * (1.0 - score) < 1.0 - lowest,
            Self::Edits | Self::Scores => score > lowest,
        }
    }

    /// The better hit is the less.
    pub fn compare(self, a: &Hit, b: &Hit) -> Ordering {
        match self {
            Self::Mismatches | Self::Edits => a.compare_counted(b),
            Self::Scores => a.compare_scored(b),
        }
    }

    /// Falling scores, at each of which a search for the best may already have its answer.
    ///
    /// If the engine `knows_enough`, the number of hits that settle it, then it raises the least
    /// score by itself as it goes. Its last pass is then worth beginning sooner.
    pub fn rungs(self, knows_enough: bool) -> impl Iterator<Item = f64> {
        let rungs = match self {
            Self::Mismatches => SHARES_EQUAL,
            Self::Edits => SHARES_MATCHED,
            Self::Scores if knows_enough => FEW_CORRELATIONS,
            Self::Scores => CORRELATIONS,
        };
        rungs.iter().copied()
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
