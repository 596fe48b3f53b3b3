//! Testing, linting and installing the Python package.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use xshell::{Shell, cmd};

use crate::venv::{self, target_dir};

const PACKAGE: &str = "crates/gridmatch-py";

/// What the tests and the linters need. The linters are pinned, since new ones bring new rules.
const TOOLS: &[&str] = &[
    "dask[array,distributed]",
    "imagecodecs",
    "maturin",
    "mrcfile",
    "mypy~=2.5.0",
    "nibabel",
    "opencv-python-headless",
    "pillow",
    "pytest",
    "ruff~=0.17.8",
    "scikit-image",
    "tifffile",
    "xarray",
    "zarr",
];

fn tools(shell: &Shell) -> Result<PathBuf> {
    let python = venv::python(shell, "test-venv")?;
    venv::install(shell, &python, TOOLS)?;
    Ok(python)
}

/// Builds the extension in the dev profile, and runs pytest on it.
pub fn test(shell: &Shell) -> Result<()> {
    let python = tools(shell)?;
    let environment = python.ancestors().nth(2).context("Python is not in an environment")?;
    cmd!(shell, "{python} -m maturin develop --locked --manifest-path {PACKAGE}/Cargo.toml")
        .env("VIRTUAL_ENV", environment)
        .env_remove("CONDA_PREFIX")
        .run()?;
    Ok(cmd!(shell, "{python} -m pytest --quiet {PACKAGE}").run()?)
}

/// Runs ruff on all Python, and mypy on all but the tests.
pub fn lint(shell: &Shell) -> Result<()> {
    let python = tools(shell)?;
    cmd!(shell, "{python} -m ruff check --no-cache").run()?;
    cmd!(shell, "{python} -m ruff format --check --no-cache").run()?;
    Ok(cmd!(shell, "{python} -m mypy").run()?)
}

/// Installs a release build, and runs a script of `benches/python` that writes to `output`.
pub fn bench(shell: &Shell, script: &str, output: &Path, args: &[PathBuf]) -> Result<()> {
    let python = venv::python(shell, "bench-venv")?;
    let _target = shell.push_env("CARGO_TARGET_DIR", target_dir(shell));
    venv::install(shell, &python, &[&format!("./{PACKAGE}[dask]"), "zarr"])?;
    Ok(cmd!(shell, "{python} benches/python/{script} {output} {args...}").run()?)
}

/// Builds the program that times in Rust what `call_cost.py` times in Python.
pub fn call_cost_program(shell: &Shell) -> Result<PathBuf> {
    cmd!(shell, "cargo build --release --locked --package gridmatch-py --example call_cost")
        .env("PYO3_BUILD_EXTENSION_MODULE", "1")
        .run()?;
    Ok(target_dir(shell).join("release/examples/call_cost"))
}
