//! Finds a small array in a large one, in any dimension: an icon in a screenshot, a word in a scan,
//! a block in a volume. A match is exact, has at most k errors, or reaches a correlation score. No
//! match is ever missed.
//!
//! ```
//! use gridmatch::{Searcher, View};
//!
//! let pattern = View::new(b"#.##", &[2, 2])?;
//! let text = View::new(b"....\
//!                        .#..\
//!                        .#..", &[3, 4])?;
//!
//! let searcher = Searcher::builder().max_errors(1).build(pattern)?;
//! let found = searcher.find_all(text)?;
//! assert_eq!(found.len(), 1);
//! assert_eq!((found[0].start(), found[0].distance()), (&[1, 1][..], 1));
//! # Ok::<(), gridmatch::Error>(())
//! ```
//!
//! # Scores
//!
//! In a screenshot, a photo or a scan, every cell can be a little off. There, ask for a least score.
//! It is normalised correlation, [`Model::Ncc`], which forgives noise, brightness and contrast.
//!
//! ```
//! use gridmatch::{Searcher, View};
//!
//! let pattern = View::new(&[0u8, 200, 200, 100], &[2, 2])?;
//! let dimmed = View::new(&[50u8, 50, 21, 119,
//!                          50,   50, 122, 70], &[2, 4])?;
//!
//! let found = Searcher::builder().min_score(0.9).build(pattern)?.find_all(dimmed)?;
//! assert_eq!(found.len(), 1);
//! assert_eq!(found[0].start(), [0, 2]);
//! assert!(found[0].score() > 0.99);
//! # Ok::<(), gridmatch::Error>(())
//! ```
//!
//! A score says where. To be sure that it is the same thing and no near twin, ask for
//! [`verify`](SearcherBuilder::verify).
//!
//! # Arrays
//!
//! A [`View`] borrows a slice with a shape and, through a [`Layout`], any strides. Its cells can be
//! numbers, pixels such as `[u8; 3]`, `bool`s or `char`s; an [`Alphabet`] numbers any other
//! `Eq + Hash` type. A [`Grid`] is a view whose number type is known only at run time, and can have
//! a channel axis and alpha. Pattern and text need not be of one type: numbers compare by value.
//!
//! With the `ndarray` feature, `View::try_from(&array)` borrows an array. With the `image` feature,
//! `&ImageBuffer` converts into a `Grid`.
//!
//! # Files
//!
//! With the `files` feature, `find_in_file` finds one picture, array, text file or table in another.
//! The `gridmatch-io` crate reads them, and has the options for that.
//!
//! # Searches
//!
//! [`SearcherBuilder`] has the options: the [`Model`], a tolerance, turns ([`Angles`]) and sizes
//! ([`Scales`]), and the selection of the best matches. [`Pattern`] adds wildcards, and [`Input`] a
//! region or a [`Monitor`].
//!
//! ```
//! use gridmatch::{Edit, Model, Searcher, View};
//!
//! let pattern = View::new(b"abcdefghi", &[3, 3])?;
//! let text = View::new(b"...abcghi", &[3, 3])?;
//!
//! let searcher = Searcher::builder().model(Model::Rc).best(1).build(pattern)?;
//! let best = searcher.find_first(&text)?.expect("something is always the best");
//! let alignment = searcher.align(&text, &best)?;
//! let [Edit::Delete { pattern: lost, .. }] = alignment.edits() else { panic!("one row is lost") };
//! assert_eq!(lost, &[1..2, 0..3]);
//! # Ok::<(), gridmatch::Error>(())
//! ```
//!
//! # The published algorithms
//!
//! Each is a type in [`one_d`], [`two_d`] or [`n_d`], and an [`Algorithm`] that a searcher can be
//! forced to use. Those modules are crates of their own, for programs that need only one.

#![forbid(unsafe_code)]

#[cfg(feature = "files")]
mod files;

#[cfg(feature = "files")]
pub use files::find_in_file;
pub use gridmatch_core::{
    Alpha, Array, Cell, Error, Grid, GridBuf, Layout, Match, Meaning, Model, Number, Result,
    Sample, SampleBuf, SampleType, Samples, Sink, Transform, View,
};
pub use gridmatch_nd::{Alignment, Edit};
#[doc(hidden)]
pub use gridmatch_search::explain;
pub use gridmatch_search::{
    Algorithm, Alphabet, Angles, Input, Matches, MaxErrors, Monitor, Orient, Overlap, Pattern,
    Plan, Polarity, Scales, Searcher, SearcherBuilder, Stage, Stream,
};
pub use gridmatch_simd::SimdLevel;
pub use {gridmatch_1d as one_d, gridmatch_2d as two_d, gridmatch_nd as n_d};
