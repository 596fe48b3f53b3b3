//! Whether programs written for any release still compile.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::venv::target_dir;

/// The releases that must keep working.
const RELEASES: [&str; 2] = ["a4fa4f0", "29b9240"];

/// Their libraries, but for `gridmatch-scan`, which had no public item.
const LIBRARIES: [&str; 9] = [
    "gridmatch",
    "gridmatch-1d",
    "gridmatch-2d",
    "gridmatch-core",
    "gridmatch-engines",
    "gridmatch-io",
    "gridmatch-nd",
    "gridmatch-search",
    "gridmatch-simd",
];

/// Each version reads the rustdoc of a few versions of Rust. This one needs Rust 1.93.
const TOOL: &str = "cargo-semver-checks@0.51.0";

pub fn run(shell: &Shell) -> Result<()> {
    RELEASES.iter().try_for_each(|release| check_exports(shell, release))?;
    let tool = tool(shell)?;
    for release in RELEASES {
        let packages = LIBRARIES.iter().flat_map(|name| ["--package", name]);
        // Without a release type, a higher version number would excuse any break.
        cmd!(
            shell,
            "{tool} semver-checks --baseline-rev {release} --release-type minor --all-features {packages...}"
        )
        .run()?;
    }
    Ok(())
}

/// The tool on `PATH`, or else the one under `target/`, which is installed if it is missing.
fn tool(shell: &Shell) -> Result<PathBuf> {
    let root = target_dir(shell).join("tools");
    let (on_path, ours) = ("cargo-semver-checks".into(), root.join("bin/cargo-semver-checks"));
    let works = |tool: &PathBuf| cmd!(shell, "{tool} --version").ignore_stderr().read().is_ok();
    if works(&on_path) {
        return Ok(on_path);
    }
    if !works(&ours) {
        // Optimising it takes far longer than running it.
        cmd!(shell, "cargo install --locked --debug --root {root} {TOOL}").run()?;
    }
    Ok(ours)
}

/// Compiles a crate that imports all that the release exported.
///
/// cargo-semver-checks sees an item only in the crate that defines it, so it would miss a name that
/// the facade no longer passes on.
fn check_exports(shell: &Shell, release: &str) -> Result<()> {
    let mut manifest = String::from(
        "[workspace]\n[package]\nname = 'released-names'\nedition = '2024'\n[dependencies]\n",
    );
    let mut source = String::from("#![allow(unused_imports)]\n");
    for name in LIBRARIES {
        let root = cmd!(shell, "git show {release}:crates/{name}/src/lib.rs")
            .read()
            .context("the release is not in this clone's history")?;
        let names = exports(&root);
        ensure!(!names.is_empty(), "no exports were read from {name}");
        let path = shell.current_dir().join("crates").join(name);
        writeln!(manifest, "{name}.path = {path:?}")?;
        for export in names {
            writeln!(source, "use {}::{export} as _;", name.replace('-', "_"))?;
        }
    }
    let target = target_dir(shell);
    let folder = shell.create_dir(target.join("released-names"))?;
    shell.write_file(folder.join("Cargo.toml"), manifest)?;
    shell.write_file(folder.join("src/lib.rs"), source)?;
    shell.copy_file("Cargo.lock", &folder)?;
    cmd!(shell, "cargo check --manifest-path {folder}/Cargo.toml --target-dir {target}")
        .run()
        .with_context(|| format!("a name that {release} exported does not import"))
}

/// The names that the `pub use` lines of a crate's root show in its documentation.
fn exports(root: &str) -> Vec<String> {
    let code: Vec<_> = root.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    code.join("\n")
        .split(';')
        .filter_map(|item| item.split_once("pub use "))
        .filter(|(attributes, _)| !attributes.contains("#[doc(hidden)]"))
        .flat_map(|(_, paths)| paths.split(','))
        .filter_map(|path| {
            path.split(|c: char| !c.is_alphanumeric() && c != '_').rfind(|word| !word.is_empty())
        })
        .map(String::from)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exports_follow_renames_and_leave_out_what_is_hidden() {
        let root = "//! pub use not::This;\nmod a;\npub use a::{\n    B, C,\n};\n\
            #[doc(hidden)]\npub use a::D;\n#[doc(no_inline)]\npub use {e as f, g::h};";
        assert_eq!(exports(root), ["B", "C", "f", "h"]);
    }
}
