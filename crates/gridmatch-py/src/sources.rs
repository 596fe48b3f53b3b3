//! Opening a file, and decoding it whole or part by part.

use std::fs::Metadata;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use gridmatch_io::Source;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::files::File;
use crate::options::Options;
use crate::{errors, interrupt};

/// Even at the thousand to one that Deflate can reach, a file of this many bytes is soon decoded.
const SMALL_FILE: u64 = 1 << 17;

/// After a part that was decoded in this time, the next gets no thread.
const BRIEF_DECODING: Duration = Duration::from_millis(5);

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
    /// Whether decoding is expected to be too short to need a thread. The parts of a file share
    /// it: their sizes are not known beforehand, but they are mostly alike.
    is_brief: Arc<AtomicBool>,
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
    let bytes = match &content {
        Some(Content::Bytes(bytes)) => Some(bytes.as_bytes().len() as u64),
        Some(Content::Typed(text)) => Some(text.len() as u64),
        // A pipe has no size, and can keep its reader waiting.
        None => py.detach(|| path.metadata()).ok().filter(Metadata::is_file).map(|file| file.len()),
    };
    let is_brief = bytes.is_some_and(|bytes| bytes <= SMALL_FILE);
    let source = match content {
        Some(Content::Bytes(bytes)) => {
            let bytes = bytes.as_bytes();
            py.detach(|| reader.open_bytes(&name, bytes)).map_err(errors::of_file)
        }
        Some(Content::Typed(text)) => reader.open_text(&name, &text).map_err(errors::of_file),
        None => interrupt::run(py, comparisons(is_brief), move |_| {
            reader.open(&path).map_err(errors::of_file)
        }),
    };
    Ok(Opened::new(source?, Arc::new(is_brief.into())))
}

fn comparisons(is_brief: bool) -> usize {
    if is_brief { 0 } else { usize::MAX }
}

#[pymethods]
impl Opened {
    /// Its one text. If `lazily`, a large one is decoded as it is searched.
    fn text(&self, py: Python<'_>, lazily: bool) -> PyResult<File> {
        let is_brief = self.is_brief.clone();
        self.consume(py, move |source| {
            let started = Instant::now();
            let file = match lazily {
                true => source.read_lazily().map(File::new),
                false => source.read().map(File::new),
            };
            is_brief.store(started.elapsed() < BRIEF_DECODING, Relaxed);
            file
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
        let is_brief = self.is_brief.clone();
        self.consume(py, move |source| {
            Ok(source.parts()?.map(|part| Self::new(part, is_brief.clone())).collect())
        })
    }
}

impl Opened {
    fn new(source: Source, is_brief: Arc<AtomicBool>) -> Self {
        let (name, part) = (source.name().to_owned(), source.part().map(str::to_owned));
        Self { source: Mutex::new(Some(source)), is_brief, name, part }
    }

    fn consume<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Source) -> gridmatch_io::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let source = self.source.lock().unwrap_or_else(PoisonError::into_inner).take();
        let source = source.ok_or_else(|| PyValueError::new_err("the file was already read"))?;
        interrupt::run(py, comparisons(self.is_brief.load(Relaxed)), move |_| {
            work(source).map_err(errors::of_file)
        })
    }
}
