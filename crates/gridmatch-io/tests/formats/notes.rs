//! What is said when two pictures may hold the same thing in other numbers.

use gridmatch_io::notes;
use png::{BitDepth, ColorType};

use crate::pictures::png_with;
use crate::*;

fn if_not_found(reader: &Reader, mut pattern: Document, mut text: Document) -> String {
    reader.pair_in_place([&mut pattern], &mut text).unwrap();
    let notes = notes::of_pair(reader, [&mut pattern], &mut text, true);
    notes.if_not_found.iter().map(notes::Note::with_flags).collect()
}

#[test]
fn profiles_differ_by_more_than_their_dates() {
    let shot = |icc: Option<(u8, u8)>| {
        let icc = icc.map(|(header, body)| [[header; 128], [body; 128]].concat().into());
        let gray = (ColorType::Grayscale, BitDepth::Eight);
        read("p", png_with([1, 1], gray, &[0], |info| info.icc_profile = icc))
    };
    let note = |a, b| if_not_found(&Reader::new(), shot(a), shot(b));
    assert!(note(None, Some((0, 1))).contains("profile"));
    assert!(note(Some((0, 2)), Some((0, 1))).contains("different colour profiles"));
    assert_eq!(note(Some((7, 1)), Some((0, 1))) + &note(None, None), "");
}

#[test]
fn truncation_is_suspected_only_without_a_tolerance() {
    let note = |reader| {
        if_not_found(&reader, read("p", b"P5 1 1 255\n\0"), read("t", b"P5 1 1 65535\n\0\xff"))
    };
    assert!(note(Reader::new()).contains("-t 1"));
    assert_eq!(note(Reader::new().tolerance(1.0)), "");
}
