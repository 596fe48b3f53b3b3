//! The jobs on both builds.

use std::time::Duration;

use anyhow::{Context, Result};

use super::race::{CannotRun, Race};
use crate::affinity::on_one_core;
use crate::corpus::Case;
use crate::options::Options;
use crate::report::{Report, Section, duration};
use crate::{jobs, own_jobs};

const TIME_PER_JOB: Duration = Duration::from_secs(3);

pub fn run(options: &Options) -> Result<Report> {
    let folder = &jobs::folder(options);
    let cases = match options.corpus {
        Some(_) => Case::read_all(folder)?,
        None => own_jobs::write_inputs(folder)?,
    };
    let race =
        Race { options, folder, budget: TIME_PER_JOB, cap: Duration::MAX, max_matches: None };
    let mut section = Section::new(
        "The jobs, against another build",
        "A ratio is this build's time over the other's, so above 1 is slower.",
        &["Job", "This build", "The other", "Ratio", "Note"],
    );
    let mut report = Report::default();
    for case in options.chosen(cases)? {
        eprintln!("timing {}", case.name);
        match on_one_core(|| race.time(&case)?.context("it was left out")) {
            Ok(timing) => {
                let [ours, theirs] = timing.seconds().map(duration);
                let note = if timing.is_slower() { "OVER 10% SLOWER" } else { "" };
                let ratio = format!("{:.2}", timing.ratio());
                section.rows.push(vec![case.name, ours, theirs, ratio, note.into()]);
            }
            Err(error) if error.is::<CannotRun>() => section.push_untimed(&case.name, CannotRun),
            Err(error) => {
                section.push_untimed(&case.name, "FAILED");
                report.failures.push(error.context(case.name));
            }
        }
    }
    report.sections.push(section);
    Ok(report)
}
