//! The peers: processes that hold decoded cells, and search them each time they are sent a line.
//!
//! A peer's arguments are its name, the errors allowed, and one `.raw` file for each pattern and
//! then the text. A file's name gives its shape, channels last: `0.48x48x3.raw`. It answers with
//! `{"seconds": 0.1, "ends": [[130, 2030]]}`.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result};
use gridmatch::{Sample, Samples};
use serde::Deserialize;
use wait4::Wait4;

use crate::Options;
use crate::corpus::Case;

pub struct Peer {
    pub name: String,
    child: Child,
    answers: BufReader<ChildStdout>,
}

#[derive(Deserialize)]
pub struct Answer {
    pub seconds: f64,
    pub ends: Vec<Vec<usize>>,
}

impl Peer {
    /// The peer, warmed up by one search, or `None` if it is not installed.
    pub fn start(name: &str, case: &Case, options: &Options) -> Option<Self> {
        let mut command = if matches!(name, "opencv" | "scikit-image") {
            let mut command = Command::new(options.python.as_ref()?);
            command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("peers/peers.py"));
            command
        } else {
            Command::new(options.rust_peers.as_ref()?)
        };
        let mut files: Vec<_> = fs::read_dir(raw_folder(case, options))
            .ok()?
            .flatten()
            .map(|entry| entry.path())
            .collect();
        files.sort();
        command.args([name, case.value_of("-k").unwrap_or("0")]).args(files);
        let mut child = command
            .env("OMP_NUM_THREADS", "1")
            .env("OPENBLAS_NUM_THREADS", "1")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .ok()?;
        let answers = BufReader::new(child.stdout.take()?);
        let mut peer = Self { name: name.into(), child, answers };
        peer.search().ok().map(|_| peer)
    }

    pub fn search(&mut self) -> Result<Answer> {
        self.child.stdin.as_mut().context("no standard input")?.write_all(b"\n")?;
        let mut line = String::new();
        self.answers.read_line(&mut line)?;
        serde_json::from_str(&line).with_context(|| format!("{} gave no answer", self.name))
    }

    /// Ends the peer, and returns its peak memory in bytes.
    pub fn finish(mut self) -> Result<u64> {
        drop(self.child.stdin.take());
        Ok(self.child.wait4()?.rusage.maxrss)
    }
}

fn raw_folder(case: &Case, options: &Options) -> PathBuf {
    options.work.join("raw").join(&case.name)
}

/// Decodes the files of `case` for the peers: bytes, or `f32` for any other type.
pub fn write_raw(case: &Case, folder: &Path, options: &Options) -> Result<()> {
    let raw = raw_folder(case, options);
    if raw.exists() {
        fs::remove_dir_all(&raw)?;
    }
    fs::create_dir_all(&raw)?;
    for (index, file) in case.files().into_iter().enumerate() {
        let cells = gridmatch_io::Reader::new().open(folder.join(file))?.read()?.grid().to_buf();
        let grid = cells.grid();
        let sides: Vec<_> =
            grid.shape().iter().chain([&grid.channels()]).map(usize::to_string).collect();
        let bytes = match grid.samples() {
            Samples::U8(bytes) => bytes.to_vec(),
            samples => (0..samples.len())
                .filter_map(|at| samples.get(at))
                .flat_map(|value| f32::nearest(value).to_le_bytes())
                .collect(),
        };
        fs::write(raw.join(format!("{index:06}.{}.raw", sides.join("x"))), bytes)?;
    }
    Ok(())
}
