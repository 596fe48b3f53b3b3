//! The segments of a JPEG (ITU-T T.81, annex B), and a copy of them that is safe to decode.

use image::metadata::Orientation;

use crate::bytes::out_of_memory;
use crate::error::{Decoded, Fault};
use crate::picture::exif::exif_orientation;

const BASELINE: u8 = 0xc0;
const PROGRESSIVE: u8 = 0xc2;
const HUFFMAN_TABLES: u8 = 0xc4;
const START: u8 = 0xd8;
const END: u8 = 0xd9;
const SCAN: u8 = 0xda;
const JFIF: u8 = 0xe0;
const EXIF: u8 = 0xe1;
const ADOBE: u8 = 0xee;

/// Thirty-two ones, as a scan spells them. Decoders make up zeros when a scan runs out early, but
/// no Huffman code is all ones: with this after it, a scan that has lost bytes is an error.
const GUARD: &[u8] = b"\xff\0\xff\0\xff\0\xff\0";

/// Webcams leave out the Huffman tables and mean those of annex K. Both decoders supply them if
/// they meet this segment, which marks a frame of Motion JPEG.
const MOTION: Segment<'_> =
    Segment { marker: JFIF, length: &[0, 10], body: b"AVI1\0\0\0\0", data: None };

pub(super) struct Jpeg {
    /// The file with a [`GUARD`] after each run of coded data, and without stray bytes.
    pub stream: Vec<u8>,
    pub height: usize,
    pub width: usize,
    pub components: usize,
    pub orientation: Orientation,
    /// Whether three components are red, green and blue, and not YCbCr.
    pub is_rgb: bool,
    /// Whether it is grey, 4:4:4, 4:2:2, 4:4:0 or 4:2:0, and in one scan.
    pub is_common: bool,
}

impl Jpeg {
    pub fn parse(file: &[u8]) -> Decoded<Self> {
        let segments = segments(file)?;
        let first_scan = segments.iter().position(|segment| segment.marker == SCAN);
        let headers = &segments[..=first_scan.ok_or_else(|| Fault::damaged("it has no scan"))?];
        let find = |marker, prefix: &[u8]| {
            let mut marked = headers.iter().filter(|segment| segment.marker == marker);
            marked.find_map(|segment| segment.body.strip_prefix(prefix))
        };
        let frame = headers.iter().find(|segment| segment.is_frame());
        let Some((marker, [bits, h0, h1, w0, w1, _, components @ ..])) =
            frame.map(|frame| (frame.marker, frame.body))
        else {
            return Err(Fault::damaged("it has no frame header"));
        };
        let components = components.as_chunks::<3>().0;
        if !(BASELINE..=PROGRESSIVE).contains(&marker) {
            return Err(Fault::unsupported("a lossless, hierarchical or arithmetic-coded JPEG"));
        }
        if *bits != 8 || !matches!(components.len(), 1 | 3 | 4) {
            let count = components.len();
            return Err(Fault::unsupported(format!("a JPEG of {count} components of {bits} bits")));
        }

        // As in libjpeg: JFIF means YCbCr, then Adobe's segment decides, then the components' names.
        let is_jfif = find(JFIF, b"JFIF\0").is_some();
        let heeds_adobe = components.len() == 4 || (components.len() == 3 && !is_jfif);
        let is_named_rgb = components.iter().map(|[name, ..]| name).eq(b"RGB");
        let transform = find(ADOBE, b"Adobe").and_then(|adobe| adobe.get(6));
        let is_rgb = !is_jfif && transform.map_or(is_named_rgb, |&transform| transform == 0);
        if components.len() == 4 && transform == Some(&1) {
            return Err(Fault::damaged("it has four components and claims to be YCbCr"));
        }

        let is_common_sampling = match components {
            [[_, first, _], rest @ ..] if !rest.is_empty() => {
                matches!(first, 0x11 | 0x21 | 0x12 | 0x22) && rest.iter().all(|c| c[1] == 0x11)
            }
            gray => gray.iter().all(|component| component[1] == 0x11),
        };
        let is_one_scan = find(SCAN, &[components.len() as u8]).is_some();
        let motion = find(HUFFMAN_TABLES, b"").is_none().then_some(&MOTION);
        let rest = segments[1..].iter().filter(|s| heeds_adobe || s.marker != ADOBE);
        Ok(Self {
            stream: guarded(segments[..1].iter().chain(motion).chain(rest))?,
            height: u16::from_be_bytes([*h0, *h1]).into(),
            width: u16::from_be_bytes([*w0, *w1]).into(),
            components: components.len(),
            orientation: exif_orientation(find(EXIF, b"Exif\0\0")),
            is_rgb,
            is_common: is_common_sampling && marker != PROGRESSIVE && is_one_scan,
        })
    }
}

struct Segment<'a> {
    marker: u8,
    /// The two bytes of the length, if the marker has one.
    length: &'a [u8],
    body: &'a [u8],
    /// The coded data that follows a scan's header or a restart.
    data: Option<&'a [u8]>,
}

impl Segment<'_> {
    fn is_frame(&self) -> bool {
        matches!(self.marker, 0xc0..=0xcf) && !matches!(self.marker, 0xc4 | 0xc8 | 0xcc)
    }
}

/// The segments up to the picture's end, after which a file can hold anything.
fn segments(file: &[u8]) -> Decoded<Vec<Segment<'_>>> {
    let (mut segments, mut rest) = (Vec::new(), until_marker(file)?.1);
    loop {
        let (marker, after) = (rest[1], &rest[2..]);
        let is_restart = matches!(marker, 0xd0..=0xd7);
        let len = match after.first_chunk() {
            _ if is_restart || matches!(marker, 0x01 | START | END) => 0,
            Some(&len) => usize::from(u16::from_be_bytes(len)).max(2),
            None => return Err(Fault::cut_short()),
        };
        let (head, after) = after.split_at_checked(len).ok_or_else(Fault::cut_short)?;
        let (length, body) = head.split_at(len.min(2));
        let (data, next) = if marker == END { (&[][..], after) } else { until_marker(after)? };
        let data = (is_restart || marker == SCAN).then_some(data);
        segments.try_reserve(1).map_err(|_| out_of_memory(file.len()))?;
        segments.push(Segment { marker, length, body, data });
        if marker == END {
            return Ok(segments);
        }
        rest = next;
    }
}

/// What comes before the next marker, without fill bytes, and all from that marker on.
fn until_marker(bytes: &[u8]) -> Decoded<(&[u8], &[u8])> {
    let is_marker = |&at: &usize| matches!(bytes.get(at + 1), Some(1..=0xfe));
    let at = memchr::memchr_iter(0xff, bytes).find(is_marker).ok_or_else(Fault::cut_short)?;
    let len = bytes[..at].iter().rposition(|&byte| byte != 0xff).map_or(0, |last| last + 1);
    Ok((&bytes[..len], &bytes[at..]))
}

fn guarded<'a>(segments: impl Iterator<Item = &'a Segment<'a>>) -> Decoded<Vec<u8>> {
    let mut stream = Vec::new();
    for segment in segments {
        let data = segment.data.into_iter().flat_map(|data| [data, GUARD]);
        for part in [&[0xff, segment.marker], segment.length, segment.body].into_iter().chain(data)
        {
            stream.try_reserve(part.len()).map_err(|_| out_of_memory(stream.len() + part.len()))?;
            stream.extend_from_slice(part);
        }
    }
    Ok(stream)
}
