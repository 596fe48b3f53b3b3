//! Python virtual environments under `target/`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

/// Cargo's folder for all that is built.
pub fn target_dir(shell: &Shell) -> PathBuf {
    shell.current_dir().join(shell.var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into()))
}

/// The Python of the environment called `name`, which is made if it is missing.
pub fn python(shell: &Shell, name: &str) -> Result<PathBuf> {
    create(shell, &target_dir(shell).join(name))
}

/// The Python of the environment in `folder`, likewise.
pub fn create(shell: &Shell, folder: &Path) -> Result<PathBuf> {
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !python.exists() {
        let system = if cfg!(windows) { "python" } else { "python3" };
        cmd!(shell, "{system} -m venv --clear {folder}")
            .run()
            .context("Python 3 with its venv module is needed")?;
    }
    Ok(python)
}

/// Installs `packages` for `python`, unless it has them.
pub fn install(shell: &Shell, python: &Path, packages: &[&str]) -> Result<()> {
    Ok(cmd!(shell, "{python} -m pip install --quiet --disable-pip-version-check {packages...}")
        .run()?)
}
