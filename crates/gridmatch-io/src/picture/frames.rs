//! Cells from the decoders of the `image` crate.

use gridmatch_core::SampleType;
use image::{AnimationDecoder, ImageDecoder, ImageError};

use crate::Reader;
use crate::bytes::Buffer;
use crate::cells::{Cells, Form};
use crate::error::{Decoded, ErrorKind, Fault};

pub(super) fn still(reader: &Reader, mut decoder: impl ImageDecoder) -> Decoded<Cells> {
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
pub(super) fn animation<'a>(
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

impl From<ImageError> for Fault {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) => error.into(),
            ImageError::Unsupported(error) => Self::new(ErrorKind::Unsupported, error),
            error => Self::damaged(error),
        }
    }
}
