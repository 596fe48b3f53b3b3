//! The vector kernels of gridmatch, and the choice of instruction set at run time.
//!
//! Each kernel is written once and compiled for every [`SimdLevel`]. This crate decides nothing
//! about a search: engines do that.
//!
//! ```
//! use gridmatch_simd::{Kernels, LaneRow};
//!
//! // Which of these five bytes are digits?
//! let mut bits = [0];
//! let row = LaneRow { keys: b"a1b23", lanes: 1, lane: 0, cells: 5, ahead: 0 };
//! Kernels::best().classify(row, (b'0', b'9'), &mut bits, 1);
//! assert_eq!(bits, [0b11010]);
//! ```
//!
//! The kernels are building blocks for engines, and panic on slices shorter than they document.

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod avx512;
mod classify;
mod compare;
mod histogram;
mod lanes;
mod level;
mod myers;
mod peel;
mod probe;
mod signature;

pub use classify::LaneRow;
pub use compare::{Planes, Terms};
pub use histogram::{GROUPS, Histogram};
pub use lanes::VectorKey;
pub use level::{Kernels, SimdLevel};
pub use myers::{BAND_ROWS, BandState, BandWord, Sums, WORD_COLUMNS, WordSums};
pub use peel::{PeelStep, PeelTable};
pub use probe::{BLOCK_ROWS, ProbeOrder, Probes};
pub use signature::{MAX_SIGNATURES, Signatures};
