//! Files, and the cells that come from either a file or an array.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use gridmatch::{Grid, Monitor};
use gridmatch_io::{Bands, Document, Kind, Text};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::array::Array;
use crate::options::Options;
use crate::{errors, interrupt};

/// A file that was read. A large one may be decoded only as it is searched, and so only once.
#[derive(Debug)]
#[pyclass(frozen, module = "gridmatch._gridmatch")]
pub struct File {
    text: Mutex<Option<Text>>,
    #[pyo3(get)]
    is_picture: bool,
    #[pyo3(get)]
    is_array: bool,
    #[pyo3(get)]
    is_text: bool,
    #[pyo3(get)]
    doubts: Vec<String>,
}

impl File {
    pub fn new(text: impl Into<Text>) -> Self {
        let text = text.into();
        let doubts = match &text {
            Text::Whole(document) => document.doubts().to_vec(),
            _ => Vec::new(),
        };
        Self {
            is_picture: text.kind() == Kind::Picture,
            is_array: text.kind() == Kind::Array,
            is_text: text.kind() == Kind::Text,
            doubts,
            text: Mutex::new(Some(text)),
        }
    }

    pub fn text(&self) -> PyResult<Text> {
        let mut text = self.text.lock().unwrap_or_else(PoisonError::into_inner);
        match &*text {
            Some(Text::Whole(document)) => Ok(document.clone().into()),
            _ => text.take().ok_or_else(|| PyValueError::new_err("the file was already searched")),
        }
    }

    fn document(&self) -> PyResult<Document> {
        self.text()?.into_document().map_err(errors::of_file)
    }
}

#[pymethods]
impl File {
    fn with_mask(&self, mask: &Self) -> PyResult<Self> {
        self.document()?.with_mask(&mask.document()?).map(Self::new).map_err(errors::of_file)
    }

    fn with_wildcard(&self, value: &str) -> PyResult<Self> {
        self.document()?.with_wildcard(value).map(Self::new).map_err(errors::of_file)
    }
}

/// Reads the file at `path`, or `content` under that name, as a `pattern`, `whole` or `lazily`.
#[pyfunction]
pub fn read(
    path: PathBuf,
    content: Option<&[u8]>,
    role: String,
    channels: bool,
    bgr: bool,
    options: &Bound<'_, PyDict>,
) -> PyResult<File> {
    let reader = Options::new(options)?.reader.channels(channels).bgr(bgr);
    let content = content.map(<[u8]>::to_vec);
    let decode = move || {
        let source = match content {
            Some(content) => reader.open_bytes(&path.to_string_lossy(), &content)?,
            None => reader.open(&path)?,
        };
        match role.as_str() {
            "pattern" => source.read_pattern().map(File::new),
            "whole" => source.read().map(File::new),
            _ => source.read_lazily().map(File::new),
        }
    };
    interrupt::run(options.py(), usize::MAX, |_: &Monitor| decode().map_err(errors::of_file))
}

/// Cells that are all at hand.
pub enum Cells {
    Array(Py<Array>),
    Document(Box<Document>),
}

impl Cells {
    pub fn new(cells: &Bound<'_, PyAny>) -> PyResult<Self> {
        match cells.cast::<File>() {
            Ok(file) => file.get().document().map(Box::new).map(Self::Document),
            Err(_) => Ok(Self::Array(cells.cast::<Array>()?.clone().unbind())),
        }
    }

    pub fn grid(&self) -> Grid<'_> {
        match self {
            Self::Array(array) => array.get().grid(),
            Self::Document(document) => document.grid(),
        }
    }

    pub fn document(&self) -> Option<&Document> {
        match self {
            Self::Array(_) => None,
            Self::Document(document) => Some(document),
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.document().map(Document::name)
    }

    pub fn has_trailing_axes(&self) -> bool {
        self.document().is_some_and(Document::has_trailing_axes)
    }
}

/// A text to search from first to last.
pub enum Feed {
    Whole(Cells),
    Bands { bands: Box<Bands>, ndim: usize, trailing_axes: bool },
}

impl Feed {
    pub fn new(text: &Bound<'_, PyAny>) -> PyResult<Self> {
        let Ok(file) = text.cast::<File>() else { return Cells::new(text).map(Self::Whole) };
        let text = file.get().text()?;
        let (ndim, trailing_axes) = (text.shape().len(), text.has_trailing_axes());
        Ok(match text {
            Text::Bands(bands) => Self::Bands { bands: Box::new(bands), ndim, trailing_axes },
            text => {
                let document = text.into_document().map_err(errors::of_file)?;
                Self::Whole(Cells::Document(Box::new(document)))
            }
        })
    }

    pub fn ndim(&self) -> usize {
        match self {
            Self::Whole(cells) => cells.grid().ndim(),
            Self::Bands { ndim, .. } => *ndim,
        }
    }
}
