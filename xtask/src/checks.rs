//! The tests and the linters.

use anyhow::Result;
use xshell::{Shell, cmd};

use crate::python;

const FUZZ: &str = "fuzz/Cargo.toml";

pub fn test(shell: &Shell) -> Result<()> {
    let _extension = shell.push_env("PYO3_BUILD_EXTENSION_MODULE", "1");
    // With the tests, so that the libraries are built once and with the same features.
    let all = ["--workspace", "--exclude", "xtask", "--all-features", "--locked"];
    cmd!(shell, "cargo build {all...} --lib --tests").run()?;
    cmd!(shell, "cargo test {all...}").run()?;
    // With the others' features this program would be linked again, which Windows refuses as it runs.
    cmd!(shell, "cargo test --package xtask --locked").run()?;
    python::test(shell)
}

pub fn lint(shell: &Shell) -> Result<()> {
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "cargo fmt --check --manifest-path benches/peers/Cargo.toml").run()?;
    cmd!(shell, "cargo fmt --check --manifest-path benches/alone/Cargo.toml").run()?;
    cmd!(shell, "cargo clippy --workspace --all-targets --all-features --locked -- -D warnings")
        .run()?;
    cmd!(shell, "cargo fmt --check --manifest-path {FUZZ}").run()?;
    let target = crate::venv::target_dir(shell);
    cmd!(
        shell,
        "cargo clippy --manifest-path {FUZZ} --target-dir {target} --all-targets -- -D warnings"
    )
    .run()?;
    cmd!(shell, "cargo doc --workspace --no-deps --all-features --locked")
        .env("RUSTDOCFLAGS", "-D warnings")
        .run()?;
    python::lint(shell)
}
