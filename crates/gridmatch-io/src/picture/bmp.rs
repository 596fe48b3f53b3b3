//! Windows bitmaps.

use std::io::{Read, Seek};

use image::codecs::bmp::BmpDecoder;

use super::frames::still;
use crate::Reader;
use crate::bytes::Content;
use crate::cells::Cells;
use crate::error::{Decoded, Fault};

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let decoder = BmpDecoder::new(content.stream()?)?;
    // The decoder takes whatever lies at the stated offset for pixels, the header included.
    let (mut stream, mut fields) = (content.stream()?, [[0; 4]; 2]);
    stream.seek_relative(10)?;
    stream.read_exact(fields.as_flattened_mut())?;
    let [offset, header_size] = fields.map(u32::from_le_bytes);
    if offset < 14 + header_size + u32::from(decoder.get_palette().is_some()) {
        return Err(Fault::damaged("its pixels are said to start in its header"));
    }
    still(reader, decoder)
}
