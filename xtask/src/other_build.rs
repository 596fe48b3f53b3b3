//! Builds another commit for the benchmarks to time.

use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::venv::target_dir;

const WARM: &str = "benches/src/bin/warm";

/// The `warm` program of `revision`. Each commit has a folder of its own, which is kept.
pub fn warm_program(shell: &Shell, revision: &str) -> Result<PathBuf> {
    let name = format!("{revision}^{{commit}}");
    let commit = cmd!(shell, "git rev-parse --verify --quiet --end-of-options {name}")
        .read()
        .with_context(|| format!("{revision} is not a commit of this clone"))?;
    let source = target_dir(shell).join("against").join(&commit);
    if !source.exists() {
        unpack(shell, &commit, &source)?;
    }
    let _source = shell.push_dir(&source);
    let package = if shell.path_exists(WARM) { "gridmatch-bench" } else { "gridmatch-cli" };
    let has_scores = shell.read_file("crates/gridmatch/src/lib.rs")?.contains("Angles");
    let flags = if has_scores { &[][..] } else { &["--cfg", "before_scores"] };
    cmd!(shell, "cargo rustc --release --locked --target-dir target --package {package} --bin warm -- {flags...}")
        .run()
        .with_context(|| format!("{revision} could not be built in {}", source.display()))?;
    Ok(source.join(format!("target/release/warm{EXE_SUFFIX}")))
}

/// Writes the files of `commit` to `source`, with our `warm` program if it has none.
fn unpack(shell: &Shell, commit: &str, source: &Path) -> Result<()> {
    // Under another name, so that a run that is interrupted leaves no half of a commit.
    let partial = source.with_extension("partial");
    shell.remove_path(&partial)?;
    shell.create_dir(&partial)?;
    let archive = partial.join("commit.tar");
    cmd!(shell, "git archive --output {archive} {commit}").run()?;
    cmd!(shell, "tar -xf {archive} -C {partial}").run()?;
    shell.remove_path(archive)?;
    if !partial.join(WARM).exists() {
        let folder = shell.create_dir(partial.join("crates/gridmatch-cli/src/bin/warm"))?;
        for file in shell.read_dir(WARM)? {
            shell.copy_file(file, &folder)?;
        }
    }
    Ok(std::fs::rename(partial, source)?)
}
