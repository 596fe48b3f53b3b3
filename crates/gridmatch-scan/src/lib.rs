//! gridmatch's own engines, for real data: screenshots, scans, photos and volumes.
//!
//! An engine searches one tile for one compiled pattern. Use them through `gridmatch-search`, which
//! adds tiles, threads and order: the items here are hidden, and can change in any release.
//!
//! ```
//! use std::{ops::ControlFlow, sync::Arc};
//!
//! use gridmatch_core::cells::{Criteria, Reading, Rule, Tile};
//! use gridmatch_core::{Grid, Model, View};
//! use gridmatch_scan::{Engine, Hamming, HammingFilter, Job, Scratch, Setup};
//! use gridmatch_simd::Kernels;
//!
//! let (pattern, text) = (View::new(b"abcd", &[2, 2])?, View::new(b"xabxcx", &[2, 3])?);
//! let reading = Reading::new(&Grid::from(&text), Criteria::default());
//! let setup = Setup {
//!     rule: Arc::new(Rule::new(&pattern.into(), None, &reading)?),
//!     model: Model::Hamming,
//!     max_errors: 1,
//!     kernels: Kernels::best(),
//!     largest_tile: text.shape().into(),
//!     sample: text.data().into(),
//!     max_memory: 1 << 20,
//! };
//! let tile = Tile::packed(text.data(), text.shape(), 1);
//! let job = Job { tile, first_end: &[2, 2], max_errors: 1, cancelled: &|| false };
//! let mut found = Vec::new();
//! Hamming::new(&setup, HammingFilter::BitPlane).search(&job, &mut Scratch::default(), &mut |end, distance| {
//!     found.push((end.to_vec(), distance));
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!(found, [(vec![2, 3], 1)]);
//! # Ok::<(), gridmatch_core::Error>(())
//! ```
//!
//! | Engine | Models | Method |
//! |---|---|---|
//! | `Hamming` | `hamming` | Filters on one bit a cell, then counts in vector lanes |
//! | `MyersLanes` | `ks` | Myers' bit vectors, 16 rows at a time |
//! | `Wavefront` | `r`, `c`, `rc` | Lower bounds, then the table in vector lanes |
//! | `Naive` | all | The definition |

#![forbid(unsafe_code)]

mod cluster;
mod cover;
mod engine;
mod fold;
mod hamming;
mod ks;
mod naive;
mod planar;
mod rc;
mod scatter;
mod survivors;

#[doc(hidden)]
pub use {
    engine::{Engine, Job, Scratch, Setup, context},
    hamming::{Hamming, HammingFilter},
    ks::MyersLanes,
    naive::Naive,
    rc::Wavefront,
};
