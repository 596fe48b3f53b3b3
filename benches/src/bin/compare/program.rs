//! One run of the gridmatch program.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wait4::Wait4;

use crate::answer::Answer;

pub struct Run {
    pub output: String,
    pub stats: Stats,
    pub wall_seconds: f64,
    pub peak_bytes: u64,
}

#[derive(Deserialize)]
pub struct Stats {
    pub algorithm: String,
    pub search_seconds: f64,
}

impl Run {
    /// Runs `program` in `folder`, with `--json --stats` after `args`.
    pub fn of(
        program: &Path,
        folder: &Path,
        args: &[impl AsRef<str>],
        more: &[&str],
    ) -> Result<Self> {
        let mut command = Command::new(program);
        command.args(args.iter().map(AsRef::as_ref)).args(more).args(["--json", "--stats"]);
        let started = Instant::now();
        let mut child = command
            .current_dir(folder)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot run {}", program.display()))?;
        let (mut output, mut errors) = (String::new(), String::new());
        child.stdout.take().context("no standard output")?.read_to_string(&mut output)?;
        child.stderr.take().context("no standard error")?.read_to_string(&mut errors)?;
        let usage = child.wait4()?;
        let wall_seconds = started.elapsed().as_secs_f64();
        ensure!(matches!(usage.status.code(), Some(0 | 1)), "{command:?} failed: {errors}");
        let stats = serde_json::from_str(errors.lines().last().unwrap_or_default())?;
        Ok(Self { output, stats, wall_seconds, peak_bytes: usage.rusage.maxrss })
    }

    pub fn answer(&self) -> Result<Answer> {
        let matches = self.output.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
        Ok(Answer { seconds: self.stats.search_seconds, matches, map: Vec::new() })
    }
}

/// What `--stats` prints for people, or `None` if the program takes longer than `cap`.
pub fn stats_within(
    program: &Path,
    folder: &Path,
    args: &[String],
    cap: Duration,
) -> Result<Option<String>> {
    let mut child = Command::new(program)
        .args(args)
        .arg("--stats")
        .current_dir(folder)
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .with_context(|| format!("cannot run {}", program.display()))?;
    let errors = child.stderr.take().context("no standard error")?;
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(std::io::read_to_string(errors)));
    let stats = receiver.recv_timeout(cap).ok();
    child.kill()?;
    child.wait()?;
    Ok(stats.transpose()?)
}
