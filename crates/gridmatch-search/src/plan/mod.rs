//! How a text is searched: by which engines, in which tiles, on how many threads, in what memory.

mod planner;
mod schedule;
mod shares;
mod summary;
mod tiles;

pub(crate) use self::planner::schedule;
pub(crate) use self::schedule::{Schedule, WORTH_THREADS};
pub(crate) use self::shares::Holding;
pub use self::summary::Plan;
pub(crate) use self::tiles::{Ends, Tiles, lengths, next_band};
