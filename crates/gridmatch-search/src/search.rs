//! One text to search, with the patterns that are sought in it.

use std::sync::Arc;

use gridmatch_core::cells::Reading;
use gridmatch_core::{Family, Grid, Result};
use gridmatch_engines::{Compiled, Costs, Limit};

use crate::axes::{AxisOrder, largest_shape};
use crate::input::Input;
use crate::locator::Locator;
use crate::memory::Budget;
use crate::monitor::Monitor;
use crate::pattern::{Prepared, TextKind};

/// One text, cut to its region, and where its matches are to be placed.
pub(crate) struct Search<'a> {
    pub prepared: &'a Prepared,
    pub text: Grid<'a>,
    pub trailing_axes: bool,
    pub monitor: Option<Monitor>,
    pub locator: Locator,
    /// Leading rows that are context only: a stream has searched them before.
    pub searched_rows: usize,
    /// The rows of a stream that came before the text's first.
    pub dropped_rows: usize,
    /// Whether it is for the outlines, in grey, or for the other patterns.
    pub is_for_outlines: bool,
}

/// The text and the variants as the engines see them.
pub(crate) struct Arranged<'a> {
    pub order: AxisOrder,
    pub text: Grid<'a>,
    pub compiled: Arc<Compiled>,
    /// What the searcher and its caches leave of the memory limit.
    pub budget: Budget,
}

impl<'a> Search<'a> {
    pub fn new(prepared: &'a Prepared, input: Input<'a>) -> Result<Self> {
        let ranges = input.ranges_in(input.text.shape())?;
        let text = input.text.crop(&ranges)?;
        let corner = input.corner.iter().copied().chain(std::iter::repeat(0));
        let locator = Locator {
            variants: prepared.variants.clone(),
            shapes: prepared.shapes_in(input.text.shape(), input.trailing_axes)?,
            trailing_axes: input.trailing_axes,
            has_alternatives: prepared.has_alternatives,
            text: text.shape().into(),
            origin: ranges.iter().zip(corner).map(|(range, corner)| range.start + corner).collect(),
        };
        Ok(Self {
            prepared,
            text,
            trailing_axes: input.trailing_axes,
            monitor: input.monitor,
            locator,
            searched_rows: 0,
            dropped_rows: 0,
            is_for_outlines: prepared.passes[0],
        })
    }

    /// The limit that the options give each variant.
    pub fn limits(&self) -> Vec<Limit> {
        self.prepared.variants.iter().map(|variant| variant.limit).collect()
    }

    /// Puts the axes in the order that suits the engines of `family`, and compiles the variants.
    pub fn arrange(&self, family: Family) -> Result<Arranged<'a>> {
        let order = match Costs::wants_rows(self.prepared.options.algorithm, family) {
            true => {
                AxisOrder::for_vectors(family, &self.text, &largest_shape(&self.locator.shapes))
            }
            false => AxisOrder::identity(self.text.ndim()),
        };
        let text = order.apply(self.text.clone())?;
        let (compiled, budget) = self.prepared.compiled(TextKind {
            reading: Reading::new(&text, self.prepared.criteria_for(self.is_for_outlines))
                .with_luma(self.prepared.kernels),
            order: order.clone(),
            trailing_axes: self.trailing_axes,
            is_for_outlines: self.is_for_outlines,
        })?;
        Ok(Arranged { order, text, compiled, budget })
    }
}
