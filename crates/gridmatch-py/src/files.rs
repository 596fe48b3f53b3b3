//! Files, and the cells that come from either a file or an array.

use std::sync::{Mutex, PoisonError};

use gridmatch::Grid;
use gridmatch_io::{Bands, Document, Kind, Text, notes};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::array::Array;
use crate::errors;
use crate::notes::spelled;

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
    #[pyo3(get)]
    label: String,
    #[pyo3(get)]
    part: Option<String>,
}

impl File {
    pub fn new(text: impl Into<Text>) -> Self {
        let text = text.into();
        let doubts = match &text {
            Text::Whole(document) => spelled(&notes::of_file(document)),
            _ => Vec::new(),
        };
        Self {
            is_picture: text.kind() == Kind::Picture,
            is_array: text.kind() == Kind::Array,
            is_text: text.kind() == Kind::Text,
            doubts,
            label: text.label().to_owned(),
            part: text.part().map(str::to_owned),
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

    pub fn is_symbolic(&self) -> bool {
        self.document().is_some_and(Document::is_symbolic)
    }

    pub fn name(&self) -> Option<&str> {
        self.document().map(Document::label)
    }

    pub fn outline(&self) -> Outline {
        Outline {
            name: self.name().map(str::to_owned),
            shape: self.grid().shape().to_vec(),
            trailing_axes: self.has_trailing_axes(),
        }
    }

    pub fn has_trailing_axes(&self) -> bool {
        self.document().is_some_and(Document::has_trailing_axes)
    }
}

/// What notes need to know of a pattern or a text.
#[derive(Clone, Debug)]
pub struct Outline {
    /// An array has none.
    pub name: Option<String>,
    pub shape: Vec<usize>,
    pub trailing_axes: bool,
}

/// A text to search from first to last.
pub enum Feed {
    Whole(Cells),
    Bands { bands: Box<Bands>, outline: Outline },
}

impl Feed {
    pub fn new(text: &Bound<'_, PyAny>) -> PyResult<Self> {
        let Ok(file) = text.cast::<File>() else { return Cells::new(text).map(Self::Whole) };
        let text = file.get().text()?;
        let outline = Outline {
            name: Some(text.label().to_owned()),
            shape: text.shape().to_vec(),
            trailing_axes: text.has_trailing_axes(),
        };
        Ok(match text {
            Text::Bands(bands) => Self::Bands { bands: Box::new(bands), outline },
            text => {
                let document = text.into_document().map_err(errors::of_file)?;
                Self::Whole(Cells::Document(Box::new(document)))
            }
        })
    }

    pub fn ndim(&self) -> usize {
        match self {
            Self::Whole(cells) => cells.grid().ndim(),
            Self::Bands { outline, .. } => outline.shape.len(),
        }
    }

    pub fn outline(&self) -> Outline {
        match self {
            Self::Whole(cells) => cells.outline(),
            Self::Bands { outline, .. } => outline.clone(),
        }
    }
}
