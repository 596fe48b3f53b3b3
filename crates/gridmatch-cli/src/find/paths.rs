//! Which files are searched: each that is named, and those of a folder that suit the pattern.

use std::path::Path;

use gridmatch_io::{Document, ErrorKind, Kind};

use super::{Job, Tally};
use crate::failure::Failure;
use crate::inputs;

impl Job<'_> {
    pub(super) fn search_path(&self, path: &Path, tally: &mut Tally) -> Result<(), Failure> {
        if self.is_settled(tally) {
            return Ok(());
        }
        if inputs::is_folder(path) {
            return self.search_folder(path, tally);
        }
        let open = || inputs::open(&self.reader, path, &self.args.cells.stdin_name);
        let source = tally.stats.reading.time(open).map_err(Failure::from);
        let searched = source.and_then(|source| self.search_file(source, false, tally));
        searched.or_else(|failure| self.report(failure, tally))
    }

    /// Under `-q`, one match is the whole answer.
    fn is_settled(&self, tally: &Tally) -> bool {
        self.args.output.quiet && tally.stats.matches > 0
    }

    fn search_folder(&self, folder: &Path, tally: &mut Tally) -> Result<(), Failure> {
        let (mut files, mut passed_over) = (0, 0);
        for entry in inputs::walk(folder) {
            files += 1;
            match entry.and_then(|path| self.search_if_suited(&path, tally)) {
                Ok(is_suited) => passed_over += usize::from(!is_suited),
                Err(failure) => self.report(failure, tally)?,
            }
            if self.is_settled(tally) {
                return Ok(());
            }
        }
        let (name, kind) = (folder.display(), self.patterns[0].kind());
        if passed_over > 0 {
            self.console.note(format_args!(
                "{name}: {} passed over, of {files}, as not comparable with the pattern, which is {kind}",
                inputs::files_were(passed_over)
            ));
        } else if files == 0 {
            self.console.note(format_args!("{name}: there is no file in it"));
        }
        Ok(())
    }

    /// Gives `false` if the file was passed over.
    fn search_if_suited(&self, path: &Path, tally: &mut Tally) -> Result<bool, Failure> {
        let source = match tally.stats.reading.time(|| self.reader.open(path)) {
            Err(error) if error.kind() == ErrorKind::UnknownFormat => return Ok(false),
            source => source?,
        };
        let kind = source.kind();
        if !self.patterns.iter().any(|pattern| may_hold(kind, pattern)) {
            return Ok(false);
        }
        let is_of_own_kind = self.patterns.iter().any(|pattern| pattern.kind() == kind);
        match self.search_file(source, true, tally) {
            Err(Failure::Unsuited(_)) if !is_of_own_kind => Ok(false),
            searched => searched.map(|()| true),
        }
    }
}

/// Whether a file of `kind` is worth decoding. Numbers are saved as pictures and as tables too.
fn may_hold(kind: Kind, pattern: &Document) -> bool {
    match (pattern.kind(), kind) {
        (Kind::Array, Kind::Picture | Kind::Table) | (Kind::Picture, Kind::Array) => true,
        (Kind::Table, Kind::Array) => !pattern.is_symbolic(),
        (own, kind) => own == kind,
    }
}
