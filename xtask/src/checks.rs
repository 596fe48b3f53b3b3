//! The tests and the linters.

use anyhow::Result;
use xshell::{Shell, cmd};

pub fn test(shell: &Shell) -> Result<()> {
    Ok(cmd!(shell, "cargo test --workspace --all-features --locked").run()?)
}

pub fn lint(shell: &Shell) -> Result<()> {
    cmd!(shell, "cargo fmt --all --check").run()?;
    cmd!(shell, "cargo clippy --workspace --all-targets --all-features --locked -- -D warnings")
        .run()?;
    cmd!(shell, "cargo doc --workspace --no-deps --all-features --locked")
        .env("RUSTDOCFLAGS", "-D warnings")
        .run()?;
    Ok(())
}
