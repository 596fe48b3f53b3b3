//! From the caller's patterns to their variants, one for each turn and size, compiled for a text.

mod blank;
mod compiled;
mod masked;
mod prepared;
mod scale;
mod source;
mod step;
mod turn;
mod variant;
mod variant_builder;

pub(crate) use self::blank::matches_blank;
pub(crate) use self::compiled::TextKind;
pub(crate) use self::prepared::Prepared;
pub use self::source::Pattern;
pub(crate) use self::variant::Variant;
