//! The imports among the files of the Python package. Those inside functions count too.

use std::fs;
use std::path::Path;

use crate::graph::{Imports, circles_in};

pub fn imports(package: &Path) -> Imports {
    let file_of = |module: &str| {
        let files = ["py", "pyi"].map(|extension| package.join(module).with_extension(extension));
        let file = files.into_iter().find(|file| file.is_file());
        file.unwrap_or_else(|| package.join("__init__.py"))
    };
    let mut imports = Imports::new();
    for entry in package.read_dir().unwrap() {
        let file = entry.unwrap().path();
        if file.extension().is_some_and(|extension| extension == "py" || extension == "pyi") {
            let source = fs::read_to_string(&file).unwrap();
            let others = source.lines().flat_map(names).map(file_of);
            imports.insert(file.clone(), others.filter(|other| *other != file).collect());
        }
    }
    imports
}

/// What a line takes from the package: modules, or names in `__init__.py`.
fn names(line: &str) -> Vec<&str> {
    let statement = line.split(" as ").next().unwrap_or_default();
    let words = Vec::from_iter(statement.split([' ', ',']).filter(|word| !word.is_empty()));
    match words[..] {
        ["from", "." | "gridmatch", "import", ref names @ ..] => names.to_vec(),
        ["import", "gridmatch"] => vec!["__init__"],
        ["from", module, "import", ..] | ["import", module] => {
            Vec::from_iter(module.strip_prefix('.').or(module.strip_prefix("gridmatch.")))
        }
        _ => Vec::new(),
    }
}

#[test]
fn a_circle_is_seen_inside_a_function_and_through_the_package() {
    let with = |b| {
        let files = [("__init__.py", "from .a import A"), ("a.py", "from . import b"), ("b.py", b)];
        circles_in(&files, imports)
    };
    assert_eq!(with("def f():\n    from .a import A"), ["a.py -> b.py -> a.py"]);
    assert_eq!(with("from . import A"), ["__init__.py -> a.py -> b.py -> __init__.py"]);
    assert!(with(">>> from gridmatch import A\nimport numpy").is_empty());
}
