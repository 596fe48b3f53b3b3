//! Python's keyword arguments, as the builders of the libraries.

use std::str::FromStr;

use gridmatch::{Angles, Error, MaxErrors, Model, Overlap, Scales, SearcherBuilder};
use gridmatch_io::Reader;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyString};

use crate::errors;
use crate::files::Cells;

#[derive(Default)]
pub struct Options {
    pub search: SearcherBuilder,
    pub reader: Reader,
    model: Option<Model>,
    /// The option that implies a correlation, if one does.
    scored_by: Option<&'static str>,
    allows_differences: bool,
    scales: Option<Scales>,
    angles: Option<Angles>,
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

    /// Whether sizes or angles were given, of which there can be thousands.
    pub fn is_posed(&self) -> bool {
        self.scales.is_some() || self.angles.is_some()
    }

    pub fn model(&self) -> Model {
        self.model.unwrap_or(if self.scored_by.is_some() { Model::Ncc } else { Model::Hamming })
    }

    /// Whether errors or a tolerance were asked for.
    pub fn allows_differences(&self) -> bool {
        self.allows_differences
    }

    pub fn correlation(&self) -> Correlation {
        Correlation(match self.model {
            Some(model) => (!model.counts_errors()).then_some("model"),
            None => self.scored_by,
        })
    }

    /// Refuses characters and words where they would be averaged or correlated.
    pub fn check_symbols(&self, cells: &Cells) -> PyResult<()> {
        let Some(document) = cells.document() else { return Ok(()) };
        if self.scales.as_ref().is_some_and(|scales| !scales.are_whole()) {
            document.check_averaged().map_err(|error| refusal("scale", &error))?;
        }
        if self.angles.as_ref().is_some_and(|angles| !angles.are_quarter_turns()) {
            document.check_averaged().map_err(|error| refusal("angle", &error))?;
        }
        self.correlation().check(cells)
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
            "angle" => Self::with_angles,
            "as_array" => setter!(|v| reader.as_array(v.extract()?)),
            "best" => setter!(|v| search.best(count("best", v)?)),
            "decimal_mark" => setter!(|v| reader.decimal_mark(named(v)?)),
            "gray" => setter!(|v| search.gray(v.extract()?), reader.gray(v.extract()?)),
            "ignore_case" => setter!(|v| reader.ignore_case(v.extract()?)),
            "max_count" => setter!(|v| search.max_count(count("max_count", v)?)),
            "max_decoded" => setter!(|v| reader.max_decoded(size("max_decoded", v)?)),
            "max_errors" => setter!(|v| search.max_errors(max_errors(v)?)),
            "max_flaw" => Self::with_max_flaw,
            "max_memory" => setter!(
                |v| search.max_memory(size("max_memory", v)?),
                reader.max_memory(size("max_memory", v)?)
            ),
            "max_overlap" => setter!(|v| search.max_overlap(overlap(v)?)),
            "min_score" => Self::with_min_score,
            "model" => Self::with_model,
            "no_overlap" => Self::with_no_overlap,
            "orient" => setter!(|v| search.orient(named(v)?)),
            "polarity" => setter!(|v| search.polarity(named(v)?)),
            "scale" => Self::with_scales,
            "simd" => setter!(|v| search.simd(named(v)?)),
            "threads" => setter!(|v| search.threads(count("threads", v)?)),
            "tolerance" => {
                setter!(|v| search.tolerance(v.extract()?), reader.tolerance(v.extract()?))
            }
            "verify" => Self::with_verify,
            _ => return Err(PyTypeError::new_err("there is no such option")),
        };
        if let Some(value) = value {
            self = set(self, value)?;
            self.allows_differences |=
                matches!(name, "max_errors" | "tolerance") && value.is_truthy()?;
        }
        Ok(self)
    }

    fn with_model(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        let model = named(value)?;
        Ok(Self { search: self.search.model(model), model: Some(model), ..self })
    }

    fn with_min_score(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self {
            search: self.search.min_score(value.extract()?),
            scored_by: Some("min_score"),
            ..self
        })
    }

    fn with_max_flaw(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self {
            search: self.search.max_flaw(value.extract()?),
            scored_by: Some("max_flaw"),
            ..self
        })
    }

    /// `False` is the default, so it does not undo a `max_flaw` that came before it.
    fn with_verify(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        if !value.extract::<bool>()? {
            return Ok(self);
        }
        Ok(Self { search: self.search.verify(true), scored_by: Some("verify"), ..self })
    }

    /// `False` is the default, so it does not undo a `max_overlap` that came before it.
    fn with_no_overlap(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if value.extract()? {
            Self { search: self.search.no_overlap(true), ..self }
        } else {
            self
        })
    }

    fn with_scales(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        let scales = series(value, Scales::list)?;
        Ok(Self { search: self.search.scales(scales.clone()), scales: Some(scales), ..self })
    }

    fn with_angles(self, value: &Bound<'_, PyAny>) -> PyResult<Self> {
        let angles = series(value, Angles::list)?;
        Ok(Self { search: self.search.angles(angles.clone()), angles: Some(angles), ..self })
    }
}

/// The option that asks for a correlation, if one does.
#[derive(Clone, Copy, Debug)]
pub struct Correlation(Option<&'static str>);

impl Correlation {
    /// Refuses characters and words, which have none.
    pub fn check(self, cells: &Cells) -> PyResult<()> {
        let Some((option, document)) = self.0.zip(cells.document()) else { return Ok(()) };
        document.check_scored().map_err(|error| refusal(option, &error))
    }
}

fn refusal(option: &'static str, error: &gridmatch_io::Error) -> PyErr {
    errors::of_search(Error::invalid(option, error.to_string()))
}

/// A number, several, or the command line's string.
fn series<T: FromStr<Err = Error>>(value: &Bound<'_, PyAny>, list: fn(&[f64]) -> T) -> PyResult<T> {
    if value.is_instance_of::<PyString>() {
        return named(value);
    }
    let numbers: Vec<f64> = match value.try_iter() {
        Ok(numbers) => numbers.map(|number| number?.extract()).collect::<PyResult<_>>()?,
        Err(_) => vec![value.extract()?],
    };
    Ok(list(&numbers))
}

/// A number is read as on the command line, which takes 0 and asks any other for its `%`.
fn overlap(value: &Bound<'_, PyAny>) -> PyResult<Overlap> {
    if value.is_instance_of::<PyString>() {
        return named(value);
    }
    value.extract::<f64>()?.to_string().parse().map_err(errors::of_search)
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
