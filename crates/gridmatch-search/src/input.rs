use std::ops::Range;

use gridmatch_core::coords::display;
use gridmatch_core::{Error, Grid, Result};

use crate::monitor::Monitor;

/// A text, with the options of one search in it.
///
/// Anything that converts into a [`Grid`] converts into an input with no options.
#[derive(Clone, Debug)]
#[must_use]
pub struct Input<'a> {
    pub(crate) text: Grid<'a>,
    pub(crate) region: Vec<Range<usize>>,
    /// Where the text begins in the one that it was cut from. It is empty if there is none.
    pub(crate) corner: Vec<usize>,
    pub(crate) trailing_axes: bool,
    pub(crate) monitor: Option<Monitor>,
}

impl<'a> Input<'a> {
    /// The whole of `text`.
    pub fn new(text: impl Into<Grid<'a>>) -> Self {
        Self {
            text: text.into(),
            region: Vec::new(),
            corner: Vec::new(),
            trailing_axes: false,
            monitor: None,
        }
    }

    /// Searches this slice as if it were the text, and reports in the whole text's coordinates.
    ///
    /// It is cut to the text, and an empty one is an error. With fewer ranges than the text has
    /// axes, they are placed as a pattern's axes would be, and the other axes are whole.
    pub fn region(self, ranges: &[Range<usize>]) -> Self {
        Self { region: ranges.to_vec(), ..self }
    }

    /// Says that the text was cut from a larger one at `corner`, so that matches are given in that
    /// one's coordinates. It is not for streams, nor for maps of the text's shape.
    #[doc(hidden)]
    pub fn cut_at(self, corner: &[usize]) -> Self {
        Self { corner: corner.to_vec(), ..self }
    }

    /// Gives a pattern with fewer axes than the text new last axes, as NIfTI volumes need.
    ///
    /// By default it gains leading axes, so that a picture is sought in every frame of a video.
    pub fn trailing_axes(self, trailing_axes: bool) -> Self {
        Self { trailing_axes, ..self }
    }

    /// Lets `monitor` watch and cancel the search.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: Some(monitor.clone()), ..self }
    }

    /// The region on every axis, cut to a text of `shape`.
    pub(crate) fn ranges_in(&self, shape: &[usize]) -> Result<Vec<Range<usize>>> {
        let mut ranges: Vec<_> = shape.iter().map(|&side| 0..side).collect();
        let Some(spare) = shape.len().checked_sub(self.region.len()) else {
            let reason =
                format!("it has {} axes and the text has {}", self.region.len(), shape.len());
            return Err(Error::invalid("region", reason));
        };
        let first = if self.trailing_axes { 0 } else { spare };
        for (range, wanted) in ranges[first..].iter_mut().zip(&self.region) {
            *range = wanted.start..wanted.end.min(range.end);
            if range.start >= range.end {
                return Err(self.empty_region(shape));
            }
        }
        Ok(ranges)
    }

    fn empty_region(&self, shape: &[usize]) -> Error {
        let bound =
            |bound: usize| if bound == usize::MAX { String::new() } else { bound.to_string() };
        let ranges: Vec<_> = self
            .region
            .iter()
            .map(|range| format!("{}:{}", range.start, bound(range.end)))
            .collect();
        let text =
            if shape[0] == usize::MAX { String::new() } else { format!(" ({})", display(shape)) };
        Error::invalid("region", format!("{} holds no cell of the text{text}", ranges.join(",")))
    }
}

impl<'a, T: Into<Grid<'a>>> From<T> for Input<'a> {
    fn from(text: T) -> Self {
        Self::new(text)
    }
}
