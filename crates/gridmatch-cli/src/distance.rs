//! `gridmatch distance`.

use std::io::Write;

use gridmatch::{Model, Searcher};
use gridmatch_io::Document;
use serde_json::json;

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
    let options = args.cells.configure(Searcher::builder(), &args.limits);
    let refusal = |error| Failure::of_search(&error, &a, Some(b.label()));
    if args.cells.model.is_none_or(Model::counts_errors) {
        let distance = options.distance(&a[0], &b).map_err(refusal)?;
        return Ok(console.print(|out| match args.json {
            true => writeln!(out, r#"{{"distance":{distance}}}"#),
            false => writeln!(out, "{distance}"),
        })?);
    }
    [&a[0], &b].into_iter().try_for_each(Document::check_scored)?;
    let distance = options.distance(&a[0], &b).map_err(refusal)?;
    let score = options.score(&a[0], &b).map_err(refusal)?;
    Ok(console.print(|out| match args.json {
        true => writeln!(out, "{}", json!({ "distance": distance, "score": score })),
        false => writeln!(
            out,
            "errors={distance} score={}",
            score.map_or("none".into(), |score| score.to_string())
        ),
    })?)
}
