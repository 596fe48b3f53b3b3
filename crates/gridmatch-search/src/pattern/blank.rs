//! Whether a pattern is so nearly plain that blank space is within its errors.

use std::collections::HashMap;

use gridmatch_core::cells::{Alpha, Reading};
use gridmatch_core::{Result, coords};
use gridmatch_engines::same_cells;

use super::masked::Masked;
use super::outline::outline;
use super::prepared::Prepared;

/// A cell's place in the table of values as that doubles, without its channels.
const BYTES_PER_CELL: usize = 160;

pub(crate) fn matches_blank(prepared: &Prepared, pattern: usize) -> Result<bool> {
    let options = &prepared.options;
    let is_limited = options.max_errors.is_some() || options.best.is_none();
    let variant = prepared.variants.iter().find(|variant| variant.pattern == pattern);
    let Some(variant) = variant.filter(|_| is_limited && options.model.counts_errors()) else {
        return Ok(false);
    };
    let masked = variant.masked()?;
    let each = BYTES_PER_CELL + 32 * masked.cells.grid().channels();
    prepared.budget.without(coords::volume(&variant.shape).saturating_mul(each))?;
    let (grid, values) = (masked.cells.grid(), masked.values(prepared.criteria)?);
    let cells: Vec<_> =
        (0..coords::volume(grid.shape())).filter(|&cell| values.cares[cell]).collect();

    // Each value's count, and its first cell.
    let (mut counts, mut value) = (HashMap::<Vec<u64>, (usize, usize)>::new(), Vec::new());
    for (index, &cell) in cells.iter().enumerate() {
        value.clear();
        value.extend(
            values.differences[index..]
                .iter()
                .step_by(cells.len())
                .map(|channel| channel.to_bits()),
        );
        match counts.get_mut(&value) {
            Some((count, _)) => *count += 1,
            None => drop(counts.insert(value.clone(), (1, cell))),
        }
    }
    let Some((_, commonest)) = counts.into_values().max() else { return Ok(false) };
    let same = same_cells(&grid, &grid, &Reading::new(&grid, prepared.criteria))?;
    Ok(cells.iter().filter(|&&cell| !same(cell, commonest)).count() <= variant.limit.max_errors)
}

/// Whether the scores would take the pattern, as it is or by its outline.
pub(crate) fn is_scorable(prepared: &Prepared, pattern: usize) -> Result<bool> {
    let variant = prepared.variants.iter().find(|variant| variant.pattern == pattern);
    let Some(original) = variant.map(|variant| variant.original()) else { return Ok(false) };
    let grid = original.cells.grid();
    prepared.budget.without(grid.layout().len().saturating_mul(32 * grid.channels()))?;
    let values = original.values(prepared.criteria)?;
    if !values.are_flat() {
        return Ok(values.are_finite());
    }
    let unmasked = Masked { cells: grid.to_buf(), wildcards: None };
    Ok(prepared.options.alpha == Alpha::Mask && outline(&unmasked)?.is_some())
}
