//! The imports among the files of a Rust crate.
//!
//! A file imports the file that defines a name, whichever modules pass that name on. To declare a
//! module or to re-export from it is no import.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::graph::{Imports, circles_in};
use crate::rust_file::{RustFile, Segments};

/// The files of a crate, by the paths of their modules.
#[derive(Default)]
struct Modules(BTreeMap<Segments, (PathBuf, RustFile)>);

impl Modules {
    /// Adds the `module` in `file`, and its children, which are in `folder`.
    fn load(&mut self, module: Segments, file: PathBuf, folder: &Path) {
        let parsed = RustFile::parse(&fs::read_to_string(&file).unwrap());
        for name in &parsed.children {
            let inner = folder.join(name);
            let files = [inner.with_extension("rs"), inner.join("mod.rs")];
            let file = files.into_iter().find(|file| file.is_file());
            let file = file.unwrap_or_else(|| panic!("{} has no file", inner.display()));
            self.load([&module[..], std::slice::from_ref(name)].concat(), file, &inner);
        }
        self.0.insert(module, (file, parsed));
    }

    /// The module that defines what `path` means in `module`. Another crate's item stays in `module`.
    fn resolve(&self, module: &[String], path: &[String]) -> Segments {
        let Some((name, rest)) = path.split_first() else { return module.to_vec() };
        let file = &self.0[module].1;
        match (name.as_str(), file.aliases.get(name)) {
            ("crate", _) => self.resolve(&[], rest),
            ("self", _) => self.resolve(module, rest),
            ("super", _) => self.resolve(&module[..module.len().saturating_sub(1)], rest),
            // A function can have the name of its module.
            (_, Some(alias)) if rest.is_empty() || !file.children.contains(name) => {
                self.resolve(module, &[alias, rest].concat())
            }
            _ if file.children.contains(name) => self.resolve(&[module, &path[..1]].concat(), rest),
            _ => module.to_vec(),
        }
    }
}

/// The imports in the crate whose `lib.rs` or `main.rs` is `root`.
pub fn imports(root: &Path) -> Imports {
    let mut modules = Modules::default();
    modules.load(Vec::new(), root.to_owned(), root.parent().unwrap());
    let mut imports = Imports::new();
    for (module, (file, parsed)) in &modules.0 {
        // Any other lone word is a variable or a keyword, even if a module has that name.
        let is_path = |path: &&Segments| path.len() > 1 || parsed.aliases.contains_key(&path[0]);
        let others = parsed.paths.iter().filter(is_path).map(|path| modules.resolve(module, path));
        let others = others.filter(|other| other != module);
        imports.insert(file.clone(), others.map(|other| modules.0[&other].0.clone()).collect());
    }
    imports
}

fn circles_with(lib: &str, b: &str) -> Vec<String> {
    let lib = format!("mod a; mod b; pub use a::A; pub struct Root; {lib}");
    let files = [("lib.rs", &*lib), ("a.rs", "use crate::{Root, b::{self, B}};"), ("b.rs", b)];
    circles_in(&files, |folder| imports(&folder.join("lib.rs")))
}

#[test]
fn a_circle_is_seen_through_re_exports_and_in_code() {
    for b in ["use crate::A;", "use super::a::*;", "fn f() { vec![0..crate::a::g()]; }"] {
        assert_eq!(circles_with("", b), ["a.rs -> b.rs -> a.rs"], "{b}");
    }
    assert_eq!(circles_with("fn f(_: A) {}", ""), ["a.rs -> lib.rs -> a.rs"]);
}

#[test]
fn re_exports_comments_and_unit_tests_are_no_imports() {
    assert!(circles_with("", "/// [`crate::A`]\nstruct B; mod tests { use crate::A; }").is_empty());
}
