//! What a decoder gives: all the cells, or a way to get them by rows.

use std::ops::Range;

use crate::Reader;
use crate::cells::{Cells, Form};
use crate::error::Decoded;

/// Decodes consecutive slices along axis 0.
pub(crate) trait Rows: Send {
    fn read(&mut self, rows: Range<usize>, samples: &mut [u8]) -> Decoded<()>;
}

pub(crate) enum Body {
    Whole(Cells),
    Rows(Form, Box<dyn Rows>),
}

impl Body {
    /// Leaves a large file to come in bands, and decodes a small one now.
    pub fn of_rows(reader: &Reader, form: Form, mut rows: impl Rows + 'static) -> Decoded<Self> {
        if form.size() > reader.large() {
            return Ok(Self::Rows(form, Box::new(rows)));
        }
        read_all(reader, form, &mut rows).map(Self::Whole)
    }
}

pub(crate) fn read_all(reader: &Reader, form: Form, rows: &mut dyn Rows) -> Decoded<Cells> {
    let mut samples = reader.allocate(&form)?;
    rows.read(0..form.shape[0], &mut samples)?;
    Cells::new(samples, form)
}
