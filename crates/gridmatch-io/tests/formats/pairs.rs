use gridmatch_core::View;
use gridmatch_io::{BorrowedArray, Side};
use png::ColorType;

use crate::arrays::npy;
use crate::pictures::png;
use crate::*;

fn refusal(pattern: Document, text: Document) -> Error {
    Reader::new().pair(&[pattern], text).unwrap_err()
}

#[test]
fn a_text_file_goes_only_with_a_text_file() {
    for other in [read("b", png([1, 1], ColorType::Grayscale, &[1])), read("b.csv", "1")] {
        let error = refusal(read("a.txt", "1"), other.clone());
        assert!(error.name().starts_with('b') && error.to_string().contains("a.txt"), "{error}");
        assert_eq!(refusal(other, read("a.txt", "1")).kind(), ErrorKind::Mismatch);
    }
}

#[test]
fn plain_numbers_go_with_a_picture_only_if_it_is_grey() {
    let array = read("a", npy("'|u1'", false, "1, 1", &[7]));
    let color = read("c", png([1, 1], ColorType::Rgb, &[7, 7, 8]));
    assert_eq!(refusal(color.clone(), array.clone()).kind(), ErrorKind::NeedsChannels);
    assert_eq!(refusal(array.clone(), color.clone()).kind(), ErrorKind::NeedsChannels);
    assert!(!Reader::new().gray(true).pair(&[color], array.clone()).unwrap().is_adapted());
    let gray = read("g", png([1, 2], ColorType::Rgba, &[7, 7, 7, 255, 8, 8, 8, 0]));
    let pair = Reader::new().pair(&[gray], array).unwrap();
    assert!(pair.is_adapted() && pair.patterns()[0].grid().has_alpha());
    assert_eq!(values(&pair.patterns()[0]), [7.0, 255.0, 8.0, 0.0]);
}

#[test]
fn a_fourth_channel_is_alpha_only_against_a_picture() {
    let reader = Reader::new().channels(true);
    let array = try_read(&reader, "a", &npy("'|u1'", false, "1, 1, 4", &[1, 2, 3, 4])).unwrap();
    let text_has_alpha = |pattern| {
        let (_, text) = reader.pair(&[pattern], array.clone()).unwrap().into_parts();
        text.into_document().unwrap().grid().has_alpha()
    };
    assert!(text_has_alpha(read("p", png([1, 1], ColorType::Rgb, &[1, 2, 3]))));
    assert!(!text_has_alpha(array.clone()));
}

#[test]
fn an_array_in_memory_meets_a_picture_as_its_file_does() {
    let reader = Reader::new().channels(true);
    let mut picture = read("p", png([1, 1], ColorType::Rgb, &[1, 2, 3]));
    for (channels, is_text) in (1..=5).flat_map(|count| [(count, false), (count, true)]) {
        let samples = vec![7u8; channels];
        let grid = Grid::from(View::new(&samples, &[1, 1, channels]).unwrap());
        let mut array = BorrowedArray::new(grid.with_channel_axis(2).unwrap()).may_be_colors(true);
        let file = npy("'|u1'", false, &format!("1, 1, {channels}"), &samples);
        let mut file = try_read(&reader, "a", &file).unwrap();
        for side in [Side::from(&mut array), Side::from(&mut file)] {
            let adapted = match is_text {
                true => reader.pair_in_place([&mut picture], side),
                false => reader.pair_in_place([side], &mut picture),
            };
            assert_eq!(adapted.unwrap(), !is_text && channels < 5);
        }
        let (array, file) = (array.grid(), file.grid());
        assert_eq!((array.has_alpha(), array.meaning()), (file.has_alpha(), file.meaning()));
        assert_eq!(array.has_alpha(), channels % 2 == 0);
        assert!(
            matches!(array.samples(), gridmatch_core::Samples::U8(s) if std::ptr::eq(s, &*samples))
        );
    }
}

#[test]
fn channels_that_are_not_colours_are_left_alone() {
    let mut complex = BorrowedArray::new(&[[1f32, 2.0]][..]).may_be_colors(false);
    assert!(!Side::from(&mut complex).see_as_picture().unwrap());
    assert!(!complex.grid().has_alpha());
}

#[test]
fn an_array_in_memory_is_refused_as_its_file_is() {
    let mut array = BorrowedArray::new(&[7u8][..]);
    let error = Reader::new().pair_in_place([&mut read("a.txt", "1")], &mut array).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the text: an array cannot be compared with a.txt, which is plain text"
    );
    let mut color = read("c", png([1, 1], ColorType::Rgb, &[7, 7, 8]));
    let error = Reader::new().pair_in_place([&mut array], &mut color).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NeedsChannels);
    assert!(error.to_string().contains("the pattern"), "{error}");
}

