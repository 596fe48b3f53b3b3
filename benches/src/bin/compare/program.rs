//! One run of the gridmatch program.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use wait4::Wait4;

use crate::corpus::Row;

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

    pub fn matches(&self) -> Result<Vec<Row>> {
        #[derive(Deserialize)]
        struct Line {
            end: Vec<usize>,
            distance: usize,
        }
        let row = |line| {
            serde_json::from_str(line).map(|Line { end, distance }| [end, vec![distance]].concat())
        };
        Ok(self.output.lines().map(row).collect::<Result<_, _>>()?)
    }
}
