//! The memory limit, as a budget that is shared out.
//!
//! Each part takes the most that it can ever need, or a fixed share that it then keeps within. The
//! engines state their [costs](gridmatch_engines::Costs), and `plan/shares.rs` gives them theirs.
//!
//! ```text
//! the limit
//! ├ the patterns, and a record of each pose     what they need
//! ├ one verdict, and what verdicts keep         what it needs, and three sixteenths at most
//! ├ caches of poses, of rules, and for scores   an eighth, an eighth and a quarter at most
//! ├ a map, or the hits that wait to be ranked   what they need
//! ├ the hits of one band                        an eighth of the rest at most
//! ├ the engines that are kept                   a third of the rest at most, and their spare tables
//! └ each thread, in equal parts                 its tile, and then the tables that are cut to fit
//! ```

use gridmatch_core::{Error, Result};

/// The records of one pose in the searcher and in one search, as their lists double.
pub(crate) const POSE_BYTES: usize = 2048;

/// Likewise in each thread.
pub(crate) const POSE_BYTES_IN_THREAD: usize = 256;

/// The part of `bytes` that counts against the limit: all but the first `free`, and an eighth at least.
///
/// The estimates for a small search are mostly constants, and it should still fit a small limit. What
/// is not counted stays within the margin that `SearcherBuilder::max_memory` states.
pub(crate) fn charged(bytes: usize, free: usize) -> usize {
    bytes.saturating_sub(free).max(bytes / 8)
}

/// What is left of the limit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Budget {
    limit: usize,
    left: usize,
}

impl Budget {
    pub fn new(limit: usize) -> Self {
        let limit = limit.min(isize::MAX as usize);
        Self { limit, left: limit }
    }

    pub fn left(self) -> usize {
        self.left
    }

    /// The share for the cells of poses.
    pub fn for_poses(self) -> usize {
        self.limit / 8
    }

    /// The share for their rules.
    pub fn for_rules(self) -> usize {
        self.limit / 8
    }

    /// The share for what the scores keep between searches.
    pub fn for_scores(self) -> usize {
        self.limit / 4
    }

    /// The share for what was compiled for other kinds of text.
    pub fn for_other_texts(self) -> usize {
        self.limit / 16
    }

    /// What is left beside `bytes`.
    pub fn without(self, bytes: usize) -> Result<Self> {
        let left = self.left.checked_sub(bytes).ok_or_else(|| self.refusal(bytes - self.left))?;
        Ok(Self { left, ..self })
    }

    /// Takes `wanted` bytes, or one part in `parts` of what is left if that is less.
    pub fn take(&mut self, wanted: usize, parts: usize) -> usize {
        let taken = wanted.min(self.left / parts);
        self.left -= taken;
        taken
    }

    /// The error for work that lacks so many bytes.
    pub fn refusal(self, lacking: usize) -> Error {
        Error::Memory { needed: self.limit.saturating_add(lacking), limit: self.limit }
    }

    /// An `error` of some part, in terms of the whole limit.
    pub fn restate(self, error: Error) -> Error {
        match error {
            Error::Memory { needed, limit } => self.refusal(needed.saturating_sub(limit)),
            other => other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_counts_all_that_was_taken_before() {
        let mut budget = Budget::new(100).without(20).unwrap();
        assert_eq!([budget.take(50, 4), budget.take(5, 4), budget.left()], [20, 5, 55]);
        assert_eq!(budget.without(60).unwrap_err(), Error::Memory { needed: 105, limit: 100 });
        let of_a_part = Error::Memory { needed: 12, limit: 10 };
        assert_eq!(budget.restate(of_a_part), Error::Memory { needed: 102, limit: 100 });
    }
}
