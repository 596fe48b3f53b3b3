use image::{DynamicImage, Frame, RgbImage, codecs::gif::GifEncoder};

use crate::fixtures::{crop, hash, npy_header, scene};
use crate::*;

#[test]
fn every_lossless_picture_format_gives_the_same_match() {
    let desk = Desk::with_scene();
    for format in ["gif", "bmp", "webp", "qoi", "ppm", "pam"] {
        desk.picture(&format!("scene.{format}"), scene(60, 40));
        desk.picture(&format!("icon.{format}"), crop(&scene(60, 40), [20, 10, 8, 6]));
        assert_eq!(desk.find(&format!("icon.png scene.{format}")), [[16, 28, 0]], "{format}");
        assert_eq!(desk.find(&format!("icon.{format} scene.png")), [[16, 28, 0]], "{format}");
    }
}

#[test]
fn a_jpeg_needs_a_tolerance() {
    let desk = Desk::new();
    let photo =
        RgbImage::from_fn(48, 48, |x, y| [x as u8 * 5, y as u8 * 5, (x * y / 10) as u8].into());
    desk.picture("photo.jpg", photo.clone()).picture("crop.png", crop(&photo, [9, 14, 16, 16]));
    assert!(desk.find("crop.png photo.jpg").is_empty());
    assert!(desk.find("crop.png photo.jpg -t 10").contains(&vec![30, 25, 0]));
}

#[test]
fn a_picture_is_searched_in_every_frame() {
    let (desk, mut film) = (Desk::with_scene(), Vec::new());
    let frames = [RgbImage::new(60, 40), scene(60, 40)]
        .map(|f| Frame::new(DynamicImage::from(f).into_rgba8()));
    GifEncoder::new(&mut film).encode_frames(frames).unwrap();
    assert_eq!(desk.write("film.gif", film).find("icon.png film.gif"), [[2, 16, 28, 0]]);
    assert!(desk.run("find icon.png film.gif").stdout.starts_with("film.gif: frame=1 x=20 y=10 "));
}

#[test]
fn a_pattern_gains_leading_axes_but_in_nifti_trailing_ones() {
    let (desk, cells) = (Desk::new(), Vec::from_iter(0..24u8));
    desk.array("c.npy", &[2, 3, 4], &cells).array("rows.npy", &[2, 2], &[17.0, 18.0, 21.0, 22.0]);
    assert_eq!(desk.find("rows.npy c.npy"), [[2, 3, 3, 0]]);
    desk.nifti("v.nii", [2, 3, 4], &cells).array("ij.npy", &[2, 2], &[8i64, 10, 9, 11]);
    assert_eq!(desk.find("ij.npy v.nii"), [[2, 3, 2, 0]]);
}

#[test]
fn standard_input_is_the_text_or_the_pattern() {
    let desk = Desk::with_scene();
    let bytes = |name| fs::read(desk.path(name)).unwrap();
    let run = desk.pipe("find --json icon.png -", &bytes("scene.png"));
    assert_eq!((run.matches(), &run.json()[0]["file"]), (vec![vec![16, 28, 0]], &"-".into()));
    assert_eq!(desk.pipe("find --json - scene.png", &bytes("icon.png")).matches(), [[16, 28, 0]]);
    desk.assert_refused("find - -", &["only once"]);
    desk.write("p.csv", "2.0");
    assert!(desk.pipe("find p.csv -", b"1,2").stderr.contains("--stdin-name"));
    assert_eq!(desk.pipe("find p.csv - --stdin-name in.csv --json", b"1,2").matches(), [[1, 2, 0]]);
}

#[test]
fn a_folder_is_searched_in_order_and_other_kinds_are_passed_over() {
    let desk = Desk::with_scene();
    for name in ["d/z.png", "d/a/deep/m.bmp", "d/b.qoi"] {
        desk.picture(name, scene(60, 40));
    }
    desk.write("d/notes.txt", "text").write("d/t.csv", "1").write("d/junk", [0, 0, 0, 1, 2]);
    desk.array("d/n.npy", &[1], &[1u8]).picture("d/tiny.png", scene(2, 2));
    let run = desk.run("find icon.png d --json");
    let files: Vec<_> =
        run.json().iter().map(|m| m["file"].as_str().unwrap().replace('\\', "/")).collect();
    assert_eq!((run.status, run.stderr.lines().count()), (0, 1));
    assert!(run.stderr.contains("d: 4 files were passed over, of 8"), "{}", run.stderr);
    assert_eq!(files, ["d/a/deep/m.bmp", "d/b.qoi", "d/z.png"]);
    let none = desk.run("find d/notes.txt d/a");
    assert!(none.status == 1 && none.stderr.contains("a text file"), "{}", none.stderr);
}

