//! The program as people run it, on files that the tests make.

mod docs;
mod drawing;
mod errors;
mod explain;
mod fixtures;
#[cfg(target_os = "linux")]
mod hints;
mod inputs;
mod library;
mod options;
mod output;
mod parts;
mod patterns;
mod pipes;
mod poses;
mod readme;
mod scores;
#[cfg(target_os = "linux")]
mod system;
mod verdicts;
#[cfg(windows)]
mod windows;

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;

/// A folder to make files in and run the program from.
struct Desk(tempfile::TempDir);

struct Run {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Desk {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), content).unwrap();
        self
    }

    fn command(&self, line: &str) -> Command {
        // A program for another CPU needs the emulator that runs this test.
        let (runner, program) =
            (std::env::var("GRIDMATCH_RUNNER"), env!("CARGO_BIN_EXE_gridmatch"));
        let mut words = runner.iter().flat_map(|runner| runner.split_whitespace()).chain([program]);
        let mut command = Command::new(words.next().unwrap());
        command
            .args(words)
            .args(shlex::split(line).unwrap())
            .current_dir(&self.0)
            .env_remove("CLICOLOR_FORCE");
        command
    }

    fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }

    fn pipe(&self, line: &str, input: &[u8]) -> Run {
        let mut command = self.command(line);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdin.take().unwrap().write_all(input).unwrap();
        child.wait_with_output().unwrap().into()
    }

    /// The end and the distance of each match of a search that must not fail.
    #[track_caller]
    fn find(&self, line: &str) -> Vec<Vec<u64>> {
        let run = self.run(&format!("find --json {line}"));
        assert_eq!(run.status, i32::from(run.stdout.is_empty()), "{}", run.stderr);
        run.matches()
    }

    #[track_caller]
    fn assert_refused(&self, line: &str, words: &[&str]) {
        let run = self.run(line);
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{line}: {}", run.stderr);
        assert!(words.iter().all(|word| run.stderr.contains(word)), "{line}: {}", run.stderr);
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().unwrap_or(-1);
        Self { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    fn json(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    fn matches(&self) -> Vec<Vec<u64>> {
        let row = |found: &Value| {
            let numbers = found["end"].as_array().unwrap().iter().chain([&found["distance"]]);
            numbers.map(|number| number.as_u64().unwrap()).collect()
        };
        self.json().iter().map(row).collect()
    }
}
