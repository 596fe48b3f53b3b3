//! JPEG, straight from its decoders: through `image`, a file cut short is filled with grey.
//!
//! `zune-jpeg` is the faster one, but it garbles uncommon layouts of the components without a
//! word, and allows no guard between the scans of a progressive file. Those go to `jpeg-decoder`.

mod stream;

use std::io::Cursor;

use gridmatch_core::SampleType;
use jpeg_decoder::ColorTransform;
use zune_jpeg::JpegDecoder;
use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use self::stream::Jpeg;
use crate::Reader;
use crate::cells::{Cells, Form};
use crate::error::{Decoded, Fault};

/// Decodes to grey or RGB if `convert`, and otherwise to the components as they are stored.
pub(crate) fn decode(reader: &Reader, bytes: &[u8], convert: bool) -> Decoded<Cells> {
    let jpeg = Jpeg::parse(bytes)?;
    let channels = if convert && jpeg.components > 1 { 3 } else { jpeg.components };
    let form = Form {
        orientation: jpeg.orientation,
        ..Form::picture(SampleType::U8, jpeg.height, jpeg.width, channels)
    };
    reader.admit(&form)?;
    // The decoders allocate on the header's word. A block takes at least a bit, and in a picture's
    // finest component it covers 8×8 pixels, or 8×32 if another is finer along the other axis.
    if jpeg.height * jpeg.width / (8 * 32) / 8 > bytes.len() {
        return Err(Fault::too_short_for(jpeg.height, jpeg.width));
    }
    let mut samples = reader.allocate(&form)?;
    if jpeg.is_common {
        decode_common(&jpeg, convert, &mut samples)?;
    } else {
        decode_uncommon(&jpeg, convert, &mut samples)?;
    }
    Cells::new(samples, form)
}

fn decode_common(jpeg: &Jpeg, convert: bool, samples: &mut [u8]) -> Decoded<()> {
    let lenient = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let open = |options| -> Decoded<_> {
        let mut decoder = JpegDecoder::new_with_options(Cursor::new(&jpeg.stream), options);
        decoder.decode_headers()?;
        Ok(decoder)
    };
    let stored = open(lenient)?.input_colorspace().unwrap_or(ColorSpace::Unknown);
    let color = if convert && jpeg.components > 1 { ColorSpace::RGB } else { stored };
    let options = lenient.jpeg_set_out_colorspace(color);
    let mut decoder = open(options)?;
    if decoder.output_buffer_size() != Some(samples.len()) {
        return Err(Fault::damaged("its headers disagree on its size or colours"));
    }
    decoder.set_options(options.set_strict_mode(true));
    Ok(decoder.decode_into(samples)?)
}

fn decode_uncommon(jpeg: &Jpeg, convert: bool, samples: &mut [u8]) -> Decoded<()> {
    let mut decoder = jpeg_decoder::Decoder::new(&jpeg.stream[..]);
    match jpeg.components {
        3 if convert && !jpeg.is_rgb => decoder.set_color_transform(ColorTransform::YCbCr),
        3 => decoder.set_color_transform(ColorTransform::RGB),
        4 if !convert => return Err(Fault::unsupported("this layout of four JPEG components")),
        _ => {}
    }
    let pixels = decoder.decode()?;
    if pixels.len() != jpeg.height * jpeg.width * jpeg.components {
        return Err(Fault::damaged("its headers disagree on its size or colours"));
    }
    if jpeg.components < 4 {
        samples.copy_from_slice(&pixels);
        return Ok(());
    }
    for (rgb, &[c, m, y, k]) in samples.as_chunks_mut().0.iter_mut().zip(pixels.as_chunks().0) {
        *rgb = [c, m, y].map(|ink| ((u16::from(!ink) * u16::from(!k) + 127) / 255) as u8);
    }
    Ok(())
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

impl From<jpeg_decoder::Error> for Fault {
    fn from(error: jpeg_decoder::Error) -> Self {
        match error {
            jpeg_decoder::Error::Unsupported(feature) => {
                Self::unsupported(format!("this JPEG: {feature:?}"))
            }
            jpeg_decoder::Error::Io(error) => error.into(),
            error => Self::damaged(error),
        }
    }
}
