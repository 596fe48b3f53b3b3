//! Pictures of a result.

mod boxes;
mod heat;
mod sheet;

pub use boxes::Boxes;
pub use heat::{Shown, write_heat_map};
