//! The pictures of a result that the program and the Python package draw. Their looks can change.

mod boxes;
mod colors;
mod labels;
mod panels;
mod picture;
mod sheet;

pub use self::boxes::{Boxes, Mark};
pub use self::panels::panels;
pub use self::picture::Picture;
pub use self::sheet::{Plane, normalizer};
