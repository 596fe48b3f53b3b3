//! Pictures, by their stored colours.

mod apng;
mod jpeg;
mod png;
pub(crate) mod tiff;

use gridmatch_core::SampleType;
use image::codecs::{bmp::BmpDecoder, gif::GifDecoder, pnm::PnmDecoder};
use image::codecs::{qoi::QoiDecoder, webp::WebPDecoder};
use image::metadata::Orientation;
use image::{AnimationDecoder, ImageDecoder, ImageError};

use crate::bands::Body;
use crate::bytes::{Buffer, Content};
use crate::cells::{Cells, Form};
use crate::error::{Decoded, ErrorKind, Fault};
use crate::{Format, Reader};

pub(crate) fn decode(reader: &Reader, format: Format, content: &Content) -> Decoded<Body> {
    let cells = match format {
        Format::Png => return png::decode(reader, content),
        Format::Jpeg => jpeg::decode(reader, content.bytes(reader.large())?.as_ref(), true),
        Format::Tiff => tiff::decode(reader, content),
        Format::Gif => animation(reader, GifDecoder::new(content.stream()?)?),
        Format::Bmp => still(reader, BmpDecoder::new(content.stream()?)?),
        Format::Qoi => still(reader, QoiDecoder::new(content.stream()?)?),
        Format::Pnm => still(reader, PnmDecoder::new(content.stream()?)?),
        _ => webp(reader, content),
    };
    cells.map(Body::Whole)
}

fn webp(reader: &Reader, content: &Content) -> Decoded<Cells> {
    // The lossy decoder makes up what is missing, so hold the file to its stated length.
    let mut riff = [[0; 4]; 2];
    content.stream()?.read_exact(riff.as_flattened_mut())?;
    if content.len() - 8 < u32::from_le_bytes(riff[1]) as usize {
        return Err(Fault::cut_short());
    }
    let mut decoder = WebPDecoder::new(content.stream()?)?;
    if !decoder.has_animation() {
        return still(reader, decoder);
    }
    // Without a colour, the decoder leaves disposed frames on the canvas.
    decoder.set_background_color(image::Rgba([0; 4]))?;
    animation(reader, decoder)
}

fn still(reader: &Reader, mut decoder: impl ImageDecoder) -> Decoded<Cells> {
    let (color, (width, height)) = (decoder.color_type(), decoder.dimensions());
    let sample_type = match color.bytes_per_pixel() / color.channel_count() {
        1 => SampleType::U8,
        2 => SampleType::U16,
        _ => return Err(Fault::unsupported(format!("pixels of type {color:?}"))),
    };
    let form = Form {
        orientation: decoder.orientation()?,
        ..Form::picture(sample_type, height as usize, width as usize, color.channel_count().into())
    };
    let mut samples = reader.allocate(&form)?;
    decoder.read_image(&mut samples)?;
    Cells::new(samples, form)
}

/// The frames as they are shown, each laid over those before it.
fn animation<'a>(
    reader: &Reader,
    mut decoder: impl ImageDecoder + AnimationDecoder<'a>,
) -> Decoded<Cells> {
    let (width, height) = decoder.dimensions();
    let form = Form {
        orientation: decoder.orientation()?,
        ..Form::picture(SampleType::U8, height as usize, width as usize, 4)
    };
    reader.admit(&form)?;
    let mut limits = image::Limits::no_limits();
    // The canvas, a frame and the two combined; a frame may claim to be larger than its canvas.
    limits.max_alloc = Some((form.size() as u64).saturating_mul(3).saturating_add(64 << 20));
    decoder.set_limits(limits)?;
    let (mut samples, mut frames) = (Buffer::default(), 0);
    for frame in decoder.into_frames() {
        frames += 1;
        reader.admit(&form.clone().stacked(frames))?;
        samples.append(frame?.buffer())?;
    }
    if frames == 0 {
        return Err(Fault::damaged("it has no frames"));
    }
    Cells::new(samples, form.stacked(frames))
}

fn exif_orientation(exif: Option<&[u8]>) -> Orientation {
    exif.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms)
}

impl From<ImageError> for Fault {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) => error.into(),
            ImageError::Unsupported(error) => Self::new(ErrorKind::Unsupported, error),
            error => Self::damaged(error),
        }
    }
}
