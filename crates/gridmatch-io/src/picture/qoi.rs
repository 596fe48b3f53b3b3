//! The Quite OK Image format.

use image::codecs::qoi::QoiDecoder;

use super::frames::still;
use crate::Reader;
use crate::bytes::Content;
use crate::cells::Cells;
use crate::error::Decoded;

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    still(reader, QoiDecoder::new(content.stream()?)?)
}
