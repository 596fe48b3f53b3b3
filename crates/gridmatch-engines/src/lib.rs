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

mod algorithm;
mod build;
mod papers;

pub use algorithm::Algorithm;
#[doc(hidden)]
pub use build::{EngineKey, build};
