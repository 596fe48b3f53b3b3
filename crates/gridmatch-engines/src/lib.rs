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

// The interface that the search crate sees.
mod algorithm;
mod build;
mod cache;
mod choice;
mod compiled;
mod costs;
mod keys;
mod log;
mod request;
mod task;
mod threshold;
mod variants;
mod window;

// What the engines are made of.
mod counting;
mod filter;

// The engines. The edit engines run searches for mismatches as their filters.
mod edit;
mod hamming;
mod published;
mod score;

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
