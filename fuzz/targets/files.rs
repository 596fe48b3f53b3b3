//! The readers of pictures and arrays: TIFF, PNG and APNG, NIfTI, `.npy` and the rest.

#![no_main]

use gridmatch::Number;
use gridmatch_fuzz::reading::{self, numbers};
use gridmatch_io::{Document, Kind, Result, Source, Text, write_npy};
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

libfuzzer_sys::fuzz_target!(init: reading::excuse_dependencies(), |file: &[u8]| -> Corpus {
    let dice = &mut reading::dice_for(file);
    let reader = reading::reader().channels(dice.one_in(4));
    let whole = match reader.open_bytes("file", file) {
        Ok(source) if source.kind() == Kind::Text => return Corpus::Reject,
        source => source.and_then(Source::read),
    };
    let banded = reader.band_size(dice.within(1..=40)).open_bytes("file", file);
    match whole {
        Ok(whole) => {
            let expected = numbers(&whole.grid());
            assert_eq!(banded.and_then(in_bands).unwrap(), expected);
            reading::assert_a_cut_is_found(dice, &whole);
            if dice.one_in(16) {
                assert_eq!(through_npy(&whole), expected);
            }
        }
        // In bands it would be read, at any length.
        Err(error) if error.kind() == gridmatch_io::ErrorKind::TooLarge => {}
        Err(error) => assert!(banded.and_then(in_bands).is_err(), "only when whole: {error}"),
    }
    Corpus::Keep
});
