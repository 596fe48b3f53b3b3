//! Why a pattern has no match, as Python's values.

use gridmatch::Match;
use gridmatch::explain::{Cause, Spelling, Value};
use gridmatch_io::draw;
use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::drawing::Pixels;
use crate::errors::of_search;
use crate::files::Cells;
use crate::held::{Given, HeldPattern};
use crate::interrupt;
use crate::options::Options;
use crate::records::Records;
use crate::region::Region;

/// The facts of one miss. `_explaining.py` names them.
#[pyfunction]
pub fn explain<'py>(
    pattern: Given<'py>,
    name: String,
    text: &Bound<'py, PyAny>,
    region: Region,
    options: &Bound<'py, PyDict>,
) -> PyResult<Bound<'py, PyDict>> {
    let py = text.py();
    let options = Options::new(options)?;
    let held = HeldPattern::new(&pattern, &options)?;
    let cells = Cells::new(text)?;
    let (miss, pixels) = interrupt::run(py, usize::MAX, move |monitor| {
        let symbolic = held.cells.is_symbolic() || cells.is_symbolic();
        let input = region.whole(&cells).monitor(monitor);
        let miss = options.search.explain(held.pattern(), input, symbolic).map_err(of_search)?;
        let pixels = miss.comparison.as_ref().map(|shown| {
            let grids = [shown.pattern.grid(), shown.window.grid()];
            Pixels::new(&draw::panels(
                &name,
                grids,
                &shown.difference,
                symbolic,
                cells.has_trailing_axes(),
            ))
        });
        Ok((miss, pixels.transpose()?))
    })?;

    let words = |found: Option<&Match>| {
        let mut records = Records::default();
        found.into_iter().try_for_each(|found| records.push(found))?;
        PyResult::Ok(records.0.into_pyarray(py))
    };
    let remedy = miss.remedy.as_ref();
    let changes = PyDict::new(py);
    for &(option, value) in remedy.iter().flat_map(|remedy| &remedy.changes) {
        match value {
            Value::Absent => changes.set_item(option, py.None()),
            Value::On => changes.set_item(option, true),
            Value::Word(word) => changes.set_item(option, word),
            Value::Number(number) => changes.set_item(option, number),
        }?;
    }
    let visible = remedy.and_then(|remedy| match &remedy.cause {
        Cause::Border(part) => {
            Some(Vec::from_iter(part.iter().map(|range| (range.start, range.end))))
        }
        _ => None,
    });
    let facts = PyDict::new(py);
    facts.set_item("closest", words(miss.closest.as_ref())?)?;
    facts.set_item("found", words(remedy.map(|remedy| &remedy.found))?)?;
    facts.set_item("cause", remedy.map(|remedy| remedy.cause.name()))?;
    facts.set_item("options", changes)?;
    facts.set_item("visible", visible)?;
    facts.set_item("lines", miss.lines(Spelling { as_flags: false, in_pixels: false }))?;
    facts.set_item("picture", pixels.map(|pixels| pixels.into_array(py)).transpose()?)?;
    Ok(facts)
}
