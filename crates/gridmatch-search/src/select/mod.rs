//! Which hits are given out: by rank, the best few, and those that do not overlap.

mod alternatives;
mod flaws;
mod footprint;
mod overlap;
mod rank;
mod ranked;
mod top;

pub(crate) use self::alternatives::keep_better;
pub(crate) use self::flaws::Flaws;
pub(crate) use self::overlap::Spacing;
pub(crate) use self::rank::Ranking;
pub(crate) use self::ranked::RankedHits;
pub(crate) use self::top::{enough, keep_best};
