//! PNG, whole or by rows.

use std::ops::Range;

use gridmatch_core::SampleType;
use image::metadata::Orientation;
use png::{BitDepth, DecodingError, Transformations};

use super::apng;
use super::exif::exif_orientation;
use crate::Reader;
use crate::body::{Body, Rows};
use crate::bytes::{Content, Stream, to_native};
use crate::cells::{Cells, Form};
use crate::error::{Decoded, Fault};

type Png = png::Reader<Box<dyn Stream>>;

/// Deflate cannot shrink data by more than this.
const BEST_COMPRESSION: usize = 1032;

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Body> {
    let limits = png::Limits { bytes: usize::MAX };
    let mut decoder = png::Decoder::new_with_limits(content.stream()?, limits);
    decoder.set_transformations(Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info()?;
    let (height, width) = (header.height as usize, header.width as usize);
    let bits = height.saturating_mul(width).saturating_mul(header.bits_per_pixel());
    if bits / 8 / BEST_COMPRESSION > content.len() {
        return Err(Fault::too_short_for(height, width));
    }
    reader.admit_size("one row", width.saturating_mul(header.bits_per_pixel()) / 8)?;
    let mut png = decoder.read_info()?;
    let (color, depth) = png.output_color_type();
    let sample_type = if depth == BitDepth::Sixteen { SampleType::U16 } else { SampleType::U8 };
    let mut form = Form::picture(sample_type, height, width, color.samples());
    let samples = if let Some(animation) = png.info().animation_control {
        let frame = form.clone();
        form = form.stacked(animation.num_frames as usize);
        let mut samples = reader.allocate(&form)?;
        apng::compose(&mut png, &frame, &mut samples)?;
        samples
    } else if form.size() > reader.large() && !png.info().interlaced && is_upright(&png) {
        return Ok(Body::Rows(form, Box::new(PngRows { png, sample_size: sample_type.size() })));
    } else {
        let mut samples = reader.allocate(&form)?;
        png.next_frame(&mut samples)?;
        to_native(&mut samples, sample_type.size(), true);
        samples
    };
    png.finish()?;
    Cells::new(samples, Form { orientation: orientation(&png), ..form }).map(Body::Whole)
}

fn orientation(png: &Png) -> Orientation {
    exif_orientation(png.info().exif_metadata.as_deref())
}

fn is_upright(png: &Png) -> bool {
    orientation(png) == Orientation::NoTransforms
}

struct PngRows {
    png: Png,
    sample_size: usize,
}

impl Rows for PngRows {
    fn read(&mut self, rows: Range<usize>, samples: &mut [u8]) -> Decoded<()> {
        for row in samples.chunks_exact_mut(samples.len() / rows.len()) {
            self.png.read_row(row)?.ok_or_else(Fault::cut_short)?;
            to_native(row, self.sample_size, true);
        }
        if rows.end == self.png.info().height as usize {
            self.png.next_row()?;
            self.png.finish()?;
            if !is_upright(&self.png) {
                return Err(Fault::unsupported("a large PNG whose orientation follows its pixels"));
            }
        }
        Ok(())
    }
}

impl From<DecodingError> for Fault {
    fn from(error: DecodingError) -> Self {
        match error {
            DecodingError::IoError(error) => error.into(),
            error => Self::damaged(error),
        }
    }
}
