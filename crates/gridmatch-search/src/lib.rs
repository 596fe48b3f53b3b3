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

mod alphabet;
mod best;
mod blank;
mod builder;
mod compare;
mod figures;
mod footprint;
mod frame;
mod hit;
mod input;
mod maps;
mod matches;
mod monitor;
mod needs;
mod options;
mod overlap;
mod pattern;
mod plan;
mod planner;
mod pose;
mod rank;
mod room;
mod search;
mod searcher;
mod seed;
mod stream;
mod sweep;
mod tiling;

pub use alphabet::Alphabet;
pub use builder::SearcherBuilder;
pub use gridmatch_engines::{Algorithm, Stage};
pub use input::Input;
pub use matches::Matches;
pub use monitor::Monitor;
pub use options::{MaxErrors, Orient, Overlap};
pub use pattern::Pattern;
pub use plan::Plan;
pub use pose::{Angles, Scales};
pub use searcher::Searcher;
pub use stream::Stream;
