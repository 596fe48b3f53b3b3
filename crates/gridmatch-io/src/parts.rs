//! Files that hold several texts.

use crate::array::{gzip, npz};
use crate::bytes::{Bytes, Content};
use crate::error::{Decoded, ErrorKind, Fault, Result};
use crate::picture::{ico, tiff};
use crate::source::Place;
use crate::text::fasta;
use crate::{Document, Format, Kind, Source};

/// The name, if it has one, the kind and the place of a part.
type Part = (Option<String>, Kind, Place);

impl Source {
    /// The texts that the file holds, in its order: the pages of a TIFF if they differ in size or
    /// type, the sizes of an icon, the arrays of an `.npz`, or the records of a FASTA file. Each
    /// has the name of its [part](Self::part). Any other file is one text, with no such name.
    ///
    /// ```
    /// let file = gridmatch_io::Reader::new().open_bytes("genes.fa", b">one\nAC\nGT\n>two\nT\n")?;
    /// let first = file.parts()?.next().unwrap().read()?;
    /// assert_eq!((first.part(), first.shape()), (Some("one"), &[1, 4][..]));
    /// # Ok::<(), gridmatch_io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read), if the parts cannot be listed. There is always at least one.
    pub fn parts(self) -> Result<impl ExactSizeIterator<Item = Source> + Send> {
        let split = self.guarded(|| self.split())?;
        let (reader, origin) = (self.reader.clone(), self.origin.clone());
        let (whole, bytes, parts) = match split {
            Some((bytes, parts)) => (None, Some(bytes), parts),
            None => (Some(self.settled()), None, Vec::new()),
        };
        let count = parts.len().max(1);
        let part = move |(name, kind, place): Part| {
            Some(Source {
                reader: reader.clone(),
                origin: name.map_or_else(|| origin.clone(), |name| origin.of_part(name, kind)),
                content: Content::Memory(bytes.clone()?),
                place,
            })
        };
        let mut all = whole.into_iter().chain(parts.into_iter().filter_map(part));
        Ok((0..count).map(move |_| all.next().expect("a file is one text or lists its parts")))
    }

    /// Decodes each of the [parts](Self::parts) as a [pattern](Self::read_pattern).
    ///
    /// # Errors
    ///
    /// As [`read`](Self::read). The limit on size is for all the parts together.
    pub fn read_patterns(self) -> Result<Vec<Document>> {
        let (reader, name) = (self.reader.clone(), self.origin.name.clone());
        let (parts, mut size) = (self.parts()?, 0usize);
        let are_several = parts.len() > 1;
        let read = |part: Source| {
            let pattern = part.read_pattern()?;
            size = size.saturating_add(pattern.cells.form().size());
            if are_several {
                reader.admit_size("its parts", size).map_err(|fault| fault.of(&name))?;
            }
            Ok(pattern)
        };
        parts.map(read).collect()
    }

    /// The one text of a file that must not have more.
    pub(crate) fn only_part(self) -> Result<Self> {
        let (name, format) = (self.origin.name.clone(), self.origin.format);
        let mut parts = self.parts()?;
        let count = parts.len();
        parts.next().filter(|_| count == 1).ok_or_else(|| {
            let why =
                if format == Format::Tiff { "its pages differ in size or type, so " } else { "" };
            let cause = format!("{why}it holds {count} parts, and here a file must have only one");
            Fault::new(ErrorKind::Unsupported, cause).of(&name)
        })
    }

    fn settled(mut self) -> Self {
        if let Place::Unsplit = self.place {
            self.place = Place::Whole;
        }
        self
    }

    /// The parts, and the bytes that their places are in.
    fn split(&self) -> Decoded<Option<(Bytes, Vec<Part>)>> {
        let Self { reader, origin, content, place: Place::Unsplit } = self else { return Ok(None) };
        let bytes = match origin.format {
            Format::Tiff | Format::Ico | Format::Npz => content.bytes(reader.large())?,
            Format::Fasta => fasta::in_utf8(reader, gzip::unpacked(reader, content)?)?,
            _ => return Ok(None),
        };
        let (file, kind) = (bytes.as_ref(), origin.kind);
        let parts = match origin.format {
            Format::Tiff => {
                let Some(pages) = tiff::lone_pages(reader, file)? else { return Ok(None) };
                let part =
                    |p: tiff::LonePage| (Some(p.number.to_string()), p.kind, Place::Page(p.start));
                pages.into_iter().map(part).collect()
            }
            Format::Ico => (0usize..)
                .zip(ico::entries(file)?)
                .map(|(number, entry)| (Some(number.to_string()), kind, Place::Icon(entry)))
                .collect(),
            Format::Npz => (npz::members(bytes.clone())?.into_iter())
                .map(|(name, member)| (Some(name), kind, Place::Member(member)))
                .collect(),
            _ => {
                reader.admit_list("its list of records", fasta::count(file), size_of::<Part>())?;
                fasta::records(file)
                    .map(|(name, lines)| (name, kind, Place::Record(lines)))
                    .collect()
            }
        };
        Ok(Some((bytes, parts)))
    }
}
