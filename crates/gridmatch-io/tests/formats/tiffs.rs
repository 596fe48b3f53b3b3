use std::io::Write;

use fax::maps::{EOL, black, white};
use fax::{BitWriter, Bits, Color, VecWriter};
use gridmatch_io::Kind;
use image::ImageFormat;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use crate::*;

const WIDTH: u16 = 256;
const HEIGHT: u16 = 257;
pub const BITS: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
const FILL_ORDER: u16 = 266;
const ORIENTATION: u16 = 274;
pub const SAMPLES: u16 = 277;
const ROWS_PER_STRIP: u16 = 278;
pub const PLANAR: u16 = 284;
const T4_OPTIONS: u16 = 292;
const PREDICTOR: u16 = 317;
const COLOR_MAP: u16 = 320;
const TILE_WIDTH: u16 = 322;
const TILE_HEIGHT: u16 = 323;
pub const EXTRA_SAMPLES: u16 = 338;
const SAMPLE_FORMAT: u16 = 339;
pub const SUBFILE_TYPE: u16 = 254;
pub const DESCRIPTION: u16 = 270;
const STRIP_OFFSETS: u16 = 273;
const STRIP_LENGTHS: u16 = 279;
const SOFTWARE: u16 = 305;
const METAMORPH_PLANES: u16 = 33629;
const NO_DATA: u16 = 42113;

#[derive(Clone)]
pub struct Page {
    tags: std::collections::BTreeMap<u16, Vec<u16>>,
    chunks: Vec<Vec<u8>>,
}

pub fn page([height, width]: [u16; 2], tags: &[(u16, u16)], chunks: &[&[u8]]) -> Page {
    let usual = [(WIDTH, width), (HEIGHT, height), (BITS, 8), (PHOTOMETRIC, 1)];
    Page {
        tags: usual.iter().chain(tags).map(|&(tag, value)| (tag, vec![value])).collect(),
        chunks: chunks.iter().map(|chunk| chunk.to_vec()).collect(),
    }
}

impl Page {
    /// Spells `text` in the bytes of a list of shorts.
    pub fn with_text(mut self, tag: u16, text: &str) -> Self {
        let bytes = [text.as_bytes(), &[0; 2]].concat();
        self.tags
            .insert(tag, bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect());
        self
    }
}

/// A big-endian TIFF or BigTIFF under 64 KiB, whose tags are text or lists of shorts.
pub fn tiff_of(pages: &[Page], big: bool) -> Vec<u8> {
    let mut file = if big { b"MM\0+\0\x08\0\0".to_vec() } else { b"MM\0*".to_vec() };
    let word = if big { 8 } else { 4 };
    let sized = |value: usize, size: usize| (value as u64).to_be_bytes()[8 - size..].to_vec();
    let mut link = file.len();
    file.extend(sized(0, word));
    for Page { mut tags, chunks } in pages.iter().cloned() {
        let (offsets, lengths) =
            if tags.contains_key(&TILE_WIDTH) { (324, 325) } else { (273, 279) };
        for chunk in chunks {
            tags.entry(offsets).or_default().push(file.len() as u16);
            tags.entry(lengths).or_default().push(chunk.len() as u16);
            file.extend(chunk);
        }
        let mut directory = sized(tags.len(), if big { 8 } else { 2 });
        for (tag, values) in tags {
            let mut bytes: Vec<_> = values.iter().flat_map(|value| value.to_be_bytes()).collect();
            let is_text = [DESCRIPTION, SOFTWARE, NO_DATA].contains(&tag);
            let (kind, count) = if is_text { (2, bytes.len()) } else { (3, values.len()) };
            if bytes.len() > word {
                let offset = sized(file.len(), word);
                file.extend(std::mem::replace(&mut bytes, offset));
            }
            bytes.resize(word, 0);
            directory
                .extend([sized(tag.into(), 2), sized(kind, 2), sized(count, word), bytes].concat());
        }
        file.splice(link..link + word, sized(file.len(), word));
        file.extend(directory);
        link = file.len();
        file.extend(sized(0, word));
    }
    file
}

