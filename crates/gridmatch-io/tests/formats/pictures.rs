use std::io::Cursor;

use gridmatch_core::Meaning;
use gridmatch_io::{Format, Kind};
use image::codecs::{gif::GifEncoder, jpeg::JpegEncoder};
use image::metadata::Orientation;
use image::{DynamicImage, Frame, ImageEncoder, ImageFormat, RgbImage, RgbaImage};
use png::{BitDepth, BlendOp, ColorType, DisposeOp};

use crate::*;

pub fn png_with(
    [height, width]: [u32; 2],
    (color, depth): (ColorType, BitDepth),
    data: &[u8],
    adjust: impl FnOnce(&mut png::Info<'_>),
) -> Vec<u8> {
    let (mut file, mut info) = (Vec::new(), png::Info::with_size(width, height));
    (info.color_type, info.bit_depth) = (color, depth);
    adjust(&mut info);
    let mut writer = png::Encoder::with_info(&mut file, info).unwrap().write_header().unwrap();
    writer.write_image_data(data).unwrap();
    writer.finish().unwrap();
    file
}

pub fn png(shape: [u32; 2], color: ColorType, data: &[u8]) -> Vec<u8> {
    png_with(shape, (color, BitDepth::Eight), data, |_| {})
}

/// A PNG of these chunks, for what the encoder will not write.
fn png_of_chunks(chunks: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let mut file = b"\x89PNG\r\n\x1a\n".to_vec();
    for (name, data) in chunks.iter().chain([&(b"IEND", &[][..])]) {
        let (body, mut crc) = ([&name[..], data].concat(), flate2::Crc::new());
        crc.update(&body);
        file.extend(
            [&(data.len() as u32).to_be_bytes(), &body[..], &crc.sum().to_be_bytes()].concat(),
        );
    }
    file
}

pub fn encoded(picture: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    picture.into().write_to(&mut file, format).unwrap();
    file.into_inner()
}

pub fn sample() -> RgbImage {
    RgbImage::from_raw(7, 5, noise(7 * 5 * 3)).unwrap()
}

pub fn gradient() -> RgbImage {
    RgbImage::from_fn(32, 16, |x, y| [x as u8 * 6, y as u8 * 9, 200 - x as u8].into())
}

#[track_caller]
pub fn assert_near(found: &[f64], wanted: &[u8]) {
    assert_eq!(found.len(), wanted.len());
    assert!(found.iter().zip(wanted).all(|(a, &b)| (a - f64::from(b)).abs() <= 10.0), "{found:?}");
}

fn exif(orientation: u8) -> Vec<u8> {
    [&b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..], &[orientation], &[0; 7]].concat()
}

#[test]
fn lossless_formats_are_known_by_content_and_keep_every_value() {
    let formats = [
        (ImageFormat::Bmp, Format::Bmp),
        (ImageFormat::WebP, Format::WebP),
        (ImageFormat::Qoi, Format::Qoi),
        (ImageFormat::Pnm, Format::Pnm),
    ];
    let clear = RgbaImage::from_raw(3, 2, noise(24).iter().map(|v| v | 1).collect()).unwrap();
    for (written, format) in formats {
        let picture = read("misnamed.csv", encoded(sample(), written));
        assert_eq!((picture.kind(), picture.format()), (Kind::Picture, format));
        assert_eq!((picture.shape(), values(&picture)), (&[5, 7][..], floats(&sample())));
        assert_eq!(picture.grid().meaning(), Meaning::Colors);
        let picture = read("p", encoded(clear.clone(), written));
        assert_eq!((picture.grid().has_alpha(), values(&picture)), (true, floats(&clear)));
    }
}

#[test]
fn plain_and_deep_pnm() {
    assert_eq!(values(&read("p", "P1\n# ink is 1\n2 1\n1 0\n")), [0.0, 255.0]);
    assert_eq!(values(&read("p", "P2 3 1 15 0 1 15\n")), [0.0, 17.0, 255.0]);
    assert_eq!(values(&read("p", b"P5 1 1 65535\n\x01\x02")), [258.0]);
}

#[test]
fn a_pam_without_a_tuple_type_keeps_its_depth() {
    for depth in 1..=4 {
        for (max, sample, value) in [(255, &[7][..], 7.0), (65535, &[1, 2], 258.0)] {
            let header = format!("P7\nWIDTH 1\nHEIGHT 1\nDEPTH {depth}\nMAXVAL {max}\nENDHDR\n");
            let picture = read("p", [header.into_bytes(), sample.repeat(depth)].concat());
            assert_eq!(values(&picture), vec![value; depth]);
        }
    }
}

