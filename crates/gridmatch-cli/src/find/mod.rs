//! `gridmatch find`: from the options to a searcher, and from the paths to files.

mod ahead;
mod explain;
mod file;
mod hints;
mod job;
mod options;
mod paths;
mod patterns;
mod print;
mod results;
mod stats;
mod text;

use gridmatch_io::notes;

use self::ahead::Ahead;
use self::job::{Job, Tally};
use self::patterns::Patterns;
use crate::args::Find;
use crate::console::Console;
use crate::failure::Failure;
use crate::inputs;
use crate::status::Status;

pub fn run(args: &Find, console: &Console) -> Result<Status, Failure> {
    let (patterns, paths) = args.patterns_and_paths()?;
    let many_files = paths.len() > 1 || inputs::is_folder(&paths[0]);
    let (reader, mut tally) = (args.cells.reader(&args.limits), Tally::default());
    let patterns =
        tally.stats.reading.time(|| Patterns::read(args, &patterns, &reader, console))?;
    args.check_outputs(many_files, &patterns.in_folders)?;
    let patterns = tally.stats.searching.time(|| patterns.prepare(args))?;
    let searcher = tally.stats.searching.time(|| args.searcher(&patterns))?;
    for (index, pattern) in patterns.iter().enumerate() {
        if searcher.is_outline(index) && !args.output.quiet {
            console.note(notes::outline(pattern.label()).with_flags());
        }
    }
    let ahead = Ahead::new(args, &reader, many_files);
    let job = Job { args, console, reader, ahead, patterns, searcher, many_files };
    console.attend(|| job.search_paths(paths, &mut tally))?;
    console.flush()?;

    let found = tally.stats.matches > 0;
    if !found
        && !tally.failed
        && !args.output.quiet
        && !args.output.explain
        && console.takes_hints()
    {
        job.hints().iter().for_each(|hint| console.hint(hint));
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
