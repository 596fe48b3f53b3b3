//! The peers, as [`Worker`]s.
//!
//! A peer's arguments are its name, the values of `-k`, `--angle` and `--scale`, and one `.raw` file
//! for each pattern and then the text. A file's name gives its shape, channels last:
//! `0.48x48x3.raw`. It answers with
//! `{"seconds": 0.1, "matches": [{"start": [82, 1982], "end": [130, 2030]}]}`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;
use gridmatch::{Sample, Samples};

use crate::corpus::Case;
use crate::options::Options;
use crate::worker::Worker;

/// The peer, warmed up by one search, or `None` if it is not installed.
pub fn start(name: &str, case: &Case, options: &Options) -> Option<Worker> {
    let mut command = if name.starts_with("opencv") || name == "scikit-image" {
        let mut command = Command::new(options.python.as_ref()?);
        command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("peers/peers.py"));
        command
    } else {
        Command::new(options.rust_peers.as_ref()?)
    };
    let mut files: Vec<_> =
        fs::read_dir(raw_folder(case, options)).ok()?.flatten().map(|entry| entry.path()).collect();
    files.sort();
    let values = [("-k", "0"), ("--angle", "0"), ("--scale", "1")]
        .map(|(option, default)| case.value_of(option).unwrap_or(default));
    command.arg(name).args(values).args(files);
    command.env("OMP_NUM_THREADS", "1").env("OPENBLAS_NUM_THREADS", "1");
    let mut peer = Worker::start(&mut command).ok()?;
    peer.search().ok().map(|_| peer)
}

/// Whether the peer guesses from a pyramid, and so counts only where it finds a right place.
pub fn can_miss(name: &str) -> bool {
    name.starts_with("corrmatch")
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
