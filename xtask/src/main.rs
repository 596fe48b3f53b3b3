//! The project's chores. Each does all its own set-up: `cargo xtask --help`.

mod bench;
mod checks;
mod compat;
mod cross;
mod fuzz;
mod other_build;
mod package;
mod python;
mod venv;
mod wheel;

use std::path::Path;

use anyhow::Result;
use clap::Parser;
use xshell::Shell;

/// The chores of gridmatch.
#[derive(Debug, Parser)]
#[command(bin_name = "cargo xtask")]
enum Chore {
    /// Run every test.
    Test,
    /// Run the formatters' checks, the linters and rustdoc.
    Lint,
    /// Run all that CI runs.
    Ci,
    /// Time gridmatch against its peers, which are installed under target/, or against another commit.
    Bench(bench::Bench),
    /// Run the fuzz targets, installing cargo-fuzz if it is missing.
    Fuzz(fuzz::Fuzz),
    /// Run the Rust tests for ARM, big-endian, 32-bit and Windows, installing what that needs.
    Cross(cross::Cross),
    /// Build the Python wheel and source distribution, and test each in a fresh environment.
    Wheel,
    /// Pack the published crates, and use them outside the checkout. Nothing is uploaded.
    Package,
    /// Check the libraries against every release, installing cargo-semver-checks if it is missing.
    Compat,
}

fn main() -> Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    match Chore::parse() {
        Chore::Test => checks::test(&shell),
        Chore::Lint => checks::lint(&shell),
        Chore::Ci => checks::lint(&shell).and_then(|()| checks::test(&shell)),
        Chore::Bench(bench) => bench.run(&shell),
        Chore::Fuzz(fuzz) => fuzz.run(&shell),
        Chore::Cross(cross) => cross.run(&shell),
        Chore::Wheel => wheel::run(&shell),
        Chore::Compat => compat::run(&shell),
        Chore::Package => package::run(&shell),
    }
}
