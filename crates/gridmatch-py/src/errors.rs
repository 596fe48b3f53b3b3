//! The libraries' errors as Python's exceptions.

use gridmatch::Error;
use gridmatch_io::ErrorKind;
use pyo3::exceptions::{PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;

const CHANNELS_HINT: &str = "; name an array's channels with channel_axis, or pass gray=True";

pub fn of_search(error: Error) -> PyErr {
    let hint = match error {
        Error::AllWildcards { by_alpha: true, .. } => "; alpha=\"ignore\" drops its alpha",
        Error::Channels { .. } => CHANNELS_HINT,
        _ => "",
    };
    PyValueError::new_err(format!("{error}{hint}"))
}

/// As [`of_search`], and says which of the patterns has no score. Files have `names`.
pub fn of_patterns(error: Error, names: &[Option<&str>]) -> PyErr {
    let Error::Unscorable { pattern, .. } = error else { return of_search(error) };
    match names.get(pattern) {
        Some(Some(name)) => PyValueError::new_err(format!("{name}: {error}")),
        _ if names.len() > 1 => PyValueError::new_err(format!("pattern {pattern}: {error}")),
        _ => of_search(error),
    }
}

pub fn of_file(error: gridmatch_io::Error) -> PyErr {
    let hint = match error.kind() {
        ErrorKind::Io(kind) => return std::io::Error::new(kind, error).into(),
        ErrorKind::NeedsChannels => CHANNELS_HINT,
        ErrorKind::AmbiguousNumber => "; pass decimal_mark=\"point\" or \"comma\"",
        ErrorKind::TooLarge => "; max_decoded raises it",
        _ => "",
    };
    PyValueError::new_err(format!("{error}{hint}"))
}

/// Names the option whose value could not be converted.
pub fn of_option(py: Python<'_>, name: &str, error: PyErr) -> PyErr {
    if error.is_instance_of::<PyTypeError>(py) {
        PyTypeError::new_err(format!("{name}: {}", error.value(py)))
    } else if error.is_instance_of::<PyOverflowError>(py) {
        PyValueError::new_err(format!("invalid {name}: {}", error.value(py)))
    } else {
        error
    }
}
