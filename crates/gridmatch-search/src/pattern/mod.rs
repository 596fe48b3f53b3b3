//! From the caller's patterns to their variants, one for each polarity, turn and size, compiled for a text.

mod blank;
mod compiled;
mod cubic;
mod kept;
mod masked;
mod negative;
mod outline;
mod prepared;
mod scale;
mod source;
mod step;
mod turn;
mod variant;
mod variant_builder;

pub(crate) use self::blank::{is_scorable, matches_blank};
pub(crate) use self::compiled::TextKind;
pub(crate) use self::kept::working_bytes;
pub(crate) use self::masked::Masked;
pub(crate) use self::prepared::Prepared;
pub use self::source::Pattern;
pub(crate) use self::variant::Variant;
