//! Real searches: gridmatch and its peers in turn, with every timed answer checked.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use gridmatch::SimdLevel;

use crate::affinity::on_one_core;
use crate::answer::Answer;
use crate::corpus::Case;
use crate::options::Options;
use crate::program::Run;
use crate::report::{Report, Section, against_floor, duration, median, ratio, size};
use crate::worker::Worker;
use crate::{own_jobs, peers};

/// A job is timed this many times, or for this long if that gives at least three.
const ROUNDS: u32 = 15;
const TIME_PER_JOB: Duration = Duration::from_secs(6);

const METHOD: &str = "\
`cargo xtask bench jobs`. gridmatch and each peer hold the decoded cells in a process of their own, \
search once to warm up, and then take turns on one thread and the same core. A time runs from \
decoded cells to the answer, with the pattern's preparation inside it, and is the median of up to \
15 rounds. Every answer is checked. `score-map` makes the whole map, of which one cell in 101 is \
checked.

- **Speed** is the fastest peer's time over ours.
- **Floor** is the least speed that the project accepts for the job, and **Goal** the speed that it \
aims for. Both are targets, not measurements.
- **Cold** is the first search of a new process, as the program's `--stats` reports it. It includes \
page faults on code and on fresh memory.
- **AVX2** and **2 threads** are warm. The turns leave a second core idle and cold, so \
`cargo xtask bench threads` is the better measure of it.
- **Memory** is the peak of the whole program. A peer's includes the decoded text and, for OpenCV \
and scikit-image, Python.

These biases remain:

- The peers answer other questions: sums of squares or correlation, and but for memmem and sassy \
only the best place. OpenCV has no edit model, so on those jobs it is a yardstick.
- Peers work in grey where they can, which is faster than colour. We compare every channel.
- NumPy asks Linux for huge pages for arrays of 4 MB and more, so OpenCV and scikit-image may have \
them where we and the Rust peers do not. Their times include Python's few microseconds a call.
- The Rust peers are built for this CPU. We choose a vector level at run time.
- For poses, OpenCV makes one unmasked call for each 3° or 3%. We choose our own step, which may be \
finer, and leave out a turned pattern's corners.
- corrmatch can miss, and counts only where it finds a right place.
- Each turn leaves the CPU's caches to the next process, so warm does not mean that the text is cached.
- Decoding, and bringing pattern and text to one encoding, are outside every warm time.
- The photos, scan and volume are generated, and the screens are this project's own rustdoc.";

pub fn folder(options: &Options) -> PathBuf {
    options.corpus.clone().unwrap_or_else(|| options.work.join("jobs"))
}

pub fn prepare(options: &Options) -> Result<()> {
    let folder = folder(options);
    if options.corpus.is_none() {
        own_jobs::write(&folder, options)?;
    }
    Case::read_all(&folder)?
        .iter()
        .filter(|case| options.selects(case) && !case.peers.is_empty())
        .try_for_each(|case| peers::write_raw(case, &folder, options))
}

pub fn run(options: &Options) -> Result<Report> {
    options.prepare("jobs")?;
    let folder = folder(options);
    let columns = [
        "Job",
        "Engine",
        "gridmatch",
        "Speed",
        "Floor",
        "Goal",
        "Cold",
        "AVX2",
        "2 threads",
        "Memory",
        "Peers",
    ];
    let mut section = Section::new("Against the peers", METHOD, &columns);
    let cases = options.chosen(Case::read_all(&folder)?)?;
    let (mut report, mut first) = (Report::default(), None);
    for case in &cases {
        eprintln!("timing {}", case.name);
        match time_job(case, &folder, options) {
            Ok(row) => {
                section.rows.push(row);
                first = first.or(case.map.is_none().then_some(case));
            }
            Err(error) => report.failures.push(error.context(case.name.clone())),
        }
    }
    report.sections.push(section);
    report.sections.extend(first.map(|case| whole_command(case, &folder, options)).transpose()?);
    Ok(report)
}

fn checked_run(case: &Case, folder: &Path, options: &Options, more: &[&str]) -> Result<Run> {
    let run = Run::of(&options.program, folder, &case.args, more)?;
    case.check(&run.answer()?).with_context(|| format!("the program with {more:?}"))?;
    Ok(run)
}

/// A warm worker, and its answers so far.
struct Side {
    name: String,
    worker: Worker,
    answers: Vec<Answer>,
}

impl Side {
    fn ours(program: &Path, folder: &Path, case: &Case, more: &[&str]) -> Result<Self> {
        let name = format!("{} {}", program.display(), more.join(" "));
        let mut worker = Worker::ours(program, folder, case, more)?;
        worker.search().and_then(|answer| case.check(&answer)).context(name.clone())?;
        Ok(Self { name, worker, answers: Vec::new() })
    }

