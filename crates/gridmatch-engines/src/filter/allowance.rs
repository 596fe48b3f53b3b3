//! How many survivors a filter may leave before it hands over.

use gridmatch_core::coords;

use super::survivors::Survivors;
use crate::choice::{Choice, Forced};

/// `estimate`, unless the hand-over is forced: to come at the first survivor, or never.
pub(crate) fn allowance(forced: Forced, hand_over: Choice, estimate: usize) -> usize {
    forced.answer(hand_over).map_or(estimate, |at_once| if at_once { 0 } else { usize::MAX })
}

/// Keeps survivors that are pushed one at a time within the memory limit, whatever the allowance.
#[derive(Clone, Copy)]
pub(crate) struct Packer {
    most_words: usize,
}

impl Packer {
    /// For a job with so many `ends` along each axis.
    pub fn new(ends: &[usize]) -> Self {
        let (rows, columns) = ends.split_at(ends.len() - 1);
        // This is past every estimate, so a search that is not forced hands over first.
        Self { most_words: 2 * coords::volume(rows) * columns[0].div_ceil(64) + 128 }
    }

    /// Merges the words of `survivors`, if they are too many.
    #[inline]
    pub fn pack(self, survivors: &mut Survivors) {
        if survivors.words().len() > self.most_words {
            survivors.sorted();
        }
    }
}
