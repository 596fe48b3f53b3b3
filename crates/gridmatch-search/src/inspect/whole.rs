//! The distance and the score of two whole arrays.

use gridmatch_core::cells::{Alpha, Reading};
use gridmatch_core::{Error, Grid, Model, Result, share_matched};
use gridmatch_engines::{Same, same_cells};
use gridmatch_nd::Comparison;

use super::window::Inspector;
use crate::axes::lift;
use crate::memory::Budget;
use crate::options::Options;
use crate::pattern::Prepared;
use crate::search::Search;

pub(crate) fn distance(options: &Options, a: Grid<'_>, b: Grid<'_>) -> Result<usize> {
    let ndim = a.ndim().max(b.ndim());
    options.check_axes(ndim)?;
    let (a, b) = (lift(a, ndim, false)?, lift(b, ndim, false)?);
    if !options.model.counts_errors() && a.shape() != b.shape() {
        return Err(Error::Shapes {
            model: options.model,
            a: a.shape().into(),
            b: b.shape().into(),
        });
    }
    let reading = Reading::new(&b, options.criteria()?.with_alpha(alike(options.alpha)));
    let cell_bytes = reading.lanes() * reading.key_size();
    let budget = Budget::new(options.max_memory)
        .without(reading.rule_bytes(a.layout().len()))?
        .without(b.layout().len().saturating_mul(cell_bytes))?;
    let same = same_cells(&a, &b, &reading)?;
    a.check_intact().and(b.check_intact())?;
    let arrays = comparison(options, budget, [a.shape(), b.shape()], same)?;
    arrays.distance().map_err(|error| budget.restate(error))
}

pub(crate) fn score(options: &Options, a: Grid<'_>, b: Grid<'_>) -> Result<Option<f64>> {
    let (distance, ndim) = (distance(options, a.clone(), b.clone())?, a.ndim().max(b.ndim()));
    if options.model.counts_errors() {
        return Ok(Some(share_matched(distance, a.layout().len())));
    }
    let options = Options { alpha: alike(options.alpha), ..options.for_cells() };
    let prepared = Prepared::new(&options, &[a.masked_by(None).into()])?;
    let search = Search::new(&prepared, lift(b, ndim, false)?.into())?;
    Inspector::new(&search)?.score(0, search.text.shape())
}

/// What alpha means where neither array is a pattern.
fn alike(alpha: Alpha) -> Alpha {
    if alpha == Alpha::Ignore { Alpha::Ignore } else { Alpha::Compare }
}

/// The tables of `gridmatch-nd`, on our cell rule.
pub(super) fn comparison(
    options: &Options,
    budget: Budget,
    [pattern, text]: [&[usize]; 2],
    same: Same,
) -> Result<Comparison<Same>> {
    // The errors of a scored match are the cells that differ.
    let model = if options.model.counts_errors() { options.model } else { Model::Hamming };
    Comparison::new(
        gridmatch_nd::Options::new(model).max_memory(budget.left()),
        pattern,
        text,
        same,
    )
}
