//! The readers of pictures and arrays: TIFF, PNG and APNG, NIfTI, `.npy` and the rest, with their parts.

#![no_main]

use gridmatch::Number;
use gridmatch_fuzz::Dice;
use gridmatch_fuzz::reading::{self, numbers};
use gridmatch_io::{Document, ErrorKind, Kind, Result, Source, Text, write_npy};
use libfuzzer_sys::Corpus;

fn in_bands(source: Source) -> Result<Vec<Number>> {
    let mut bands = match source.read_lazily()? {
        Text::Bands(bands) => bands,
        text => return Ok(numbers(&text.into_document()?.grid())),
    };
    let mut all = Vec::new();
    while let Some(band) = bands.next_band()? {
        all.extend(numbers(&band));
    }
    Ok(all)
}

fn through_npy(document: &Document) -> Vec<Number> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("copy.npy");
    write_npy(&path, document).unwrap();
    numbers(&gridmatch_io::Reader::new().open(&path).unwrap().read().unwrap().grid())
}

/// The name under which `file` is not plain text. FASTA and TGA have no signature.
fn name_for(file: &[u8]) -> Option<&'static str> {
    match reading::reader().open_bytes("file", file) {
        Ok(source) if source.kind() == Kind::Text => file.contains(&b'>').then_some("file.fa"),
        Err(error) if error.kind() == ErrorKind::UnknownFormat => {
            Some(if file.starts_with(b"\x1f\x8b") { "file.fa.gz" } else { "file.tga" })
        }
        _ => Some("file"),
    }
}

fn check(dice: &mut Dice, whole: Source, banded: Source) {
    match whole.read() {
        Ok(whole) => {
            let expected = numbers(&whole.grid());
            assert_eq!(in_bands(banded).unwrap(), expected);
            reading::assert_a_cut_is_found(dice, &whole);
            if dice.one_in(16) {
                assert_eq!(through_npy(&whole), expected);
            }
        }
        // In bands it would be read, at any length.
        Err(error) if error.kind() == ErrorKind::TooLarge => {}
        Err(error) => assert!(in_bands(banded).is_err(), "only when whole: {error}"),
    }
}

libfuzzer_sys::fuzz_target!(init: reading::excuse_dependencies(), |file: &[u8]| -> Corpus {
    let Some(name) = name_for(file) else { return Corpus::Reject };
    let dice = &mut reading::dice_for(file);
    let reader = reading::reader().channels(dice.one_in(4)).as_array(dice.one_in(2));
    let parts = |reader: &gridmatch_io::Reader| reader.open_bytes(name, file).and_then(Source::parts);
    if let Ok(whole) = parts(&reader) {
        let banded = parts(&reader.clone().band_size(dice.within(1..=40))).unwrap();
        whole.zip(banded).take(8).for_each(|(whole, banded)| check(dice, whole, banded));
    }
    Corpus::Keep
});
