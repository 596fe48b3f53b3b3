//! How the matches of several patterns are given out.

use std::ops::ControlFlow;

use gridmatch_core::{Match, Transform};

/// A [`Sink`](crate::Sink) that is told first which of several patterns matched.
pub type MultiSink<'a> = dyn FnMut(usize, &[usize], usize) -> ControlFlow<()> + 'a;

/// A match of one of several patterns, which has `len` cells.
pub(crate) fn match_of(pattern: usize, len: usize, end: &[usize], distance: usize) -> Match {
    let found = Match::new(end, &[len], distance);
    let score = found.score();
    found.of_pattern(pattern, Transform::default(), score)
}
