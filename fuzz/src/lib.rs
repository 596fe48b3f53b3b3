//! What the fuzz targets share.

#![forbid(unsafe_code)]

#[path = "../../crates/gridmatch-search/tests/search/damage.rs"]
mod damage;
#[path = "../../crates/gridmatch-1d/tests/support/mod.rs"]
pub mod definition;
mod dice;
pub mod reading;
mod scene;
pub mod stages;

pub use dice::Dice;
pub use scene::Scene;

/// The value, or `None` if the algorithm said that it does not serve the search.
#[track_caller]
pub fn served<T>(result: gridmatch::Result<T>) -> Option<T> {
    match result {
        Err(gridmatch::Error::Unsupported { .. }) => None,
        result => Some(result.unwrap()),
    }
}
