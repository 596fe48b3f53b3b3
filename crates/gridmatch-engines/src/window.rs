//! One variant against one window of a text, outside any search.

use gridmatch_core::{Grid, Result, Score, coords};
use gridmatch_simd::{Kernels, VectorKey};

use crate::compiled::Compiled;
use crate::keys::with_key_type;

/// A variant, laid on some cells. It gives the very numbers that a search does.
#[derive(Debug)]
pub struct Window<'a> {
    /// The variants, compiled for the text.
    pub compiled: &'a Compiled,
    /// The number of this one.
    pub variant: usize,
    /// The text's cells, in the variant's shape and the engines' axis order.
    pub cells: Grid<'a>,
    /// The vector level.
    pub kernels: Kernels,
}

impl Window<'_> {
    /// The cells that differ under the cell rule.
    pub fn errors(&self) -> Result<usize> {
        with_key_type!(self.compiled.reading(), K => self.errors_in::<K>())
    }

    /// The score, unless the variant is flat or a cell is not finite.
    pub fn score(&self, score: Score) -> Result<Option<f64>> {
        with_key_type!(self.compiled.reading(), K => {
            let mut keys = Vec::<K>::new();
            let tile = self.compiled.reading().tile(&self.cells, &mut keys);
            crate::score::score_of(self.compiled, self.variant, &tile, score, self.kernels)
        })
    }

    fn errors_in<K: VectorKey>(&self) -> Result<usize> {
        let mut keys = Vec::<K>::new();
        let tile = self.compiled.reading().tile(&self.cells, &mut keys);
        let rows = coords::offsets(&tile.shape()[..tile.shape().len() - 1], tile.strides());
        let rows = Vec::from_iter(rows.into_iter().enumerate());
        let rule = self.compiled.rule::<K>(self.variant)?;
        Ok(self.kernels.count_at(&rule, &rows, tile.keys(), usize::MAX).0)
    }
}
