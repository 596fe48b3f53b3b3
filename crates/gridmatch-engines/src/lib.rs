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
mod cache;
mod choice;
mod compiled;
mod keys;
mod log;
mod request;
mod task;
mod threshold;
mod variants;

// What the engines are made of.
mod engine;
mod filter;
mod planar;
mod scratch;

// The engines. The edit engines run searches for mismatches as their filters.
mod edit;
mod mismatch;
mod naive;
mod published;
mod score;

// The choice among them.
mod build;
mod costs;
mod per_pattern;
mod window;

pub use algorithm::Algorithm;
pub use log::Stage;
#[doc(hidden)]
pub use {
    build::build,
    cache::{Cache, Slot},
    choice::{Choice, Forced},
    compiled::{Compiled, Same, same_cells},
    costs::Costs,
    log::Log,
    request::Request,
    task::{Hit, HitSink, Limit, Member, ScoreSink, Task, TileSearch},
    threshold::Threshold,
    variants::{CellSink, QuarterTurn, VariantInfo, Variants},
    window::Window,
};
