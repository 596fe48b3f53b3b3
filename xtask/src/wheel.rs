//! The Python package's wheel and source distribution, tried as a user would get them.

use std::env::{join_paths, split_paths};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use xshell::{Shell, cmd};

use crate::python::{PACKAGE, TEST_LIBRARIES};
use crate::venv::{self, target_dir};

pub fn run(shell: &Shell) -> Result<()> {
    let (python, folder) = (venv::python(shell, "wheel-venv")?, target_dir(shell).join("dist"));
    venv::install(shell, &python, &["maturin"])?;
    shell.remove_path(&folder)?;
    let maturin = || cmd!(shell, "{python} -m maturin");
    let places = [
        "--manifest-path".into(),
        format!("{PACKAGE}/Cargo.toml").into(),
        "--out".into(),
        folder.clone(),
    ];
    maturin().arg("sdist").args(&places).run()?;
    maturin().args(["build", "--release", "--locked", "--strip"]).args(&places).run()?;
    let built = |ending: &str| {
        let is_it = |path: &PathBuf| path.to_string_lossy().ends_with(ending);
        shell.read_dir(&folder)?.into_iter().find(is_it).context("maturin did not write it")
    };
    test_without_rust(shell, &built(".whl")?)?;
    // Optimising it again would show nothing new.
    let _unoptimised = shell.push_env("CARGO_PROFILE_RELEASE_OPT_LEVEL", "0");
    let outside = shell.create_temp_dir()?;
    let python = venv::create(shell, outside.path())?;
    let source = built(".tar.gz")?;
    cmd!(shell, "{python} -m pip install --quiet --no-cache-dir {source}")
        .env_remove("CARGO_TARGET_DIR")
        .run()?;
    let script = "import gridmatch; print(gridmatch.find([1, 2], [0, 1, 2])[0].end)";
    let output = cmd!(shell, "{python} -c {script}").read()?;
    ensure!(output == "(3,)", "the package from source printed {output:?}");
    Ok(())
}

fn test_without_rust(shell: &Shell, wheel: &Path) -> Result<()> {
    let outside = shell.create_temp_dir()?;
    let python = venv::create(shell, outside.path())?;
    let has_no_rust = |folder: &PathBuf| {
        let has = |name| folder.join(name).with_extension(std::env::consts::EXE_EXTENSION).exists();
        !has("cargo") && !has("rustc")
    };
    let path = shell.var_os("PATH").unwrap_or_default();
    let _path = shell.push_env("PATH", join_paths(split_paths(&path).filter(has_no_rust))?);
    cmd!(shell, "{python} -m pip install --quiet --only-binary :all: {wheel}").run()?;
    venv::install(shell, &python, TEST_LIBRARIES)?;
    Ok(cmd!(shell, "{python} -m pytest --quiet {PACKAGE}").run()?)
}
