use std::fmt;
use std::sync::Arc;

use gridmatch_core::Meaning;

use crate::array::{gzip, mrc, nifti, npy, npz};
use crate::bands::Bands;
use crate::body::Body;
use crate::bytes::Content;
use crate::cells::Form;
use crate::error::{Decoded, Fault, Result, guarded};
use crate::origin::{Origin, Shot};
use crate::picture::{bmp, gif, ico, jpeg, png, pnm, profile, qoi, tga, tiff, webp};
use crate::text::table::Table;
use crate::text::{Role, codes, encoding, fasta, lines};
use crate::{Document, Format, Kind, Reader, Text};

/// An open file whose format is known, and whose cells are not decoded yet.
pub struct Source {
    pub(crate) reader: Reader,
    pub(crate) origin: Origin,
    pub(crate) content: Content,
    pub(crate) place: Place,
}

/// Which of a file's content a source is.
pub(crate) enum Place {
    /// All of it, which may be several parts.
    Unsplit,
    /// All of it, which is one text.
    Whole,
    /// The page of a TIFF whose directory starts here.
    Page(usize),
    Icon(ico::Entry),
    Member(npz::Member),
    /// The lines of a FASTA record, without its title.
    Record(std::ops::Range<usize>),
}

impl Source {
    pub(crate) fn new(
        reader: &Reader,
        name: &str,
        format: Format,
        mut content: Content,
    ) -> Decoded<Self> {
        let kind = match format {
            Format::Npy | Format::Npz | Format::Nifti | Format::Mrc => Kind::Array,
            Format::Text | Format::Fasta => Kind::Text,
            Format::Csv | Format::Tsv => Kind::Table,
            Format::Tiff => {
                let bytes = content.bytes(reader.large())?;
                // What is wrong with it is told when it is read.
                let kind = tiff::kind(reader, bytes.as_ref()).unwrap_or(Kind::Picture);
                content = Content::Memory(bytes);
                kind
            }
            Format::Png
            | Format::Jpeg
            | Format::Gif
            | Format::Bmp
            | Format::WebP
            | Format::Qoi
            | Format::Pnm
            | Format::Tga
            | Format::Ico => Kind::Picture,
        };
        let origin = Origin::new(name, kind, format);
        Ok(Self { reader: reader.clone(), origin, content, place: Place::Unsplit })
    }

    /// The name that the file was opened by.
    pub fn name(&self) -> &str {
        &self.origin.name
    }

    /// The name of the [part](Self::parts) that this is, if it is one.
    pub fn part(&self) -> Option<&str> {
        self.origin.part()
    }

    /// What messages call it.
    #[doc(hidden)]
    pub fn label(&self) -> &str {
        self.origin.label()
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
    /// told of. A file of several [parts](Self::parts) is `Unsupported`.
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
        self.read_as(Role::Pattern)?.into_document()
    }

    /// As [`read`](Self::read), but a large file comes in bands where its format allows.
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read). Damage inside a band shows only when that band is taken.
    pub fn read_lazily(self) -> Result<Text> {
        self.read_as(Role::Text)
    }

    fn read_as(self, role: Role) -> Result<Text> {
        let only = self.only_part()?;
        only.guarded(|| only.decode(role))
    }

    /// Runs a decoder on the content. If that was cut short meanwhile, nothing else is to blame.
    pub(crate) fn guarded<T>(&self, decode: impl FnOnce() -> Decoded<T>) -> Result<T> {
        let decoded = guarded(self.origin.label(), decode);
        self.content.check_intact().map_err(|fault| fault.of(self.origin.label())).and(decoded)
    }

    fn decode(&self, role: Role) -> Decoded<Text> {
        let Self { reader, origin, content, place } = self;
        if matches!(origin.format, Format::Text | Format::Csv | Format::Tsv) {
            return Ok(self.decode_text(role)?.into());
        }
        let bytes = || content.bytes(reader.large());
        let mut shot = Shot { profile: profile::of(origin.format, content), bits: None };
        let mut doubts = Vec::new();
        let body = match (origin.format, place) {
            (_, Place::Icon(entry)) => ico::decode(reader, bytes()?.as_ref(), entry)?,
            (_, Place::Member(member)) => npz::decode(reader, member)?,
            (_, Place::Record(lines)) => {
                Body::Whole(fasta::decode(reader, &bytes()?.as_ref()[lines.clone()])?)
            }
            (Format::Tiff, _) => {
                let page = if let Place::Page(start) = place { Some(*start) } else { None };
                let read = tiff::decode(reader, &origin.name, bytes()?.as_ref(), page)?;
                (shot.profile, shot.bits) = (read.profile, read.cells.form().bits);
                doubts = read.doubts;
                Body::Whole(read.cells)
            }
            (Format::Npy, _) => npy::decode(reader, content)?,
            (Format::Nifti, _) => nifti::decode(reader, content)?,
            (Format::Mrc, _) => mrc::decode(reader, gzip::unpacked(reader, content)?)?,
            (Format::Png, _) => png::decode(reader, content)?,
            (Format::Jpeg, _) => Body::Whole(jpeg::decode(reader, bytes()?.as_ref(), true)?),
            (Format::Gif, _) => Body::Whole(gif::decode(reader, content)?),
            (Format::Bmp, _) => Body::Whole(bmp::decode(reader, content)?),
            (Format::WebP, _) => Body::Whole(webp::decode(reader, content)?),
            (Format::Qoi, _) => Body::Whole(qoi::decode(reader, content)?),
            (Format::Pnm, _) => Body::Whole(pnm::decode(reader, content)?),
            (Format::Tga, _) => Body::Whole(tga::decode(reader, content)?),
            (Format::Ico | Format::Npz | Format::Fasta, _) => unreachable!("it is read by parts"),
            (Format::Text | Format::Csv | Format::Tsv, _) => unreachable!("it was read above"),
        };
        let mut origin = origin.clone();
        origin.shot = shot;
        Ok(match body {
            Body::Whole(cells) => {
                let cells = cells.with_form(self.with_channels(cells.form().clone())?)?;
                let is_meant_as_array = !doubts.is_empty() && !reader.as_array;
                let folded = reader.ignore_case;
                Document { doubts, is_meant_as_array, folded, ..Document::new(origin, cells) }
                    .into()
            }
            Body::Rows(form, rows) => {
                Text::Bands(Bands::new(reader, origin, self.with_channels(form)?, rows))
            }
        })
    }

    fn decode_text(&self, role: Role) -> Decoded<Document> {
        let Self { reader, origin, content, .. } = self;
        reader.admit_size("the text", content.len())?;
        let bytes = content.bytes(usize::MAX)?;
        let text = encoding::decode(bytes.as_ref())?;
        let mut doubts = Vec::from_iter(encoding::doubt(bytes.as_ref()));
        let (cells, mask, table) = if origin.kind == Kind::Text {
            let (cells, mask) = lines::decode(reader, &text, role)?;
            (cells, mask, None)
        } else {
            let (table, mask) = Table::parse(reader, &text, origin.format, role)?;
            if role == Role::Pattern {
                doubts.extend(table.doubts_as_pattern(mask.as_ref()));
            }
            (codes::encode_alone(&table)?, mask, Some(Arc::new(table)))
        };
        let folded = reader.ignore_case;
        Ok(Document { mask, table, doubts, folded, ..Document::new(origin.clone(), cells) })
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
