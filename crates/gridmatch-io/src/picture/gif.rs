//! GIF, animated or not.

use image::codecs::gif::GifDecoder;

use super::frames::{animation, still};
use crate::Reader;
use crate::bytes::Content;
use crate::cells::Cells;
use crate::error::Decoded;

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let cells = animation(reader, GifDecoder::new(content.stream()?)?, 0)?;
    // Laying a frame on the canvas loses the stored colour of its transparent pixels.
    if cells.shape().len() == 2 && cells.bytes().chunks(4).any(|pixel| pixel[3] == 0) {
        drop(cells);
        return still(reader, GifDecoder::new(content.stream()?)?);
    }
    Ok(cells)
}
