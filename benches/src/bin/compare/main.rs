//! Times gridmatch against its peers and against itself. Run it with `cargo xtask bench`.

mod affinity;
mod answer;
mod corpus;
mod jobs;
mod own_inputs;
mod own_jobs;
mod peers;
mod pictures;
mod program;
mod report;
mod score_answers;
mod stress;
mod sweep;
mod tail;
mod threads;
mod winners;
mod worker;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use clap::{Parser, Subcommand, value_parser};

use crate::corpus::Case;
use crate::report::{Record, Report, Section};

/// Times gridmatch against its peers and against itself.
#[derive(Debug, Parser)]
pub struct Options {
    #[command(subcommand)]
    task: Task,
    /// The gridmatch program.
    #[arg(long)]
    program: PathBuf,
    /// The `warm` program of the same build.
    #[arg(long)]
    warm: PathBuf,
    /// The `warm` program of another build, to time on the jobs too.
    #[arg(long, conflicts_with = "record")]
    baseline: Option<PathBuf>,
    /// A folder for generated inputs.
    #[arg(long)]
    work: PathBuf,
    /// A Python with the Python peers installed.
    #[arg(long)]
    python: Option<PathBuf>,
    /// The program of the Rust peers.
    #[arg(long)]
    rust_peers: Option<PathBuf>,
    /// A folder with a cases.json or the tail's pictures, in place of our own.
    #[arg(long)]
    corpus: Option<PathBuf>,
    /// Run only the jobs whose names contain this, or this family of the tail.
    #[arg(long, default_value = "")]
    only: String,
    /// The most times that a search is timed.
    #[arg(long, conflicts_with = "record", value_parser = value_parser!(u32).range(1..))]
    rounds: Option<u32>,
    /// The seed of the tail's searches.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The searches in each family of the tail.
    #[arg(long, default_value_t = 30, value_parser = value_parser!(u32).range(1..))]
    count: u32,
    /// The seconds after which a search of the tail is stopped.
    #[arg(long, default_value_t = 10.0)]
    cap: f64,
    /// Keep the result in benches/recorded.json, and write docs/performance.md again.
    #[arg(long)]
    record: bool,
}

#[derive(Debug, Subcommand)]
enum Task {
    /// Real searches, against the peers.
    Jobs,
    /// Random searches, against OpenCV.
    Tail,
    /// The planner against forced engines, and the cost of each further error.
    Sweep,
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
    fn selects(&self, case: &Case) -> bool {
        case.name.contains(&self.only)
    }

    /// Writes the inputs of `task` from another process, since a child's peak memory starts at
    /// its parent's.
    fn prepare(&self, task: &str) -> Result<()> {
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

fn main() -> Result<()> {
    let options = Options::parse();
    ensure!(
        !options.record || (options.corpus.is_none() && options.only.is_empty()),
        "only whole runs of our own jobs are recorded"
    );
    std::fs::create_dir_all(&options.work)?;
    let report: Report = match &options.task {
        Task::Jobs => jobs::run(&options)?,
        Task::Tail => tail::run(&options)?,
        Task::Sweep => Vec::from_iter(sweep::run()?.into_iter().chain([winners::run()?])).into(),
        Task::Threads => vec![threads::run(&options)?].into(),
        Task::Stress => vec![stress::run(&options)?].into(),
        Task::Import { file } => {
            serde_json::from_slice::<Vec<Section>>(&std::fs::read(file)?)?.into()
        }
        Task::Prepare { task } if task == "stress" => return stress::prepare(&options),
        Task::Prepare { .. } => return jobs::prepare(&options),
    };
    report.sections.iter().for_each(|section| println!("{}", section.to_markdown()));
    print!("{}", report.details);
    report.failures.iter().for_each(|failure| eprintln!("failed: {failure:#}"));
    ensure!(report.failures.is_empty(), "not every search gave the right answer");
    if options.record {
        Record::update(report.sections)?;
    }
    Ok(())
}
