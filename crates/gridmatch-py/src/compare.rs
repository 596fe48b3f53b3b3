//! The distance and the score of two whole arrays.

use gridmatch::{Grid, SearcherBuilder};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::files::Cells;
use crate::options::Options;
use crate::{errors, interrupt};

type Object<'py> = Bound<'py, PyAny>;

#[pyfunction]
pub fn distance(a: &Object<'_>, b: &Object<'_>, options: &Bound<'_, PyDict>) -> PyResult<usize> {
    compare(a, b, options, |options, a, b| options.distance(a, b))
}

/// NaN where there is none, as in a map.
#[pyfunction]
pub fn score(a: &Object<'_>, b: &Object<'_>, options: &Bound<'_, PyDict>) -> PyResult<f64> {
    Ok(compare(a, b, options, |options, a, b| options.score(a, b))?.unwrap_or(f64::NAN))
}

fn compare<T: Send + 'static>(
    a: &Object<'_>,
    b: &Object<'_>,
    options: &Bound<'_, PyDict>,
    measure: fn(&SearcherBuilder, Grid<'_>, Grid<'_>) -> gridmatch::Result<T>,
) -> PyResult<T> {
    let (py, options) = (options.py(), Options::new(options)?);
    let (a, b) = (Cells::new(a)?, Cells::new(b)?);
    options.check_symbols(&a)?;
    options.check_symbols(&b)?;
    let ndim = a.grid().ndim().max(b.grid().ndim());
    let stretches = (0..ndim).any(|axis| options.model().stretches(axis, ndim));
    let for_each_cell =
        if stretches { b.grid().layout().len() } else { interrupt::PREPARING_A_CELL };
    let comparisons = a.grid().layout().len().saturating_mul(for_each_cell);
    interrupt::run(py, comparisons, move |_| {
        measure(&options.search, a.grid(), b.grid())
            .map_err(|error| errors::of_patterns(error, &[a.name()]))
    })
}