#[test]
fn the_pictures_of_a_pnm_are_frames() {
    let file = b"P5 2 1 255\n\x01 P2 2 1 15 1 2\n\nP4 2 1\n\x80\n";
    let frames = read("p", file);
    assert_eq!(frames.shape(), [3, 1, 2]);
    assert_eq!(values(&frames), floats(&[1, 32, 17, 34, 0, 255]));
    let error = try_read(&Reader::new().max_decoded(5), "p", file).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
    assert_eq!(read("p", "P2 1 1 255 7\nPrinted today").shape(), [1, 1]);
    for other in ["P5 2 1 255\nab", "P6 1 1 255\nabc", "P5 1 1 65535\nab"] {
        assert_refused("p", format!("P5 1 1 255\na{other}"), ErrorKind::Unsupported, "picture 2");
    }
    for cut in ["P", "P5 1", "P5 1 1 255\n"] {
        assert_refused("p", format!("P5 1 1 255\na{cut}"), ErrorKind::Damaged, "cut short");
    }
}

#[test]
fn png_depths_palettes_and_transparency() {
    let gray = |depth, data| {
        values(&read("p", png_with([1, 2], (ColorType::Grayscale, depth), data, |_| {})))
    };
    assert_eq!(gray(BitDepth::One, &[0b0100_0000]), [0.0, 255.0]);
    assert_eq!(gray(BitDepth::Two, &[0b0110_0000]), [85.0, 170.0]);
    assert_eq!(gray(BitDepth::Four, &[0x1f]), [17.0, 255.0]);
    assert_eq!(gray(BitDepth::Sixteen, &[1, 2, 3, 4]), [258.0, 772.0]);
    let indexed = png_with([1, 2], (ColorType::Indexed, BitDepth::Four), &[0x10], |info| {
        (info.palette, info.trns) = (Some(vec![1, 2, 3, 4, 5, 6].into()), Some(vec![9].into()));
    });
    assert_eq!(values(&read("p", indexed)), floats(&[4, 5, 6, 255, 1, 2, 3, 9]));
}

