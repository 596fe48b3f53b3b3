//! WebP, animated or not.

use std::io::{BufReader, Cursor, Read};

use image::ImageDecoder;
use image::codecs::webp::WebPDecoder;

use super::frames::{animation, still};
use crate::Reader;
use crate::bytes::{Buffer, Content, Stream};
use crate::cells::Cells;
use crate::error::{Decoded, Fault};

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    // The lossy decoder makes up what is missing, so hold the file to its stated length.
    let mut riff = [[0; 4]; 2];
    content.stream()?.read_exact(riff.as_flattened_mut())?;
    if content.len() - 8 < u32::from_le_bytes(riff[1]) as usize {
        return Err(Fault::cut_short());
    }
    let decoder = open(content.stream()?)?;
    if !decoder.has_animation() {
        return still(reader, decoder);
    }
    // Before a frame that fills the canvas, the decoder disposes of the whole canvas and not of
    // the last frame. With a spare row no frame fills it. The header holds the height less one.
    let mut file = Buffer::default();
    file.append(content.bytes(reader.large())?.as_ref())?;
    let height = decoder.dimensions().1;
    if height >> 24 != 0 || file.get(12..16) != Some(b"VP8X") {
        return Err(Fault::damaged("its animation has no plausible canvas"));
    }
    file[27..30].copy_from_slice(&height.to_le_bytes()[..3]);
    let mut decoder = open(Box::new(Cursor::new(file)))?;
    // Without a colour, the decoder leaves disposed frames on the canvas.
    decoder.set_background_color(image::Rgba([0; 4]))?;
    animation(reader, decoder, 1)
}

/// One type of stream for files and for memory, since the decoder is compiled anew for each.
fn open(stream: Box<dyn Stream>) -> Decoded<WebPDecoder<BufReader<Box<dyn Stream>>>> {
    Ok(WebPDecoder::new(BufReader::with_capacity(1 << 16, stream))?)
}
