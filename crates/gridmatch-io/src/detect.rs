//! Telling formats apart.

use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::Format;
use crate::array::gzip::is_gzip;
use crate::array::nifti;
use crate::error::{Decoded, ErrorKind, Fault};
use crate::text::encoding;

/// Formats that people may bring and that are not read.
const STRANGERS: [(usize, &[u8], &str); 7] = [
    (0, b"PK\x03\x04", "a ZIP archive, such as .npz or .xlsx"),
    (0, b"%PDF-", "a PDF document"),
    (0, b"\x89HDF", "an HDF5 file"),
    (0, b"\xff\x0a", "a JPEG XL picture"),
    (4, b"jP  \r\n", "a JPEG 2000 picture"),
    (4, b"ftyp", "a HEIF or AVIF picture, or a video"),
    (128, b"DICM", "a DICOM file"),
];

/// Decides by the first [`HEAD`](crate::format::HEAD) bytes, and between text and tables by the name.
pub(crate) fn format(name: &str, head: &[u8]) -> Decoded<Format> {
    let has = |at: usize, magic: &[u8]| head.get(at..).is_some_and(|s| s.starts_with(magic));
    // Signatures that are plain letters can also open a text file, which has no NUL.
    let binary = head.contains(&0);
    let unknown = |what: &str| Err(Fault::new(ErrorKind::UnknownFormat, what));
    Ok(match head {
        [0x89, b'P', b'N', b'G', ..] => Format::Png,
        [0xff, 0xd8, 0xff, ..] => Format::Jpeg,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Format::Tiff,
        _ if has(0, b"\x93NUMPY") => Format::Npy,
        _ if binary && (has(0, b"GIF87a") || has(0, b"GIF89a")) => Format::Gif,
        _ if binary && has(0, b"RIFF") && has(8, b"WEBP") => Format::WebP,
        _ if binary && has(0, b"qoif") => Format::Qoi,
        _ if has(0, b"BM") && has(15, &[0; 3]) => Format::Bmp,
        _ if nifti::is_header(head) => Format::Nifti,
        _ if is_gzip(head) => {
            let mut start = [0; 4];
            let unpacked = MultiGzDecoder::new(head).read_exact(&mut start);
            if name.ends_with(".nii.gz") {
                unpacked?;
            }
            if !nifti::is_header(&start) {
                return unknown("cannot read gzip data other than NIfTI; unpack it first");
            }
            Format::Nifti
        }
        _ if is_pnm(head) => Format::Pnm,
        _ => {
            let is_text = encoding::detect(head).is_some();
            let stranger = STRANGERS.iter().find(|(at, magic, _)| has(*at, magic));
            match stranger.filter(|(at, ..)| *at == 0 || !is_text) {
                Some((.., what)) => return unknown(&format!("cannot read {what}")),
                None if is_text => of_text(name),
                None => {
                    return unknown(
                        "not a picture or array of a known format, and its NUL bytes rule out text",
                    );
                }
            }
        }
    })
}

fn of_text(name: &str) -> Format {
    match Path::new(name).extension() {
        Some(extension) if extension.eq_ignore_ascii_case("csv") => Format::Csv,
        Some(extension) if extension.eq_ignore_ascii_case("tsv") => Format::Tsv,
        _ => Format::Text,
    }
}

/// A line of text can begin with `P1` too, so the width and the height must follow.
fn is_pnm(head: &[u8]) -> bool {
    let lines = head.split(|&byte| byte == b'\n' || byte == b'\r');
    let mut words = lines
        .filter_map(|line| line.split(|&byte| byte == b'#').next())
        .flat_map(|line| line.split(u8::is_ascii_whitespace))
        .filter(|word| !word.is_empty());
    let is_number = |word: &[u8]| word.iter().all(u8::is_ascii_digit);
    head.starts_with(b"P")
        && match words.next() {
            Some([b'P', b'1'..=b'6']) => words.take(2).filter(|word| is_number(word)).count() == 2,
            Some(b"P7") => words.any(|word| word == b"ENDHDR"),
            _ => false,
        }
}
