//! When two cells match, compiled into a form that engines can run.
//!
//! A text is read as unsigned [`Key`]s that sort as its values do. Each pattern cell becomes, for
//! each channel, the interval of keys that it accepts. Number types, tolerance, wildcards, colour
//! depth and alpha all end up in those intervals, so an engine asks one question only: is this
//! key inside?
//!
//! ```
//! use gridmatch_core::Grid;
//! use gridmatch_core::cells::{Criteria, Reading, Rule};
//!
//! let (pattern, text) = (Grid::from(&[9.5f32][..]), Grid::from(&[8u8, 9, 10, 11][..]));
//! let reading = Reading::new(&text, Criteria::default().with_tolerance(0.5)?);
//! let rule = Rule::<u8>::new(&pattern, None, &reading)?;
//! assert_eq!(rule.bounds(0, 0), (9, 10));
//! # Ok::<(), gridmatch_core::Error>(())
//! ```

mod criteria;
mod interval;
mod key;
mod packed_luma;
mod reading;
mod rule;
mod tile;
mod translate;
mod values;
mod wildcard;

pub use criteria::{Alpha, Criteria, luma, opaque};
pub use key::Key;
pub use packed_luma::{PackedLuma, Packing};
pub use reading::Reading;
pub use rule::Rule;
pub use tile::Tile;
pub use values::{Decoder, Values, difference};
pub use wildcard::{cells_equal_to, cells_with};
