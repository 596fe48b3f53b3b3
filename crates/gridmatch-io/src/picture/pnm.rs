//! PBM, PGM, PPM and PAM. A file can hold several pictures, one after another.

use std::io::{BufRead, BufReader, Read};

use gridmatch_core::SampleType;
use gridmatch_core::coords::display;
use image::ImageDecoder;
use image::codecs::pnm::{ArbitraryTuplType, PnmDecoder, PnmSubtype, SampleEncoding};

use crate::Reader;
use crate::bytes::{Buffer, Content, Stream, skip_padding, to_native};
use crate::cells::{Cells, Form};
use crate::error::{Decoded, Fault};

/// With a buffer of a known type, taking one byte is no call.
type Input = BufReader<Box<dyn Stream>>;

pub(crate) fn decode(reader: &Reader, content: &Content) -> Decoded<Cells> {
    let mut stream = BufReader::new(content.stream()?);
    let mut last = picture(reader, &[], &mut stream)?;
    let (form, mut samples, mut count) = (last.form().clone(), Buffer::default(), 1);
    while let Some(magic) = next_magic(&mut stream)? {
        count += 1;
        reader.admit(&form.clone().stacked(count))?;
        samples.append(last.bytes())?;
        last = picture(reader, &magic, &mut stream)?;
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

/// The next picture, of which `magic` has been taken from `stream` already.
///
/// `image` reads the header only: its loops over samples are built without optimisation.
fn picture(reader: &Reader, magic: &[u8], stream: &mut Input) -> Decoded<Cells> {
    let decoder = PnmDecoder::new(magic.chain(&mut *stream))?;
    let color = decoder.color_type();
    let (_, header) = decoder.into_inner();
    let greatest = u16::try_from(header.maximal_sample())
        .map_err(|_| Fault::damaged("its greatest sample has more than 16 bits"))?;
    let is_deep = greatest > 255 || color.bytes_per_pixel() > color.channel_count();
    let sample_type = if is_deep { SampleType::U16 } else { SampleType::U8 };
    let (height, width) = (header.height() as usize, header.width() as usize);
    let form = Form::picture(sample_type, height, width, color.channel_count().into());
    let mut samples = reader.allocate(&form)?;
    match header.subtype() {
        PnmSubtype::Bitmap(SampleEncoding::Binary) => packed_bits(stream, &mut samples, width)?,
        PnmSubtype::Bitmap(SampleEncoding::Ascii) => written_bits(stream, &mut samples)?,
        subtype if subtype.sample_encoding() == SampleEncoding::Ascii => {
            written_numbers(stream, &mut samples, sample_type.size())?;
        }
        _ => {
            stream.read_exact(&mut samples)?;
            to_native(&mut samples, sample_type.size(), true);
        }
    }
    let is_bilevel = matches!(
        header.as_arbitrary().and_then(|pam| pam.tupltype.as_ref()),
        Some(ArbitraryTuplType::BlackAndWhite | ArbitraryTuplType::BlackAndWhiteAlpha)
    );
    if is_bilevel && samples.iter().any(|&sample| sample > 1) {
        return Err(Fault::damaged("a sample is neither black nor white"));
    }
    stretch(&mut samples, is_deep, greatest);
    Cells::new(samples, form)
}

/// Eight pixels a byte, and whole bytes for each row. A set bit is black.
fn packed_bits(stream: &mut Input, samples: &mut [u8], width: usize) -> Decoded<()> {
    let mut bytes = vec![0; width.min(samples.len()).div_ceil(8)];
    for row in samples.chunks_mut(width.max(1)) {
        stream.read_exact(&mut bytes)?;
        for (column, sample) in row.iter_mut().enumerate() {
            *sample = !bytes[column / 8] >> (7 - column % 8) & 1;
        }
    }
    Ok(())
}

/// A digit for each pixel, with or without spaces. 1 is black.
fn written_bits(stream: &mut Input, samples: &mut [u8]) -> Decoded<()> {
    for sample in samples {
        *sample = match after_spaces(stream)? {
            b'0' => 1,
            b'1' => 0,
            _ => return Err(Fault::damaged("a sample is neither 0 nor 1")),
        };
    }
    Ok(())
}

/// Decimal numbers between spaces, for samples of `size` bytes.
fn written_numbers(stream: &mut Input, samples: &mut [u8], size: usize) -> Decoded<()> {
    for sample in samples.chunks_exact_mut(size) {
        let (mut value, mut next) = (0u32, Some(after_spaces(stream)?));
        while let Some(byte) = next.filter(|&byte| !is_space(byte)) {
            value = 10 * value + u32::from(byte.wrapping_sub(b'0'));
            if !byte.is_ascii_digit() || value >> (8 * size) != 0 {
                return Err(Fault::damaged(format!("a sample is no number of {} bits", 8 * size)));
            }
            next = next_byte(stream)?;
        }
        match sample {
            [byte] => *byte = value as u8,
            _ => sample.copy_from_slice(&(value as u16).to_ne_bytes()),
        }
    }
    Ok(())
}

fn after_spaces(stream: &mut Input) -> Decoded<u8> {
    loop {
        let byte = next_byte(stream)?.ok_or_else(Fault::cut_short)?;
        if !is_space(byte) {
            return Ok(byte);
        }
    }
}

fn next_byte(stream: &mut Input) -> Decoded<Option<u8>> {
    let byte = stream.fill_buf()?.first().copied();
    stream.consume(usize::from(byte.is_some()));
    Ok(byte)
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b'\t'..=b'\r' | b' ')
}

/// Scales `samples` so that `greatest` becomes the greatest value of their type.
fn stretch(samples: &mut Buffer, is_deep: bool, greatest: u16) {
    let full = if is_deep { u16::MAX } else { u8::MAX.into() };
    let factor = f32::from(full) / f32::from(greatest);
    let stretched = |sample: u16| (f32::from(sample) * factor).round();
    if greatest == full {
        return;
    }
    if is_deep {
        let samples: &mut [u16] = samples.as_mut_slice_of();
        samples.iter_mut().for_each(|sample| *sample = stretched(*sample) as u16);
    } else {
        let table: [u8; 256] = std::array::from_fn(|sample| stretched(sample as u16) as u8);
        samples.iter_mut().for_each(|sample| *sample = table[usize::from(*sample)]);
    }
}
