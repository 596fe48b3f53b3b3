//! Searches that nobody chose: random crops with random options, against OpenCV.

mod check;
mod draw;
mod families;
pub mod sampler;

use std::fmt::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use self::draw::Search;
use self::families::Family;
use self::sampler::{MAX_MATCHES, Sampler};
use crate::options::Options;
use crate::report::{Report, Section, against_floor, duration, median, ratio};
use crate::worker::Worker;
use crate::{peers, program};

pub const TITLE: &str = "The tail";

/// A search is timed this many times, or for this long if that gives at least one.
const ROUNDS: u32 = 3;
const TIME_PER_SEARCH: Duration = Duration::from_secs(1);
/// How many searches of each family are shown.
const SLOWEST: usize = 3;

struct Timing {
    args: Vec<String>,
    side: usize,
    /// The cap, if the search was stopped.
    ours: f64,
    peer: f64,
    was_stopped: bool,
}

impl Timing {
    fn speed(&self) -> f64 {
        self.peer / self.ours
    }
}

fn method(Options { seed, count, cap, .. }: &Options) -> String {
    format!(
        "`cargo xtask bench tail --seed {seed} --count {count}`. Each search is for a random square crop \
        of a 1080p screen, a photo or a scan, in which at least 15% of the cells differ from the \
        commonest. Its side is 16 to 200, or 16 to 48 under the edit models. Half are sought in their \
        own picture, and half in that picture upside down, which lacks them. A search with over \
        10,000 matches is left out, and another is drawn.\n\n\
        The figures are OpenCV's time over ours, with `TM_SQDIFF` in grey, or `TM_CCOEFF_NORMED` for \
        the scores. Both run warm and in turns, as the jobs do and with the same biases, for up to \
        {ROUNDS} rounds. A floor is the least speed that the project accepts. A search is stopped \
        after {cap} s and counted as taking that long; `<` marks a figure that this may flatter. \
        Medians move a good deal with the seed.\n\n\
        A crop must be found where it was cut, and every round must give the same answer. But for \
        the edit models, up to 50 matches of each search are worked out again from the definition."
    )
}

pub fn run(options: &Options) -> Result<Report> {
    let (sampler, cap) = (Sampler::new(options)?, options.cap()?);
    let folder = &sampler.folder;
    let columns = ["Family", "Options", "Median", "Floor", "Worst", "Floor", "Stopped", "Left out"];
    let mut section = Section::new(TITLE, &method(options), &columns);
    let mut report = Report::default();
    writeln!(report.details, "The slowest searches, to run in {}:", folder.display())?;
    for family in &sampler.families {
        eprintln!("timing {}", family.name);
        match sampler.time(family, |search| time_search(search, folder, cap, options)) {
            Ok((mut timings, left_out)) => {
                timings.sort_by(|a, b| a.speed().total_cmp(&b.speed()));
                section.rows.push(row(family, &timings, left_out));
                for timing in timings.iter().take(SLOWEST) {
                    report.details += &explain(timing, folder, cap, options)?;
                }
            }
            Err(error) => report.failures.push(error),
        }
    }
    report.sections.push(section);
    Ok(report)
}

/// `None` if the search has too many matches.
fn time_search(
    search: &Search<'_>,
    folder: &Path,
    cap: Duration,
    options: &Options,
) -> Result<Option<Timing>> {
    let (case, take) = (&search.case, format!("--take={}", MAX_MATCHES + 1));
    let mut worker = Worker::ours(&options.warm, folder, case, &["--threads=1", &take])?;
    let first = worker.search_within(cap)?;
    if let Some(first) = &first {
        if first.matches.len() > MAX_MATCHES {
            return Ok(None);
        }
        check::check(search, &first.matches)?;
    }
    // A search that is still running must end before the peer is timed.
    let mut running = first.map(|first| (worker, first.matches));
    peers::write_raw(case, folder, options)?;
    let name = if case.is_scored() { "opencv-ncc" } else { "opencv" };
    let mut peer = peers::start(name, case, options).context("the tail needs OpenCV")?;

    let (mut ours, mut theirs, started) = (Vec::new(), Vec::new(), Instant::now());
    let rounds = 0..options.rounds.unwrap_or(ROUNDS);
    for _ in rounds.take_while(|&round| round == 0 || started.elapsed() < TIME_PER_SEARCH) {
        theirs.push(peer.search()?.seconds);
        let Some((worker, matches)) = &mut running else { continue };
        match worker.search_within(cap)? {
            Some(answer) => {
                ensure!(answer.matches == *matches, "the answer changed between rounds");
                ours.push(answer.seconds);
            }
            None => running = None,
        }
    }
    Ok(Some(Timing {
        args: [&case.args[..], &["--threads".into(), "1".into()]].concat(),
        side: search.pattern.shape()[0],
        ours: if running.is_some() { median(ours) } else { options.cap },
        peer: median(theirs),
        was_stopped: running.is_none(),
    }))
}

fn row(family: &Family, timings: &[Timing], left_out: usize) -> Vec<String> {
    let middle = timings.len() / 2;
    let stopped = |timings: &[Timing]| timings.iter().filter(|timing| timing.was_stopped).count();
    let quote = |line: &&str| if line.is_empty() { "none".into() } else { format!("`{line}`") };
    let mut row =
        vec![family.name.into(), Vec::from_iter(family.options.iter().map(quote)).join("; ")];
    for (rank, floor) in [middle, 0].into_iter().zip(family.floors) {
        // A stopped search may really be slower than any other.
        let mark = if stopped(&timings[rank..]) > 0 { "< " } else { "" };
        let speed = timings[rank].speed();
        row.extend([format!("{mark}{}", ratio(speed)), against_floor(Some(speed), floor)]);
    }
    row.extend([stopped(timings), left_out].map(|count| count.to_string()));
    row
}

/// The search as a command line, with what `--stats` says of it.
fn explain(timing: &Timing, folder: &Path, cap: Duration, options: &Options) -> Result<String> {
    let Timing { args, side, was_stopped, .. } = timing;
    let (speed, ours, peer) = (ratio(timing.speed()), duration(timing.ours), duration(timing.peer));
    let verb = if *was_stopped { "stopped after" } else { "ours" };
    let stats = match was_stopped {
        true => None,
        false => program::stats_within(&options.program, folder, args, 2 * cap)?,
    };
    let stats = stats.unwrap_or_else(|| "no --stats, since it was stopped".into());
    Ok(format!(
        "\ngridmatch {} --stats\n    {speed}: side {side}, {verb} {ours}, OpenCV {peer}\n    {}\n",
        args.join(" "),
        stats.trim_end().replace('\n', "\n    ")
    ))
}
