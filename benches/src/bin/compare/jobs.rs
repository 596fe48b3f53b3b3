//! Real searches: gridmatch and its peers in turn, with every timed answer checked.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use gridmatch::SimdLevel;

use crate::affinity::on_one_core;
use crate::corpus::Case;
use crate::peers::{Answer, Peer, write_raw};
use crate::program::Run;
use crate::report::{Section, duration, median, ratio, size};
use crate::{Options, own_jobs};

/// A job is timed this many times, or for this long if that gives at least three.
const ROUNDS: usize = 15;
const TIME_PER_JOB: Duration = Duration::from_secs(6);

const METHOD: &str = "\
`cargo xtask bench jobs`. Each figure is the median of up to 15 rounds, in which gridmatch and the \
peers take turns on one thread and the same core, and every answer is checked. A time runs from decoded cells \
to the answer, with the pattern's preparation inside it. Ours is `search_seconds` from `--stats`, \
in a new process each time. \"Speed\" is the fastest peer's time over ours. Peak memory is that of \
the whole process, with the decoded text and, for OpenCV and scikit-image, Python. Two threads \
gain nothing while the host of a virtual machine is busy.

The comparison has biases. The peers compute other scores: sums of squares or correlation, and but \
for memmem and sassy they give only the best place. OpenCV has no edit model, so on those jobs it \
is a yardstick. Peers work in grey where they can, which is faster than colour. corrmatch counts \
only where it finds a right place. The peers run warm and we run cold, and the Rust peers are \
built for this CPU. Decoding is outside every time. The photos, scan and volume are generated, \
and the screens are this project's own rustdoc.";

fn folder(options: &Options) -> PathBuf {
    options.corpus.clone().unwrap_or_else(|| options.work.join("jobs"))
}

pub fn prepare(options: &Options) -> Result<()> {
    let folder = folder(options);
    if options.corpus.is_none() {
        own_jobs::write(&folder, &options.program)?;
    }
    Case::read_all(&folder)?
        .iter()
        .filter(|case| !case.peers.is_empty())
        .try_for_each(|case| write_raw(case, &folder, options))
}

pub fn run(options: &Options) -> Result<Vec<Section>> {
    options.prepare("jobs")?;
    let folder = folder(options);
    let columns =
        ["Job", "Engine", "gridmatch", "Speed", "Floor", "AVX2", "2 threads", "Memory", "Peers"];
    let mut section = Section::new("Against the peers", METHOD, &columns);
    let cases: Vec<_> = Case::read_all(&folder)?
        .into_iter()
        .filter(|case| case.name.contains(&options.only))
        .collect();
    ensure!(!cases.is_empty(), "no job's name contains {:?}", options.only);
    for case in &cases {
        eprintln!("timing {}", case.name);
        section.rows.push(time_job(case, &folder, options)?);
    }
    Ok(vec![section, whole_command(&cases[0], &folder, options)?])
}

fn checked_run(case: &Case, folder: &Path, options: &Options, more: &[&str]) -> Result<Run> {
    let run = Run::of(&options.program, folder, &case.args, more)?;
    ensure!(case.is_answered_by(run.matches()?), "{}: wrong answer with {more:?}", case.name);
    Ok(run)
}

fn time_job(case: &Case, folder: &Path, options: &Options) -> Result<Vec<String>> {
    let has_avx2 = SimdLevel::available().any(|level| level == SimdLevel::Avx2);
    let settings: [&[&str]; 3] =
        [&["--threads", "1"], &["--threads", "2"], &["--threads", "1", "--simd", "avx2"]];
    let mut ours: Vec<Vec<Run>> =
        settings[..2 + usize::from(has_avx2)].iter().map(|_| Vec::new()).collect();
    let mut peers: Vec<(Peer, Vec<Answer>)> = case
        .peers
        .iter()
        .filter_map(|name| on_one_core(|| Peer::start(name, case, options)))
        .map(|peer| (peer, Vec::new()))
        .collect();

    let started = Instant::now();
    for _ in (0..ROUNDS).take_while(|&round| round < 3 || started.elapsed() < TIME_PER_JOB) {
        for (runs, setting) in ours.iter_mut().zip(settings) {
            let run = || checked_run(case, folder, options, setting);
            runs.push(if setting.contains(&"2") { run() } else { on_one_core(run) }?);
        }
        for (peer, answers) in &mut peers {
            answers.push(peer.search()?);
        }
    }

    let is_absent = |name: &&String| !peers.iter().any(|(peer, _)| peer.name == **name);
    let mut notes: Vec<_> =
        case.peers.iter().filter(is_absent).map(|name| format!("{name} absent")).collect();
    let mut fastest = f64::INFINITY;
    for (peer, answers) in peers {
        let is_match = |end: &Vec<usize>| case.matches.iter().any(|row| row.starts_with(end));
        let is_right = answers
            .iter()
            .all(|answer| !answer.ends.is_empty() && answer.ends.iter().all(is_match));
        let (name, seconds) =
            (peer.name.clone(), median(answers.iter().map(|answer| answer.seconds)));
        if is_right || name != "corrmatch" {
            fastest = fastest.min(seconds);
        }
        notes.push(format!(
            "{name} {}, {}{}",
            duration(seconds),
            size(peer.finish()?),
            if is_right { "" } else { ", wrong place" }
        ));
    }

    let times: Vec<_> =
        ours.iter().map(|runs| median(runs.iter().map(|run| run.stats.search_seconds))).collect();
    let speed = Some(fastest / times[0]).filter(|speed| speed.is_finite());
    let floor = |floor: f64| {
        format!(
            "{floor}×{}",
            if speed.is_some_and(|speed| speed < floor) { ", not met" } else { "" }
        )
    };
    Ok(vec![
        case.name.clone(),
        ours[0][0].stats.algorithm.clone(),
        duration(times[0]),
        speed.map_or("–".into(), ratio),
        case.floor.map_or("–".into(), floor),
        times.get(2).copied().map_or("–".into(), duration),
        duration(times[1]),
        size(ours[0][0].peak_bytes),
        notes.join("; "),
    ])
}

/// Compares the program from start to exit with the decoding of its text alone.
fn whole_command(case: &Case, folder: &Path, options: &Options) -> Result<Section> {
    let method = "`cargo xtask bench jobs`. The program from start to exit, with its default threads, \
        against `gridmatch-io` reading the same text inside the benchmark. Medians of 15 turns.";
    let mut section = Section::new(
        "The whole command",
        method,
        &["Job", "Decoding", "Command", "Ratio", "Decoded size", "Peak memory"],
    );
    let peak_bytes = checked_run(case, folder, options, &[])?.peak_bytes;
    let (mut decoding, mut command, mut bytes) = (Vec::new(), Vec::new(), 0);
    for _ in 0..ROUNDS {
        command.push(checked_run(case, folder, options, &[])?.wall_seconds);
        let started = Instant::now();
        let text = gridmatch_io::Reader::new()
            .open(folder.join(case.files().last().copied().unwrap_or_default()))?
            .read()?;
        decoding.push(started.elapsed().as_secs_f64());
        bytes = text.grid().samples().len() * text.grid().sample_type().size();
    }
    let (decoding, command) = (median(decoding), median(command));
    section.rows.push(vec![
        case.name.clone(),
        duration(decoding),
        duration(command),
        ratio(command / decoding),
        size(bytes as u64),
        size(peak_bytes),
    ]);
    Ok(section)
}
