//! The command line.

use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Parser, Subcommand, value_parser};

use crate::corpus::Case;

/// Times gridmatch against its peers and against itself.
#[derive(Debug, Parser)]
pub struct Options {
    #[command(subcommand)]
    pub task: Task,
    /// The gridmatch program.
    #[arg(long)]
    pub program: PathBuf,
    /// The `warm` program of the same build.
    #[arg(long)]
    pub warm: PathBuf,
    /// The `warm` program of another build, to time in place of the peers.
    #[arg(long, conflicts_with = "record")]
    pub against: Option<PathBuf>,
    /// A folder for generated inputs.
    #[arg(long)]
    pub work: PathBuf,
    /// A Python with the Python peers installed.
    #[arg(long)]
    pub python: Option<PathBuf>,
    /// The program of the Rust peers.
    #[arg(long)]
    pub rust_peers: Option<PathBuf>,
    /// A folder with a cases.json or the tail's pictures, in place of our own.
    #[arg(long)]
    pub corpus: Option<PathBuf>,
    /// Run only the jobs whose names contain this, or this family of the tail.
    #[arg(long, default_value = "")]
    pub only: String,
    /// The most times that a search is timed.
    #[arg(long, conflicts_with = "record", value_parser = value_parser!(u32).range(1..))]
    pub rounds: Option<u32>,
    /// The seed of the tail's searches.
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// The searches in each family of the tail.
    #[arg(long, default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    pub count: u32,
    /// The seconds after which a search of the tail is stopped.
    #[arg(long, default_value_t = 10.0)]
    pub cap: f64,
    /// Keep the result in benches/recorded.json, and write docs/performance.md again.
    #[arg(long)]
    pub record: bool,
}

#[derive(Debug, Subcommand)]
pub enum Task {
    /// Real searches, against the peers.
    Jobs,
    /// Random searches, against OpenCV.
    Tail,
    /// The planner against forced engines, and the cost of each further error.
    Sweep,
    /// What each stage is worth.
    Choices,
    /// What a second thread gains.
    Threads,
    /// Huge and repetitive inputs.
    Stress,
    /// Show the sections that another benchmark wrote as JSON.
    Import { file: PathBuf },
    /// Write the inputs of a task.
    #[command(hide = true)]
    Prepare { task: String },
}

impl Options {
    pub fn selects(&self, case: &Case) -> bool {
        case.name.contains(&self.only)
    }

    /// The jobs that `--only` leaves, of which there must be some.
    pub fn chosen(&self, mut cases: Vec<Case>) -> Result<Vec<Case>> {
        cases.retain(|case| self.selects(case));
        ensure!(!cases.is_empty(), "no job's name contains {:?}", self.only);
        Ok(cases)
    }

    pub fn cap(&self) -> Result<Duration> {
        Duration::try_from_secs_f64(self.cap).context("--cap")
    }

    /// Writes the inputs of `task` from another process, since a child's peak memory starts at
    /// its parent's.
    pub fn prepare(&self, task: &str) -> Result<()> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("--program").arg(&self.program).arg("--work").arg(&self.work);
        command.arg("--warm").arg(&self.warm).args(["--only", &self.only]);
        if let Some(corpus) = &self.corpus {
            command.arg("--corpus").arg(corpus);
        }
        ensure!(
            command.args(["prepare", task]).status()?.success(),
            "the inputs could not be written"
        );
        Ok(())
    }
}
