//! Finds the circles among imports.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

/// For each file, the other files that it imports.
pub type Imports = BTreeMap<PathBuf, BTreeSet<PathBuf>>;

/// Circles that pass through every file that is in one, as `a -> b -> a`, with paths from `base`.
pub fn circles(imports: &Imports, base: &Path) -> Vec<String> {
    let name = |file: &&Path| file.strip_prefix(base).unwrap().display().to_string();
    let mut shown = BTreeSet::new();
    let mut circles = Vec::new();
    for file in imports.keys() {
        if !shown.contains(file.as_path())
            && let Some(circle) = shortest_circle(imports, file)
        {
            circles.push(Vec::from_iter(circle.iter().map(name)).join(" -> "));
            shown.extend(circle);
        }
    }
    circles
}

/// A breadth-first search from `start` back to it.
fn shortest_circle<'a>(imports: &'a Imports, start: &'a Path) -> Option<Vec<&'a Path>> {
    let mut seen = BTreeSet::new();
    let mut trails = VecDeque::from([vec![start]]);
    while let Some(trail) = trails.pop_front() {
        for next in imports.get(trail[trail.len() - 1]).into_iter().flatten() {
            let longer = [&trail[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            if seen.insert(next) {
                trails.push_back(longer);
            }
        }
    }
    None
}

/// The circles that `read` finds in a new folder of `files`, each a name and its content.
pub fn circles_in(files: &[(&str, &str)], read: impl Fn(&Path) -> Imports) -> Vec<String> {
    let shell = xshell::Shell::new().unwrap();
    let folder = shell.create_temp_dir().unwrap();
    for (name, content) in files {
        shell.write_file(folder.path().join(name), content).unwrap();
    }
    circles(&read(folder.path()), folder.path())
}
