//! JPEG, straight from `zune-jpeg`: through `image`, a file cut short is filled with grey in silence.

use std::io::Cursor;

use gridmatch_core::SampleType;
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::exif_orientation;
use crate::Reader;
use crate::cells::{Cells, Form};
use crate::error::{Decoded, Fault};

/// Decodes to grey or RGB if `convert`, and otherwise to the components as they are stored.
pub(super) fn decode(reader: &Reader, bytes: &[u8], convert: bool) -> Decoded<Cells> {
    let lenient = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut cursor = Cursor::new(bytes);
    let mut headers = JpegDecoder::new_with_options(&mut cursor, lenient);
    headers.decode_headers()?;
    let (Some((width, height)), Some(stored)) = (headers.dimensions(), headers.input_colorspace())
    else {
        return Err(Fault::damaged("it has no frame header"));
    };
    let orientation = exif_orientation(headers.exif().map(Vec::as_slice));
    let scans = bytes.get(cursor.position() as usize..).unwrap_or_default();
    if memchr::memmem::find(scans, b"\xff\xd9").is_none() {
        return Err(Fault::cut_short());
    }
    let color = if convert && stored != ColorSpace::Luma { ColorSpace::RGB } else { stored };
    let form = Form {
        orientation,
        ..Form::picture(SampleType::U8, height, width, color.num_components())
    };
    let mut samples = reader.allocate(&form)?;
    // Stray bytes between headers are common and harmless; faults in the scans are neither.
    let options = lenient.jpeg_set_out_colorspace(color);
    let mut decoder = JpegDecoder::new_with_options(Cursor::new(bytes), options);
    decoder.decode_headers()?;
    decoder.set_options(options.set_strict_mode(true));
    decoder.decode_into(&mut samples)?;
    Cells::new(samples, form)
}

impl From<DecodeErrors> for Fault {
    fn from(error: DecodeErrors) -> Self {
        match error {
            DecodeErrors::Unsupported(scheme) => {
                Self::unsupported(format!("this JPEG: {scheme:?}"))
            }
            DecodeErrors::ExhaustedData | DecodeErrors::IoErrors(_) => Self::cut_short(),
            error => Self::damaged(error),
        }
    }
}
