use gridmatch_core::{Grid, Result};

use crate::hit::Locator;
use crate::planner::Holding;
use crate::sweep::Sweep;
use crate::{Input, Monitor, Searcher};

/// One text, cut to its region, and where its matches are to be placed.
pub(crate) struct Search<'a> {
    pub searcher: &'a Searcher,
    pub text: Grid<'a>,
    pub trailing_axes: bool,
    pub monitor: Option<Monitor>,
    pub locator: Locator,
    /// Leading rows that are context only: a stream has searched them before.
    pub searched_rows: usize,
    /// The number of the text's first cell.
    pub first_cell: u64,
}

impl<'a> Search<'a> {
    pub fn new(searcher: &'a Searcher, input: Input<'a>) -> Result<Self> {
        let ranges = input.ranges_in(input.text.shape())?;
        let text = input.text.crop(&ranges)?;
        let locator = Locator {
            variants: searcher.variants.clone(),
            shapes: searcher.shapes_in(input.text.shape(), input.trailing_axes)?,
            trailing_axes: input.trailing_axes,
            text: text.shape().into(),
            origin: ranges.iter().map(|range| range.start).collect(),
        };
        Ok(Self {
            searcher,
            text,
            trailing_axes: input.trailing_axes,
            monitor: input.monitor,
            locator,
            searched_rows: 0,
            first_cell: 0,
        })
    }

    /// Plans a pass with the searcher's own limits.
    pub fn sweep(&self) -> Result<Sweep<'a>> {
        let limits = Vec::from_iter(self.searcher.variants.iter().map(|variant| variant.limit));
        self.sweep_with(&limits, Holding::default())
    }
}
