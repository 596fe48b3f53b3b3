//! The vector kernels of gridmatch, and the choice of instruction set at run time.
//!
//! Each kernel is written once and compiled for every [`SimdLevel`]. This crate decides nothing
//! about a search: engines do that.
//!
//! ```
//! use gridmatch_simd::SimdLevel;
//!
//! assert_eq!(SimdLevel::available().next(), Some(SimdLevel::Scalar));
//! ```
//!
//! The kernels themselves are hidden: they change with the engines that use them, and panic on
//! slices shorter than they document.

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
mod avx512;
mod blocks;
mod bound;
mod box_sums;
mod byte_sums;
mod classify;
mod compare;
mod fft;
mod histogram;
mod index;
mod lane_reader;
mod lanes;
mod level;
mod luma;
mod myers;
mod peel;
mod probe;
mod real;
mod screen;
mod signature;
mod stripes;

pub use level::SimdLevel;
#[doc(hidden)]
pub use {
    blocks::{Blocks, SPARE},
    bound::{Bound, BoundCycles, CONES, Cone},
    byte_sums::{ByteSums, MAX_RUN_BYTES, MAX_SUMMED_LANES, Run},
    classify::{CellRows, LaneRange, Zone},
    compare::{Planes, Terms},
    fft::{Fft, FftAxis, Pack},
    histogram::{GROUPS, Histogram},
    index::{IndexedRow, Octets},
    lanes::VectorKey,
    level::Kernels,
    myers::{Bounds, STRIP_ROWS, StripState, StripWord, Sums, WORD_COLUMNS, WordBounds, WordSums},
    peel::{PeelTable, PeelWave},
    probe::{PANEL_ROWS, ProbeOrder, Probes, Spread},
    real::Real,
    screen::{MAX_SCREENED_CELLS, SCREEN_COLUMNS, ScreenedCell},
    signature::{MAX_SIGNATURES, Signatures},
    stripes::{STRIPED_LANES, StripedCell, StripedPattern, Stripes},
};
