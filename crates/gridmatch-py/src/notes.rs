//! The notes of `gridmatch-io`, as the messages of Python's warnings.

use gridmatch_io::notes::{self, Note};
use pyo3::prelude::*;

pub fn spelled(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::with_keywords).collect()
}

#[pyfunction]
pub fn passed_over_parts(file: &str, count: usize, first: &str) -> String {
    notes::passed_over_parts(file, count, first).with_keywords()
}
