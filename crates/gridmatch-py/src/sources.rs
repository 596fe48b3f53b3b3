//! Opening a file, and decoding it whole or part by part.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use gridmatch_io::Source;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::files::File;
use crate::options::Options;
use crate::{errors, interrupt};

/// What stands for a file that is not on disk.
#[derive(FromPyObject)]
pub enum Content<'py> {
    Bytes(Bound<'py, pyo3::types::PyBytes>),
    /// A text file, whatever it looks like.
    Typed(String),
}

/// A file or a part of one, whose cells are not decoded yet. It can be read once.
#[derive(Debug)]
#[pyclass(frozen, module = "gridmatch._gridmatch")]
pub struct Opened {
    source: Mutex<Option<Source>>,
    #[pyo3(get)]
    name: String,
    #[pyo3(get)]
    part: Option<String>,
}

/// Opens the file at `path`, or `content` under that name.
#[pyfunction]
pub fn open(
    path: PathBuf,
    content: Option<Content<'_>>,
    channels: bool,
    bgr: bool,
    options: &Bound<'_, PyDict>,
) -> PyResult<Opened> {
    let (py, name) = (options.py(), path.to_string_lossy().into_owned());
    let reader = Options::new(options)?.reader.channels(channels).bgr(bgr);
    let source = match content {
        Some(Content::Bytes(bytes)) => {
            let bytes = bytes.as_bytes();
            py.detach(|| reader.open_bytes(&name, bytes)).map_err(errors::of_file)
        }
        Some(Content::Typed(text)) => reader.open_text(&name, &text).map_err(errors::of_file),
        // A pipe can keep it waiting.
        None => {
            interrupt::run(py, usize::MAX, move |_| reader.open(&path).map_err(errors::of_file))
        }
    };
    source.map(Opened::new)
}

#[pymethods]
impl Opened {
    /// Its one text. If `lazily`, a large one is decoded as it is searched.
    fn text(&self, py: Python<'_>, lazily: bool) -> PyResult<File> {
        self.consume(py, move |source| match lazily {
            true => source.read_lazily().map(File::new),
            false => source.read().map(File::new),
        })
    }

    /// Its one part, as a mask is read.
    fn pattern(&self, py: Python<'_>) -> PyResult<File> {
        self.consume(py, |source| source.read_pattern().map(File::new))
    }

    /// A pattern for each of its parts.
    fn patterns(&self, py: Python<'_>) -> PyResult<Vec<File>> {
        self.consume(py, |source| Ok(source.read_patterns()?.into_iter().map(File::new).collect()))
    }

    fn parts(&self, py: Python<'_>) -> PyResult<Vec<Self>> {
        self.consume(py, |source| Ok(source.parts()?.map(Self::new).collect()))
    }
}

impl Opened {
    fn new(source: Source) -> Self {
        let (name, part) = (source.name().to_owned(), source.part().map(str::to_owned));
        Self { source: Mutex::new(Some(source)), name, part }
    }

    fn consume<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Source) -> gridmatch_io::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let source = self.source.lock().unwrap_or_else(PoisonError::into_inner).take();
        let source = source.ok_or_else(|| PyValueError::new_err("the file was already read"))?;
        interrupt::run(py, usize::MAX, move |_| work(source).map_err(errors::of_file))
    }
}