#[test]
fn only_colours_of_two_depths_get_a_note() {
    let (deep, shallow) = (read("d", b"P5 1 1 65535\n\x09\x09"), read("s", b"P5 1 1 255\n\x09"));
    let note = |pattern: &Document, text: &Document| {
        Reader::new().pair(std::slice::from_ref(pattern), text.clone()).unwrap().rounding_note()
    };
    let expected = "d has 16 bits a channel and s has 8, so they are compared at 8";
    assert_eq!(note(&deep, &shallow).as_deref(), Some(expected));
    assert_eq!(note(&shallow, &deep).as_deref(), Some(expected));
    assert_eq!(note(&deep, &deep), None);
    assert_eq!(note(&deep, &read("a", npy("'|u1'", false, "1, 1", &[7]))), None);
}

#[test]
fn numbers_that_cannot_be_kept_exact_are_refused() {
    let array = read("a", npy("'|u1'", false, "1, 1", &[7]));
    assert_eq!(refusal(array, read("t.csv", "id,9007199254740993")).kind(), ErrorKind::Mismatch);
    let wide = Reader::new().tolerance(f64::INFINITY);
    assert!(wide.pair(&[read("p.csv", "a")], read("t.csv", "b")).is_err());
}

fn significant(pattern: Result<Document, Error>) -> Vec<f64> {
    values(pattern.unwrap().mask().unwrap())
}

#[test]
fn wildcards_are_typed_as_the_file_shows_them() {
    assert_eq!(
        significant(read_pattern("p", "aé\nb").with_wildcard("e\u{301}")),
        [1.0, 0.0, 1.0, 0.0]
    );
    assert_eq!(significant(read_pattern("p", "a0").with_wildcard("0")), [1.0, 0.0]);
    assert_eq!(significant(read_pattern("p.csv", "1,*,-1.0").with_wildcard("*")), [1.0, 0.0, 1.0]);
    assert_eq!(significant(read_pattern("p.csv", "1,*,-1.0").with_wildcard("-1")), [1.0, 1.0, 0.0]);
    let color = || read("p", png([1, 2], ColorType::Rgb, &[255, 0, 171, 9, 9, 9]));
    assert_eq!(significant(color().with_wildcard("#ff00AB")), [0.0, 1.0]);
    assert_eq!(significant(color().with_wildcard("9")), [1.0, 0.0]);
    let deep = read("p", b"P5 2 1 65535\n\x09\x09\x00\x09");
    assert_eq!(significant(deep.with_wildcard("#090909")), [0.0, 1.0]);
    let data = [0.1, f32::NAN].map(f32::to_le_bytes);
    let singles = || read("p", npy("'<f4'", false, "2,", data.as_flattened()));
    assert_eq!(significant(singles().with_wildcard("0.1")), [0.0, 1.0]);
    assert_eq!(significant(singles().with_wildcard("nan")), [1.0, 0.0]);
    assert!(color().with_wildcard("red").unwrap_err().to_string().contains("#rrggbb"));
    assert!(read("p", "ab").with_wildcard("ab").is_err());
}

#[test]
fn a_wildcard_number_passes_over_a_channel_that_turns_out_to_be_alpha() {
    let reader = Reader::new().channels(true);
    let file = npy("'|u1'", false, "1, 2, 4", &[7, 7, 7, 255, 7, 7, 8, 255]);
    let pattern = [try_read(&reader, "a", &file).unwrap().with_wildcard("7").unwrap()];
    assert!(pattern[0].mask().is_none());
    let pair = reader.pair(&pattern, read("t", png([1, 1], ColorType::Rgb, &[1, 2, 3]))).unwrap();
    assert_eq!(values(pair.patterns()[0].mask().unwrap()), [0.0, 1.0]);
}

#[test]
fn a_mask_adds_to_the_padding_and_must_fit() {
    let pattern = || read_pattern("p", "ab\nc");
    let picture = read("m", png([2, 2], ColorType::Rgb, &[0, 0, 0, 0, 0, 1, 9, 9, 9, 9, 9, 9]));
    for mask in [picture, read("m", "01\n11"), read("m.csv", "0,1\n1,1")] {
        assert_eq!(significant(pattern().with_mask(&mask)), [0.0, 1.0, 1.0, 0.0]);
    }
    assert_eq!(pattern().with_mask(&read("m", "0111")).unwrap_err().name(), "m");
}
