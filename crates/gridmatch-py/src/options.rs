//! Python's keyword arguments, as the builders of the libraries.

use std::str::FromStr;

use gridmatch::{Error, MaxErrors, SearcherBuilder};
use gridmatch_io::Reader;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors;

#[derive(Default)]
pub struct Options {
    pub search: SearcherBuilder,
    pub reader: Reader,
    pub scales: Vec<f64>,
}

impl Options {
    /// `None` leaves an option at its default.
    pub fn new(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let py = keywords.py();
        keywords.iter().try_fold(Self::default(), |options, (name, value)| {
            let name = name.cast::<PyString>()?.to_str()?;
            let options = options.with(name, (!value.is_none()).then_some(&value));
            options.map_err(|error| errors::of_option(py, name, error))
        })
    }

    fn with(mut self, name: &str, value: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        type Setter = fn(Options, &Bound<'_, PyAny>) -> PyResult<Options>;
        macro_rules! setter {
            (|$value:ident| $($builder:ident.$method:ident($argument:expr)),+) => {
                |mut options, $value| {
                    $(options.$builder = options.$builder.$method($argument);)+
                    Ok(options)
                }
            };
        }
        let set: Setter = match name {
            "algorithm" => setter!(|v| search.algorithm(named(v)?)),
            "alpha" => setter!(|v| search.alpha(named(v)?)),
            "best" => setter!(|v| search.best(count("best", v)?)),
            "decimal_mark" => setter!(|v| reader.decimal_mark(named(v)?)),
            "gray" => setter!(|v| search.gray(v.extract()?), reader.gray(v.extract()?)),
            "ignore_case" => setter!(|v| reader.ignore_case(v.extract()?)),
            "max_count" => setter!(|v| search.max_count(count("max_count", v)?)),
            "max_decoded" => setter!(|v| reader.max_decoded(size("max_decoded", v)?)),
            "max_errors" => setter!(|v| search.max_errors(max_errors(v)?)),
            "max_memory" => setter!(
                |v| search.max_memory(size("max_memory", v)?),
                reader.max_memory(size("max_memory", v)?)
            ),
            "model" => setter!(|v| search.model(named(v)?)),
            "no_overlap" => setter!(|v| search.no_overlap(v.extract()?)),
            "orient" => setter!(|v| search.orient(named(v)?)),
            "scale" => Self::with_scales,
            "simd" => setter!(|v| search.simd(named(v)?)),
            "threads" => setter!(|v| search.threads(count("threads", v)?)),
            "tolerance" => {
                setter!(|v| search.tolerance(v.extract()?), reader.tolerance(v.extract()?))
            }
            _ => return Err(PyTypeError::new_err("there is no such option")),
        };
        if let Some(value) = value {
            self = set(self, value)?;
        }
        Ok(self)
    }

    fn with_scales(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        let scales: Vec<f64> = match value.try_iter() {
            Ok(scales) => scales.map(|scale| scale?.extract()).collect::<PyResult<_>>()?,
            Err(_) => vec![value.extract()?],
        };
        Ok(Self { search: self.search.scale(&scales), scales, ..self })
    }
}

fn named<T: FromStr<Err = Error>>(value: &Bound<'_, PyAny>) -> PyResult<T> {
    value.cast::<PyString>()?.to_str()?.parse().map_err(errors::of_search)
}

pub fn count(option: &'static str, value: &Bound<'_, PyAny>) -> PyResult<usize> {
    value.extract().map_err(|error: PyErr| {
        if !error.is_instance_of::<PyOverflowError>(value.py()) {
            return error;
        }
        errors::of_search(Error::invalid(option, format!("{value} is negative or too large")))
    })
}

fn max_errors(value: &Bound<'_, PyAny>) -> PyResult<MaxErrors> {
    if value.is_instance_of::<PyString>() {
        return named(value);
    }
    count("max_errors", value).map(MaxErrors::Count)
}

fn size(option: &'static str, value: &Bound<'_, PyAny>) -> PyResult<usize> {
    let Ok(text) = value.cast::<PyString>() else { return count(option, value) };
    let text = text.to_str()?;
    gridmatch_io::parse_size(text).ok_or_else(|| {
        let reason = format!("{text:?} is not a size such as \"128M\"");
        errors::of_search(Error::invalid(option, reason))
    })
}
