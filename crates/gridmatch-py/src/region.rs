//! The part of a text that is searched.

use std::ops::Range;

use gridmatch::{Grid, Input};
use pyo3::prelude::*;

use crate::files::Cells;
use crate::options;

/// From a start and a stop on each axis, either of which can be `None`.
#[derive(Default)]
pub struct Region {
    pub ranges: Vec<Range<usize>>,
    /// The whole text's shape, if the cells at hand are only those of the region.
    pub cut_from: Option<Vec<usize>>,
}

impl Region {
    pub fn input<'a>(&self, text: Grid<'a>, trailing_axes: bool) -> Input<'a> {
        let input = Input::new(text).trailing_axes(trailing_axes);
        let Some(whole) = &self.cut_from else { return input.region(&self.ranges) };
        let mut corner = vec![0; whole.len().saturating_sub(self.ranges.len())];
        corner.extend(self.ranges.iter().map(|range| range.start));
        input.cut_at(&corner)
    }

    pub fn whole<'a>(&self, text: &'a Cells) -> Input<'a> {
        self.input(text.grid(), text.has_trailing_axes())
    }

    /// The most cells of `text` that it holds.
    pub fn cells_in(&self, text: &Cells) -> usize {
        let grid = text.grid();
        let first = if text.has_trailing_axes() {
            0
        } else {
            grid.ndim().saturating_sub(self.ranges.len())
        };
        let side = |(axis, &side): (usize, &usize)| {
            let range = axis.checked_sub(first).and_then(|index| self.ranges.get(index));
            range.map_or(side, |range| range.len().min(side))
        };
        grid.shape().iter().enumerate().map(side).fold(1, usize::saturating_mul)
    }
}

impl<'py> FromPyObject<'_, 'py> for Region {
    type Error = PyErr;

    fn extract(spans: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let bound = |bound: Option<Bound<'_, PyAny>>, open| {
            bound.map_or(Ok(open), |bound| options::count("region", &bound))
        };
        let range = |(start, stop)| Ok(bound(start, 0)?..bound(stop, usize::MAX)?);
        let ranges = spans.extract::<Vec<_>>()?.into_iter().map(range).collect::<PyResult<_>>()?;
        Ok(Self { ranges, cut_from: None })
    }
}
