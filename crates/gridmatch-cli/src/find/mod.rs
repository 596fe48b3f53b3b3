//! `gridmatch find`: from the options to a searcher, and from the paths to files.

mod file;
mod options;
mod print;
mod stats;

use std::collections::HashSet;
use std::path::Path;

use gridmatch::Searcher;
use gridmatch_io::{Document, ErrorKind, Kind, Reader};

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
    noted_rounding: bool,
    checked_for_blank: HashSet<usize>,
}

pub fn run(args: &Find, console: &Console) -> Result<Status, Failure> {
    let (patterns, paths) = args.patterns_and_paths()?;
    let many_files = paths.len() > 1 || inputs::is_folder(&paths[0]);
    args.check_outputs(many_files)?;
    let (reader, mut tally) = (args.cells.reader(&args.limits), Tally::default());
    let patterns = args.read_patterns(&reader, patterns, &mut tally.stats)?;
    patterns.iter().for_each(|pattern| inputs::note_doubts(console, pattern));
    let searcher = tally.stats.searching.time(|| args.searcher(&patterns))?;
    let job = Job { args, console, reader, patterns, searcher, many_files };
    console.attend(|| paths.iter().try_for_each(|path| job.search_path(path, &mut tally)))?;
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

    fn search_path(&self, path: &Path, tally: &mut Tally) -> Result<(), Failure> {
        if !inputs::is_folder(path) {
            return self.try_file(Ok(path), false, tally).map(drop);
        }
        let mut any_suited = false;
        for entry in inputs::walk(path) {
            any_suited |= self.try_file(entry, true, tally)?;
            if self.is_settled(tally) {
                return Ok(());
            }
        }
        if !any_suited {
            let kind = self.patterns[0].kind();
            self.console
                .note(format!("{}: no file in it is {kind}, as the pattern is", path.display()));
        }
        Ok(())
    }

    /// Under `-q`, one match is the whole answer.
    fn is_settled(&self, tally: &Tally) -> bool {
        self.args.output.quiet && tally.stats.matches > 0
    }

    /// Searches a file and reports what goes wrong with it. Gives `false` if it was passed over.
    fn try_file(
        &self,
        path: Result<impl AsRef<Path>, Failure>,
        in_folder: bool,
        tally: &mut Tally,
    ) -> Result<bool, Failure> {
        if self.is_settled(tally) {
            return Ok(false);
        }
        let searched = path.and_then(|path| {
            let open = || inputs::open(&self.reader, path.as_ref(), &self.args.cells.stdin_name);
            let suits = |kind| self.patterns.iter().any(|pattern| pattern.kind() == kind);
            match tally.stats.reading.time(open) {
                Err(error) if in_folder && error.kind() == ErrorKind::UnknownFormat => Ok(false),
                Ok(source) if in_folder && !suits(source.kind()) => Ok(false),
                source => self.search_file(source?, in_folder, tally).map(|()| true),
            }
        });
        searched.or_else(|failure| {
            // A search is cancelled only when nobody takes its output.
            self.console.flush()?;
            self.console.error(failure);
            tally.failed = true;
            Ok(true)
        })
    }
}
