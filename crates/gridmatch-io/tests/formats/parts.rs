//! Files that hold several texts.

use std::io::{Cursor, Write};

use image::ExtendedColorType;
use image::codecs::ico::{IcoEncoder, IcoFrame};
use zip::write::{SimpleFileOptions, ZipWriter};

use crate::arrays::{gzip, npy};
use crate::tiffs::{SUBFILE_TYPE, page, tiff_of};
use crate::*;

pub fn npz(arrays: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, cells) in arrays {
        archive.start_file(format!("{name}.npy"), SimpleFileOptions::default()).unwrap();
        archive.write_all(&npy("'|u1'", false, &format!("{},", cells.len()), cells)).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn ico(sides: &[u32]) -> Vec<u8> {
    let frame = |&side: &u32| {
        let pixels = noise(4 * (side * side) as usize);
        IcoFrame::as_png(&pixels, side, side, ExtendedColorType::Rgba8).unwrap()
    };
    let mut file = Vec::new();
    IcoEncoder::new(&mut file).encode_images(&Vec::from_iter(sides.iter().map(frame))).unwrap();
    file
}

#[track_caller]
fn assert_parts(name: &str, file: impl AsRef<[u8]>, expected: &[(&str, &[u8])]) {
    let parts = try_read_parts(&Reader::new(), name, file.as_ref()).unwrap();
    let found =
        Vec::from_iter(parts.iter().map(|part| (part.part().unwrap_or("none"), values(part))));
    assert_eq!(found, Vec::from_iter(expected.iter().map(|&(part, cells)| (part, floats(cells)))));
    assert!(parts.iter().all(|part| part.name() == name));
}

#[test]
fn pages_of_different_sizes_keep_their_numbers() {
    let thumbnail = page([1, 1], &[(SUBFILE_TYPE, 1)], &[&[9]]);
    let pages = [page([1, 2], &[], &[&[1, 2]]), thumbnail, page([1, 1], &[], &[&[3]])];
    assert_parts("t", tiff_of(&pages, false), &[("0", &[1, 2]), ("2", &[3])]);
    assert_parts("t", tiff_of(&pages[..2], false), &[("none", &[1, 2])]);
}

#[test]
fn the_arrays_of_an_archive_come_in_its_order() {
    let arrays: [(&str, &[u8]); 2] = [("zebra", &[1, 2]), ("äpfel/1", &[3])];
    assert_parts("a", npz(&arrays), &arrays);
    assert_refused("a.npz", npz(&arrays), ErrorKind::Unsupported, "2 parts");
    assert_eq!(values(&read("a", npz(&arrays[..1]))), [1.0, 2.0]);
}

#[test]
fn the_sizes_of_an_icon_are_parts() {
    assert_parts("i", ico(&[2, 3]), &[("0", &noise(16)), ("1", &noise(36))]);
}

#[test]
fn a_record_is_one_row_however_it_is_laid_out() {
    let plain = ">one first\nAC\nGT\n\n;comment\nA A\n>two\n>3\nT";
    let records: [(&str, &[u8]); 3] = [("one", b"ACGTAA"), ("two", b""), ("3", b"T")];
    for file in [
        plain.into(),
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        format!("\u{feff}{plain}"),
    ] {
        assert_parts("g.FASTA", file, &records);
    }
    assert_parts("g.fa.gz", gzip(plain.as_bytes()), &records);
    assert_parts("bare.faa", "MK\nV\n", &[("none", b"MKV")]);
    let folded = try_read(&Reader::new().ignore_case(true), "g.fa", b">x\nAc").unwrap();
    assert_eq!((folded.shape(), values(&folded)), (&[1, 2][..], floats(b"ac")));
}

#[test]
fn the_limit_is_for_each_text_and_for_all_patterns() {
    let (reader, file) = (Reader::new().max_decoded(12), b">a\nACGTACGT\n>b\nACGTACGT");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.fa");
    std::fs::write(&path, file).unwrap();
    assert!(reader.open(&path).unwrap().parts().unwrap().all(|part| part.read().is_ok()));
    let error = reader.open(&path).unwrap().read_patterns().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}

#[test]
fn a_small_archive_cannot_unpack_past_the_limit() {
    let reader = Reader::new().max_decoded(1 << 14);
    let long = [&b">a\n"[..], &[b'A'; 1 << 16]].concat();
    for (name, file) in [("a.npz", npz(&[("a", &long)])), ("a.fa.gz", gzip(&long))] {
        let error = try_read(&reader, name, &file).unwrap_err();
        assert_eq!((error.kind(), file.len() < 1 << 14), (ErrorKind::TooLarge, true));
    }
}

#[test]
fn an_error_names_the_part_without_its_control_characters() {
    let reader = Reader::new().channels(true);
    let error = try_read(&reader, "a.npz", &npz(&[("x\u{1b}y", &[1])])).unwrap_err();
    assert_eq!(error.name(), "a.npz[x\\u{1b}y]");
}

#[test]
fn typed_text_is_text_whatever_it_looks_like() {
    for text in ["P1 1 1 0", "%PDF-", "Привет", "a\tb"] {
        let typed = Reader::new().open_text("x.csv", text).unwrap().read().unwrap();
        assert_eq!(values(&typed), floats(&Vec::from_iter(text.chars().map(u32::from))));
    }
}
