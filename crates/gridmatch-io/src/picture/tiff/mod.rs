//! TIFF and BigTIFF.
//!
//! The `tiff` crate ignores the fill order, and refuses palettes, Group 3 fax and early tiled
//! files even before their tags can be read. So the container is read here, and the codecs come
//! from their own crates.

mod codec;
mod color;
mod compression;
mod directory;
mod fax;
mod page;
mod paint;
mod row;

use gridmatch_core::coords::{display, volume};

use self::directory::{Directory, Tag, directories};
use self::page::Page;
use crate::bytes::{Buffer, Content};
use crate::cells::Cells;
use crate::error::{Decoded, Fault};
use crate::{Kind, Reader};

const HEADER_SIZE: usize = 8;

pub(crate) fn kind(reader: &Reader, content: &Content) -> Decoded<Kind> {
    let bytes = content.bytes(reader.large())?;
    let first = full_directories(bytes.as_ref()).next().ok_or_else(no_pages)??;
    Ok(if Page::read(first, false)?.is_picture() { Kind::Picture } else { Kind::Array })
}

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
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

/// The directories that are not of thumbnails or masks.
fn full_directories(bytes: &[u8]) -> impl Iterator<Item = Decoded<Directory<'_>>> {
    const THUMBNAIL_OR_MASK: usize = 0b101;
    directories(bytes).filter_map(|directory| {
        let subfile_type = |directory: Directory<'_>| directory.get(Tag::SubfileType, 0);
        directory
            .and_then(|found| Ok((subfile_type(found)? & THUMBNAIL_OR_MASK == 0).then_some(found)))
            .transpose()
    })
}

fn no_pages() -> Fault {
    Fault::unsupported("a TIFF that holds only thumbnails or masks")
}

/// The pages, which must all be alike.
fn read_pages(reader: &Reader, bytes: &[u8]) -> Decoded<Vec<Page>> {
    let mut pages: Vec<Page> = Vec::new();
    let (mut chunks, mut promised, mut by_tifffile) = (0, 0, false);
    for directory in full_directories(bytes) {
        let directory = directory?;
        // Only the first page names its writer.
        by_tifffile |= directory.text(Tag::Software).starts_with("tifffile");
        let page = Page::read(directory, by_tifffile)?;
        let (form, first) = (page.form()?, pages.first().unwrap_or(&page).form()?);
        if form != first {
            let (a, b) = (display(&first.cell_shape()), display(&form.cell_shape()));
            let number = pages.len() + 1;
            return Err(Fault::unsupported(format!(
                "a TIFF whose pages differ in size, colour type or orientation (page 1 is {a}, \
                 page {number} is {b})"
            )));
        }
        promised = promised.max(images(directory, &page).unwrap_or(0));
        chunks += page.chunks.len();
        pages.push(page);
        reader.admit(&form.stacked(pages.len()))?;
        reader.admit_size("its list of strips", chunks * 16)?;
    }
    match pages.len() {
        0 => Err(no_pages()),
        found if found < promised => Err(Fault::unsupported(format!(
            "a TIFF stack that lists only {found} of its {promised} images as pages"
        ))),
        _ => Ok(pages),
    }
}

/// The images that a directory says there are. MetaMorph writes one directory for a whole
/// stack, and so do ImageJ past 4 GB and tifffile when asked to.
fn images(directory: Directory<'_>, page: &Page) -> Option<usize> {
    let description = directory.text(Tag::Description);
    if description.starts_with("ImageJ=") {
        return description.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok());
    }
    if description.contains(r#""truncated": true"#) {
        let sides = description.split_once(r#""shape": ["#)?.1.split_once(']')?.0.split(',');
        let shape: Vec<_> = sides.map(|side| side.trim().parse().ok()).collect::<Option<_>>()?;
        return Some(volume(&shape) / volume(&[page.height, page.width, page.samples]));
    }
    Some(directory.count(Tag::MetaMorphPlanes))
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
        // A sparse file leaves out the chunks that hold no data.
        let is_blank = (offset, len) == (0, 0);
        if !is_blank {
            if offset < HEADER_SIZE {
                return Err(Fault::damaged("a strip or tile lies in its header"));
            }
            let data = file.get(offset..).and_then(|rest| rest.get(..len));
            codec::expand(reader, page, data.ok_or_else(Fault::cut_short)?, stored)?;
        }
        for (y, stored) in stored.chunks_exact_mut(page.stored_row_size()).enumerate() {
            if is_blank {
                row::blank(page, &mut row)?;
            } else {
                row::unpack(page, stored, &mut row);
            }
            let pixels = &mut samples[((top + y) * page.width + left) * pixel..][..columns * pixel];
            paint::paint(page, &mut row, plane, pixels, pixel);
        }
    }
    Ok(())
}
