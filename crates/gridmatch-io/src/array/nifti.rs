//! NIfTI 1 and 2 in one file, gzipped or not. Axes are (i, j, k, t), with i varying fastest.
//!
//! The versions differ only in where the six fields that matter lie, and in how wide they are.

use std::io::{self, BufRead, Read};

use gridmatch_core::{Meaning, SampleType};

use super::gzip::{Members, is_gzip};
use super::{Conversion, Header, claimed_shape};
use crate::Reader;
use crate::body::Body;
use crate::bytes::{Buffer, Content};
use crate::cells::Form;
use crate::error::{Decoded, Fault};

const VERSION_1_SIZE: usize = 348;
const VERSION_2_SIZE: usize = 540;

/// The most that a gzip stream may hold before and after the samples.
const MAX_EXTRAS: u64 = 64 << 20;

/// A header opens with its own size, whose byte order is the file's.
fn size_and_order(head: &[u8]) -> Option<(usize, bool)> {
    let first = *head.first_chunk()?;
    [(u32::from_le_bytes(first) as usize, false), (u32::from_be_bytes(first) as usize, true)]
        .into_iter()
        .find(|(size, _)| [VERSION_1_SIZE, VERSION_2_SIZE].contains(size))
}

pub(crate) fn is_header(head: &[u8]) -> bool {
    size_and_order(head).is_some()
}

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Body> {
    let mut stream = content.stream()?;
    if !is_gzip(stream.fill_buf()?) {
        let (header, _) = read_header(&mut stream)?;
        return header.decode(reader, content.bytes(reader.large())?);
    }
    let mut stream = Members::new(stream);
    let (header, read) = read_header(&mut stream)?;
    reader.admit(&header.form)?;
    let extensions = (header.offset - read) as u64;
    if extensions > MAX_EXTRAS {
        return Err(Fault::damaged("its samples start implausibly far from its header"));
    }
    io::copy(&mut stream.by_ref().take(extensions), &mut io::sink())?;
    let mut samples = Buffer::zeroed(header.stored_size())?;
    stream.read_exact(&mut samples)?;
    // The checksum is verified at the end of the stream.
    if io::copy(&mut stream.take(MAX_EXTRAS), &mut io::sink())? == MAX_EXTRAS {
        return Err(Fault::damaged("it expands far beyond the volume that its header describes"));
    }
    Header { offset: 0, ..header }.decode(reader, samples.into())
}

struct Fields<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl Fields<'_> {
    fn at<const N: usize>(&self, at: usize) -> [u8; N] {
        std::array::from_fn(|i| self.bytes[at + if self.big_endian { N - 1 - i } else { i }])
    }
}

/// Reads the header, and says how many bytes that took.
fn read_header(stream: &mut impl Read) -> Decoded<(Header, usize)> {
    let mut bytes = [0; VERSION_2_SIZE];
    stream.read_exact(&mut bytes[..4])?;
    let (size, big_endian) = size_and_order(&bytes).ok_or_else(|| Fault::damaged("no header"))?;
    stream.read_exact(&mut bytes[4..size])?;
    let fields = Fields { bytes: &bytes, big_endian };
    let short = |at| i64::from(i16::from_le_bytes(fields.at(at)));
    let long = |at| i64::from_le_bytes(fields.at(at));
    let single = |at| f64::from(f32::from_le_bytes(fields.at(at)));
    let double = |at| f64::from_le_bytes(fields.at(at));
    let (magic, datatype, dim, offset, slope, intercept): (_, _, [i64; 8], _, _, _) =
        if size == VERSION_1_SIZE {
            let glmin = i32::from_le_bytes(fields.at(144));
            let dim = with_long_axis(std::array::from_fn(|i| short(40 + 2 * i)), glmin);
            (&bytes[344..346], short(70), dim, single(108) as i64, single(112), single(116))
        } else {
            let dim = std::array::from_fn(|i| long(16 + 8 * i));
            (&bytes[4..6], short(12), dim, long(168), double(176), double(184))
        };
    if magic != b"n+" {
        return Err(Fault::unsupported(
            "a NIfTI or Analyze header whose samples are in another file",
        ));
    }
    let shape = (1..=7).contains(&dim[0]).then(|| &dim[1..=dim[0] as usize]);
    let shape = shape
        .and_then(|sides| {
            sides.iter().map(|&side| side.try_into().ok()).collect::<Option<Vec<u64>>>()
        })
        .ok_or_else(|| Fault::damaged(format!("its dimensions are {dim:?}")))?;
    let mut form = form_of(datatype, &claimed_shape(&shape)?)?;
    let scaled = slope.is_finite() && slope != 0.0 && (slope, intercept) != (1.0, 0.0);
    let mut conversion = Conversion::None;
    if scaled && form.meaning == Meaning::Numbers {
        if !intercept.is_finite() {
            return Err(Fault::damaged(format!("its scaling has the intercept {intercept}")));
        }
        conversion = Conversion::Scaled { stored: form.sample_type, slope, intercept };
        form.sample_type = SampleType::F64;
    }
    // The standard reads a smaller offset as the first place after the header and its flags.
    let offset = usize::try_from(offset).unwrap_or(0).max(size + 4);
    Ok((Header { form, offset, big_endian, conversion }, size))
}

/// Version 1 has 16 bits for a side. FreeSurfer and nibabel put a longer first axis in the unused
/// field `glmin`, and fold the 163,842 vertices of their standard surface into three axes.
fn with_long_axis(mut dim: [i64; 8], glmin: i32) -> [i64; 8] {
    match dim {
        [_, -1, 1, 1, ..] if glmin > 0 => dim[1] = glmin.into(),
        [3..=7, 27307, 1, 6, ..] => (dim[1], dim[3]) = (27307 * 6, 1),
        _ => {}
    }
    dim
}

fn form_of(datatype: i64, shape: &[usize]) -> Decoded<Form> {
    use SampleType::*;
    let (sample_type, channels) = match datatype {
        2 => (U8, 1),
        4 => (I16, 1),
        8 => (I32, 1),
        16 => (F32, 1),
        64 => (F64, 1),
        128 => (U8, 3),
        256 => (I8, 1),
        512 => (U16, 1),
        768 => (U32, 1),
        1024 => (I64, 1),
        1280 => (U64, 1),
        2304 => (U8, 4),
        32 | 1792 | 2048 => return Err(Fault::unsupported("a NIfTI volume of complex numbers")),
        _ => return Err(Fault::unsupported(format!("NIfTI data type {datatype}"))),
    };
    let mut form = Form { column_major: true, ..Form::numbers(sample_type, shape) };
    if channels > 1 {
        form.shape.insert(0, channels);
        (form.channel_axis, form.alpha, form.meaning) = (Some(0), channels == 4, Meaning::Colors);
    }
    Ok(form)
}
