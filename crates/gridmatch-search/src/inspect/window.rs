//! Looking at one place of a text, outside a pass.

use gridmatch_core::{Error, Family, Grid, Result, coords};
use gridmatch_engines::{Hit, Window};

use super::verdict::{self, Flaw};
use crate::monitor::Monitor;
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

    /// The limit, if the search verifies.
    pub fn max_flaw(&self) -> Option<f64> {
        self.search.prepared.options.max_flaw
    }

    /// The flaw of `hit`, unless it is over `max_flaw`.
    pub fn flaw(&self, hit: Hit, max_flaw: f64) -> Result<Option<Flaw>> {
        let Search { prepared, locator, monitor, text, .. } = self.search;
        monitor.iter().for_each(Monitor::ask);
        if monitor.as_ref().is_some_and(Monitor::is_cancelled) {
            return Err(Error::Cancelled);
        }
        let variant = hit.variant as usize;
        let mut end = locator.end(hit);
        // An equal copy needs nothing prepared.
        let may_be_equal = hit.score == 1.0 && prepared.options.tolerance == 0.0;
        if may_be_equal && self.window(variant, &end)?.errors()? == 0 {
            return text.check_intact().map(|()| Some(Flaw::default()));
        }
        end[0] -= self.search.dropped_rows;
        let start = coords::zip_with(&end, &locator.shapes[variant], |end, side| end - side);
        let flaw = verdict::flaw(self.search, variant, &start, max_flaw)?;
        text.check_intact().map(|()| flaw)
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
