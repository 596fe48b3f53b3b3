//! One window of a text, or two whole arrays: the errors, the score, the alignment and the verdict.

mod align;
mod found;
mod verdict;
mod whole;
mod window;

pub(crate) use self::align::align;
pub(crate) use self::found::judge;
pub(crate) use self::verdict::Flaw;
pub(crate) use self::whole::{distance, score};
pub(crate) use self::window::Inspector;
