//! Why a pattern has no match: the closest place, and the usual causes, each tried by a search.

mod border;
mod causes;
mod comparison;
mod miss;
mod trial;
mod words;

pub use self::causes::{Cause, Remedy};
pub use self::comparison::Comparison;
pub use self::miss::Miss;
pub(crate) use self::miss::explain;
pub use self::trial::{Change, Value};
pub use self::words::Spelling;
