use std::fmt;
use std::sync::Arc;

use gridmatch_core::Meaning;

use crate::array::{nifti, npy};
use crate::bands::Bands;
use crate::body::Body;
use crate::bytes::Content;
use crate::cells::Form;
use crate::error::{Decoded, Fault, Result, guarded};
use crate::format::Origin;
use crate::picture::{bmp, gif, jpeg, png, pnm, qoi, tiff, webp};
use crate::text::table::Table;
use crate::text::{Role, codes, encoding, lines};
use crate::{Document, Format, Kind, Reader, Text};

/// An open file whose format is known, and whose cells are not decoded yet.
pub struct Source {
    reader: Reader,
    origin: Origin,
    content: Content,
}

impl Source {
    pub(crate) fn new(
        reader: &Reader,
        name: &str,
        format: Format,
        content: Content,
    ) -> Decoded<Self> {
        let kind = match format {
            Format::Npy | Format::Nifti => Kind::Array,
            Format::Text => Kind::Text,
            Format::Csv | Format::Tsv => Kind::Table,
            // What is wrong with it is told when it is read.
            Format::Tiff => tiff::kind(reader, &content).unwrap_or(Kind::Picture),
            Format::Png
            | Format::Jpeg
            | Format::Gif
            | Format::Bmp
            | Format::WebP
            | Format::Qoi
            | Format::Pnm => Kind::Picture,
        };
        Ok(Self {
            reader: reader.clone(),
            origin: Origin { name: name.into(), kind, format },
            content,
        })
    }

    /// The name that the file was opened by.
    pub fn name(&self) -> &str {
        &self.origin.name
    }

    /// What the file holds.
    pub fn kind(&self) -> Kind {
        self.origin.kind
    }

    /// How the file is stored.
    pub fn format(&self) -> Format {
        self.origin.format
    }

    /// Decodes the whole file as a text to search, a mask, or one side of a distance.
    ///
    /// # Errors
    ///
    /// [`Damaged`](crate::ErrorKind::Damaged), [`Unsupported`](crate::ErrorKind::Unsupported),
    /// [`TooLarge`](crate::ErrorKind::TooLarge) and [`Io`](crate::ErrorKind::Io);
    /// [`AmbiguousNumber`](crate::ErrorKind::AmbiguousNumber) for a table; and
    /// [`Mismatch`](crate::ErrorKind::Mismatch) if an array lacks the channels that the reader was
    /// told of.
    pub fn read(self) -> Result<Document> {
        self.read_lazily()?.into_document()
    }

    /// Decodes the whole file as a pattern. In a text file or a table, empty lines at the start
    /// are dropped and short lines are padded with [wildcards](Document::mask).
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read).
    pub fn read_pattern(self) -> Result<Document> {
        guarded(&self.origin.name, || self.decode(Role::Pattern))?.into_document()
    }

    /// As [`read`](Self::read), but a large file comes in bands where its format allows.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read). Damage inside a band shows only when that band is taken.
    pub fn read_lazily(self) -> Result<Text> {
        guarded(&self.origin.name, || self.decode(Role::Text))
    }

    fn decode(&self, role: Role) -> Decoded<Text> {
        let Self { reader, origin, content } = self;
        let body = match origin.format {
            Format::Text | Format::Csv | Format::Tsv => return Ok(self.decode_text(role)?.into()),
            Format::Npy => npy::decode(reader, content)?,
            Format::Nifti => nifti::decode(reader, content)?,
            Format::Png => png::decode(reader, content)?,
            Format::Jpeg => {
                Body::Whole(jpeg::decode(reader, content.bytes(reader.large())?.as_ref(), true)?)
            }
            Format::Gif => Body::Whole(gif::decode(reader, content)?),
            Format::Bmp => Body::Whole(bmp::decode(reader, content)?),
            Format::WebP => Body::Whole(webp::decode(reader, content)?),
            Format::Qoi => Body::Whole(qoi::decode(reader, content)?),
            Format::Pnm => Body::Whole(pnm::decode(reader, content)?),
            Format::Tiff => Body::Whole(tiff::decode(reader, content)?),
        };
        Ok(match body {
            Body::Whole(cells) => {
                let cells = cells.with_form(self.with_channels(cells.form().clone())?)?;
                Document::new(origin.clone(), cells).into()
            }
            Body::Rows(form, rows) => {
                Text::Bands(Bands::new(reader, origin.clone(), self.with_channels(form)?, rows))
            }
        })
    }

    fn decode_text(&self, role: Role) -> Decoded<Document> {
        let Self { reader, origin, content } = self;
        reader.admit_size("the text", content.len())?;
        let bytes = content.bytes(usize::MAX)?;
        let text = encoding::decode(bytes.as_ref())?;
        let mut doubts = Vec::from_iter(encoding::doubt(bytes.as_ref()));
        let (cells, mask, table) = if origin.kind == Kind::Text {
            let (cells, mask) = lines::decode(reader, &text, role)?;
            (cells, mask, None)
        } else {
            let (table, mask) = Table::parse(reader, &text, origin.format, role)?;
            if role == Role::Pattern && table.ends_in_empty_column(mask.as_ref()) {
                doubts
                    .push("every row ends in an empty field, which matches only empty ones".into());
            }
            (codes::encode_alone(&table)?, mask, Some(Arc::new(table)))
        };
        Ok(Document {
            origin: origin.clone(),
            cells,
            mask,
            wildcards: Arc::default(),
            table,
            doubts,
            folded: reader.ignore_case,
        })
    }

    /// Applies the reader's options for the channels of array files.
    fn with_channels(&self, mut form: Form) -> Decoded<Form> {
        if self.origin.kind != Kind::Array || form.meaning == Meaning::Colors {
            return Ok(form);
        }
        if self.reader.channels && form.channel_axis.is_none() {
            if form.shape.len() < 2 || form.shape.last() == Some(&0) {
                return Err(Fault::mismatch("the array has no axis to spare for channels"));
            }
            form.channel_axis = Some(form.shape.len() - 1);
        }
        form.bgr = self.reader.bgr;
        if form.bgr && form.channels() < 3 {
            let cause = format!("blue, green, red needs 3 channels, not {}", form.channels());
            return Err(Fault::mismatch(cause));
        }
        Ok(form)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(&self.origin).finish()
    }
}
