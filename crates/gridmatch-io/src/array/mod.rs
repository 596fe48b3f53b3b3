//! Arrays whose samples follow a header, packed.

pub(crate) mod gzip;
pub(crate) mod half;
mod literal;
pub(crate) mod mrc;
pub(crate) mod nifti;
pub(crate) mod npy;
pub(crate) mod npz;

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Sample, SampleType, Samples, with_samples};

use self::half::widen_halves;
use crate::Reader;
use crate::body::{Body, Rows};
use crate::bytes::{Buffer, Bytes, to_native};
use crate::cells::{Cells, Form};
use crate::error::{Decoded, Fault};

/// What stands between stored samples and their values, besides byte order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Conversion {
    None,
    /// From any byte but 0 to 1.
    Truth,
    /// From `f16` to `f32`.
    Half,
    /// To `f64`, as `slope · sample + intercept`.
    Scaled {
        stored: SampleType,
        slope: f64,
        intercept: f64,
    },
}

/// What a header says.
pub(crate) struct Header {
    /// The form after conversion.
    pub form: Form,
    pub offset: usize,
    pub big_endian: bool,
    pub conversion: Conversion,
}

impl Header {
    fn stored_sample_size(&self) -> usize {
        match self.conversion {
            Conversion::None | Conversion::Truth => self.form.sample_type.size(),
            Conversion::Half => 2,
            Conversion::Scaled { stored, .. } => stored.size(),
        }
    }

    fn stored_size(&self) -> usize {
        coords::volume(&self.form.shape).saturating_mul(self.stored_sample_size())
    }

    /// The cells in `bytes`: in place if they are fit to use, and otherwise converted.
    fn decode(self, reader: &Reader, bytes: Bytes) -> Decoded<Body> {
        self.form.layout()?;
        if bytes.as_ref().len() < self.offset.saturating_add(self.stored_size()) {
            return Err(Fault::cut_short());
        }
        let size = self.stored_sample_size();
        let native = size == 1 || self.big_endian == cfg!(target_endian = "big");
        if native && self.conversion == Conversion::None && self.offset.is_multiple_of(size) {
            return Cells::at(bytes, self.offset, self.form).map(Body::Whole);
        }
        let scratch = Buffer::zeroed(PIECE * size)?;
        Body::of_rows(reader, self.form.clone(), Converter { header: self, bytes, scratch })
    }
}

/// The number of samples that are converted at a time.
const PIECE: usize = 4096;

struct Converter {
    header: Header,
    bytes: Bytes,
    scratch: Buffer,
}

impl Rows for Converter {
    fn read(&mut self, rows: Range<usize>, samples: &mut [u8]) -> Decoded<()> {
        let form = &self.header.form;
        let (height, slice) = (form.shape[0], coords::volume(&form.shape[1..]));
        let size = form.sample_type.size();
        if samples.is_empty() {
            return Ok(());
        }
        if form.column_major && rows.len() < height {
            for (line, samples) in samples.chunks_mut(rows.len() * size).enumerate() {
                self.convert(line * height + rows.start, samples);
            }
        } else {
            self.convert(rows.start * slice, samples);
        }
        self.bytes.check_intact()
    }
}

impl Converter {
    /// Fills `samples` from the stored ones that begin at index `first`.
    fn convert(&mut self, first: usize, samples: &mut [u8]) {
        let header = &self.header;
        let (from, to) = (header.stored_sample_size(), header.form.sample_type.size());
        let stored = &self.bytes.as_ref()[header.offset + first * from..];
        for (samples, stored) in samples.chunks_mut(PIECE * to).zip(stored.chunks(PIECE * from)) {
            let len = samples.len() / to * from;
            let native = &mut self.scratch[..len];
            native.copy_from_slice(&stored[..len]);
            to_native(native, from, header.big_endian);
            match header.conversion {
                Conversion::None => samples.copy_from_slice(native),
                Conversion::Truth => {
                    samples.iter_mut().zip(native).for_each(|(to, from)| *to = (*from).min(1));
                }
                Conversion::Half => widen_halves(native, samples),
                Conversion::Scaled { stored, slope, intercept } => {
                    let values = bytemuck::cast_slice_mut::<_, f64>(samples).iter_mut();
                    with_samples!(Samples::from_bytes(native, stored), stored => {
                        for (value, sample) in values.zip(stored) {
                            *value = sample.to_number().to_f64() * slope + intercept;
                        }
                    });
                }
            }
        }
    }
}

/// The shape that a header claims. One side of 0 does not excuse absurd others.
fn claimed_shape(sides: &[u64]) -> Decoded<Coords> {
    if sides.iter().fold(1u64, |cells, &side| cells.saturating_mul(side.max(1))) >= 1 << 61 {
        return Err(Fault::damaged("its header claims more cells than any file holds"));
    }
    Ok(sides.iter().map(|&side| usize::try_from(side).unwrap_or(usize::MAX)).collect())
}

/// The type of the samples of `size` bytes in NumPy's class `u`, `i` or `f`.
pub(crate) fn sample_type(class: char, size: usize) -> Option<(SampleType, Conversion)> {
    use SampleType::*;
    let types: &[_] = match class {
        'f' if size == 2 => return Some((F32, Conversion::Half)),
        'f' => &[F32, F64],
        'i' => &[I8, I16, I32, I64],
        'u' => &[U8, U16, U32, U64],
        _ => &[],
    };
    types.iter().find(|found| found.size() == size).map(|&found| (found, Conversion::None))
}
