//! One match for a pose that has two variants: the better.

use gridmatch_engines::Hit;

use crate::locator::Locator;

/// Drops the worse of each such pair from `hits`, which are in the order of their places.
pub(crate) fn keep_better(hits: &mut Vec<Hit>, locator: &Locator) {
    if !locator.has_alternatives {
        return;
    }
    hits.dedup_by(|second, first| {
        let is_pair = locator.pose_at(*second) == locator.pose_at(*first);
        if is_pair && second.compare_scored(first).is_lt() {
            *first = *second;
        }
        is_pair
    });
}
