//! Pictures, by their stored colours.

mod apng;
mod jpeg;
mod png;
mod pnm;
pub(crate) mod tiff;

use std::io::{Cursor, Read, Seek};

use gridmatch_core::SampleType;
use image::codecs::{bmp::BmpDecoder, gif::GifDecoder};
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
        Format::Gif => gif(reader, content),
        Format::Bmp => bmp(reader, content),
        Format::Qoi => still(reader, QoiDecoder::new(content.stream()?)?),
        Format::Pnm => pnm::decode(reader, content),
        _ => webp(reader, content),
    };
    cells.map(Body::Whole)
}

fn bmp(reader: &Reader, content: &Content) -> Decoded<Cells> {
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

fn gif(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let cells = animation(reader, GifDecoder::new(content.stream()?)?, 0)?;
    // Laying a frame on the canvas loses the stored colour of its transparent pixels.
    if cells.shape().len() == 2 && cells.bytes().chunks(4).any(|pixel| pixel[3] == 0) {
        drop(cells);
        return still(reader, GifDecoder::new(content.stream()?)?);
    }
    Ok(cells)
}

fn webp(reader: &Reader, content: &Content) -> Decoded<Cells> {
    // The lossy decoder makes up what is missing, so hold the file to its stated length.
    let mut riff = [[0; 4]; 2];
    content.stream()?.read_exact(riff.as_flattened_mut())?;
    if content.len() - 8 < u32::from_le_bytes(riff[1]) as usize {
        return Err(Fault::cut_short());
    }
    let decoder = WebPDecoder::new(content.stream()?)?;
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
    let mut decoder = WebPDecoder::new(Cursor::new(&file[..]))?;
    // Without a colour, the decoder leaves disposed frames on the canvas.
    decoder.set_background_color(image::Rgba([0; 4]))?;
    animation(reader, decoder, 1)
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

/// The frames as they are shown, each laid over those before it, without the last `spare_rows`.
fn animation<'a>(
    reader: &Reader,
    mut decoder: impl ImageDecoder + AnimationDecoder<'a>,
    spare_rows: u32,
) -> Decoded<Cells> {
    let (width, height) = decoder.dimensions();
    let height = height - spare_rows;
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
        samples.append(&frame?.buffer().as_raw()[..form.size()])?;
    }
    if frames == 0 {
        return Err(Fault::damaged("it has no frames"));
    }
    Cells::new(samples, form.stacked(frames))
}

fn exif_orientation(exif: Option<&[u8]>) -> Orientation {
    exif.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms)
}

impl Fault {
    fn too_short_for(height: usize, width: usize) -> Self {
        Self::damaged(format!("it is far too short for the {height}×{width} pixels that it claims"))
    }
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