#[test]
fn interlaced_png() {
    // Of a 2×2 picture, pass 1 has the first pixel, pass 6 the second and pass 7 the second row.
    let passes = tiffs::deflate(&[0, 1, 0, 2, 0, 3, 4]);
    let file =
        png_of_chunks(&[(b"IHDR", &[0, 0, 0, 2, 0, 0, 0, 2, 8, 0, 0, 0, 1]), (b"IDAT", &passes)]);
    assert_eq!(values(&read("p", file)), [1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn a_png_that_claims_too_much_is_refused_from_its_header() {
    let header = [&2_000_000_000u32.to_be_bytes().repeat(2)[..], &[8, 2, 0, 0, 0]].concat();
    let file = png_of_chunks(&[(b"IHDR", &header), (b"IDAT", &tiffs::deflate(&[0; 99]))]);
    assert_refused("p.png", file, ErrorKind::Damaged, "2000000000×2000000000");
}

#[test]
fn every_exif_orientation() {
    for code in 1..=8 {
        let file = png_with([5, 7], (ColorType::Rgb, BitDepth::Eight), &sample(), |info| {
            info.exif_metadata = Some(exif(code).into());
        });
        let mut shown = DynamicImage::from(sample());
        shown.apply_orientation(Orientation::from_exif(code).unwrap());
        let picture = try_read(&Reader::new().band_size(1), "p", &file).unwrap();
        assert_eq!(picture.shape(), [shown.height() as usize, shown.width() as usize]);
        assert_eq!(values(&picture), floats(shown.as_bytes()), "orientation {code}");
    }
}

#[test]
fn jpeg_in_colour_in_grey_and_turned() {
    assert_near(&values(&read("p", encoded(gradient(), ImageFormat::Jpeg))), &gradient());
    let gray = DynamicImage::from(gradient()).into_luma8();
    assert_near(&values(&read("p", encoded(gray.clone(), ImageFormat::Jpeg))), &gray);
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new(&mut file);
    encoder.set_exif_metadata(exif(6)).unwrap();
    gradient().write_with_encoder(encoder).unwrap();
    assert_near(&values(&read("p", file)), &image::imageops::rotate90(&gradient()));
}

#[test]
fn gif_frames_are_axis_0() {
    let frame = |shade| RgbaImage::from_fn(3, 2, |x, y| [shade, x as u8, y as u8, 255].into());
    let mut file = Vec::new();
    GifEncoder::new(&mut file).encode_frames([10, 20].map(|s| Frame::new(frame(s)))).unwrap();
    let film = read("p", file);
    assert_eq!(film.shape(), [2, 2, 3]);
    assert_eq!(values(&film), [floats(&frame(10)), floats(&frame(20))].concat());
    assert_eq!(read("p", encoded(frame(10), ImageFormat::Gif)).shape(), [2, 3]);
}

/// An animation on the canvas of [`sample`], from frames at its corner and their flags.
fn animated_webp(frames: &[(&RgbaImage, u8)]) -> Vec<u8> {
    let chunk =
        |name: &[u8], data: &[u8]| [name, &(data.len() as u32).to_le_bytes(), data].concat();
    let header = chunk(b"VP8X", &[0x12, 0, 0, 0, 6, 0, 0, 4, 0, 0]);
    let mut parts = vec![b"WEBP".to_vec(), header, chunk(b"ANIM", &[0; 6])];
    for &(picture, flags) in frames {
        let size = [picture.width() as u8 - 1, 0, 0, picture.height() as u8 - 1, 0, 0];
        let still = encoded(picture.clone(), ImageFormat::WebP);
        parts.push(chunk(b"ANMF", &[&[0; 6][..], &size, &[9, 0, 0, flags], &still[12..]].concat()));
    }
    chunk(b"RIFF", &parts.concat())
}

#[test]
fn webp_frames_are_axis_0_and_dispose_only_of_their_own_box() {
    let (replace, dispose, blend) = (2, 1, 0);
    let first = DynamicImage::from(sample()).into_rgba8();
    let (dot, clear) = (RgbaImage::from_pixel(1, 1, [1, 2, 3, 255].into()), RgbaImage::new(7, 5));
    let film = read("p", animated_webp(&[(&first, replace), (&dot, dispose), (&clear, blend)]));
    let (first, dot) = (first.into_raw(), dot.into_raw());
    let shown = [&first[..], &dot, &first[4..], &[0; 4], &first[4..]].concat();
    assert_eq!((film.shape(), values(&film)), (&[3, 5, 7][..], floats(&shown)));
}

#[test]
fn a_still_gif_keeps_the_colour_under_its_transparency() {
    let picture = RgbaImage::from_raw(2, 1, vec![9, 8, 7, 0, 1, 2, 3, 255]).unwrap();
    assert_eq!(values(&read("p", encoded(picture.clone(), ImageFormat::Gif))), floats(&picture));
}

#[test]
fn apng_frames_are_blended_and_disposed_of() {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 2, 1);
    encoder.set_color(ColorType::GrayscaleAlpha);
    encoder.set_animated(4, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&[10, 255, 20, 255]).unwrap();
    writer.set_frame_dimension(1, 1).unwrap();
    writer.set_blend_op(BlendOp::Over).unwrap();
    let patches = [
        (1, DisposeOp::Background, [120, 51]),
        (0, DisposeOp::Previous, [7, 255]),
        (0, DisposeOp::None, [99, 0]),
    ];
    for (x, dispose, pixel) in patches {
        writer.set_frame_position(x, 0).unwrap();
        writer.set_dispose_op(dispose).unwrap();
        writer.write_image_data(&pixel).unwrap();
    }
    writer.finish().unwrap();
    let shown = [[10, 255, 20, 255], [10, 255, 40, 255], [7, 255, 0, 0], [10, 255, 0, 0]];
    assert_eq!(values(&read("p", file)), floats(shown.as_flattened()));
}

#[test]
fn a_large_png_comes_in_bands_and_damage_at_its_end_is_noticed() {
    let file = png_with([41, 9], (ColorType::Rgb, BitDepth::Sixteen), &noise(41 * 9 * 6), |_| {});
    assert_eq!(values_in_bands(&file, 200).unwrap(), values(&read("p", &file)));
    let error = values_in_bands(&file[..file.len() - 14], 200).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Damaged);
}

#[test]
fn a_bmp_header_is_not_read_as_pixels() {
    let mut file = encoded(gradient(), ImageFormat::Bmp);
    file[10..14].fill(0);
    assert_refused("p", file, ErrorKind::Damaged, "in its header");
}

#[test]
fn a_tga_is_known_by_its_name() {
    let file = encoded(sample(), ImageFormat::Tga);
    assert_eq!(values(&read("p.TGA", &file)), floats(&sample()));
    assert_refused("p.tga", &file[..60], ErrorKind::Damaged, "");
    let mut huge = file;
    huge[12..16].fill(0xff);
    assert_refused("p.tga", huge, ErrorKind::Damaged, "65535");
}
