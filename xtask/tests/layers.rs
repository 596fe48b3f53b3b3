//! The crates depend on one another in one direction, and the low layers stay light.

use std::collections::BTreeSet;

use xshell::{Shell, cmd};

/// Each search crate may depend only on those before it.
const LAYERS: [&str; 8] = [
    "gridmatch-core",
    "gridmatch-simd",
    "gridmatch-1d",
    "gridmatch-2d",
    "gridmatch-nd",
    "gridmatch-engines",
    "gridmatch-search",
    "gridmatch",
];

/// All that a user of `package` compiles, with its default features.
fn dependencies(package: &str) -> BTreeSet<String> {
    let shell = Shell::new().unwrap();
    let (cargo, format) = (env!("CARGO"), "{p}");
    let tree = cmd!(shell, "{cargo} tree --locked --edges normal,build --prefix none --format {format} --package {package}").read().unwrap();
    tree.lines().skip(1).filter_map(|line| line.split(' ').next()).map(String::from).collect()
}

#[test]
fn each_layer_depends_only_on_those_below_and_on_small_libraries() {
    let libraries = ["aho-corasick", "bitvec", "bytemuck", "fearless_simd", "memchr", "smallvec"];
    let of_bitvec = ["funty", "radium", "tap", "wyz"];
    for (index, layer) in LAYERS.iter().enumerate() {
        let of_engines: &[_] = if index < 5 { &[] } else { &["rustc-hash"] };
        let allowed = [&LAYERS[..index], &libraries, &of_bitvec, of_engines].concat();
        let mut extra = dependencies(layer);
        assert!(extra.contains("smallvec"), "the tree of {layer} was not read");
        extra.retain(|name| !allowed.contains(&name.as_str()));
        assert!(extra.is_empty(), "{layer} must not depend on {extra:?}");
    }
}

#[test]
fn reading_files_knows_nothing_of_searching() {
    let ours: Vec<_> = dependencies("gridmatch-io")
        .into_iter()
        .filter(|name| name.starts_with("gridmatch"))
        .collect();
    assert_eq!(ours, ["gridmatch-core"]);
}
