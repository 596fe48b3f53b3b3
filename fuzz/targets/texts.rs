//! The parsers of text: encodings, lines, tables and the values of options.

#![no_main]

#[allow(dead_code)]
#[path = "../../crates/gridmatch-cli/src/values.rs"]
mod values;

use gridmatch::{Angles, Grid, MaxErrors, Model, Pattern, Scales, Searcher};
use gridmatch_fuzz::Dice;
use gridmatch_fuzz::reading::{self, numbers};
use gridmatch_io::{DecimalMark, Document, ErrorKind, Kind, Reader, Result};

fn read(reader: &Reader, name: &str, file: &[u8]) -> Result<Document> {
    reader.open_bytes(name, file)?.read()
}

/// What an option accepts is in range, and is read back as it is printed.
fn option_values(value: &str) {
    match value.parse() {
        Ok(MaxErrors::Percent(percent)) => {
            assert!((0.0..=100.0).contains(&percent));
            assert_eq!(format!("{percent}%").parse(), Ok(MaxErrors::Percent(percent)));
        }
        Ok(count) => assert_eq!(count, MaxErrors::Count(value.trim().parse().unwrap())),
        Err(_) => {}
    }
    if let Ok(model) = values::parsed::<Model>(value) {
        assert!(model.name().eq_ignore_ascii_case(value.trim()));
    }
    if let Ok(tolerance) = values::tolerance(value) {
        Searcher::builder().tolerance(tolerance).build(gridmatch::View::from(&b"a"[..])).unwrap();
    }
    assert!(values::score(value).ok().is_none_or(|score| score.abs() <= 1.0));
    if let Ok(scales) = values::parsed::<Scales>(value) {
        assert_eq!(scales.to_string().parse(), Ok(scales));
    }
    if let Ok(angles) = values::parsed::<Angles>(value) {
        assert_eq!(angles.to_string().parse(), Ok(angles));
    }
    assert!(values::size(value) != Ok(0) && values::positive(value) != Ok(0));
    if let Ok(region) = values::region(value) {
        let printed: Vec<_> = region.0.iter().map(|r| format!("{}:{}", r.start, r.end)).collect();
        assert_eq!(values::region(&printed.join(",")), Ok(region));
    }
}

/// UTF-8 and both orders of UTF-16, each with its mark, give the same cells.
fn encodings_agree(reader: &Reader, name: &str, text: &str) {
    let marked = format!("\u{feff}{text}");
    let cells = |file: &[u8]| {
        let document = read(reader, name, file).map_err(|error| error.kind())?;
        Ok((document.shape().to_vec(), numbers(&document.grid())))
    };
    let expected = cells(marked.as_bytes());
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let found = cells(&marked.encode_utf16().flat_map(order).collect::<Vec<_>>());
        assert!(found == expected || found == Err(ErrorKind::TooLarge), "{found:?} {expected:?}");
    }
}

/// The file, read as a pattern, is found in the file, read as a text.
fn assert_it_holds_itself(reader: &Reader, name: &str, file: &[u8], text: Document) {
    let Ok(pattern) = reader.open_bytes(name, file).unwrap().read_pattern() else { return };
    let (patterns, text) = reader.pair(&[pattern], text).unwrap().into_parts();
    let (pattern, text) = (&patterns[0], text.into_document().unwrap());
    let cells: Grid<'_> = pattern.grid();
    let masked = pattern.mask().into_iter().fold(Pattern::new(cells), Pattern::mask);
    match Searcher::builder().threads(1).build(masked) {
        Err(gridmatch::Error::EmptyPattern { .. }) => {}
        searcher => assert!(searcher.unwrap().find_first(&text).unwrap().is_some()),
    }
}

fn options(dice: &mut Dice) -> (Reader, &'static str) {
    let mark = dice.pick(&[None, Some(DecimalMark::Point), Some(DecimalMark::Comma)]);
    let reader = reading::reader().ignore_case(dice.one_in(3));
    let reader = mark.into_iter().fold(reader, Reader::decimal_mark);
    (reader, dice.pick(&["file.txt", "file.csv", "file.csv", "file.tsv"]))
}

libfuzzer_sys::fuzz_target!(init: reading::excuse_dependencies(), |file: &[u8]| {
    let dice = &mut reading::dice_for(file);
    let (reader, name) = options(dice);
    let text = String::from_utf8_lossy(file);
    let words: Vec<_> = text.lines().take(4).collect();
    words.iter().for_each(|value| option_values(value));
    if !text.contains('\0') {
        encodings_agree(&reader, name, &text);
    }
    let Ok(document) = read(&reader, name, file) else { return };
    if !matches!(document.kind(), Kind::Text | Kind::Table) {
        return;
    }
    reading::assert_a_cut_is_found(dice, &document);
    if let Ok(wild) = document.clone().with_wildcard(words.first().unwrap_or(&"")) {
        assert!(wild.mask().is_none_or(|mask| mask.shape() == document.shape()));
    }
    assert_it_holds_itself(&reader, name, file, document);
});
