//! The sums of many windows at once, by fast Fourier transforms.
//!
//! A tile is cut into *patches* that overlap by the pattern's size, and each is correlated with the
//! pattern as if it wrapped around. The windows that do wrap are dropped. That is the overlap-save
//! method, and it takes O(log M) for each position, whatever the data.
//!
//! ```text
//! text      0 1 2 3 4 5 6 7 8 9 a b c d       With a pattern of 3 cells,
//! patch     0 1 2 3 4 5 6 7                   this serves positions 0 to 5
//! patch                 6 7 8 9 a b c d       and this 6 to b.
//! ```
//!
//! The pattern is real, so one complex transform serves two patches. If memory is short, the pattern
//! is cut into pieces, whose sums add up.

mod boxes;
mod correlator;
mod patches;
mod sizing;
mod transform;

pub(super) use self::correlator::{Correlator, Errors, RowSums, Weights, Workspace};
pub(super) use self::patches::Patch;
pub(super) use self::sizing::{Problem, Sizing};
