//! From the paths on the command line to open files.

use std::io;
use std::path::{Path, PathBuf};

use gridmatch_io::{Document, Reader, Source, notes};
use same_file::Handle;
use walkdir::WalkDir;

use crate::console::Console;
use crate::failure::Failure;

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn is_folder(path: &Path) -> bool {
    !is_stdin(path) && path.is_dir()
}

pub fn open(reader: &Reader, path: &Path, stdin_name: &str) -> gridmatch_io::Result<Source> {
    if is_stdin(path) {
        reader.open_stream(stdin_name, io::stdin().lock())
    } else {
        reader.open(path)
    }
}

pub fn check_stdin_once<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Result<(), Failure> {
    match paths.into_iter().filter(|path| is_stdin(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::new("standard input (-) can be read only once")),
    }
}

/// The regular files under `folder`, in the order of their names. Links are not followed.
pub fn walk(folder: &Path) -> impl Iterator<Item = Result<PathBuf, Failure>> {
    WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(move |entry| match entry {
        Ok(entry) => entry.file_type().is_file().then(|| Ok(entry.into_path())),
        Err(error) => {
            let cause = error.io_error().map_or(error.to_string(), io::Error::to_string);
            Some(Err(Failure::new(format!(
                "{}: {cause}",
                error.path().unwrap_or(folder).display()
            ))))
        }
    })
}

/// Whether writing `output` would replace `other`, under any of its names.
pub fn is_same_file(output: &Path, other: &Path) -> bool {
    let handle = |path: &Path| match is_stdin(path) {
        true => Handle::stdin().ok(),
        // Opening a named pipe would wait for its other end.
        false => path.is_file().then(|| Handle::from_path(path).ok()).flatten(),
    };
    let place = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    handle(output).is_some_and(|output| Some(output) == handle(other))
        || place(output).is_some_and(|output| Some(output) == place(other))
}

pub fn note_doubts(console: &Console, document: &Document) {
    for note in notes::of_file(document) {
        console.note(note.with_flags());
    }
}

/// A count of files, as the subject of a verb in the past.
pub fn files_were(count: usize) -> String {
    if count == 1 { "1 file was".into() } else { format!("{count} files were") }
}
