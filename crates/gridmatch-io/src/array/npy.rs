//! NumPy's `.npy`.

use gridmatch_core::coords::Coords;
use gridmatch_core::{Meaning, SampleType};

use super::literal::Literal;
use super::{Conversion, Header, claimed_shape, sample_type};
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

/// Whether this is an array of strings, times or Python objects.
pub(super) fn holds_no_numbers(bytes: &[u8]) -> bool {
    fields(bytes).is_ok_and(|(fields, _)| match fields.get("descr") {
        Some(Literal::Text(name)) => name.get(1..2).is_some_and(|class| "OSUaMm".contains(class)),
        _ => false,
    })
}

fn parse(bytes: &[u8]) -> Decoded<Header> {
    let (fields, offset) = fields(bytes)?;
    let name = match fields.get("descr") {
        Some(Literal::Text(name)) => *name,
        Some(Literal::Group(_)) => return Err(Fault::unsupported(RECORDS)),
        _ => return Err(lacks("descr")),
    };
    let column_major = match fields.get("fortran_order") {
        Some(Literal::Word("True")) => true,
        Some(Literal::Word("False")) => false,
        _ => return Err(lacks("fortran_order")),
    };
    let (sample_type, conversion) = named_type(name)?;
    let boolean = name[1..].starts_with('b');
    // NumPy takes any byte but 0 for true, and the arrays that Pillow makes have 255.
    let is_loose = boolean && bytes[offset..].iter().fold(0, |bits, byte| bits | byte) > 1;
    let conversion = if is_loose { Conversion::Truth } else { conversion };
    let form = Form {
        column_major,
        meaning: if boolean { Meaning::Booleans } else { Meaning::Numbers },
        ..Form::numbers(sample_type, &shape(&fields)?)
    };
    Ok(Header { form, offset, big_endian: name.starts_with('>'), conversion })
}

/// The header's dictionary, and the offset of the samples.
fn fields(bytes: &[u8]) -> Decoded<(Literal<'_>, usize)> {
    let (start, len) = match bytes.get(6..) {
        Some(&[1, 0, a, b, ..]) => (10, u32::from_le_bytes([a, b, 0, 0]) as usize),
        Some(&[2 | 3, 0, a, b, c, d, ..]) => (12, u32::from_le_bytes([a, b, c, d]) as usize),
        Some(&[major, minor, _, _, _, _, ..]) => {
            return Err(Fault::damaged(format!("it claims the unknown version {major}.{minor}")));
        }
        _ => return Err(Fault::cut_short()),
    };
    let text = bytes[start..].get(..len).ok_or_else(Fault::cut_short)?.trim_ascii();
    if text.len() > 4096 || text.iter().filter(|byte| b"([{".contains(byte)).count() > 3 {
        return Err(Fault::unsupported(RECORDS));
    }
    let dictionary = str::from_utf8(text).ok().filter(|text| text.starts_with('{'));
    match dictionary.and_then(Literal::parse) {
        Some(fields) => Ok((fields, start + len)),
        None => Err(Fault::damaged("its header is not a Python dictionary")),
    }
}

/// The type that a name such as `<f4` stands for: a byte order, a class and a size.
fn named_type(name: &str) -> Decoded<(SampleType, Conversion)> {
    let &[order @ (b'<' | b'>' | b'|'), class @ b'A'..=b'z', ..] = name.as_bytes() else {
        return Err(lacks("descr"));
    };
    let size = name[2..].parse().unwrap_or(0);
    let class = if (class, size) == (b'b', 1) { 'u' } else { char::from(class) };
    let what = match (sample_type(class, size), class) {
        (Some(_), _) if order == b'|' && size > 1 => return Err(lacks("descr")),
        (Some(found), _) => return Ok(found),
        (_, 'c') => "complex numbers",
        (_, 'O') => "Python objects",
        (_, 'S' | 'U' | 'a') => "strings",
        (_, 'M' | 'm') => "times",
        _ => "values",
    };
    Err(Fault::unsupported(format!("a NumPy array of {what} of type {}", name.escape_debug())))
}

/// The sides of the array. A scalar becomes one cell on one axis.
fn shape(fields: &Literal<'_>) -> Decoded<Coords> {
    let Some(Literal::Group(sides)) = fields.get("shape") else { return Err(lacks("shape")) };
    let sides: Option<Vec<_>> = sides.iter().map(Literal::natural).collect();
    let mut shape = claimed_shape(&sides.ok_or_else(|| lacks("shape"))?)?;
    if shape.is_empty() {
        shape.push(1);
    }
    Ok(shape)
}

fn lacks(key: &str) -> Fault {
    Fault::damaged(format!("its header has no valid '{key}'"))
}
