//! TIFF and BigTIFF.
//!
//! The `tiff` crate ignores the fill order, and refuses palettes, Group 3 fax and early tiled
//! files even before their tags can be read. So the container is read here, and the codecs come
//! from their own crates.

mod codec;
mod color;
mod directory;
mod fax;
mod page;
mod row;

use gridmatch_core::coords::display;

use self::directory::{Directory, Tag, directories};
use self::page::Page;
use crate::bytes::{Buffer, Content};
use crate::cells::Cells;
use crate::error::{Decoded, Fault};
use crate::{Kind, Reader};

pub(crate) fn kind(reader: &Reader, content: &Content) -> Decoded<Kind> {
    let bytes = content.bytes(reader.large())?;
    let first = directories(bytes.as_ref()).next().ok_or_else(Fault::cut_short)??;
    Ok(if Page::read(first)?.is_picture() { Kind::Picture } else { Kind::Array })
}

pub(super) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let bytes = content.bytes(reader.large())?;
    let pages = read_pages(reader, bytes.as_ref())?;
    let frame = pages[0].form()?;
    let form = frame.clone().stacked(pages.len());
    let mut samples = reader.allocate(&form)?;
    for (page, samples) in pages.iter().zip(samples.chunks_exact_mut(frame.size())) {
        decode_page(reader, page, bytes.as_ref(), samples)?;
    }
    Cells::new(samples, form)
}

/// The pages that are not thumbnails or masks, which must all be alike.
fn read_pages(reader: &Reader, bytes: &[u8]) -> Decoded<Vec<Page>> {
    const THUMBNAIL_OR_MASK: usize = 0b101;
    let mut pages: Vec<Page> = Vec::new();
    let (mut chunks, mut promised) = (0, 0);
    for directory in directories(bytes) {
        let directory = directory?;
        if directory.get(Tag::SubfileType, 0)? & THUMBNAIL_OR_MASK == 0 {
            promised = promised.max(imagej_images(directory).unwrap_or(0));
            let page = Page::read(directory)?;
            let (form, first) = (page.form()?, pages.first().unwrap_or(&page).form()?);
            if form != first {
                let (a, b) = (display(&first.cell_shape()), display(&form.cell_shape()));
                let number = pages.len() + 1;
                return Err(Fault::unsupported(format!(
                    "a TIFF whose pages differ in size, colour type or orientation (page 1 is \
                     {a}, page {number} is {b})"
                )));
            }
            chunks += page.chunks.len();
            pages.push(page);
            reader.admit(&form.stacked(pages.len()))?;
            reader.admit_size("its list of strips", chunks * 16)?;
        }
    }
    match pages.len() {
        0 => Err(Fault::unsupported("a TIFF that holds only thumbnails or masks")),
        found if found < promised => Err(Fault::unsupported(format!(
            "an ImageJ stack that lists only {found} of its {promised} images as pages"
        ))),
        _ => Ok(pages),
    }
}

/// ImageJ writes one directory for a whole stack once that passes 4 GB.
fn imagej_images(directory: Directory<'_>) -> Option<usize> {
    let description = directory.bytes(Tag::Description).ok()?.strip_prefix(b"ImageJ=")?;
    let description = String::from_utf8_lossy(description);
    description.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok())
}

fn decode_page(reader: &Reader, page: &Page, file: &[u8], samples: &mut [u8]) -> Decoded<()> {
    let form = page.form()?;
    let pixel = form.sample_type.size() * form.channels();
    let across = page.width.div_ceil(page.chunk_width);
    let per_plane = page.chunks_per_plane();
    let chunk_size = page.stored_row_size().saturating_mul(page.chunk_height.min(page.height));
    reader.admit_size("one strip or tile", chunk_size.max(page.row_size()))?;
    let (mut stored, mut row) = (Buffer::zeroed(chunk_size)?, Buffer::zeroed(page.row_size())?);
    for (index, &(offset, len)) in page.chunks.iter().enumerate() {
        let (plane, index) = (index / per_plane, index % per_plane);
        let (top, left) = (index / across * page.chunk_height, index % across * page.chunk_width);
        let (rows, columns) =
            (page.chunk_height.min(page.height - top), page.chunk_width.min(page.width - left));
        let stored = &mut stored[..rows * page.stored_row_size()];
        if (offset, len) == (0, 0) {
            // A sparse file leaves out the chunks that are all zero.
            stored.fill(0);
        } else {
            let data = file.get(offset..).and_then(|rest| rest.get(..len));
            codec::expand(reader, page, data.ok_or_else(Fault::cut_short)?, stored)?;
        }
        for (y, stored) in stored.chunks_exact_mut(page.stored_row_size()).enumerate() {
            row::unpack(page, stored, &mut row);
            let pixels = &mut samples[((top + y) * page.width + left) * pixel..][..columns * pixel];
            color::paint(page, &mut row, plane, pixels, pixel);
        }
    }
    Ok(())
}
