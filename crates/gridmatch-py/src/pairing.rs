//! The pairing of `gridmatch-io`, on Python's arrays and files.

use gridmatch_io::{Side, Text, notes};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::array::Array;
use crate::errors;
use crate::files::File;
use crate::notes::spelled;
use crate::options::Options;

/// The notes to give at once, and those to give if nothing is found.
type Notes = (Vec<String>, Vec<String>);

/// Brings arrays and files to one encoding. The patterns are returned only if they changed.
#[pyfunction]
pub fn pair(
    mut patterns: Vec<Draft>,
    mut text: Draft,
    options: &Bound<'_, PyDict>,
) -> PyResult<(Option<Vec<Draft>>, Draft, Notes)> {
    let (py, options) = (options.py(), Options::new(options)?);
    let (reader, counts_errors) = (&options.reader, options.model().counts_errors());
    let has_files = patterns.iter().chain([&text]).any(|side| matches!(side, Draft::File(_)));
    let mut pair = || reader.pair_in_place(patterns.iter_mut().map(Draft::side), text.side());
    // The cells of arrays are not read, so pairing those takes less time than regaining the GIL.
    let is_adapted = if has_files { py.detach(pair) } else { pair() };
    let is_adapted = is_adapted.map_err(errors::of_file)?;
    let notes =
        notes::of_pair(reader, patterns.iter_mut().map(Draft::side), text.side(), counts_errors);
    Ok((
        is_adapted.then_some(patterns),
        text,
        (spelled(&notes.always), spelled(&notes.if_not_found)),
    ))
}

/// An array or a file, as it is read against any picture.
#[pyfunction]
pub fn as_picture(mut cells: Draft) -> PyResult<Draft> {
    cells.side().see_as_picture().map_err(errors::of_file)?;
    Ok(cells)
}

/// An `Array` or a `File` that can be changed, which Python's cannot. It shares their cells.
pub enum Draft {
    Array(Box<Array>),
    File(Box<Text>),
}

impl Draft {
    fn side(&mut self) -> Side<'_> {
        match self {
            Self::Array(array) => array.side(),
            Self::File(text) => text.as_mut().into(),
        }
    }
}

impl<'py> FromPyObject<'_, 'py> for Draft {
    type Error = PyErr;

    fn extract(cells: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        match cells.cast::<File>() {
            Ok(file) => file.get().text().map(Box::new).map(Self::File),
            Err(_) => Ok(Self::Array(cells.cast::<Array>()?.get().share(cells.py()).into())),
        }
    }
}

impl<'py> IntoPyObject<'py> for Draft {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self {
            Self::Array(array) => Bound::new(py, *array).map(Bound::into_any),
            Self::File(text) => Bound::new(py, File::new(*text)).map(Bound::into_any),
        }
    }
}
