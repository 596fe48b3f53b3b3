//! Testing, linting and installing the Python package.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::venv::{self, target_dir};

pub const PACKAGE: &str = "crates/gridmatch-py";

pub const TEST_LIBRARIES: &[&str] = &[
    "dask[array,distributed]",
    "imagecodecs",
    "mrcfile",
    "nibabel",
    "opencv-python-headless",
    "pillow",
    "pytest",
    "scikit-image",
    "tifffile",
    "xarray",
    "zarr",
];

/// They are pinned, since new ones bring new rules.
const LINTERS: &[&str] = &["mypy~=2.5.0", "ruff~=0.17.8"];

fn tools(shell: &Shell) -> Result<PathBuf> {
    let python = venv::python(shell, "test-venv")?;
    venv::install(shell, &python, &[TEST_LIBRARIES, LINTERS].concat())?;
    Ok(python)
}

/// Runs pytest on the extension that Cargo has built in the dev profile.
///
/// maturin would build it with other features than the Rust tests have, and so all the engines again.
pub fn test(shell: &Shell) -> Result<()> {
    let (python, source) = (tools(shell)?, shell.current_dir().join(PACKAGE).join("python"));
    let built = target_dir(shell).join(format!("debug/{DLL_PREFIX}_gridmatch{DLL_SUFFIX}"));
    let name = if cfg!(windows) { "_gridmatch.pyd" } else { "_gridmatch.abi3.so" };
    let extension = source.join("gridmatch").join(name);
    // To write over a library that has been loaded makes macOS refuse it.
    shell.remove_path(&extension)?;
    shell.copy_file(built, extension)?;
    Ok(cmd!(shell, "{python} -m pytest --quiet {PACKAGE}").env("PYTHONPATH", source).run()?)
}

/// Runs ruff on all Python, and mypy on all but the tests.
pub fn lint(shell: &Shell) -> Result<()> {
    let python = tools(shell)?;
    cmd!(shell, "{python} -m ruff check --no-cache").run()?;
    cmd!(shell, "{python} -m ruff format --check --no-cache").run()?;
    Ok(cmd!(shell, "{python} -m mypy").run()?)
}

/// Installs a release build, and runs a script of `benches/python` that writes to `output`.
pub fn bench(shell: &Shell, script: &str, output: &Path, args: &[OsString]) -> Result<()> {
    let python = venv::python(shell, "bench-venv")?;
    let _target = shell.push_env("CARGO_TARGET_DIR", target_dir(shell));
    let package = format!("./{PACKAGE}[dask]");
    venv::install(shell, &python, &[&package, "opencv-python-headless", "pillow", "zarr"])?;
    Ok(cmd!(shell, "{python} benches/python/{script} {output} {args...}").run()?)
}

/// Builds the program that times in Rust what `call_cost.py` times in Python.
pub fn call_cost_program(shell: &Shell) -> Result<PathBuf> {
    cmd!(shell, "cargo build --release --locked --package gridmatch-py --example call_cost")
        .env("PYO3_BUILD_EXTENSION_MODULE", "1")
        .run()?;
    Ok(target_dir(shell).join("release/examples/call_cost"))
}