    fn seconds(&self) -> f64 {
        median(self.answers.iter().map(|answer| answer.seconds))
    }
}

fn time_job(case: &Case, folder: &Path, options: &Options) -> Result<Vec<String>> {
    const ONE: [&str; 2] = ["--threads", "1"];
    let pinned = |program, more: &[&str]| on_one_core(|| Side::ours(program, folder, case, more));
    let mut ours = pinned(&options.warm, &ONE)?;
    let mut threaded = Side::ours(&options.warm, folder, case, &["--threads", "2"])?;
    let mut avx2 = SimdLevel::available()
        .find(|&level| level == SimdLevel::Avx2)
        .map(|_| pinned(&options.warm, &["--threads", "1", "--simd", "avx2"]))
        .transpose()?;
    let start = |name: &String| {
        let worker = on_one_core(|| peers::start(name, case, options))?;
        Some(Side { name: name.clone(), worker, answers: Vec::new() })
    };
    let mut peers: Vec<_> = case.peers.iter().filter_map(start).collect();

    let (mut cold, mut rng, started) = (Vec::new(), fastrand::Rng::with_seed(1), Instant::now());
    let rounds = 0..options.rounds.unwrap_or(ROUNDS);
    for _ in rounds.take_while(|&round| round < 3 || started.elapsed() < TIME_PER_JOB) {
        let mut turns = vec![&mut ours, &mut threaded];
        turns.extend(avx2.iter_mut().chain(&mut peers));
        // Whoever follows a large peer finds the caches emptiest.
        rng.shuffle(&mut turns);
        for side in turns {
            side.answers.push(side.worker.search().context(side.name.clone())?);
        }
        // The program does not time a map.
        if case.map.is_none() {
            cold.push(on_one_core(|| checked_run(case, folder, options, &ONE))?);
        }
    }
    for side in [&ours, &threaded].into_iter().chain(&avx2) {
        side.answers.iter().try_for_each(|answer| case.check(answer)).context(side.name.clone())?;
    }

    let (fastest, notes) = judge_peers(case, peers)?;
    let speed = fastest.map(|seconds| seconds / ours.seconds());
    let cold_seconds = || median(cold.iter().map(|run| run.stats.search_seconds));
    let row = [
        Some(case.name.clone()),
        cold.first().map(|run| run.stats.algorithm.clone()),
        Some(duration(ours.seconds())),
        speed.map(ratio),
        case.floor.map(|floor| against_floor(speed, floor)),
        case.goal.map(|goal| format!("{goal}×")),
        cold.first().map(|_| duration(cold_seconds())),
        avx2.map(|side| duration(side.seconds())),
        Some(duration(threaded.seconds())),
        cold.first().map(|run| size(run.peak_bytes)),
        Some(notes),
    ];
    Ok(row.into_iter().map(|cell| cell.unwrap_or_else(|| "–".into())).collect())
}

/// The time of the fastest peer that counts, and a note on each.
fn judge_peers(case: &Case, peers: Vec<Side>) -> Result<(Option<f64>, String)> {
    let is_absent = |name: &&String| !peers.iter().any(|peer| peer.name == **name);
    let mut notes: Vec<_> =
        case.peers.iter().filter(is_absent).map(|name| format!("{name} absent")).collect();
    let mut times = Vec::new();
    for peer in peers {
        let is_right = peer.answers.iter().all(|answer| case.is_located_by(answer));
        let seconds = peer.seconds();
        if is_right || !peers::can_miss(&peer.name) {
            times.push(seconds);
        }
        let (memory, fault) = (peer.worker.finish()?, if is_right { "" } else { ", wrong place" });
        notes.push(format!("{} {}, {}{fault}", peer.name, duration(seconds), size(memory)));
    }
    Ok((times.into_iter().reduce(f64::min), notes.join("; ")))
}

/// Compares the program from start to exit with the decoding of its text alone.
fn whole_command(case: &Case, folder: &Path, options: &Options) -> Result<Section> {
    let method = "`cargo xtask bench jobs`. The program from start to exit, with its default threads, \
        against `gridmatch-io` reading the same text inside the benchmark. Medians of up to 15 turns.";
    let mut section = Section::new(
        "The whole command",
        method,
        &["Job", "Decoding", "Command", "Ratio", "Decoded size", "Peak memory"],
    );
    let peak_bytes = checked_run(case, folder, options, &[])?.peak_bytes;
    let (mut decoding, mut command, mut bytes) = (Vec::new(), Vec::new(), 0);
    for _ in 0..options.rounds.unwrap_or(ROUNDS) {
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
