//! PBM, PGM, PPM and PAM. A file can hold several pictures, one after another.

use std::io::{BufRead, Read};

use gridmatch_core::coords::display;
use image::codecs::pnm::PnmDecoder;

use super::frames::still;
use crate::Reader;
use crate::bytes::{Buffer, Content, skip_padding};
use crate::cells::Cells;
use crate::error::{Decoded, Fault};

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let mut stream = content.stream()?;
    let mut last = picture(reader, &mut stream)?;
    let (form, mut samples, mut count) = (last.form().clone(), Buffer::default(), 1);
    while let Some(magic) = next_magic(&mut stream)? {
        count += 1;
        reader.admit(&form.clone().stacked(count))?;
        samples.append(last.bytes())?;
        last = picture(reader, magic.chain(&mut stream))?;
        if *last.form() != form {
            let (a, b) = (display(&form.cell_shape()), display(last.shape()));
            return Err(Fault::unsupported(format!(
                "a PNM file whose pictures differ in size, colour type or depth (picture 1 is \
                 {a}, picture {count} is {b})"
            )));
        }
    }
    if count == 1 {
        return Ok(last);
    }
    samples.append(last.bytes())?;
    Cells::new(samples, form.stacked(count))
}

/// Takes the two bytes that open another picture, if that is what follows.
fn next_magic(stream: &mut impl BufRead) -> Decoded<Option<[u8; 2]>> {
    let mut magic = Vec::new();
    skip_padding(stream, u8::is_ascii_whitespace)?;
    stream.take(2).read_to_end(&mut magic)?;
    match magic[..] {
        [b'P', kind @ b'1'..=b'7'] => Ok(Some([b'P', kind])),
        [b'P'] => Err(Fault::cut_short()),
        _ => Ok(None),
    }
}

fn picture(reader: &Reader, stream: impl Read) -> Decoded<Cells> {
    let decoder = PnmDecoder::new(stream)?;
    let Some(pam) = decoder.header().as_arbitrary().filter(|pam| pam.tupltype.is_none()) else {
        return still(reader, decoder);
    };
    // Unless the header names a type, the decoder reads 16-bit samples as 8-bit ones.
    let color = if pam.depth < 3 { "GRAYSCALE" } else { "RGB" };
    let alpha = if pam.depth.is_multiple_of(2) { "_ALPHA" } else { "" };
    let header = format!(
        "P7\nWIDTH {}\nHEIGHT {}\nDEPTH {}\nMAXVAL {}\nTUPLTYPE {color}{alpha}\nENDHDR\n",
        pam.width, pam.height, pam.depth, pam.maxval
    );
    still(reader, PnmDecoder::new(header.as_bytes().chain(decoder.into_inner().0))?)
}
