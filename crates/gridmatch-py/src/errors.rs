//! The libraries' errors as Python's exceptions.

use gridmatch::Error;
use gridmatch_io::{ErrorKind, notes};
use pyo3::exceptions::{PyOSError, PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    gridmatch._gridmatch,
    MismatchError,
    PyValueError,
    "The pattern cannot occur in this text. Among the parts of a file, it is passed over."
);

fn refusal(message: String, is_mismatch: bool) -> PyErr {
    if is_mismatch { MismatchError::new_err(message) } else { PyValueError::new_err(message) }
}

const CHANNELS_HINT: &str = "; name an array's channels with channel_axis, or pass gray=True";

pub fn of_search(error: Error) -> PyErr {
    let hint = match error {
        Error::AllWildcards { by_alpha: true, .. } => "; alpha=\"ignore\" drops its alpha",
        Error::Channels { .. } => CHANNELS_HINT,
        Error::CutShort => return PyOSError::new_err(error.to_string()),
        _ => "",
    };
    refusal(format!("{error}{hint}"), notes::is_unsuited_text(&error))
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
    refusal(format!("{error}{hint}"), notes::is_unsuited_file(&error))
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
