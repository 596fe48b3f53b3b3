//! The vector kernels of gridmatch, and the choice of instruction set at run time.
//!
//! Each kernel is written once and compiled for every [`SimdLevel`]. This crate decides nothing
//! about a search: engines do that.
//!
//! ```
//! use gridmatch_simd::Kernels;
//!
//! // Which of these five bytes are digits?
//! let mut bits = [0];
//! Kernels::best().classify(b"a1b23", 1, 0, (b'0', b'9'), 5, &mut bits, 1);
//! assert_eq!(bits, [0b11010]);
//! ```
//!
//! The kernels are building blocks for engines, and panic on slices shorter than they document.

mod classify;
mod compare;
mod histogram;
mod lanes;
mod level;
mod myers;
mod peel;
mod probe;
mod signature;

pub use compare::{Planes, Terms};
pub use histogram::{GROUPS, Histogram};
pub use lanes::VectorKey;
pub use level::{Kernels, SimdLevel};
pub use myers::{BAND_ROWS, BandState, BandWord, WORD_COLUMNS, WordSums};
pub use peel::{PeelStep, PeelTable};
pub use probe::{BLOCK_ROWS, Probe, ProbeOrder, Probes};
pub use signature::{MAX_SIGNATURES, Signatures};
