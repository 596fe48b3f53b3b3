//! Running a search: passes over the text, and what is made of their hits.

mod band;
mod best;
mod maps;
mod matches;
mod pass;
mod sample;
mod stream;

pub(crate) use self::maps::{distance_map, score_map, scores_by_start};
pub use self::matches::Matches;
pub(crate) use self::matches::find;
pub use self::stream::Stream;