fn decoded(shape: [u16; 2], tags: &[(u16, u16)], chunks: &[&[u8]]) -> Vec<f64> {
    values(&read("t", tiff_of(&[page(shape, tags, chunks)], false)))
}

pub fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn compressed_samples() -> Vec<(Vec<u8>, Vec<u8>)> {
    let data = noise(40 * 30);
    let lzw = |mut encoder: weezl::encode::Encoder| encoder.encode(&data).unwrap();
    let literals = data.chunks(100).flat_map(|run| [&[128, 99], run].concat()).collect();
    let chunks = [
        (1, data.clone()),
        (5, lzw(weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8))),
        (5, lzw(weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 8))),
        (8, deflate(&data)),
        (32773, literals),
        (50000, compress_to_vec(&data[..], CompressionLevel::Fastest)),
    ];
    let file =
        |code, chunk: &[u8]| tiff_of(&[page([40, 30], &[(COMPRESSION, code)], &[chunk])], false);
    chunks.iter().map(|(code, chunk)| (file(*code, chunk), data.clone())).collect()
}

#[test]
fn every_compression() {
    for (file, data) in compressed_samples() {
        assert_eq!(values(&read("t", file)), floats(&data));
    }
    assert_eq!(decoded([1, 4], &[(COMPRESSION, 32773)], &[&[254, 7, 0, 9]]), [7.0, 7.0, 7.0, 9.0]);
    let jpeg = pictures::encoded(pictures::gradient(), ImageFormat::Jpeg);
    let tags = [(COMPRESSION, 7), (PHOTOMETRIC, 6), (SAMPLES, 3)];
    pictures::assert_near(&decoded([16, 32], &tags, &[&jpeg]), &pictures::gradient());
}

#[test]
fn strips_tiles_and_planes() {
    let nine = floats(&[1, 2, 3, 4, 5, 6, 7, 8, 9]);
    assert_eq!(decoded([3, 3], &[(ROWS_PER_STRIP, 2)], &[&[1, 2, 3, 4, 5, 6], &[7, 8, 9]]), nine);
    let tiles: [&[u8]; 4] = [&[1, 2, 4, 5], &[3, 0, 6, 0], &[7, 8, 0, 0], &[9, 0, 0, 0]];
    assert_eq!(decoded([3, 3], &[(TILE_WIDTH, 2), (TILE_HEIGHT, 2)], &tiles), nine);
    let planar = [(PHOTOMETRIC, 2), (SAMPLES, 3), (PLANAR, 2)];
    assert_eq!(decoded([1, 3], &planar, &[&[1, 4, 7], &[2, 5, 8], &[3, 6, 9]]), nine);
}

#[test]
fn tiles_that_are_listed_as_strips() {
    let mut file =
        tiff_of(&[page([1, 3], &[(TILE_WIDTH, 2), (TILE_HEIGHT, 1)], &[&[1, 2], &[3, 0]])], false);
    for (tile_tag, strip_tag) in [(0x44, 0x11), (0x45, 0x17)] {
        let entry = file.windows(4).position(|entry| entry == [1, tile_tag, 0, 3]).unwrap();
        file[entry + 1] = strip_tag;
    }
    assert_eq!(values(&read("t", file)), [1.0, 2.0, 3.0]);
}

#[test]
fn pages_that_form_a_loop_are_refused() {
    let mut file = tiff_of(&[page([1, 1], &[], &[&[0]])], false);
    let last_link = file.len() - 4;
    file.copy_within(4..8, last_link);
    assert_refused("t.tif", file, ErrorKind::Damaged, "loop");
}

