//! Every format is written here, read back, and checked value by value.

mod arrays;
mod damage;
mod jpegs;
#[cfg(unix)]
mod mapped;
mod mrcs;
mod notes;
mod pairs;
mod parts;
mod pictures;
mod series;
mod tables;
mod texts;
mod tiffs;
mod writers;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::Path;

use gridmatch_core::{Grid, Number, coords};
use gridmatch_io::{Document, Error, ErrorKind, Reader, Text};

/// `cargo xtask fuzz` starts from the files that these tests make.
fn keep_as_seed(bytes: &[u8]) {
    if let Some(folder) = std::env::var_os("GRIDMATCH_FUZZ_SEEDS") {
        let name = BuildHasherDefault::<DefaultHasher>::new().hash_one(bytes).to_string();
        std::fs::write(Path::new(&folder).join(name), bytes).unwrap();
    }
}

fn try_read(reader: &Reader, name: &str, bytes: &[u8]) -> Result<Document, Error> {
    keep_as_seed(bytes);
    reader.open_bytes(name, bytes)?.read()
}

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Document {
    try_read(&Reader::new(), name, bytes.as_ref()).unwrap()
}

fn read_pattern(name: &str, bytes: impl AsRef<[u8]>) -> Document {
    Reader::new().open_bytes(name, bytes.as_ref()).unwrap().read_pattern().unwrap()
}

fn try_read_parts(reader: &Reader, name: &str, bytes: &[u8]) -> Result<Vec<Document>, Error> {
    keep_as_seed(bytes);
    reader.open_bytes(name, bytes)?.parts()?.map(gridmatch_io::Source::read).collect()
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, kind: ErrorKind, cause: &str) {
    let error = try_read(&Reader::new(), name, bytes.as_ref()).unwrap_err();
    assert_eq!(error.kind(), kind, "{error}");
    assert!(error.to_string().starts_with(name) && error.to_string().contains(cause), "{error}");
}

/// Every channel of every cell, in row-major order.
fn numbers<'a>(grid: impl Into<Grid<'a>>) -> Vec<Number> {
    let grid = &grid.into();
    let channels =
        |at: coords::Coords| (0..grid.channels()).map(move |c| grid.get(&at, c).unwrap());
    coords::positions(grid.shape()).flat_map(channels).collect()
}

fn values<'a>(grid: impl Into<Grid<'a>>) -> Vec<f64> {
    numbers(grid).into_iter().map(Number::to_f64).collect()
}

fn floats<T: Copy + Into<f64>>(samples: &[T]) -> Vec<f64> {
    samples.iter().map(|&sample| sample.into()).collect()
}

/// Bytes with no short period.
fn noise(len: usize) -> Vec<u8> {
    (0..len as u64).map(|i| (i * i * 31 + i * 17 + i / 7) as u8).collect()
}

/// The values of a file that must come in several bands of `band_size`.
fn values_in_bands(bytes: &[u8], band_size: usize) -> Result<Vec<f64>, Error> {
    let reader = Reader::new().band_size(band_size);
    let Text::Bands(mut bands) = reader.open_bytes("large", bytes)?.read_lazily()? else {
        panic!("the file came whole");
    };
    let mut all = Vec::new();
    while let Some(band) = bands.next_band()? {
        all.push(values(band));
    }
    assert!(all.len() > 1);
    Ok(all.concat())
}

/// Users rely on these, and a private field could take them away unseen.
const _: () = {
    const fn shared<T: Send + Sync>() {}
    const fn sent<T: Send>() {}
    shared::<(Reader, Document, Error, gridmatch_io::Source)>();
    sent::<(Text, gridmatch_io::Pair)>();
};
