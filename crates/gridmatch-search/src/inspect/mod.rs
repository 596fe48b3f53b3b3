//! One window of a text, or two whole arrays: the errors, the score and the alignment.

mod align;
mod whole;
mod window;

pub(crate) use self::align::align;
pub(crate) use self::whole::{distance, score};
pub(crate) use self::window::Inspector;
