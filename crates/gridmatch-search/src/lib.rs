//! The [`Searcher`]: it plans a search, cuts the text into tiles, runs an engine on them in
//! threads, and selects among the matches.
//!
//! ```
//! use gridmatch_core::View;
//! use gridmatch_search::Searcher;
//!
//! let pattern = View::new(b"abcd", &[2, 2])?;
//! let text = View::new(b"xabxcx", &[2, 3])?;
//! let found = Searcher::builder().max_errors(1).build(pattern)?.find_all(text)?;
//! assert_eq!((found[0].start(), found[0].distance()), (&[0, 1][..], 1));
//! # Ok::<(), gridmatch_core::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(clippy::missing_errors_doc)]

// From the bottom up: each module uses only those before it.

// What a caller gives.
mod alphabet;
mod axes;
mod memory;
mod monitor;
mod options;

mod input;

// The way that a search takes.
mod pattern;

mod locator;
mod search;

mod inspect;
mod plan;
mod select;

mod run;

// What a caller holds.
mod searcher;

#[doc(hidden)]
pub mod explain;

mod builder;

pub use alphabet::Alphabet;
pub use builder::SearcherBuilder;
pub use gridmatch_engines::{Algorithm, Stage};
pub use input::Input;
pub use monitor::Monitor;
#[doc(hidden)]
pub use options::Settings;
pub use options::{Angles, MaxErrors, Orient, Overlap, Polarity, Scales};
pub use pattern::Pattern;
pub use plan::Plan;
pub use run::{Matches, Stream};
pub use searcher::Searcher;
