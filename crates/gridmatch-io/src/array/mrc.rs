//! MRC2014 and its forerunners, CCP4 among them. Axes are as stored, the slowest first.

use gridmatch_core::{Meaning, SampleType};

use super::{Conversion, Header};
use crate::Reader;
use crate::body::Body;
use crate::bytes::Bytes;
use crate::cells::Form;
use crate::error::{Decoded, Fault};

pub(crate) const HEADER_SIZE: usize = 1024;

// Where the fields are, counted in words of four bytes.
const MODE: usize = 3;
const SECTIONS_IN_VOLUME: usize = 9;
const SPACE_GROUP: usize = 22;
const EXTENSION_SIZE: usize = 23;
const IMOD_STAMP: usize = 38;
const IMOD_FLAGS: usize = 39;
const SIGNATURE: usize = 52;
const MACHINE_STAMP: usize = 53;

#[derive(Clone, Copy)]
struct Words<'a> {
    words: &'a [[u8; 4]],
    big_endian: bool,
}

impl<'a> Words<'a> {
    /// The header in the byte order in which it makes sense. The stamp that should tell the order
    /// is often blank or wrong, so it only breaks a tie.
    fn of(head: &'a [u8]) -> Option<Self> {
        let words = head.get(..HEADER_SIZE)?.as_chunks().0;
        let stamped = words[MACHINE_STAMP][0] == 0x11;
        let orders = [stamped, !stamped].map(|big_endian| Self { words, big_endian });
        let is_plausible = |header: &Self| {
            header.sides().iter().all(|side| (1..1 << 31).contains(side))
                && matches!(header.get(MODE), 0..=4 | 6 | 12 | 16 | 101)
        };
        let cells = |header: &Self| gridmatch_core::coords::volume(&header.sides());
        orders.into_iter().filter(is_plausible).min_by_key(cells)
    }

    fn get(self, index: usize) -> usize {
        let number = if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        number(self.words[index]) as usize
    }

    /// Sections, rows and columns.
    fn sides(self) -> [usize; 3] {
        [2, 1, 0].map(|index| self.get(index))
    }

    fn shape(self) -> Vec<usize> {
        let ([sections, rows, columns], depth) = (self.sides(), self.get(SECTIONS_IN_VOLUME));
        match self.get(SPACE_GROUP) {
            0 if sections == 1 => vec![rows, columns],
            401..=630 if sections.checked_rem(depth) == Some(0) => {
                vec![sections / depth, depth, rows, columns]
            }
            _ => vec![sections, rows, columns],
        }
    }

    /// The standard's bytes are signed. IMOD's are so only if its first flag says it.
    fn has_unsigned_bytes(self) -> bool {
        self.get(IMOD_STAMP) == u32::from_le_bytes(*b"IMOD") as usize
            && self.get(IMOD_FLAGS) & 1 == 0
    }
}

pub(crate) fn is_signed(head: &[u8]) -> bool {
    matches!(head.get(4 * SIGNATURE..), Some([b'M', b'A', b'P', b' ' | 0, ..]))
}

/// Old files have no signature, so it is enough that one `is_named` as MRC.
pub(crate) fn is_header(head: &[u8], is_named: bool) -> bool {
    (is_named || is_signed(head)) && Words::of(head).is_some()
}

pub(crate) fn decode(reader: &Reader, bytes: Bytes) -> Decoded<Body> {
    use SampleType::*;
    if bytes.as_ref().len() < HEADER_SIZE {
        return Err(Fault::cut_short());
    }
    let header = Words::of(bytes.as_ref())
        .ok_or_else(|| Fault::damaged("its header has no valid size and mode"))?;
    let (mode, shape) = (header.get(MODE), header.shape());
    let (sample_type, conversion) = match mode {
        0 if !header.has_unsigned_bytes() => (I8, Conversion::None),
        0 | 16 => (U8, Conversion::None),
        1 => (I16, Conversion::None),
        2 => (F32, Conversion::None),
        6 => (U16, Conversion::None),
        12 => (F32, Conversion::Half),
        3 | 4 => return Err(Fault::unsupported("an MRC file of complex numbers")),
        _ => return Err(Fault::unsupported("an MRC file of 4-bit numbers")),
    };
    let mut form = Form::numbers(sample_type, &shape);
    if mode == 16 {
        form.shape.push(3);
        (form.channel_axis, form.meaning) = (Some(shape.len()), Meaning::Colors);
    }
    let offset = HEADER_SIZE.saturating_add(header.get(EXTENSION_SIZE));
    Header { form, offset, big_endian: header.big_endian, conversion }.decode(reader, bytes)
}