#[test]
fn depths_fill_order_and_white_is_zero() {
    assert_eq!(decoded([2, 2], &[(BITS, 1)], &[&[0xbf, 0x7f]]), [255.0, 0.0, 0.0, 255.0]);
    assert_eq!(decoded([1, 2], &[(BITS, 1), (FILL_ORDER, 2)], &[&[0b10]]), [0.0, 255.0]);
    assert_eq!(decoded([1, 2], &[(BITS, 4), (PHOTOMETRIC, 0)], &[&[0x1f]]), [238.0, 0.0]);
    assert_eq!(decoded([1, 2], &[(BITS, 12)], &[&[0x12, 0x34, 0x56]]), floats(&[0x123, 0x456]));
    assert_eq!(decoded([1, 1], &[(BITS, 16), (PHOTOMETRIC, 0)], &[&[0, 5]]), [65530.0]);
}

#[test]
fn palettes_however_they_were_widened() {
    for factor in [1, 256, 257] {
        let mut page = page([1, 2], &[(BITS, 1), (PHOTOMETRIC, 3)], &[&[0x80]]);
        page.tags.insert(COLOR_MAP, [1, 255, 2, 200, 3, 100].map(|v| v * factor).into());
        assert_eq!(values(&read("t", tiff_of(&[page], false))), floats(&[255, 200, 100, 1, 2, 3]));
    }
}

#[test]
fn alpha_is_kept_and_other_bands_wait_for_a_pair() {
    let rgbx = |extra| [(PHOTOMETRIC, 2), (SAMPLES, 4), (EXTRA_SAMPLES, extra)];
    let data: &[u8] = &[1, 2, 3, 4, 5, 6, 7, 8];
    assert_eq!(decoded([1, 2], &rgbx(0), &[data]), floats(&[1, 2, 3, 5, 6, 7]));
    let clear = read("t", tiff_of(&[page([1, 2], &rgbx(2), &[data])], false));
    assert_eq!((clear.grid().has_alpha(), values(&clear)), (true, floats(data)));
}

#[test]
fn signed_and_floating_samples_make_an_array() {
    let signed = [(BITS, 16), (SAMPLE_FORMAT, 2), (COMPRESSION, 8), (PREDICTOR, 2)];
    let array = read("t", tiff_of(&[page([1, 2], &signed, &[&deflate(&[255, 254, 1, 2])])], false));
    assert_eq!((array.kind(), values(&array)), (Kind::Array, vec![-2.0, 256.0]));
    // 1.5 and -2 are 3fc00000 and c0000000: byte planes, each byte less the one before.
    let planes = deflate(&[0x3f, 0x81, 0, 0x40, 0, 0, 0, 0]);
    let floating = [(BITS, 32), (SAMPLE_FORMAT, 3), (COMPRESSION, 8), (PREDICTOR, 3)];
    assert_eq!(decoded([1, 2], &floating, &[&planes]), [1.5, -2.0]);
    assert_eq!(
        decoded([1, 2], &[(BITS, 16), (SAMPLE_FORMAT, 3)], &[&[0x3e, 0, 0xc0, 0]]),
        [1.5, -2.0]
    );
}

