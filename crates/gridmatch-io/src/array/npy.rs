//! NumPy's `.npy`.

use gridmatch_core::Meaning;
use gridmatch_core::coords::Coords;
use npyz::{DType, Endianness, NpyHeader, Order};

use super::{Conversion, Header, sample_type};
use crate::Reader;
use crate::body::Body;
use crate::bytes::Content;
use crate::cells::Form;
use crate::error::{Decoded, Fault};

const RECORDS: &str = "a NumPy array of records";

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Body> {
    let bytes = content.bytes(reader.large())?;
    parse(bytes.as_ref())?.decode(reader, bytes)
}

fn parse(bytes: &[u8]) -> Decoded<Header> {
    let offset = screen(bytes)?;
    let header = NpyHeader::from_reader(&without_long_suffixes(&bytes[..offset])[..])?;
    let DType::Plain(dtype) = header.dtype() else { return Err(Fault::unsupported(RECORDS)) };
    let name = dtype.to_string();
    let boolean = name.ends_with("b1");
    let class = if boolean { 'u' } else { name.chars().nth(1).unwrap_or_default() };
    let size = name.get(2..).and_then(|size| size.parse().ok()).unwrap_or(0);
    let (sample_type, conversion) = sample_type(class, size).ok_or_else(|| {
        let what = match class {
            'c' => "complex numbers",
            'O' => "Python objects",
            'S' | 'U' | 'a' => "strings",
            'M' | 'm' => "times",
            _ => "values",
        };
        Fault::unsupported(format!("a NumPy array of {what} of type {name}"))
    })?;
    // NumPy takes any byte but 0 for true, and the arrays that Pillow makes have 255.
    let is_loose = boolean && bytes[offset..].iter().fold(0, |bits, byte| bits | byte) > 1;
    let conversion = if is_loose { Conversion::Truth } else { conversion };
    let sides = header.shape().iter().map(|&side| usize::try_from(side).unwrap_or(usize::MAX));
    let shape: Coords = sides.chain(header.shape().is_empty().then_some(1)).collect();
    let form = Form {
        column_major: header.order() == Order::Fortran,
        meaning: if boolean { Meaning::Booleans } else { Meaning::Numbers },
        ..Form::numbers(sample_type, &shape)
    };
    Ok(Header { form, offset, big_endian: dtype.endianness() == Endianness::Big, conversion })
}

/// NumPy on Python 2 wrote shapes such as `(3L, 4L)`, which `npyz` refuses.
fn without_long_suffixes(header: &[u8]) -> Vec<u8> {
    let mut header = header.to_vec();
    // The first 12 bytes hold the signature and the length.
    for at in 12..header.len() {
        if header[at] == b'L' && header[at - 1].is_ascii_digit() {
            header[at] = b' ';
        }
    }
    header
}

/// Finds the header's end, and refuses what `npyz` would trust: a length past the end of the
/// file, nesting that takes exponential time, and sizes whose product overflows.
fn screen(bytes: &[u8]) -> Decoded<usize> {
    let (start, len) = match bytes.get(6..) {
        Some(&[1, _, a, b, ..]) => (10, u32::from_le_bytes([a, b, 0, 0]) as usize),
        Some(&[_, _, a, b, c, d, ..]) => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        _ => return Err(Fault::cut_short()),
    };
    let fields = bytes[start..].get(..len).ok_or_else(Fault::cut_short)?.trim_ascii();
    if fields.len() > 4096 || fields.iter().filter(|byte| b"([{".contains(byte)).count() > 3 {
        return Err(Fault::unsupported(RECORDS));
    }
    let is_hexadecimal = |pair: &[u8]| pair.eq_ignore_ascii_case(b"0x");
    let digits: Vec<u8> = fields.iter().copied().filter(|&byte| byte != b'_').collect();
    let product = digits
        .split(|byte| !byte.is_ascii_digit())
        .map(|number| {
            number.iter().fold(0.0, |value, digit| value * 10.0 + f64::from(digit - b'0'))
        })
        .fold(1.0, |product, number: f64| product * number.max(1.0));
    if product > 2f64.powi(61) || fields.windows(2).any(is_hexadecimal) {
        return Err(Fault::damaged("its header claims more cells than any file holds"));
    }
    Ok(start + len)
}
