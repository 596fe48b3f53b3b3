//! The state of one run of `find`.

use std::collections::HashSet;

use gridmatch::Searcher;
use gridmatch_io::notes::Note;
use gridmatch_io::{Document, Reader};

use super::ahead::Ahead;
use super::stats::Stats;
use crate::args::Find;
use crate::console::Console;
use crate::failure::Failure;

/// What stays the same from file to file.
pub(super) struct Job<'a> {
    pub args: &'a Find,
    pub console: &'a Console,
    pub reader: Reader,
    pub ahead: Ahead,
    pub patterns: Vec<Document>,
    pub searcher: Searcher,
    /// Whether there may be more files than one.
    pub many_files: bool,
}

/// What has happened so far.
#[derive(Default)]
pub(super) struct Tally {
    pub stats: Stats,
    pub failed: bool,
    /// The topics of the notes that come only once, whatever the number of files.
    pub noted: HashSet<&'static str>,
    pub checked_for_blank: HashSet<usize>,
}

impl Job<'_> {
    /// Reports a failure that need not end the run.
    pub fn report(&self, failure: Failure, tally: &mut Tally) -> Result<(), Failure> {
        // A search is cancelled only when nobody takes its output.
        self.console.flush()?;
        self.console.error(failure);
        tally.failed = true;
        Ok(())
    }

    pub fn note_once(&self, notes: Vec<Note>, tally: &mut Tally) {
        for note in notes.iter().filter(|note| tally.noted.insert(note.topic())) {
            self.console.note(note.with_flags());
        }
    }
}
