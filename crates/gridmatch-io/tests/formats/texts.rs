use gridmatch_core::SampleType;
use gridmatch_io::Kind;

use crate::*;

fn lines(document: &Document) -> Vec<String> {
    let line = |row: &[f64]| row.iter().map(|&code| char::from_u32(code as u32).unwrap()).collect();
    values(document).chunks(document.shape()[1].max(1)).map(line).collect()
}

pub fn utf16(text: &str, big_endian: bool) -> Vec<u8> {
    text.encode_utf16()
        .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
        .collect()
}

#[test]
fn encodings_marks_and_line_ends_make_no_difference() {
    for end in ["\n", "\r\n", "\r", "\r\r\n", "\u{2028}"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}é€{end}{end}a𝄞c{end}{end}");
            for bytes in [text.clone().into_bytes(), utf16(&text, false), utf16(&text, true)] {
                assert_eq!(lines(&read("t", &bytes)), ["é€ ", "   ", "a𝄞c"], "{bytes:?}");
            }
        }
    }
    assert_eq!(lines(&read("t", b"\xe9 \x80\x85")), ["é €…"]);
    assert_eq!(lines(&read("t", b"\xff\xfe\0\0a\0\0\0")), ["a"]);
}

#[test]
fn unmarked_utf16_in_other_scripts() {
    for text in ["привет", "一一一言\n", "日本語\n"] {
        for big_endian in [false, true] {
            assert_eq!(lines(&read("t", utf16(text, big_endian))), [text.trim_end()]);
        }
    }
}

#[test]
fn characters_are_composed_and_as_narrow_as_they_can_be() {
    let narrow = read("t", "e\u{301}a");
    assert_eq!((lines(&narrow), narrow.grid().sample_type()), (vec!["éa".into()], SampleType::U8));
    assert_eq!(read("t", "€").grid().sample_type(), SampleType::U32);
}

#[test]
fn case_is_folded_without_moving_a_column() {
    let folded = try_read(&Reader::new().ignore_case(true), "t", "ÉAΣςẞßİı".as_bytes()).unwrap();
    assert_eq!(lines(&folded), ["éaσσßßİı"]);
}

#[test]
fn a_pattern_is_trimmed_and_padded_with_wildcards() {
    let pattern = read_pattern("p", "\n\nab\n \n\nc\n\n");
    assert_eq!(lines(&pattern), ["ab", "  ", "  ", "c "]);
    assert_eq!(values(pattern.mask().unwrap()), floats(&[1, 1, 1, 0, 0, 0, 1, 0]));
    assert!(read_pattern("p", "ab\ncd").mask().is_none());
    let text = read("t", "\nab\nc");
    assert_eq!((text.shape(), text.mask().is_none()), (&[3, 2][..], true));
    assert_eq!(read("t", "\n\n").shape(), [0, 0]);
}

#[test]
fn text_that_starts_like_a_picture_is_text() {
    for text in ["BMW and other makes of car", "P1 wins\n", "GIF89a is old", "qoif", "RIFF....WEBP"]
    {
        assert_eq!(read("t", text).kind(), Kind::Text, "{text}");
    }
}

#[test]
fn binary_data_is_not_text() {
    assert_refused("t", noise(4000), ErrorKind::UnknownFormat, "known format");
    assert_refused("t", b"PK\x03\x04\0\0", ErrorKind::UnknownFormat, ".npz");
    assert_refused("t", [&[b'a'; 9000][..], &[0]].concat(), ErrorKind::Damaged, "text");
    assert_refused("t", b"\xff\xfea\0b", ErrorKind::Damaged, "UTF-16");
    assert_refused("t", b"\xef\xbb\xbf\xe9", ErrorKind::Damaged, "UTF-8");
}

#[test]
fn a_stray_nul_does_not_make_utf16() {
    for text in [
        &b"a line of plain text\n\0and another\n"[..],
        b"caf\xe9 au lait, \0 and more.",
        "строка\0 текста".as_bytes(),
    ] {
        assert_refused("t", text, ErrorKind::UnknownFormat, "NUL");
    }
}

#[test]
fn windows_1252_is_doubted_where_it_looks_like_something_else() {
    assert!(read("t", b"Z\xc3\xbcrich \xff").doubts()[0].contains("byte 8"));
    assert_eq!(read("t", b"\xef\xf0\xe8\xe2\xe5\xf2").doubts().len(), 1);
    assert!(read("t", b"Gr\xf6\xdfe").doubts().is_empty());
    assert!(read("t", utf16("Größe", false)).doubts().is_empty());
}

#[test]
fn one_long_line_among_many_is_refused_before_the_padding() {
    let text = "x".repeat(2_000_000) + &"\ny".repeat(2_000_000);
    assert_refused("t", text, ErrorKind::TooLarge, "2000001×2000000");
    let table = ",".repeat(100_000) + &"\n1".repeat(100_000);
    assert_refused("t.csv", table, ErrorKind::TooLarge, "100001×100001");
}

#[test]
fn an_endless_stream_stops_at_the_limit() {
    let error =
        Reader::new().max_decoded(1 << 16).open_stream("-", std::io::repeat(b'a')).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::TooLarge);
}
