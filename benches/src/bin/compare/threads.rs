//! What a second thread gains, beside a loop that is known to gain all that the machine can give.

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};
use gridmatch_bench::scenes::{self, crop};

use crate::corpus::Case;
use crate::jobs;
use crate::options::Options;
use crate::pictures::Folder;
use crate::program::Run;
use crate::report::{Section, duration, median, ratio};
use crate::worker::Worker;

const ROUNDS: usize = 9;
/// Shorter searches are left out.
const LEAST_SECONDS: f64 = 5e-3;
/// The least share of the loop's gain.
const FLOOR: f64 = 0.8;
const SCREENSHOTS: usize = 200;

const METHOD: &str = "\
`cargo xtask bench threads`. Each job that takes over 5 ms, warm, and the whole program on a folder of \
200 PNG screenshots. A gain is the time on one thread over that on two, from the medians of 9 rounds. \
The loop is arithmetic in registers that takes as long as the search, and starts its second thread \
anew each time. It runs in the same rounds. The floor is 80% of the loop's gain.";

pub fn run(options: &Options) -> Result<Section> {
    options.prepare("jobs")?;
    let columns = ["Search", "One thread", "Gain", "The loop's gain", "Share"];
    let (mut section, folder) =
        (Section::new("A second thread", METHOD, &columns), jobs::folder(options));
    for case in Case::read_all(&folder)?.iter().filter(|case| options.selects(case)) {
        let start = |threads| Worker::ours(&options.warm, &folder, case, &["--threads", threads]);
        let mut workers = [start("1")?, start("2")?];
        section.rows.extend(row(&case.name, &mut |threads| {
            let answer = workers[threads - 1].search()?;
            case.check(&answer)?;
            Ok(answer.seconds)
        })?);
    }
    let folder = options.work.join("screenshots");
    write_screenshots(&folder)?;
    section.rows.extend(row("200 screenshots", &mut |threads| {
        let args = ["find", "icon.png", "all", "-c", "--threads", &threads.to_string()];
        let run = Run::of(&options.program, &folder, &args, &[])?;
        ensure!(run.output.lines().count() == SCREENSHOTS, "the icon is in every screenshot");
        Ok(run.wall_seconds)
    })?);
    Ok(section)
}

fn write_screenshots(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder.join("all"))?;
    let screen = scenes::screen_1080p();
    Folder(folder).color("screen", &screen)?;
    Folder(folder).color("icon", &crop(&screen, &[20, 20], &[120, 300]))?;
    for index in 0..SCREENSHOTS {
        std::fs::copy(folder.join("screen.png"), folder.join(format!("all/{index:03}.png")))?;
    }
    Ok(())
}

/// `search` gives its seconds on so many threads.
fn row(name: &str, search: &mut dyn FnMut(usize) -> Result<f64>) -> Result<Option<Vec<String>>> {
    const TRIAL_STEPS: u64 = 1 << 20;
    search(2)?;
    let seconds = search(1)?.min(search(1)?);
    if seconds < LEAST_SECONDS {
        return Ok(None);
    }
    let steps = (TRIAL_STEPS as f64 * seconds / spin(TRIAL_STEPS, 1)) as u64;
    let round = |_| Ok([search(1)?, search(2)?, spin(steps, 1), spin(steps, 2)]);
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect::<Result<_>>()?;
    let [one, two, loop_one, loop_two] =
        [0, 1, 2, 3].map(|side| median(rounds.iter().map(|round| round[side])));
    let (gain, loop_gain) = (one / two, loop_one / loop_two);
    let share = format!(
        "{:.0}%{}",
        100.0 * gain / loop_gain,
        if gain < FLOOR * loop_gain { ", not met" } else { "" }
    );
    Ok(Some(vec![name.into(), duration(one), ratio(gain), ratio(loop_gain), share]))
}

/// The seconds that one or two threads take to share `steps`.
fn spin(steps: u64, threads: u64) -> f64 {
    // Independent chains fill the core's units, as a search does.
    let work = || {
        let step = |chains: [u64; 8], step: u64| {
            chains.map(|chain| (chain ^ step).wrapping_mul(chain | 1))
        };
        black_box((0..steps / threads).fold(black_box([3; 8]), step));
    };
    let started = Instant::now();
    std::thread::scope(|scope| {
        if threads > 1 {
            scope.spawn(work);
        }
        work();
    });
    started.elapsed().as_secs_f64()
}
