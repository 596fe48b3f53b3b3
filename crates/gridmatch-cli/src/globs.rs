//! `*` and `?` in paths, which the shells of Windows leave to each program.
//!
//! Only paths are expanded, so that `--wildcard ?` and `-e "a*b"` mean what they do elsewhere.

use std::path::{Component, Path, PathBuf};

use glob::MatchOptions;

use crate::args::Command;
use crate::given::Given;

pub fn expanded(command: Command) -> Command {
    let Command::Find(mut find) = command else { return command };
    find.paths = find.paths.iter().flat_map(|path| matching(path)).collect();
    let each = |given: &Given| match given {
        Given::Path(path) => matching(path).into_iter().map(Given::Path).collect(),
        Given::Text(_) => vec![given.clone()],
    };
    find.patterns.0 = find.patterns.0.iter().flat_map(each).collect();
    Command::Find(find)
}

/// The paths that `path` stands for, in order. If none, it stands for itself, and is not found later.
fn matching(path: &Path) -> Vec<PathBuf> {
    // The question mark of a prefix such as `\\?\C:` is no wildcard.
    let is_wild = |part| matches!(part, Component::Normal(name) if name.to_string_lossy().contains(['*', '?']));
    let Some(text) = path.to_str().filter(|_| path.components().any(is_wild)) else {
        return vec![path.into()];
    };
    // Brackets are common in names, and letter case does not count, as in `dir`.
    let options = MatchOptions { case_sensitive: false, ..MatchOptions::new() };
    let all = glob::glob_with(&text.replace('[', "[[]"), options).into_iter().flatten();
    // What cannot be listed is kept, so that the reason is told when it is opened.
    let all = Vec::from_iter(all.map(|entry| entry.unwrap_or_else(|error| error.path().into())));
    if all.is_empty() { vec![path.into()] } else { all }
}
