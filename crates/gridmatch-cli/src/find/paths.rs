//! Which files are searched: each that is named, and those of a folder that suit the pattern.

use std::path::{Path, PathBuf};

use gridmatch_io::{Document, ErrorKind, Kind};

use super::ahead::Opened;
use super::job::{Job, Tally};
use crate::failure::Failure;
use crate::inputs;

/// The files of a folder are listed this many at a time, so that a search can end before the walk.
const BATCH: usize = 1024;

impl Job<'_> {
    pub(super) fn search_paths(&self, paths: &[PathBuf], tally: &mut Tally) -> Result<(), Failure> {
        let all = Vec::from_iter(paths.iter().map(|path| Some(path.as_path())));
        self.ahead.with(&all, &|_| true, |next| {
            for path in paths {
                if self.is_settled(tally) {
                    break;
                }
                self.search_path(path, tally.stats.reading.time(&mut *next), tally)?;
            }
            Ok(())
        })
    }

    fn search_path(
        &self,
        path: &Path,
        decoded: Option<Opened>,
        tally: &mut Tally,
    ) -> Result<(), Failure> {
        if inputs::is_folder(path) {
            return self.search_folder(path, tally);
        }
        let open =
            || inputs::open(&self.reader, path, &self.args.cells.stdin_name).map(Opened::Unread);
        let source =
            decoded.map_or_else(|| tally.stats.reading.time(open), Ok).map_err(Failure::from);
        let searched = source.and_then(|source| self.search_file(source, false, tally));
        searched.or_else(|failure| self.report(failure, tally))
    }

    /// Under `-q`, one match is the whole answer.
    fn is_settled(&self, tally: &Tally) -> bool {
        self.args.output.quiet && tally.stats.matches > 0
    }

    fn search_folder(&self, folder: &Path, tally: &mut Tally) -> Result<(), Failure> {
        let (mut files, mut passed_over) = (0, 0);
        let mut walk = inputs::walk(folder).peekable();
        while walk.peek().is_some() {
            let batch = Vec::from_iter(walk.by_ref().take(BATCH));
            files += batch.len();
            passed_over += self.search_batch(batch, tally)?;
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

    /// Searches some files of a folder, and gives how many it passed over.
    fn search_batch(
        &self,
        batch: Vec<Result<PathBuf, Failure>>,
        tally: &mut Tally,
    ) -> Result<usize, Failure> {
        let paths = Vec::from_iter(batch.iter().map(|entry| entry.as_ref().ok().cloned()));
        let wanted = &|kind| is_wanted(kind, &self.patterns);
        self.ahead.with(&Vec::from_iter(paths.iter().map(Option::as_deref)), wanted, |next| {
            let mut passed_over = 0;
            for entry in batch {
                let decoded = tally.stats.reading.time(&mut *next);
                match entry.and_then(|path| self.search_if_suited(&path, decoded, tally)) {
                    Ok(is_suited) => passed_over += usize::from(!is_suited),
                    Err(failure) => self.report(failure, tally)?,
                }
                if self.is_settled(tally) {
                    break;
                }
            }
            Ok(passed_over)
        })
    }

    /// Gives `false` if the file was passed over.
    fn search_if_suited(
        &self,
        path: &Path,
        decoded: Option<Opened>,
        tally: &mut Tally,
    ) -> Result<bool, Failure> {
        let open = || self.reader.open(path).map(Opened::Unread);
        let source = match decoded.map_or_else(|| tally.stats.reading.time(open), Ok) {
            Err(error) if error.kind() == ErrorKind::UnknownFormat => return Ok(false),
            source => source?,
        };
        let kind = source.kind();
        if !is_wanted(kind, &self.patterns) {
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
fn is_wanted(kind: Kind, patterns: &[Document]) -> bool {
    patterns.iter().any(|pattern| match (pattern.kind(), kind) {
        (Kind::Array, Kind::Picture | Kind::Table) | (Kind::Picture, Kind::Array) => true,
        (Kind::Table, Kind::Array) => !pattern.is_symbolic(),
        (own, kind) => own == kind,
    })
}
