//! The benchmarks, and the setting up of their peers.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use xshell::{Shell, cmd};

use crate::python;
use crate::venv::{self, target_dir};

#[derive(Debug, Args)]
pub struct Bench {
    /// What to run.
    #[arg(default_value = "jobs")]
    parts: Vec<Part>,
    /// Run the jobs of a folder with a cases.json, in place of our own.
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
    /// Run only the jobs or criterion benchmarks whose names contain this.
    #[arg(long, value_name = "NAME")]
    only: Option<String>,
    /// Keep the results, and write docs/performance.md again.
    #[arg(long)]
    record: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Part {
    /// Real searches, against the peers.
    Jobs,
    /// The planner against forced engines, and which algorithm wins where.
    Sweep,
    /// Huge and repetitive inputs. It writes 1 GB under target/ for a while.
    Stress,
    /// The criterion benchmarks of each layer and algorithm.
    Layers,
    /// What a call from Python costs over the same call in Rust.
    Python,
    /// A Zarr volume on Dask workers of 512 MB. It writes 4 GB under target/ for a while.
    Dask,
}

impl Bench {
    pub fn run(&self, shell: &Shell) -> Result<()> {
        cmd!(
            shell,
            "cargo build --release --locked --package gridmatch-cli --package gridmatch-bench"
        )
        .run()?;
        for part in &self.parts {
            match part {
                Part::Jobs => self.compare(shell, &[peers(shell), vec!["jobs".into()]].concat())?,
                Part::Sweep => self.compare(shell, &["sweep".into()])?,
                Part::Stress => self.compare(shell, &["stress".into()])?,
                Part::Python => {
                    self.script(shell, "call_cost.py", &[python::call_cost_program(shell)?])?;
                }
                Part::Dask => self.script(shell, "dask_volume.py", &[])?,
                Part::Layers => {
                    let only = &self.only;
                    cmd!(shell, "cargo bench --locked --package gridmatch-bench -- {only...}")
                        .run()?;
                }
            }
        }
        Ok(())
    }

    /// Runs a benchmark in Python, and shows the sections that it writes.
    fn script(&self, shell: &Shell, name: &str, args: &[PathBuf]) -> Result<()> {
        let output = shell.create_dir(target_dir(shell).join("bench"))?.join("sections.json");
        python::bench(shell, name, &output, args)?;
        self.compare(shell, &["import".into(), output.into()])
    }

    fn compare(&self, shell: &Shell, args: &[OsString]) -> Result<()> {
        let (release, work) = (target_dir(shell).join("release"), target_dir(shell).join("bench"));
        let mut command =
            cmd!(shell, "{release}/compare --program {release}/gridmatch --work {work}").quiet();
        if let Some(corpus) = &self.corpus {
            command = command.arg("--corpus").arg(std::path::absolute(corpus)?);
        }
        if let Some(only) = &self.only {
            command = command.args(["--only", only]);
        }
        Ok(command.args(self.record.then_some("--record")).args(args).run()?)
    }
}

/// Sets up the peers that can be, and returns the arguments that name them. The others are absent.
fn peers(shell: &Shell) -> Vec<OsString> {
    let mut args = Vec::new();
    let python = venv::python(shell, "bench-venv")
        .inspect_err(|error| eprintln!("no Python peers: {error:#}"));
    if let Ok(python) = python {
        for package in ["opencv-python-headless", "scikit-image"] {
            if let Err(error) = venv::install(shell, &python, &[package]) {
                eprintln!("no {package}: {error:#}");
            }
        }
        args.extend(["--python".into(), python.into()]);
    }

    let target = target_dir(shell).join("peers");
    let build = cmd!(
        shell,
        "cargo build --release --locked --manifest-path benches/peers/Cargo.toml --target-dir {target}"
    );
    // sassy needs it, and it does the others no harm.
    match build.env("RUSTFLAGS", "-C target-cpu=native").run() {
        Ok(()) => args.extend(["--rust-peers".into(), target.join("release/peers").into()]),
        Err(error) => eprintln!("no Rust peers: {error}"),
    }
    args
}
