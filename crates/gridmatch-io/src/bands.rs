//! Files that are decoded a band at a time.

use std::fmt;

use gridmatch_core::coords::Coords;
use gridmatch_core::{Grid, Meaning, SampleType};

use crate::body::{Rows, read_all};
use crate::bytes::Buffer;
use crate::cells::Form;
use crate::error::{Fault, Result, guarded};
use crate::origin::Origin;
use crate::{Document, Kind, Reader};

/// A large file that is decoded a band at a time along axis 0, so that it is never held whole.
pub struct Bands {
    reader: Reader,
    pub(crate) origin: Origin,
    pub(crate) form: Form,
    shape: Coords,
    rows: Box<dyn Rows>,
    next_row: usize,
    band: Buffer,
}

impl Bands {
    pub(crate) fn new(reader: &Reader, origin: Origin, form: Form, rows: Box<dyn Rows>) -> Self {
        let (reader, shape) = (reader.clone(), form.cell_shape());
        Self { reader, origin, form, shape, rows, next_row: 0, band: Buffer::default() }
    }

    /// The next band, or `None` after the last or after an error.
    ///
    /// # Errors
    ///
    /// As [`Source::read`](crate::Source::read), for this band.
    pub fn next_band(&mut self) -> Result<Option<Grid<'_>>> {
        let Self { reader, origin, form, rows, next_row, band, .. } = self;
        let (start, height) = (*next_row, form.shape[0]);
        if start == height {
            return Ok(None);
        }
        let mut part = form.clone();
        let fitting = reader.band().min(reader.max_decoded) / (form.size() / height);
        part.shape[0] = fitting.clamp(1, height - start);
        *next_row = height;
        guarded(origin.label(), || {
            if band.is_empty() {
                *band = reader.allocate(&part)?;
            }
            rows.read(start..start + part.shape[0], &mut band[..part.size()])?;
            *next_row = start + part.shape[0];
            part.grid(band).map(Some)
        })
    }
}

impl fmt::Debug for Bands {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Bands").field(&self.origin).field(&self.form).finish()
    }
}

/// A file to search, in one of the ways that its cells can come. Any of them can be turned
/// [into a document](Self::into_document).
#[derive(Debug)]
#[non_exhaustive]
pub enum Text {
    /// All the cells are at hand.
    Whole(Document),
    /// The cells come band by band.
    Bands(Bands),
}

impl Text {
    /// The name that the file was opened by.
    pub fn name(&self) -> &str {
        &self.origin().name
    }

    /// The name of the [part](crate::Source::parts) that this is, if the file has parts.
    pub fn part(&self) -> Option<&str> {
        self.origin().part()
    }

    /// What messages call it.
    #[doc(hidden)]
    pub fn label(&self) -> &str {
        self.origin().label()
    }

    /// What the samples stand for.
    pub fn meaning(&self) -> Meaning {
        self.form().meaning
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.origin().kind
    }

    /// The length of each axis of the whole file.
    pub fn shape(&self) -> &[usize] {
        match self {
            Self::Whole(document) => document.shape(),
            Self::Bands(bands) => &bands.shape,
        }
    }

    /// The type of the samples.
    pub fn sample_type(&self) -> SampleType {
        self.form().sample_type
    }

    /// Whether a pattern with fewer axes gains them at the end, as NIfTI's (i, j, k, t) needs.
    pub fn has_trailing_axes(&self) -> bool {
        self.origin().has_trailing_axes()
    }

    /// All the cells at once.
    ///
    /// # Errors
    ///
    /// As [`Source::read`](crate::Source::read), and [`Mismatch`](crate::ErrorKind::Mismatch) once
    /// a band has been taken.
    pub fn into_document(self) -> Result<Document> {
        match self {
            Self::Whole(document) => Ok(document),
            Self::Bands(Bands { reader, origin, form, mut rows, next_row, .. }) => {
                let cells = guarded(origin.label(), || match next_row {
                    0 => read_all(&reader, form, &mut *rows),
                    _ => Err(Fault::mismatch("some bands were already taken")),
                })?;
                Ok(Document::new(origin, cells))
            }
        }
    }

    pub(crate) fn origin(&self) -> &Origin {
        match self {
            Self::Whole(document) => &document.origin,
            Self::Bands(bands) => &bands.origin,
        }
    }

    pub(crate) fn form(&self) -> &Form {
        match self {
            Self::Whole(document) => document.cells.form(),
            Self::Bands(bands) => &bands.form,
        }
    }
}

impl From<Document> for Text {
    fn from(document: Document) -> Self {
        Self::Whole(document)
    }
}
