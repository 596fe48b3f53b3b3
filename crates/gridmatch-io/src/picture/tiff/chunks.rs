//! From strips and tiles to whole pages.

use super::compression::Compression;
use super::directory::Directory;
use super::page::Page;
use super::{codec, paint, row};
use crate::Reader;
use crate::bytes::Buffer;
use crate::error::{Decoded, Fault};

const HEADER_SIZE: usize = 8;

/// Fills `samples` with `count` images that lie one after another behind one directory. MetaMorph
/// writes a stack so, and so do ImageJ past 4 GB and tifffile when asked to.
pub(super) fn decode_run(
    reader: &Reader,
    mut page: Page,
    file: &[u8],
    count: usize,
    samples: &mut [u8],
) -> Decoded<()> {
    let step = stored_size(&page);
    for samples in samples.chunks_exact_mut(samples.len() / count) {
        decode_page(reader, &page, file, samples)?;
        page.chunks.iter_mut().for_each(|(offset, _)| *offset += step);
    }
    Ok(())
}

/// Whether the file has room for such a run, which is uncompressed and holds no tags.
pub(super) fn is_run(directory: Directory<'_>, page: &Page, file: &[u8], count: usize) -> bool {
    let Some(&(start, _)) = page.chunks.first() else { return false };
    let end = start.saturating_add(stored_size(page).saturating_mul(count));
    matches!(page.compression, Compression::None)
        && page.chunks.windows(2).all(|pair| pair[0].0.saturating_add(pair[0].1) == pair[1].0)
        && (start..=file.len()).contains(&end)
        && end > start
        && !directory.places().any(|place| (start..end).contains(&place))
}

fn stored_size(page: &Page) -> usize {
    page.chunks.iter().fold(0, |size, &(_, len)| size.saturating_add(len))
}

/// Fills `samples`, which are of the page's form.
pub(super) fn decode_page(
    reader: &Reader,
    page: &Page,
    file: &[u8],
    samples: &mut [u8],
) -> Decoded<()> {
    let form = page.form()?;
    let size = form.sample_type.size();
    // An array keeps its planes apart, and a picture weaves them into pixels.
    let (pixel, plane_size) = match page.is_raw {
        true => (size * page.chunk_samples(), size * page.width * page.height),
        false => (size * form.stored_channels(), 0),
    };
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
            let start = plane * plane_size + ((top + y) * page.width + left) * pixel;
            let pixels = &mut samples[start..][..columns * pixel];
            paint::paint(page, &mut row, if page.is_raw { 0 } else { plane }, pixels, pixel);
        }
    }
    paint::settle_alpha(page, &form, samples);
    Ok(())
}
