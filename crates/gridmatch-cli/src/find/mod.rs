//! `gridmatch find`: from the options to a searcher, and from the paths to files.

mod ahead;
mod file;
mod options;
mod paths;
mod patterns;
mod print;
mod results;
mod stats;
mod text;

use std::collections::HashSet;

use gridmatch::Searcher;
use gridmatch_io::notes::Note;
use gridmatch_io::{Document, Kind, Reader};

use self::ahead::Ahead;
use self::patterns::Patterns;
use self::stats::Stats;
use crate::args::Find;
use crate::console::Console;
use crate::failure::Failure;
use crate::{Status, inputs};

/// What stays the same from file to file.
struct Job<'a> {
    args: &'a Find,
    console: &'a Console,
    reader: Reader,
    ahead: Ahead,
    patterns: Vec<Document>,
    searcher: Searcher,
    /// Whether there may be more files than one.
    many_files: bool,
}

/// What has happened so far.
#[derive(Default)]
struct Tally {
    stats: Stats,
    failed: bool,
    /// The topics of the notes that come only once, whatever the number of files.
    noted: HashSet<&'static str>,
    checked_for_blank: HashSet<usize>,
}

pub fn run(args: &Find, console: &Console) -> Result<Status, Failure> {
    let (patterns, paths) = args.patterns_and_paths()?;
    let many_files = paths.len() > 1 || inputs::is_folder(&paths[0]);
    let (reader, mut tally) = (args.cells.reader(&args.limits), Tally::default());
    let patterns =
        tally.stats.reading.time(|| Patterns::read(args, &patterns, &reader, console))?;
    args.check_outputs(many_files, &patterns.in_folders)?;
    let patterns = tally.stats.searching.time(|| patterns.prepare(args))?;
    let searcher = tally.stats.searching.time(|| args.searcher(&patterns))?;
    let ahead = Ahead::new(args, &reader, many_files);
    let job = Job { args, console, reader, ahead, patterns, searcher, many_files };
    console.attend(|| job.search_paths(paths, &mut tally))?;
    console.flush()?;

    let found = tally.stats.matches > 0;
    if !found && !tally.failed && !args.output.quiet && args.selection.best.is_none() {
        console.hint(job.hint());
    }
    if args.output.stats {
        console.report(tally.stats.render(args.output.json));
    }
    Ok(match found {
        true if args.output.quiet || !tally.failed => Status::Success,
        false if !tally.failed => Status::NotFound,
        _ => Status::Error,
    })
}

impl Job<'_> {
    /// Reports a failure that need not end the run.
    fn report(&self, failure: Failure, tally: &mut Tally) -> Result<(), Failure> {
        // A search is cancelled only when nobody takes its output.
        self.console.flush()?;
        self.console.error(failure);
        tally.failed = true;
        Ok(())
    }

    fn note_once(&self, notes: Vec<Note>, tally: &mut Tally) {
        for note in notes.iter().filter(|note| tally.noted.insert(note.topic())) {
            self.console.note(note.with_flags());
        }
    }

    /// What to try after finding nothing.
    fn hint(&self) -> &'static str {
        let args = self.args;
        let is_plain =
            args.cells.model.is_none() && args.max_errors.is_none() && args.cells.tolerance == 0.0;
        if !args.model().counts_errors() {
            "no match; --best 1 without -s shows the closest place, and its score"
        } else if is_plain && self.patterns.iter().all(|pattern| pattern.kind() == Kind::Picture) {
            "no exact copy; -s 0.9 finds what looks the same"
        } else {
            "no match; --best 1 shows the closest place, and -t lets cells differ a little"
        }
    }
}
