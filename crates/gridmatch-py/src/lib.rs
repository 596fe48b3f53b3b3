//! The native half of the Python package, `gridmatch._gridmatch`. It is private to the Python
//! half in `python/gridmatch`, which is what people call:
//!
//! ```python
//! import gridmatch
//!
//! assert gridmatch.find([2, 3], [1, 2, 3, 4])[0].start == (1,)
//! ```

mod array;
mod compare;
mod drawing;
mod errors;
mod explain;
mod files;
mod form;
mod held;
mod interrupt;
mod notes;
mod options;
mod pairing;
mod pattern_notes;
mod records;
mod region;
mod searcher;
mod sources;
mod total;

#[pyo3::pymodule]
mod _gridmatch {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::array::{Array, has_gaps};
    #[pymodule_export]
    use crate::compare::{distance, score};
    #[pymodule_export]
    use crate::drawing::annotate;
    #[pymodule_export]
    use crate::errors::MismatchError;
    #[pymodule_export]
    use crate::explain::explain;
    #[pymodule_export]
    use crate::files::File;
    #[pymodule_export]
    use crate::form::Form;
    #[pymodule_export]
    use crate::notes::passed_over_parts;
    #[pymodule_export]
    use crate::pairing::{as_picture, pair};
    #[pymodule_export]
    use crate::searcher::Searcher;
    #[pymodule_export]
    use crate::sources::{Opened, open};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Each algorithm's name and summary.
    #[pyfunction]
    fn algorithms() -> Vec<(&'static str, &'static str)> {
        gridmatch::Algorithm::ALL.iter().map(|each| (each.name(), each.summary())).collect()
    }
}
