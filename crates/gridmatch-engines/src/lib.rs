//! Every [`Algorithm`] of gridmatch, and the engine that runs it on a tile.
//!
//! ```
//! use gridmatch_engines::Algorithm;
//!
//! let algorithm: Algorithm = "bird-baker".parse()?;
//! assert_eq!(algorithm.bounds(), "O(M + N)");
//! # Ok::<(), gridmatch_core::Error>(())
//! ```
//!
//! The engines are hidden: `gridmatch-search` runs them, and adds tiles, threads and order.

#![forbid(unsafe_code)]

// From the bottom up: each group uses only those before it.

// What a search asks for, and what it is told.
mod algorithm;
mod axes;
mod choice;
mod compiled;
mod figures;
mod keys;
mod log;
mod request;
mod stash;
mod task;

// What the engines are made of.
mod engine;
mod filter;
mod planar;
mod scratch;

// The engines. The edit engines run searches for mismatches as their filters.
mod edit;
mod mismatch;
mod naive;
mod papers;
mod score;

// The choice among them.
mod appetite;
mod build;
mod memory;
mod per_pattern;

pub use algorithm::Algorithm;
pub use log::Stage;
#[doc(hidden)]
pub use {
    appetite::Appetite,
    build::build,
    choice::{Choice, Forced},
    compiled::{Compiled, Same, same_cells},
    figures::{FigureSink, Figures, Outline, Twin},
    log::Log,
    request::Request,
    stash::{Budget, Stash},
    task::{Hit, HitSink, Limit, Member, ScoreSink, Task, TileSearch},
};
