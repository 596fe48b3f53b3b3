//! The chain of directories, and the tags in each.

use std::borrow::Cow;
use std::collections::HashSet;

use crate::error::{Decoded, Fault};

#[derive(Clone, Copy, Debug)]
pub(super) enum Tag {
    SubfileType = 254,
    Width = 256,
    Height = 257,
    BitsPerSample = 258,
    Compression = 259,
    Photometric = 262,
    FillOrder = 266,
    Description = 270,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripLengths = 279,
    PlanarConfiguration = 284,
    T4Options = 292,
    Predictor = 317,
    ColorMap = 320,
    TileWidth = 322,
    TileHeight = 323,
    TileOffsets = 324,
    TileLengths = 325,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    Depth = 32997,
    MetaMorphPlanes = 33629,
    IccProfile = 34675,
    NoData = 42113,
}

#[derive(Clone, Copy)]
pub(super) struct Directory<'a> {
    file: &'a [u8],
    entries: &'a [u8],
    /// Where it is in the file.
    pub start: usize,
    pub big_endian: bool,
    /// The size of an offset or a count: 4, or 8 in BigTIFF.
    word: usize,
}

/// The directories of a file that has TIFF's signature.
pub(super) fn directories(file: &[u8]) -> impl Iterator<Item = Decoded<Directory<'_>>> {
    let header = Directory::header(file);
    let (mut link, mut seen) = (Some(header.word), HashSet::new());
    let mut next = move || {
        let Some(at) = link.take() else { return Ok(None) };
        let start = header.number(header.slice(at, header.word)?);
        if start == 0 {
            return Ok(None);
        }
        if !seen.insert(start) {
            return Err(Fault::damaged("its pages form a loop"));
        }
        let directory = Directory::at(file, start)?;
        link = Some(start + directory.count_size() + directory.entries.len());
        Ok(Some(directory))
    };
    std::iter::from_fn(move || next().transpose())
}

impl<'a> Directory<'a> {
    /// What the file's header says, and no entries.
    fn header(file: &'a [u8]) -> Self {
        let word = if file[2..4].contains(&43) { 8 } else { 4 };
        Self { file, entries: &[], start: 0, big_endian: file[0] == b'M', word }
    }

    pub fn at(file: &'a [u8], start: usize) -> Decoded<Self> {
        let header = Self::header(file);
        let count = header.number(header.slice(start, header.count_size())?);
        let len = count.saturating_mul(4 + 2 * header.word);
        Ok(Self { entries: header.slice(start + header.count_size(), len)?, start, ..header })
    }

    /// Whether it is of a page, and not of a thumbnail or a mask.
    pub fn is_full(&self) -> Decoded<bool> {
        const THUMBNAIL_OR_MASK: usize = 0b101;
        Ok(self.get(Tag::SubfileType, 0)? & THUMBNAIL_OR_MASK == 0)
    }

    /// Each text of `tag`. Where tifffile is given a description, it adds its own as a second.
    pub fn texts(self, tag: Tag) -> impl Iterator<Item = Cow<'a, str>> {
        let alone = move |entries| Self { entries, ..self };
        let entries = self.entries.chunks_exact(4 + 2 * self.word).map(alone);
        entries.filter(move |one| one.entry(tag).is_some()).map(move |one| one.text(tag))
    }

    fn count_size(&self) -> usize {
        if self.word == 8 { 8 } else { 2 }
    }

    fn slice(&self, start: usize, len: usize) -> Decoded<&'a [u8]> {
        self.file.get(start..).and_then(|rest| rest.get(..len)).ok_or_else(Fault::cut_short)
    }

    fn number(&self, bytes: &[u8]) -> usize {
        let append = |value: usize, &byte: &u8| value.saturating_mul(256) | usize::from(byte);
        if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) }
    }

    fn entry(&self, tag: Tag) -> Option<&'a [u8]> {
        let mut entries = self.entries.chunks_exact(4 + 2 * self.word);
        entries.find(|entry| self.number(&entry[..2]) == tag as usize)
    }

    /// Where the directory starts, and each list of values that is too long to be inside it.
    pub fn places(self) -> impl Iterator<Item = usize> {
        let place = move |entry: &[u8]| {
            let size = match self.number(&entry[2..4]) {
                3 | 8 => 2,
                4 | 9 | 11 | 13 => 4,
                5 | 10 | 12 | 16..=18 => 8,
                _ => 1,
            };
            let (count, place) = entry[4..].split_at(self.word);
            (self.number(count).saturating_mul(size) > self.word).then(|| self.number(place))
        };
        self.entries.chunks_exact(4 + 2 * self.word).filter_map(place).chain([self.start])
    }

    /// How many values `tag` has, of whatever type.
    pub fn count(&self, tag: Tag) -> usize {
        self.entry(tag).map_or(0, |entry| self.number(&entry[4..][..self.word]))
    }

    /// The text of `tag`, or none if it is absent or damaged.
    pub fn text(&self, tag: Tag) -> Cow<'a, str> {
        let bytes = self.bytes(tag).unwrap_or_default();
        String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or_default())
    }

    /// The stored values of `tag` and the size of each. An absent tag has none.
    fn values(&self, tag: Tag) -> Decoded<(&'a [u8], usize)> {
        let Some(entry) = self.entry(tag) else { return Ok((&[], 1)) };
        let size = match self.number(&entry[2..4]) {
            1 | 2 | 6 | 7 => 1,
            3 | 8 => 2,
            4 | 9 => 4,
            16 | 17 => 8,
            _ => return Err(Fault::damaged(format!("its tag {tag:?} does not hold integers"))),
        };
        let (count, place) = entry[4..].split_at(self.word);
        let len = self.number(count).saturating_mul(size);
        let values = place.get(..len).map_or_else(|| self.slice(self.number(place), len), Ok)?;
        Ok((values, size))
    }

    pub fn bytes(&self, tag: Tag) -> Decoded<&'a [u8]> {
        Ok(self.values(tag)?.0)
    }

    pub fn list(self, tag: Tag) -> Decoded<impl ExactSizeIterator<Item = usize>> {
        let (values, size) = self.values(tag)?;
        Ok(values.chunks_exact(size).map(move |value| self.number(value)))
    }

    /// The value of a tag that has one, or the same one for each sample.
    pub fn get(&self, tag: Tag, default: usize) -> Decoded<usize> {
        let mut values = self.list(tag)?;
        let first = values.next().unwrap_or(default);
        if values.any(|value| value != first) {
            return Err(Fault::unsupported(format!("a TIFF whose samples differ in {tag:?}")));
        }
        Ok(first)
    }
}

pub(super) fn no_pages() -> Fault {
    Fault::unsupported("a TIFF that holds only thumbnails or masks")
}

pub(super) fn too_few_pages(found: usize, promised: usize) -> Fault {
    Fault::unsupported(format!(
        "a TIFF stack that lists only {found} of its {promised} images as pages"
    ))
}
