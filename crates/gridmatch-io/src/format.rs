//! Telling formats apart.

use std::fmt;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::array::nifti;
use crate::error::{Decoded, ErrorKind, Fault};
use crate::text::encoding;

/// How much of a file decides its format.
pub(crate) const HEAD: usize = 8192;

/// What a file holds, which decides what it can be compared with. It shows as words for a
/// sentence, such as "a picture".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// Pixels, in one frame or several.
    Picture,
    /// Numbers, along any number of axes.
    Array,
    /// Lines of characters.
    Text,
    /// Rows of fields.
    Table,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Picture => "a picture",
            Self::Array => "an array",
            Self::Text => "a text file",
            Self::Table => "a table",
        })
    }
}

/// How a file is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PNG, animated or not.
    Png,
    /// JPEG.
    Jpeg,
    /// GIF.
    Gif,
    /// Windows bitmap.
    Bmp,
    /// WebP.
    WebP,
    /// The Quite OK Image format.
    Qoi,
    /// PBM, PGM, PPM or PAM.
    Pnm,
    /// TIFF or BigTIFF.
    Tiff,
    /// NumPy's `.npy`.
    Npy,
    /// NIfTI 1 or 2, gzipped or not.
    Nifti,
    /// Plain text.
    Text,
    /// A table whose separator is detected.
    Csv,
    /// A table separated by tabs.
    Tsv,
}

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

impl Format {
    /// Decides by the first [`HEAD`] bytes, and between text and tables by the name.
    pub(crate) fn detect(name: &str, head: &[u8]) -> Decoded<Self> {
        let has = |at: usize, magic: &[u8]| head.get(at..).is_some_and(|s| s.starts_with(magic));
        // Signatures that are plain letters can also open a text file, which has no NUL.
        let binary = head.contains(&0);
        let unknown = |what: &str| Err(Fault::new(ErrorKind::UnknownFormat, what));
        Ok(match head {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            _ if has(0, b"\x93NUMPY") => Self::Npy,
            _ if binary && (has(0, b"GIF87a") || has(0, b"GIF89a")) => Self::Gif,
            _ if binary && has(0, b"RIFF") && has(8, b"WEBP") => Self::WebP,
            _ if binary && has(0, b"qoif") => Self::Qoi,
            _ if has(0, b"BM") && has(15, &[0; 3]) => Self::Bmp,
            _ if nifti::is_header(head) => Self::Nifti,
            _ if is_gzip(head) => {
                let mut start = [0; 4];
                let unpacked = MultiGzDecoder::new(head).read_exact(&mut start);
                if name.ends_with(".nii.gz") {
                    unpacked?;
                }
                if !nifti::is_header(&start) {
                    return unknown("cannot read gzip data other than NIfTI; unpack it first");
                }
                Self::Nifti
            }
            _ if is_pnm(head) => Self::Pnm,
            _ => {
                let is_text = encoding::detect(head).is_some();
                let stranger = STRANGERS.iter().find(|(at, magic, _)| has(*at, magic));
                match stranger.filter(|(at, ..)| *at == 0 || !is_text) {
                    Some((.., what)) => return unknown(&format!("cannot read {what}")),
                    None if is_text => Self::of_text(name),
                    None => {
                        return unknown(
                            "not a picture or array of a known format, and its NUL bytes rule out text",
                        );
                    }
                }
            }
        })
    }

    fn of_text(name: &str) -> Self {
        match Path::new(name).extension() {
            Some(extension) if extension.eq_ignore_ascii_case("csv") => Self::Csv,
            Some(extension) if extension.eq_ignore_ascii_case("tsv") => Self::Tsv,
            _ => Self::Text,
        }
    }
}

pub(crate) fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b")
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
