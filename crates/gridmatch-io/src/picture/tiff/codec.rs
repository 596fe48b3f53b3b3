//! Expanding one strip or tile.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;
use ruzstd::decoding::errors::FrameDecoderError;
use weezl::{BitOrder, LzwStatus, decode::Configuration};

use super::color::Color;
use super::compression::Compression;
use super::fax;
use super::page::Page;
use crate::Reader;
use crate::error::{Decoded, Fault};
use crate::picture::jpeg;

/// Fills `rows` with the first of the stored rows that `data` holds.
pub(super) fn expand(reader: &Reader, page: &Page, data: &[u8], rows: &mut [u8]) -> Decoded<()> {
    let mut data = Cow::Borrowed(data);
    if page.low_bit_first && !matches!(page.compression, Compression::Jpeg { .. }) {
        data.to_mut().iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
    match &page.compression {
        Compression::None => Ok((&*data).read_exact(rows)?),
        Compression::Deflate => {
            let mut stream = ZlibDecoder::new(&*data);
            stream.read_exact(rows)?;
            // Reading on reaches the checksum, unless rows of padding come first.
            Ok(stream.read(&mut [0]).map(drop)?)
        }
        Compression::Lzw => lzw(&data, rows),
        Compression::Zstandard => zstandard(reader, &data, rows),
        Compression::PackBits => pack_bits(&data, rows).ok_or_else(short_chunk),
        Compression::Fax(coding) if page.bits * page.chunk_samples() == 1 => {
            fax::decode(&data, *coding, page.chunk_width, rows)
        }
        Compression::Fax(_) => Err(Fault::damaged("it is a fax with more than one bit a pixel")),
        Compression::Jpeg { tables } => jpeg_chunk(reader, page, tables, &data, rows),
        Compression::Other(code) => {
            let name = match code {
                6 => " (old-style JPEG)",
                33003 | 33005 | 34712 => " (JPEG 2000)",
                34925 => " (LZMA)",
                50001 => " (WebP)",
                _ => "",
            };
            Err(Fault::unsupported(format!("TIFF compression {code}{name}")))
        }
    }
}

fn short_chunk() -> Fault {
    Fault::damaged("a strip or tile has too few pixels")
}

fn lzw(mut data: &[u8], mut rows: &mut [u8]) -> Decoded<()> {
    // Before TIFF 6, codes were packed from the low bit; the opening clear code tells which.
    let configuration = match data {
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    loop {
        let step = decoder.decode_bytes(data, rows);
        (data, rows) = (&data[step.consumed_in..], &mut rows[step.consumed_out..]);
        match step.status {
            _ if rows.is_empty() => return Ok(()),
            Ok(LzwStatus::Ok) => {}
            Ok(_) => return Err(short_chunk()),
            Err(error) => return Err(Fault::damaged(error)),
        }
    }
}

fn zstandard(reader: &Reader, mut data: &[u8], mut rows: &mut [u8]) -> Decoded<()> {
    // The decoder holds a window of what it has expanded. RFC 8878 asks that 8 MiB be allowed,
    // and writers state that much for the smallest strip.
    let most = reader.max_decoded.max(8 << 20) as u64;
    while !rows.is_empty() {
        if data.is_empty() {
            return Err(short_chunk());
        }
        let mut frame = match StreamingDecoder::new_with_max_window_size(&mut data, most) {
            Ok(frame) => frame,
            Err(error) => {
                if let FrameDecoderError::WindowSizeTooBig { requested, .. } = error {
                    let size = usize::try_from(requested).unwrap_or(usize::MAX);
                    reader.admit_size("its Zstandard window", size)?;
                }
                return Err(Fault::damaged(error));
            }
        };
        while let count @ 1.. = frame.read(rows).map_err(Fault::damaged)? {
            rows = &mut rows[count..];
        }
        // Reading on reaches the checksum, unless rows of padding come first.
        let is_ended = frame.read(&mut [0]).map_err(Fault::damaged)? == 0;
        let stated = frame.decoder.get_checksum_from_data();
        if is_ended && stated.is_some() && stated != frame.decoder.get_calculated_checksum() {
            return Err(Fault::damaged("a strip or tile fails its checksum"));
        }
    }
    Ok(())
}

fn pack_bits(mut data: &[u8], mut rows: &mut [u8]) -> Option<()> {
    while !rows.is_empty() {
        let header = *data.split_off_first()? as i8;
        let len = (usize::from(header.unsigned_abs()) + 1).min(rows.len());
        match header {
            i8::MIN => {}
            0.. => rows.split_off_mut(..len)?.copy_from_slice(data.split_off(..len)?),
            _ => rows.split_off_mut(..len)?.fill(*data.split_off_first()?),
        }
    }
    Some(())
}

fn jpeg_chunk(
    reader: &Reader,
    page: &Page,
    tables: &[u8],
    data: &[u8],
    rows: &mut [u8],
) -> Decoded<()> {
    // The shared tables are a JPEG of their own: join them without the end and start markers.
    let joined = match (tables.strip_suffix(b"\xff\xd9"), data.strip_prefix(b"\xff\xd8")) {
        (Some(tables), Some(data)) => Cow::Owned([tables, data].concat()),
        _ => Cow::Borrowed(data),
    };
    let cells = jpeg::decode(reader, &joined, matches!(page.color, Color::YCbCr))?;
    if page.bits != 8 || cells.form().shape[1..] != [page.chunk_width, page.chunk_samples()] {
        return Err(Fault::damaged("a JPEG strip or tile is not of the stated size"));
    }
    rows.copy_from_slice(cells.bytes().get(..rows.len()).ok_or_else(short_chunk)?);
    Ok(())
}
