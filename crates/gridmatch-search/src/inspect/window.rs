//! Looking at one place of a text, outside a pass.

use gridmatch_core::{Family, Grid, Result, coords};
use gridmatch_engines::{Hit, Window};

use crate::search::{Arranged, Search};

/// Lays any variant on any window of one text, under a rigid model.
pub(crate) struct Inspector<'s, 'a> {
    search: &'s Search<'a>,
    arranged: Arranged<'a>,
}

impl<'s, 'a> Inspector<'s, 'a> {
    pub fn new(search: &'s Search<'a>) -> Result<Self> {
        Ok(Self { search, arranged: search.arrange(search.prepared.options.model.family())? })
    }

    /// The score of `variant` at `end`, if it has one.
    pub fn score(&self, variant: usize, end: &[usize]) -> Result<Option<f64>> {
        let Family::Scores(score) = self.search.prepared.options.model.family() else {
            return Ok(None);
        };
        let score = self.window(variant, end)?.score(score)?;
        self.search.text.check_intact().map(|()| score)
    }

    /// Counts the errors of `hit`, unless its engine did.
    pub fn count_errors(&self, hit: &mut Hit) -> Result<()> {
        if hit.distance == Hit::UNCOUNTED {
            let end = self.search.locator.end(*hit);
            hit.distance = self.window(hit.variant as usize, &end)?.errors()? as u32;
        }
        self.search.text.check_intact()
    }

    /// The cells under `variant` at `end`, which counts from the region's first cell.
    fn cells(&self, variant: usize, end: &[usize]) -> Result<Grid<'a>> {
        let mut end = coords::Coords::from_slice(end);
        end[0] -= self.search.dropped_rows;
        let sides = end.iter().zip(&self.search.locator.shapes[variant]);
        self.search.text.crop(&Vec::from_iter(sides.map(|(&end, side)| end - side..end)))
    }

    fn window(&self, variant: usize, end: &[usize]) -> Result<Window<'_>> {
        let Arranged { order, compiled, .. } = &self.arranged;
        let cells = order.apply(self.cells(variant, end)?)?;
        Ok(Window { compiled, variant, cells, kernels: self.search.prepared.kernels })
    }
}
