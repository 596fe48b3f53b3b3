//! The engine for `ncc` and `ccc`: a pyramid that cannot miss.
//!
//! An ordinary pyramid looks closer only where a small copy scores well, and so can lose a match.
//! This one looks closer wherever it cannot prove that nothing is there. For a pattern of 32×32:
//!
//! ```text
//! stage        reads                       bounds              terms for each position
//! level 3      3×3 blocks of 8×8 cells     4×4 positions       0.6
//! level 2      7×7 blocks of 4×4           2×2                 12
//! level 1      15×15 blocks of 2×2         one                 225
//! projection   one mix of the channels     one, by transforms
//! decision     every channel               by transforms, or by the definition
//! ```
//!
//! Each stage gets only what the one before left, and is skipped where it would not
//! [pay](strategy). So the worst case is a few transforms of the text, and O(M) for each match.
//!
//! Only the correlation is bounded. Where the concordance is positive, it is no greater.

// From the bottom up: each group uses only those before it.
mod stencil;
mod sums;

mod pattern;
mod text;

mod exact;
mod nodes;

mod fft;

mod bound;
mod buffers;
mod estimate;
mod report;

mod decide;
mod prepared;
mod strategy;

mod transforms;

// The search of a tile.
mod descent;
mod engine;
mod finish;

pub(crate) use self::engine::{Scoring, score_of};
pub(crate) use self::text::block_shapes;
