//! A pattern with its mask and wildcards, from Python's values.

use gridmatch::{Error, Number, Pattern, SampleType};
use pyo3::prelude::*;

use crate::errors::{of_option, of_search};
use crate::files::Cells;
use crate::options::Options;

type Object<'py> = Bound<'py, PyAny>;

/// A pattern's cells, a mask or `None`, and the values of its wildcards.
pub type Given<'py> = (Object<'py>, Option<Object<'py>>, Vec<Object<'py>>);

/// A pattern that can go to another thread.
pub struct HeldPattern {
    pub cells: Cells,
    mask: Option<Cells>,
    wildcards: Vec<Vec<Number>>,
}

impl HeldPattern {
    pub fn new((cells, mask, wildcards): &Given<'_>, options: &Options) -> PyResult<Self> {
        let cells = Cells::new(cells)?;
        let mask = mask.as_ref().map(Cells::new).transpose()?;
        options.check_symbols(&cells)?;
        let sample_type = cells.grid().sample_type();
        let wildcards = wildcards.iter().map(|value| channels(value, sample_type));
        Ok(Self { cells, mask, wildcards: wildcards.collect::<PyResult<_>>()? })
    }

    pub fn pattern(&self) -> Pattern<'_> {
        let own_mask = self.cells.document().and_then(|document| document.mask());
        let masks = self.mask.iter().map(Cells::grid).chain(own_mask);
        let masked = masks.fold(Pattern::new(self.cells.grid()), Pattern::mask);
        self.wildcards.iter().fold(masked, |pattern, value| pattern.wildcard(value))
    }
}

/// A wildcard, given as its channels or as the command line spells it.
fn channels(value: &Object<'_>, sample_type: SampleType) -> PyResult<Vec<Number>> {
    if let Ok(text) = value.extract::<String>() {
        return gridmatch_io::parse_cell(&text, sample_type).ok_or_else(|| {
            let reason = format!("{text:?} is not a number or a colour #rrggbb");
            of_search(Error::invalid("wildcard", reason))
        });
    }
    let number = |value: &Object<'_>| match sample_type {
        SampleType::F32 => value.extract::<f32>().map(Number::from),
        _ => {
            value.extract().map(Number::Int).or_else(|_: PyErr| value.extract().map(Number::Float))
        }
    };
    let numbers: PyResult<_> = value.extract::<Vec<Object<'_>>>()?.iter().map(number).collect();
    numbers.map_err(|error| of_option(value.py(), "wildcard", error))
}
