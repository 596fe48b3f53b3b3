//! The colour profile of a picture. It is never applied, only compared with another's.

use std::io::{self, Read, Seek};

use flate2::read::ZlibDecoder;

use crate::Format;
use crate::bytes::{Content, Stream};
use crate::origin::Profile;

/// How much of a profile is compared. Those of screens are far smaller.
const MOST: u64 = 1 << 20;

/// The profile, if the file has one that can be read. A TIFF's comes with its page.
pub(crate) fn of(format: Format, content: &Content) -> Option<Profile> {
    let find = match format {
        Format::Png => in_png,
        Format::Jpeg => in_jpeg,
        Format::WebP => in_webp,
        _ => return None,
    };
    find(&mut content.stream().ok()?).ok()?
}

type Found = io::Result<Option<Profile>>;

fn next<const N: usize>(stream: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}

fn start_of(stream: impl Read, len: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.take(len.min(MOST)).read_to_end(&mut bytes).map(|_| bytes)
}

fn in_png(stream: &mut Box<dyn Stream>) -> Found {
    /// The code points of sRGB, which a picture without a profile is taken to be in.
    const SRGB: [u8; 2] = [1, 13];
    let mut coded = None;
    stream.seek_relative(8)?;
    loop {
        let len = u32::from_be_bytes(next(stream)?);
        match &next(stream)? {
            b"IDAT" => return Ok(coded),
            b"iCCP" => {
                let chunk = start_of(stream, len.into())?;
                // A name, its NUL and the method of compression come first.
                let packed = memchr::memchr(0, &chunk).and_then(|end| chunk.get(end + 2..));
                let icc = start_of(ZlibDecoder::new(packed.unwrap_or_default()), MOST)?;
                return Ok(Profile::of_icc(&icc));
            }
            b"cICP" if len == 4 => {
                let points: [u8; 8] = next(stream)?;
                coded = (points[..2] != SRGB).then(|| Profile::of(&points[..2]));
            }
            _ => stream.seek_relative(i64::from(len) + 4)?,
        }
    }
}

fn in_jpeg(stream: &mut Box<dyn Stream>) -> Found {
    let mut icc = Vec::new();
    stream.seek_relative(2)?;
    // The segments before the first scan all state their length.
    while let [0xff, marker @ (0xc0..=0xcf | 0xdb..=0xfe), high, low] = next(stream)? {
        let len = u16::from_be_bytes([high, low]).saturating_sub(2);
        if marker == 0xe2 && (icc.len() as u64) < MOST {
            let segment = start_of(&mut *stream, len.into())?;
            // Each piece has its number and the count of pieces.
            if let Some([_, _, piece @ ..]) = segment.strip_prefix(b"ICC_PROFILE\0") {
                icc.extend_from_slice(piece);
            }
        } else {
            stream.seek_relative(len.into())?;
        }
    }
    Ok(Profile::of_icc(&icc))
}

/// The profile is the chunk that follows the extended header.
fn in_webp(stream: &mut Box<dyn Stream>) -> Found {
    let head: [u8; 34] = next(stream)?;
    if &head[12..16] != b"VP8X" || !head.ends_with(b"ICCP") {
        return Ok(None);
    }
    let len = u32::from_le_bytes(next(stream)?);
    Ok(Profile::of_icc(&start_of(stream, len.into())?))
}
