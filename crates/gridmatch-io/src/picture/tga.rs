//! Truevision TGA.

use std::io::Read;

use image::codecs::tga::TgaDecoder;

use super::frames::still;
use crate::Reader;
use crate::bytes::Content;
use crate::cells::Cells;
use crate::error::{Decoded, Fault};

/// The most pixels that one byte of a run stands for.
const BEST_COMPRESSION: usize = 64;

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let mut header = [0; 18];
    content.stream()?.read_exact(&mut header)?;
    // There is no signature, and the decoder takes an unknown type for grey.
    if !matches!(header[2], 1..=3 | 9..=11) {
        return Err(Fault::damaged(format!("its TGA picture type is {}", header[2])));
    }
    let side = |at: usize| usize::from(u16::from_le_bytes([header[at], header[at + 1]]));
    let (height, width) = (side(14), side(12));
    if height * width / BEST_COMPRESSION > content.len() {
        return Err(Fault::too_short_for(height, width));
    }
    let cells = still(reader, TgaDecoder::new(content.stream()?)?)?;
    // Some writers forget to declare their alpha. Others declare none and pad with zeros.
    let is_padded = cells.form().channels() == 4
        && header[17] & 0x0f == 0
        && cells.bytes().as_chunks::<4>().0.iter().all(|pixel| pixel[3] == 0);
    if !is_padded {
        return Ok(cells);
    }
    let mut samples = cells.copy()?;
    samples.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| pixel[3] = u8::MAX);
    Cells::new(samples, cells.form().clone())
}
