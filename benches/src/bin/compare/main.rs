//! Times gridmatch against its peers and against itself. Run it with `cargo xtask bench`.

mod affinity;
mod corpus;
mod jobs;
mod own_jobs;
mod peers;
mod program;
mod report;
mod stress;
mod sweep;
mod winners;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::{Parser, Subcommand};

use crate::report::{Record, Section};

/// Times gridmatch against its peers and against itself.
#[derive(Debug, Parser)]
pub struct Options {
    #[command(subcommand)]
    task: Task,
    /// The gridmatch program.
    #[arg(long)]
    program: PathBuf,
    /// A folder for generated inputs.
    #[arg(long)]
    work: PathBuf,
    /// A Python with the Python peers installed.
    #[arg(long)]
    python: Option<PathBuf>,
    /// The program of the Rust peers.
    #[arg(long)]
    rust_peers: Option<PathBuf>,
    /// A folder with a cases.json, to run in place of our own jobs.
    #[arg(long)]
    corpus: Option<PathBuf>,
    /// Run only the jobs whose names contain this.
    #[arg(long, default_value = "")]
    only: String,
    /// Keep the result in benches/recorded.json, and write docs/performance.md again.
    #[arg(long)]
    record: bool,
}

#[derive(Debug, Subcommand)]
enum Task {
    /// Real searches, against the peers.
    Jobs,
    /// The planner against forced engines, and the cost of each further error.
    Sweep,
    /// Huge and repetitive inputs.
    Stress,
    /// Show the sections that another benchmark wrote as JSON.
    Import { file: PathBuf },
    /// Write the inputs of a task.
    #[command(hide = true)]
    Prepare { task: String },
}

impl Options {
    /// Writes the inputs of `task` from another process, since a child's peak memory starts at
    /// its parent's.
    fn prepare(&self, task: &str) -> Result<()> {
        let mut command = Command::new(std::env::current_exe()?);
        command.arg("--program").arg(&self.program).arg("--work").arg(&self.work);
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

fn main() -> Result<()> {
    let options = Options::parse();
    ensure!(
        !options.record || (options.corpus.is_none() && options.only.is_empty()),
        "only whole runs of our own jobs are recorded"
    );
    std::fs::create_dir_all(&options.work)?;
    let sections: Vec<Section> = match &options.task {
        Task::Jobs => jobs::run(&options)?,
        Task::Sweep => sweep::run()?.into_iter().chain([winners::run()?]).collect(),
        Task::Stress => vec![stress::run(&options)?],
        Task::Import { file } => serde_json::from_slice(&std::fs::read(file)?)?,
        Task::Prepare { task } if task == "stress" => return stress::prepare(&options),
        Task::Prepare { .. } => return jobs::prepare(&options),
    };
    sections.iter().for_each(|section| println!("{}", section.to_markdown()));
    if options.record {
        Record::update(sections)?;
    }
    Ok(())
}