#[test]
fn pages_are_axis_0_without_thumbnails() {
    let turned = |data: &[u8]| page([1, 2], &[(ORIENTATION, 8)], &[data]);
    let pages = [turned(&[1, 2]), page([1, 1], &[(SUBFILE_TYPE, 1)], &[&[9]]), turned(&[3, 4])];
    for big in [false, true] {
        let stack = read("t", tiff_of(&pages, big));
        assert_eq!((stack.shape(), values(&stack)), (&[2, 2, 1][..], floats(&[2, 1, 4, 3])));
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let plain = |tags| page([1, 1], tags, &[&[0; 8]]);
    let refused = |pages: &[Page], what| {
        assert_refused("t.tif", tiff_of(pages, false), ErrorKind::Unsupported, what);
    };
    refused(&[plain(&[(PHOTOMETRIC, 5), (SAMPLES, 4)])], "CMYK");
    refused(&[plain(&[(COMPRESSION, 34925)])], "LZMA");
    refused(&[plain(&[(BITS, 24)])], "24-bit");
    refused(&[plain(&[]), page([1, 2], &[], &[&[0; 2]])], "pages differ");
}

fn fax_page(lines: &[Vec<bool>], tags: &[(u16, u16)], data: &[u8]) -> (Vec<u8>, Vec<f64>) {
    let shape = [lines.len() as u16, lines[0].len() as u16];
    let tags = [&[(BITS, 1), (PHOTOMETRIC, 0)], tags].concat();
    let pixels = lines.concat().iter().map(|&ink| if ink { 0.0 } else { 255.0 }).collect();
    (tiff_of(&[page(shape, &tags, &[data])], false), pixels)
}

pub fn fax_samples() -> Vec<(Vec<u8>, Vec<f64>)> {
    let line = |y: usize| {
        (0..90).map(|x| y % 9 != 4 && ((x + y * y / 5) / (y / 3 + 1)).is_multiple_of(3)).collect()
    };
    let lines: Vec<Vec<bool>> = (0..40).map(line).collect();
    let mut group4 = fax::encoder::Encoder::new(VecWriter::new());
    let (mut huffman, mut group3) = (VecWriter::new(), VecWriter::new());
    for line in &lines {
        let colors = line.iter().map(|&ink| if ink { Color::Black } else { Color::White });
        group4.encode_line(colors, 90).unwrap();
        group3.write(EOL).unwrap();
        let runs = line.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u16));
        for (ink, len) in line[0].then_some((false, 0)).into_iter().chain(runs) {
            for part in (len >= 64).then_some(64).into_iter().chain([len % 64]) {
                let code = if ink { black::encode(part) } else { white::encode(part) }.unwrap();
                huffman.write(code).and(group3.write(code)).unwrap();
            }
        }
        huffman.pad();
    }
    // A line by runs (2 white, 2 black), then one whose first change is a step to the right.
    let mut mixed = VecWriter::new();
    for (data, len) in
        [(1, 12), (1, 1), (0b0111, 4), (0b11, 2), (1, 15), (0, 1), (0b011, 3), (1, 1)]
    {
        mixed.write(Bits { data, len }).unwrap();
    }
    let shifted = [vec![false, false, true, true], vec![false, false, false, true]];
    vec![
        fax_page(&lines, &[(COMPRESSION, 2)], &huffman.finish()),
        fax_page(&lines, &[(COMPRESSION, 3)], &group3.finish()),
        fax_page(&shifted, &[(COMPRESSION, 3), (T4_OPTIONS, 1)], &mixed.finish()),
        fax_page(&lines, &[(COMPRESSION, 4)], &group4.finish().unwrap().finish()),
    ]
}

#[test]
fn every_fax_coding() {
    for (file, pixels) in fax_samples() {
        assert_eq!(values(&read("t", file)), pixels);
    }
}

#[test]
fn a_fax_that_ends_early_is_not_padded() {
    let (file, _) = fax_page(&vec![vec![false; 8]; 9], &[(COMPRESSION, 4)], &[0xff]);
    assert_refused("t.tif", file, ErrorKind::Damaged, "line 9");
}

#[test]
fn a_thumbnail_does_not_decide_the_kind() {
    let thumbnail = page([1, 1], &[(SUBFILE_TYPE, 1)], &[&[9]]);
    let signed = page([1, 1], &[(SAMPLE_FORMAT, 2)], &[&[255]]);
    assert_eq!(read("t", tiff_of(&[thumbnail, signed], false)).kind(), Kind::Array);
}

#[test]
fn an_arrays_numbers_are_neither_inverted_nor_scaled() {
    assert_eq!(decoded([1, 1], &[(BITS, 32), (PHOTOMETRIC, 0)], &[&[0, 0, 0, 5]]), [5.0]);
    let bands = [(BITS, 4), (PHOTOMETRIC, 0), (SAMPLES, 3)];
    assert_eq!(decoded([1, 1], &bands, &[&[0x12, 0x30]]), [1.0, 2.0, 3.0]);
}

