//! TIFF and BigTIFF.
//!
//! The `tiff` crate ignores the fill order, and refuses palettes, Group 3 fax and early tiled
//! files even before their tags can be read. So the container is read here, and the codecs come
//! from their own crates.

mod chunks;
mod codec;
mod color;
mod compression;
mod description;
mod directory;
mod fax;
mod metadata;
mod ome;
mod page;
mod paint;
mod row;
mod series;

use self::directory::{Directory, Tag, directories, no_pages, too_few_pages};
use self::page::Page;
use crate::cells::Cells;
use crate::error::Decoded;
use crate::origin::Profile;
use crate::{Kind, Reader};

/// The cells of a TIFF, and what its tags say of them.
pub(crate) struct Tiff {
    pub cells: Cells,
    pub profile: Option<Profile>,
    pub doubts: Vec<String>,
}

/// A page that is a text of its own.
pub(crate) struct LonePage {
    /// Among all the directories, from 0.
    pub number: usize,
    /// Where its directory is.
    pub start: usize,
    pub kind: Kind,
}

pub(crate) fn kind(reader: &Reader, file: &[u8]) -> Decoded<Kind> {
    if reader.as_array {
        return Ok(Kind::Array);
    }
    let (_, first) = pages(file).next().ok_or_else(no_pages)??;
    Ok(kind_of(&Page::read(first)?))
}

fn kind_of(page: &Page) -> Kind {
    if page.is_picture() { Kind::Picture } else { Kind::Array }
}

/// The pages, if they differ in size, type or orientation and so make no stack.
pub(crate) fn lone_pages(reader: &Reader, file: &[u8]) -> Decoded<Option<Vec<LonePage>>> {
    if reader.as_array {
        return Ok(None);
    }
    let (mut lone, mut first, mut differ) = (Vec::new(), None, false);
    for found in pages(file) {
        let (number, directory) = found?;
        // A page that cannot be read says so in its turn, and does not cost the others.
        let page = Page::read(directory).ok();
        let form = page.as_ref().and_then(|page| page.form().ok());
        differ |= *first.get_or_insert_with(|| form.clone()) != form;
        let kind = page.as_ref().map_or(Kind::Picture, kind_of);
        lone.push(LonePage { number, start: directory.start, kind });
    }
    Ok(differ.then_some(lone))
}

/// Decodes the file called `name`, or only its page whose directory is at `start`.
pub(crate) fn decode(
    reader: &Reader,
    name: &str,
    file: &[u8],
    start: Option<usize>,
) -> Decoded<Tiff> {
    if reader.as_array {
        let (cells, doubts) = series::decode(reader, name, file)?;
        return Ok(Tiff { cells, profile: None, doubts });
    }
    let stack: Vec<_> = match start {
        Some(start) => vec![Directory::at(file, start)?],
        None => pages(file).map(|found| Ok(found?.1)).collect::<Decoded<_>>()?,
    };
    let first = *stack.first().ok_or_else(no_pages)?;
    let page = Page::read(first)?;
    let description = metadata::describe(first, &page, name);
    let promised = description.as_ref().filter(|_| start.is_none()).map_or(0, |d| d.promised);
    let count = stack.len().max(promised);
    let doubt = description.and_then(|description| description.doubt(&page, count));
    let frame = page.form()?;
    let form = frame.clone().stacked(count);
    let is_run = count > stack.len();
    if is_run && !(stack.len() == 1 && chunks::is_run(first, &page, file, count)) {
        return Err(too_few_pages(stack.len(), count));
    }
    let mut samples = reader.allocate(&form)?;
    if is_run {
        chunks::decode_run(reader, page, file, count, &mut samples)?;
    } else {
        for (&directory, samples) in stack.iter().zip(samples.chunks_exact_mut(frame.size())) {
            chunks::decode_page(reader, &Page::read(directory)?, file, samples)?;
        }
    }
    let profile = Profile::of_icc(first.bytes(Tag::IccProfile).unwrap_or_default());
    Ok(Tiff { cells: Cells::new(samples, form)?, profile, doubts: Vec::from_iter(doubt) })
}

/// The directories that are not of thumbnails or masks, each with its number among all.
fn pages(file: &[u8]) -> impl Iterator<Item = Decoded<(usize, Directory<'_>)>> {
    directories(file).enumerate().filter_map(|(number, directory)| {
        directory.and_then(|found| Ok(found.is_full()?.then_some((number, found)))).transpose()
    })
}