#[test]
fn each_table_shares_its_words_with_the_pattern() {
    let desk = Desk::new();
    desk.write("p.csv", "oak,1.5\nElm")
        .write("a.csv", "elm;oak;1,75\nx;Elm;y")
        .write("b.tsv", "oak\t1.25\nelm\t");
    assert_eq!(desk.find("p.csv a.csv b.tsv -t 0.25"), [[2, 3, 0]]);
    assert_eq!(desk.find("p.csv a.csv b.tsv -t 0.25 -i"), [[2, 3, 0], [2, 2, 0]]);
    assert!(desk.find("p.csv a.csv b.tsv -t 0.2 -i").is_empty());
    desk.write("n.csv", "2,3").array("n.npy", &[2, 2], &[0i8, 1, 2, 3]);
    assert_eq!(desk.find("n.csv n.npy"), [[2, 2, 0]]);
    desk.write("thousand.csv", "1234").write("vague.tsv", "1,234\t5");
    desk.assert_refused("find thousand.csv vague.tsv", &["vague.tsv", "1,234", "--decimal-mark"]);
    assert_eq!(desk.find("thousand.csv vague.tsv --decimal-mark point"), [[1, 1, 0]]);
}

#[test]
fn wide_and_narrow_characters_meet() {
    let desk = Desk::new();
    desk.write("p.txt", b"caf\xe9").write("t.txt", "☕ cafe\u{301}\r\nCAFÉ");
    assert_eq!(desk.find("p.txt t.txt"), [[1, 6, 0]]);
    assert_eq!(desk.find("p.txt t.txt -i"), [[1, 6, 0], [2, 4, 0]]);
}

#[test]
fn a_doubtful_encoding_gets_a_note() {
    let run = Desk::new()
        .write("p.txt", "ü")
        .write("t.txt", b"Z\xc3\xbcrich\xff")
        .run("find p.txt t.txt");
    assert!(run.status == 1 && run.stderr.contains("t.txt: byte 7"), "{}", run.stderr);
}

#[test]
fn sixteen_bits_are_rounded_with_one_note() {
    let desk = Desk::new();
    desk.write("p.pgm", b"P5 2 1 255\n\x02\0");
    desk.write("t.pgm", b"P5 4 1 65535\n\x01\x81\0\0\x01\x82\0\0");
    let run = desk.run("find p.pgm t.pgm t.pgm --json");
    assert_eq!(run.matches(), [[1, 4, 0], [1, 4, 0]]);
    assert!(run.stderr.contains("16") && run.stderr.lines().count() == 1, "{}", run.stderr);
}

#[test]
fn a_file_in_bands_gives_what_it_gives_whole() {
    let desk = Desk::new();
    let cell = |y: u32, x: u32| (hash(y % 97 * 1000 + x % 211) % 5) as u16;
    let cells =
        |ys: std::ops::Range<u32>, width| ys.flat_map(move |y| (0..width).map(move |x| cell(y, x)));
    let swapped: Vec<u8> = cells(0..1200, 500).flat_map(u16::to_be_bytes).collect();
    desk.write("t.npy", [npy_header(">u2", "1200, 500"), swapped].concat());
    desk.array("p.npy", &[9, 6], &Vec::from_iter(cells(30..39, 6)));
    let options = [
        "",
        "-k 20",
        "-m ks -k 9 --no-overlap",
        "-m rc -k 6",
        "--best 4",
        "--max-count 30",
        "--region 300:900,100:",
    ];
    for options in options {
        let whole = desk.find(&format!("p.npy t.npy {options}"));
        // The limit on decoded cells proves that the file is never held whole.
        let banded =
            desk.find(&format!("p.npy t.npy {options} --max-memory 2M --max-decoded 300K"));
        assert!(whole.len() >= 4 && banded == whole, "{options}");
    }
}

#[test]
fn an_array_is_sought_in_the_grey_pictures_and_tables_of_a_folder() {
    let desk = Desk::new();
    desk.array("p.npy", &[1, 2], &[300u16, 7]).picture("d/colour.png", scene(9, 9));
    desk.write("d/deep.pgm", b"P5 2 1 65535\n\x01\x2c\0\x07").write("d/t.csv", "0,300,7");
    let run = desk.run("find p.npy d --json");
    assert_eq!((run.status, run.matches()), (0, vec![vec![1, 2, 0], vec![1, 3, 0]]));
    assert!(run.stderr.contains("1 file was passed over"), "{}", run.stderr);
}

#[test]
fn a_truncated_crop_is_explained_once() {
    let desk = Desk::new();
    desk.write("p.pgm", b"P5 2 1 255\n\x01\0").write("t.pgm", b"P5 2 1 65535\n\x01\xff\0\0");
    let run = desk.run("find p.pgm t.pgm t.pgm");
    assert_eq!((run.status, run.stderr.matches("-t 1").count()), (1, 1));
    assert_eq!(desk.find("p.pgm t.pgm -t 1"), [[1, 2, 0]]);
}

#[test]
fn files_that_are_decoded_ahead_give_the_same_output_and_errors() {
    let desk = Desk::with_scene();
    for index in 0..12 {
        desk.picture(&format!("d/{index:02}.png"), scene(60 + index, 40));
    }
    let whole = fs::read(desk.path("d/05.png")).unwrap();
    desk.write("d/05.png", &whole[..whole.len() / 2]).write("d/06.txt", "text");
    for (paths, lines) in [("d", 11), ("d/09.png d/05.png missing.png d d/00.png", 13)] {
        let [alone, shared] =
            [1, 3].map(|threads| desk.run(&format!("find icon.png {paths} --threads {threads}")));
        assert_eq!((alone.status, alone.stdout.lines().count()), (2, lines));
        assert_eq!((shared.status, shared.stdout, shared.stderr), (2, alone.stdout, alone.stderr));
    }
}
