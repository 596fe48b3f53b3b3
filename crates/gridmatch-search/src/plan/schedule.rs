//! What the planner decides. It borrows no text, and suits any of the same shape and kind.

use std::time::Duration;

use gridmatch_engines::TileSearch;

use super::shares::HitShares;
use super::summary::Plan;
use super::tiles::Ends;
use crate::axes::AxisOrder;

/// Threads start once the work that is left looks like taking this long. Waking a second core and
/// filling its caches takes much of a shorter search. By hand.
pub(crate) const WORTH_THREADS: Duration = Duration::from_millis(2);

pub(crate) struct Schedule {
    /// What the caller is told.
    pub plan: Plan,
    pub engines: Box<dyn TileSearch>,
    pub order: AxisOrder,
    /// All the ends, on the text's own axes.
    pub ends: Ends,
    pub sharing: Sharing,
    pub memory: HitShares,
}

/// How the work is shared among threads.
#[derive(Clone, Copy)]
pub(crate) struct Sharing {
    /// Whether they start at once.
    pub is_slow: bool,
    /// The variants are split into so many groups. A task is one group in one tile.
    pub groups: usize,
}
