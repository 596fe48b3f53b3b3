//! No files import one another in a circle, so a crate can be read from the bottom up.

mod graph;
mod python;
mod rust;
mod rust_file;

use std::path::{Path, PathBuf};

fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Every `lib.rs` and `main.rs` under `folder`.
fn crate_roots(folder: &Path) -> Vec<PathBuf> {
    let mut roots = Vec::new();
    for entry in folder.read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy();
        if name == "lib.rs" || name == "main.rs" {
            roots.push(path);
        } else if path.is_dir() && name != "target" {
            roots.extend(crate_roots(&path));
        }
    }
    roots
}

fn assert_no_circles(imports: &graph::Imports) {
    assert!(imports.len() > 5, "the imports were not read");
    let circles = graph::circles(imports, workspace());
    assert!(circles.is_empty(), "these files import one another:\n{}", circles.join("\n"));
}

#[test]
fn no_rust_files_import_one_another() {
    let folders = ["benches", "crates", "fuzz", "xtask"].map(|name| workspace().join(name));
    let roots = folders.iter().flat_map(|folder| crate_roots(folder));
    assert_no_circles(&roots.flat_map(|root| rust::imports(&root)).collect());
}

#[test]
fn no_python_files_import_one_another() {
    assert_no_circles(&python::imports(&workspace().join("crates/gridmatch-py/python/gridmatch")));
}
