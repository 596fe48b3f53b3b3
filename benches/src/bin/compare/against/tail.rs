//! The tail on both builds.

use std::fmt::Write;
use std::time::Duration;

use anyhow::Result;

use super::race::{CannotRun, Race, Timing};
use crate::options::Options;
use crate::report::{Report, Section, duration, median};
use crate::tail::sampler::{MAX_MATCHES, Sampler};

const TIME_PER_SEARCH: Duration = Duration::from_millis(500);

const METHOD: &str = "A ratio is this build's time over the other's, so above 1 is slower. A search \
    that one build did not finish counts as taking the cap there, and its answers are not compared. One \
    that neither finished is left out, as are those with over 10,000 matches.";

/// A search's command line, and its times.
type Timed = (String, Timing);

pub fn run(options: &Options) -> Result<Report> {
    let sampler = Sampler::new(options)?;
    let (folder, cap) = (&sampler.folder, options.cap()?);
    let race =
        Race { options, folder, budget: TIME_PER_SEARCH, cap, max_matches: Some(MAX_MATCHES) };
    let columns = ["Family", "Median", "Worst", "Best", "Stopped", "Left out", "Note"];
    let mut section = Section::new("The tail, against another build", METHOD, &columns);
    let mut report = Report::default();
    for family in &sampler.families {
        eprintln!("timing {}", family.name);
        let timed = sampler.time(family, |search| {
            Ok(race.time(&search.case)?.map(|timing| (search.case.args.join(" "), timing)))
        });
        match timed {
            Ok((mut timed, left_out)) => {
                timed.sort_by(|(_, a), (_, b)| b.ratio().total_cmp(&a.ratio()));
                section.rows.push(row(family.name, &timed, left_out));
                for (line, timing) in timed.iter().filter(|(_, timing)| timing.is_slower()) {
                    let (ratio, [ours, theirs]) = (timing.ratio(), timing.seconds().map(duration));
                    writeln!(report.details, "{ratio:.2}, {ours} for {theirs}: gridmatch {line}")?;
                }
            }
            Err(error) if error.is::<CannotRun>() => section.push_untimed(family.name, CannotRun),
            Err(error) => {
                section.push_untimed(family.name, "FAILED");
                report.failures.push(error);
            }
        }
    }
    if !report.details.is_empty() {
        let heading = format!("Over 10% slower, to run in {}:\n", folder.display());
        report.details.insert_str(0, &heading);
    }
    report.sections.push(section);
    Ok(report)
}

/// `timed` has the worst first.
fn row(family: &str, timed: &[Timed], left_out: usize) -> Vec<String> {
    let ratios = Vec::from_iter(timed.iter().map(|(_, timing)| timing.ratio()));
    let figures = [median(ratios.iter().copied()), ratios[0], ratios[ratios.len() - 1]];
    let stopped = timed.iter().filter(|(_, timing)| timing.was_stopped).count();
    let note = match timed.iter().filter(|(_, timing)| timing.is_slower()).count() {
        0 => String::new(),
        slower => format!("{slower} of {} OVER 10% SLOWER", timed.len()),
    };
    let mut row = vec![family.to_owned()];
    row.extend(figures.map(|ratio| format!("{ratio:.2}")));
    row.extend([stopped.to_string(), left_out.to_string(), note]);
    row
}
