//! `gridmatch distance`.

use std::io::Write;

use gridmatch::Searcher;

use crate::args::Distance;
use crate::console::Console;
use crate::failure::Failure;
use crate::inputs;

pub fn run(args: &Distance, console: &Console) -> Result<(), Failure> {
    inputs::check_stdin_once([&args.a, &args.b])?;
    let reader = args.cells.reader(&args.limits);
    let read = |path| inputs::open(&reader, path, &args.cells.stdin_name)?.read();
    let pair = reader.pair(&[read(&args.a)?], read(&args.b)?)?;
    if let Some(note) = pair.rounding_note() {
        console.note(note);
    }
    let (a, b) = pair.into_parts();
    let b = b.into_document()?;
    for document in [&a[0], &b] {
        inputs::note_doubts(console, document);
    }
    let distance = args.cells.configure(Searcher::builder(), &args.limits).distance(&a[0], &b);
    let distance = distance.map_err(|error| Failure::of_search(&error, &a, Some(b.name())))?;
    Ok(console.print(|out| match args.json {
        true => writeln!(out, r#"{{"distance":{distance}}}"#),
        false => writeln!(out, "{distance}"),
    })?)
}
