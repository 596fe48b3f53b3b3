//! Telling formats apart.

use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::Format;
use crate::array::gzip::is_gzip;
use crate::array::{mrc, nifti, npz};
use crate::error::{Decoded, ErrorKind, Fault};
use crate::picture::ico;
use crate::text::encoding;

const DICOM: &str = "a DICOM file; convert it to NIfTI with dcm2niix, or save pydicom's \
                     pixel_array with numpy.save";
const NRRD: &str = "an NRRD file; convert it to NIfTI with 3D Slicer or SimpleITK, or save the \
                    array from pynrrd's nrrd.read with numpy.save";

/// Formats that people may bring and that are not read.
const STRANGERS: [(usize, &[u8], &str); 8] = [
    (0, b"PK\x03\x04", "a ZIP archive other than .npz, such as .xlsx"),
    (0, b"%PDF-", "a PDF document"),
    (0, b"\x89HDF", "an HDF5 file"),
    (0, b"\xff\x0a", "a JPEG XL picture"),
    (0, b"NRRD000", NRRD),
    (4, b"jP  \r\n", "a JPEG 2000 picture"),
    (4, b"ftyp", "a HEIF or AVIF picture, or a video"),
    (128, b"DICM", DICOM),
];

const FASTA_ENDINGS: [&str; 4] = ["fa", "fasta", "fna", "faa"];

/// The names of MRC files, which were written without a signature before 2000.
const MRC_ENDINGS: [&str; 7] = ["mrc", "mrcs", "map", "ccp4", "rec", "st", "ali"];

/// Decides by the first [`HEAD`](crate::format::HEAD) bytes, and where those cannot tell by the name.
pub(crate) fn format(name: &str, head: &[u8]) -> Decoded<Format> {
    let has = |at: usize, magic: &[u8]| head.get(at..).is_some_and(|s| s.starts_with(magic));
    // Signatures that are plain letters can also open a text file, which has no NUL.
    let binary = head.contains(&0);
    Ok(match head {
        _ if has(0, b"\x93NUMPY") => Format::Npy,
        // It opens with its width, which can spell any short signature.
        _ if mrc::is_header(head, ends_in(name, &MRC_ENDINGS)) => Format::Mrc,
        [0x89, b'P', b'N', b'G', ..] => Format::Png,
        [0xff, 0xd8, 0xff, ..] => Format::Jpeg,
        // DICOM leaves its first 128 bytes free, and some writers put a TIFF header there.
        _ if has(128, b"DICM\x02\0") => return Err(stranger(DICOM)),
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Format::Tiff,
        _ if binary && (has(0, b"GIF87a") || has(0, b"GIF89a")) => Format::Gif,
        _ if binary && has(0, b"RIFF") && has(8, b"WEBP") => Format::WebP,
        _ if binary && has(0, b"qoif") => Format::Qoi,
        _ if has(0, b"BM") && has(15, &[0; 3]) => Format::Bmp,
        _ if npz::opens_with_array(head) => Format::Npz,
        _ if binary && has(0, b"PK") && ends_in(name, &["npz"]) => Format::Npz,
        _ if is_pnm(head) => Format::Pnm,
        _ if ends_in(name, &["tga"]) => Format::Tga,
        _ if nifti::is_header(head) => Format::Nifti,
        _ if ico::is_header(head) => Format::Ico,
        _ if is_gzip(head) => of_gzip(name, head)?,
        _ => {
            let is_text = encoding::detect(head).is_some();
            let known = STRANGERS.iter().find(|(at, magic, _)| has(*at, magic));
            match known.filter(|(at, ..)| *at == 0 || !is_text) {
                Some((.., what)) => return Err(stranger(what)),
                None if is_text => of_text(name),
                // Its reader says what is wrong with it.
                None if mrc::is_signed(head) || ends_in(name, &["mrc", "mrcs"]) => Format::Mrc,
                None if ends_in(name, &["dcm", "dicom"]) => return Err(stranger(DICOM)),
                None => {
                    let cause =
                        "not a picture or array of a known format, and its NUL bytes rule out text";
                    return Err(Fault::new(ErrorKind::UnknownFormat, cause));
                }
            }
        }
    })
}

fn stranger(what: &str) -> Fault {
    Fault::new(ErrorKind::UnknownFormat, format_args!("cannot read {what}"))
}

fn ends_in(name: &str, endings: &[&str]) -> bool {
    let ending = Path::new(name).extension().unwrap_or_default();
    endings.iter().any(|known| ending.eq_ignore_ascii_case(known))
}

fn of_gzip(name: &str, head: &[u8]) -> Decoded<Format> {
    let inner = name.strip_suffix(".gz").unwrap_or(name);
    let mut start = Vec::new();
    let unpacked = MultiGzDecoder::new(head).take(mrc::HEADER_SIZE as u64).read_to_end(&mut start);
    if mrc::is_header(&start, ends_in(inner, &MRC_ENDINGS)) {
        return Ok(Format::Mrc);
    }
    if nifti::is_header(&start) {
        return Ok(Format::Nifti);
    }
    if ends_in(inner, &FASTA_ENDINGS) {
        return Ok(Format::Fasta);
    }
    if ends_in(inner, &["nii", "mrc"]) {
        unpacked?;
    }
    Err(stranger("gzip data other than NIfTI, MRC or FASTA; unpack it first"))
}

fn of_text(name: &str) -> Format {
    match name {
        _ if ends_in(name, &["csv"]) => Format::Csv,
        _ if ends_in(name, &["tsv"]) => Format::Tsv,
        _ if ends_in(name, &FASTA_ENDINGS) => Format::Fasta,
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
