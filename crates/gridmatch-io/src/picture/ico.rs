//! Windows icons: a list of pictures, each a PNG or a bitmap with a mask.

use image::codecs::ico::IcoDecoder;

use super::frames::still;
use super::png;
use crate::Reader;
use crate::body::Body;
use crate::bytes::Content;
use crate::error::{Decoded, Fault};

const SIGNATURE: &[u8] = &[0, 0, 1, 0];
const HEADER_SIZE: usize = 6;

/// A picture's line in the list: eight bytes that describe it, then its length and its offset.
pub(crate) type Entry = [u8; 16];

/// The signature is short, so the list must not be empty and must come before its first picture.
pub(crate) fn is_header(head: &[u8]) -> bool {
    let first = head.get(HEADER_SIZE..).and_then(<[u8]>::first_chunk);
    head.starts_with(SIGNATURE)
        && first.is_none_or(|first| count(head) > 0 && field(first, 12) >= 16 * count(head))
}

fn count(file: &[u8]) -> usize {
    u16::from_le_bytes([file[4], file[5]]).into()
}

fn field(entry: &Entry, at: usize) -> usize {
    u32::from_le_bytes(std::array::from_fn(|byte| entry[at + byte])) as usize
}

pub(crate) fn entries(file: &[u8]) -> Decoded<Vec<Entry>> {
    let list = file.get(HEADER_SIZE..).and_then(|rest| rest.get(..16 * count(file).max(1)));
    Ok(list.ok_or_else(Fault::cut_short)?.as_chunks().0.to_vec())
}

pub(crate) fn decode(reader: &Reader, file: &[u8], entry: &Entry) -> Decoded<Body> {
    let data = file.get(field(entry, 12)..).and_then(|rest| rest.get(..field(entry, 8)));
    let data = data.ok_or_else(Fault::cut_short)?;
    if data.starts_with(b"\x89PNG") {
        return png::decode(reader, &Content::copy_of(data)?);
    }
    // The decoder reads only an icon's best picture, so it is given an icon of this one alone.
    let offset = ((HEADER_SIZE + size_of::<Entry>()) as u32).to_le_bytes();
    let alone = Content::copy_of(&[SIGNATURE, &[1, 0], &entry[..12], &offset, data].concat())?;
    still(reader, IcoDecoder::new(alone.stream()?)?).map(Body::Whole)
}
