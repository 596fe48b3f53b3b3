//! What a [`Comparison`] can be asked: a distance, a search or an alignment.

use std::ops::ControlFlow;

use gridmatch_core::{Error, Result, Sink, coords};

use crate::options::Edits;
use crate::peel::Peeler;
use crate::prefixes::Goal;
use crate::scan::Scan;
use crate::table::{Keep, Table};
use crate::{Alignment, Comparison, trace};

/// How many comparisons a distance may spend on the chance that the arrays are alike.
const MAX_PRUNED_EFFORT: usize = 1 << 28;

impl<F: Fn(usize, usize) -> bool> Comparison<F> {
    /// The distance between the two whole arrays.
    ///
    /// # Errors
    ///
    /// [`Error::Shapes`] unless the shapes are equal along every axis on which the model does not
    /// [stretch](crate::Model::stretches), and [`Error::Memory`] if the table does not fit.
    pub fn distance(&self) -> Result<usize> {
        self.check_rigid_axes(|pattern, text| pattern == text)?;
        let (a, b) = (coords::volume(&self.pattern), coords::volume(&self.text));
        if a == 0 || b == 0 {
            return Ok(a + b);
        }
        if self.edits == Edits::None {
            return Ok(self.mismatches(&self.whole(), &self.pattern, a).unwrap_or(a));
        }
        let mut peeler = Peeler::new(self, Goal::Distance);
        // Arrays that are alike need a small part of the table. Try that, for a part of its price.
        peeler.max_effort = (a.saturating_mul(b) / 4).min(MAX_PRUNED_EFFORT.max(a + b));
        let pruned: Result<usize> =
            self.parts().map(|part| Ok(peeler.least_cost(&part, a + b)?.unwrap_or(a + b))).sum();
        drop(peeler);
        pruned.or_else(|_| self.distance_by_table())
    }

    fn distance_by_table(&self) -> Result<usize> {
        let window: Vec<_> = self.text.iter().map(|&side| 0..side).collect();
        let mut last = 0;
        let _ = Table::new(self, Goal::Distance, &window, Keep::Slice)?.run(&mut |_, cost| {
            last = cost;
            ControlFlow::Continue(())
        });
        Ok(last)
    }

    /// Gives `sink` every end with at most `max_errors`, in row-major order, with no filter.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] if the pattern is empty, and [`Error::Memory`] if the table does not
    /// fit. Both come before any match.
    pub fn search(&self, max_errors: usize, sink: &mut Sink<'_>) -> Result<()> {
        self.check_pattern()?;
        Scan::new(self, max_errors).run(sink)
    }

    /// Refuses what [`search`](Self::search) would refuse, without reading a cell.
    #[doc(hidden)]
    pub fn check_search(&self, max_errors: usize) -> Result<()> {
        self.check_pattern()?;
        if self.text.contains(&0) { Ok(()) } else { Scan::new(self, max_errors).tile(1).map(drop) }
    }

    /// Aligns the occurrence that ends at the text's far corner, if it has at most `max_errors`.
    ///
    /// For a match in a larger text, pass the window that ends where the match does and reaches
    /// back by the pattern's side plus the distance, then [translate](Alignment::translated) the
    /// result. Time and memory grow with the distance, and not with the window. A poor match is
    /// traced in the full table if that fits the memory limit, and is slow otherwise.
    ///
    /// Among equally cheap alignments, substitutions are preferred.
    ///
    /// # Errors
    ///
    /// [`Error::Shapes`] if the model has no end at that corner, because the pattern does not fit.
    /// [`Error::EmptyPattern`] if the pattern is empty, and [`Error::Memory`] past the limit.
    pub fn align(&self, max_errors: usize) -> Result<Option<Alignment>> {
        self.check_pattern()?;
        self.check_rigid_axes(|pattern, text| pattern <= text)?;
        if self.text.contains(&0) {
            return Err(self.shapes_error());
        }
        trace::align(self, max_errors.min(coords::volume(&self.pattern)))
    }

    fn check_pattern(&self) -> Result<()> {
        if self.pattern.contains(&0) { Err(Error::EmptyPattern { pattern: 0 }) } else { Ok(()) }
    }

    fn check_rigid_axes(&self, agree: impl Fn(usize, usize) -> bool) -> Result<()> {
        let ndim = self.text.len();
        let fine =
            |a| self.options.model.stretches(a, ndim) || agree(self.pattern[a], self.text[a]);
        if (0..ndim).all(fine) { Ok(()) } else { Err(self.shapes_error()) }
    }
}
