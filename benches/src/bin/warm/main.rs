//! Our side of a warm comparison: it holds decoded cells, and searches them for each line of input.
//! The line lists the choices of method that are forced, if any.
//!
//! It takes the program's command line, and answers as the peers do (`compare/peers.rs`).
//!
//! For a commit that has no such program, `cargo xtask bench --against` builds this one inside that
//! commit's `gridmatch-cli`. So it needs only crates that the program needs, and keeps to the interface
//! of the first release, but for what the flag `before_scores` leaves out.

#![expect(unexpected_cfgs, reason = "only xtask sets `before_scores`")]

mod options;

use std::error::Error;
use std::time::Instant;

use clap::Parser;
use gridmatch::{Input, Match, Monitor, Pattern};
use gridmatch_io::{Document, Reader};
use serde_json::{Value, json};

use crate::options::{Command, Find};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let Command::Find(find) = Command::parse();
    let (patterns, text) = read(&find)?;
    for forced in std::io::stdin().lines() {
        println!("{}", search(&find, &forced?, &patterns, &text)?);
    }
    Ok(())
}

fn read(find: &Find) -> Result<(Vec<Document>, Document)> {
    let (patterns, text) = match (&find.patterns[..], &find.paths[..]) {
        ([], [pattern, text]) => (std::slice::from_ref(pattern), text),
        (patterns @ [_, ..], [text]) => (patterns, text),
        _ => return Err("give the patterns and one text".into()),
    };
    let reader = Reader::new().tolerance(find.tolerance);
    let patterns: Vec<_> = patterns
        .iter()
        .map(|path| Ok(reader.open(path)?.read_pattern()?))
        .collect::<Result<_>>()?;
    let (patterns, text) = reader.pair(&patterns, reader.open(text)?.read()?)?.into_parts();
    Ok((patterns, text.into_document()?))
}

fn search(find: &Find, forced: &str, patterns: &[Document], text: &Document) -> Result<Value> {
    let started = Instant::now();
    // An older library does not take the mask from the document.
    let masked = patterns.iter().map(|p| p.mask().into_iter().fold(Pattern::new(p), Pattern::mask));
    let searcher = find.builder(forced)?.build_many(masked)?;
    // The program always has a monitor.
    let input =
        Input::new(text.grid()).trailing_axes(text.has_trailing_axes()).monitor(&Monitor::new());
    #[cfg(not(before_scores))]
    if let Some(step) = find.map_step {
        let map = searcher.score_map(input)?;
        let seconds = started.elapsed().as_secs_f64();
        // JSON writes NaN as null.
        let samples = Vec::from_iter(map.as_slice().iter().step_by(step));
        return Ok(json!({ "seconds": seconds, "map": samples }));
    }
    let matches = searcher.find_iter(input)?.take(find.take.unwrap_or(usize::MAX));
    let matches = matches.collect::<gridmatch::Result<Vec<_>>>()?;
    let seconds = started.elapsed().as_secs_f64();
    Ok(json!({ "seconds": seconds, "matches": Vec::from_iter(matches.iter().map(describe)) }))
}

fn describe(found: &Match) -> Value {
    json!({
        "start": found.start(),
        "end": found.end(),
        "distance": found.distance(),
        "score": found.score(),
        "degrees": found.transform().degrees(),
        "scale": found.transform().scale(),
    })
}
