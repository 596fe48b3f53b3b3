//! Times gridmatch against its peers and against itself. Run it with `cargo xtask bench`.

mod affinity;
mod against;
mod answer;
mod choices;
mod corpus;
mod jobs;
mod options;
mod own_inputs;
mod own_jobs;
mod peers;
mod pictures;
mod program;
mod record;
mod report;
mod score_answers;
mod stress;
mod sweep;
mod tail;
mod threads;
mod winners;
mod worker;

use anyhow::{Result, ensure};
use clap::Parser;

use crate::options::{Options, Task};
use crate::record::Record;
use crate::report::{Report, Section};

fn main() -> Result<()> {
    let options = Options::parse();
    ensure!(
        !options.record || (options.corpus.is_none() && options.only.is_empty()),
        "only whole runs of our own jobs are recorded"
    );
    std::fs::create_dir_all(&options.work)?;
    let report: Report = match &options.task {
        Task::Jobs if options.against.is_some() => against::jobs::run(&options)?,
        Task::Tail if options.against.is_some() => against::tail::run(&options)?,
        Task::Jobs => jobs::run(&options)?,
        Task::Tail => tail::run(&options)?,
        Task::Sweep => Vec::from_iter(sweep::run()?.into_iter().chain([winners::run()?])).into(),
        Task::Choices => vec![choices::run(&options)?].into(),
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