#[test]
fn chunks_that_are_left_out_hold_the_value_for_no_data() {
    let sparse = |bits, format, len| {
        let tags =
            [(BITS, bits), (SAMPLE_FORMAT, format), (STRIP_OFFSETS, 0), (STRIP_LENGTHS, len)];
        page([1, 2], &tags, &[])
    };
    let value = |page: Page| values(&read("t", tiff_of(&[page], false)))[1];
    assert_eq!(value(sparse(8, 1, 0)), 0.0);
    assert_eq!(value(sparse(8, 1, 0).with_text(NO_DATA, "255")), 255.0);
    for (bits, format) in [(16, 2), (64, 2), (16, 3), (32, 3), (64, 3)] {
        assert_eq!(value(sparse(bits, format, 0).with_text(NO_DATA, "-999")), -999.0);
    }
    assert!(value(sparse(32, 3, 0).with_text(NO_DATA, "nan")).is_nan());
    assert_refused("t", tiff_of(&[sparse(8, 1, 2)], false), ErrorKind::Damaged, "in its header");
}

#[test]
fn a_stack_behind_one_directory_is_not_taken_for_its_first_image() {
    let first = || page([1, 2], &[], &[&[1, 2]]);
    let mut metamorph = first();
    metamorph.tags.insert(METAMORPH_PLANES, vec![0; 3]);
    for stack in [
        first().with_text(DESCRIPTION, "ImageJ=1.54\nimages=3\n"),
        first().with_text(DESCRIPTION, r#"{"shape": [3, 1, 2], "truncated": true}"#),
        metamorph,
    ] {
        assert_refused("t", tiff_of(&[stack], false), ErrorKind::Unsupported, "1 of its 3");
    }
}

#[test]
fn pack_bits_has_its_predictor_whoever_wrote_it() {
    let packed = || page([1, 2], &[(COMPRESSION, 32773), (PREDICTOR, 2)], &[&[1, 5, 1]]);
    let stack = |first| values(&read("t", tiff_of(&[first, packed()], false)));
    assert_eq!(stack(packed()), floats(&[5, 6, 5, 6]));
    assert_eq!(stack(packed().with_text(SOFTWARE, "tifffile.py")), floats(&[5, 6, 5, 6]));
}

/// The values of both files, once they are paired.
fn paired(pattern: Document, text: Document) -> [Vec<f64>; 2] {
    let (patterns, text) = Reader::new().pair(&[pattern], text).unwrap().into_parts();
    [values(&patterns[0]), values(&text.into_document().unwrap())]
}

#[test]
fn a_band_that_is_not_alpha_is_compared_if_both_sides_have_it() {
    let with = |extras: &[u16], data: &[u8]| {
        let mut page = page([1, 1], &[(PHOTOMETRIC, 2), (SAMPLES, data.len() as u16)], &[data]);
        page.tags.insert(EXTRA_SAMPLES, extras.into());
        read("t", tiff_of(&[page], false))
    };
    let infrared = || with(&[0], &[1, 2, 3, 4]);
    let colors = read("p", pictures::png([1, 1], png::ColorType::Rgb, &[1, 2, 3]));
    assert_eq!(paired(infrared(), infrared()), [[1.0, 2.0, 3.0, 4.0]; 2]);
    assert_eq!(paired(colors, infrared()), [[1.0, 2.0, 3.0]; 2]);
    for clear in [with(&[0, 2], &[1, 2, 3, 4, 255]), with(&[2, 0], &[1, 2, 3, 255, 4])] {
        assert_eq!(paired(infrared(), clear)[1], floats(&[1, 2, 3, 4, 255]));
    }
}

#[test]
fn twelve_bits_are_scaled_for_a_picture_and_kept_for_an_array() {
    let twelve = || read("t", tiff_of(&[page([1, 2], &[(BITS, 12)], &[&[0xff, 0xf8, 0]])], false));
    let sixteen = read("p", b"P5 1 1 65535\n\0\0");
    assert_eq!(paired(sixteen, twelve())[1], [65535.0, 32776.0]);
    assert_eq!(paired(twelve(), twelve())[1], [4095.0, 2048.0]);
    let array = read("a", arrays::npy("'<u2'", false, "1,", &[0, 0]));
    assert_eq!(paired(array, twelve())[1], [4095.0, 2048.0]);
}
