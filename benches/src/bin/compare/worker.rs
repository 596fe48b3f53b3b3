//! A process that holds decoded cells, and searches them each time it is sent a line. It times
//! itself, and prints an [`Answer`] as a line of JSON.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use wait4::Wait4;

use crate::answer::Answer;
use crate::corpus::Case;

pub struct Worker {
    /// `None` once it has been waited for.
    child: Option<Child>,
    lines: Receiver<String>,
}

impl Worker {
    pub fn start(command: &mut Command) -> Result<Self> {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot run {}", command.get_program().display()))?;
        let output = BufReader::new(child.stdout.take().context("no standard output")?);
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            output.lines().map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        Ok(Self { child: Some(child), lines })
    }

    /// A build of our `warm` program, on `case` with `more` options.
    pub fn ours(program: &Path, folder: &Path, case: &Case, more: &[&str]) -> Result<Self> {
        let map = case.map.as_ref().map(|map| format!("--map-step={}", map.step));
        Self::start(Command::new(program).current_dir(folder).args(&case.args).args(more).args(map))
    }

    pub fn search(&mut self) -> Result<Answer> {
        self.search_within(Duration::MAX)?.context("no answer")
    }

    /// The answer, or `None` if it takes too long. The worker is then of no more use.
    pub fn search_within(&mut self, cap: Duration) -> Result<Option<Answer>> {
        self.search_forced("", cap)
    }

    /// Likewise, with a list of choices that are `forced`.
    pub fn search_forced(&mut self, forced: &str, cap: Duration) -> Result<Option<Answer>> {
        let input = self.child.as_mut().and_then(|child| child.stdin.as_mut());
        let line = format!("{forced}\n");
        input
            .context("no standard input")?
            .write_all(line.as_bytes())
            .context("it ended with no answer")?;
        match self.lines.recv_timeout(cap) {
            Ok(line) => Ok(Some(serde_json::from_str(&line)?)),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => bail!("it ended with no answer"),
        }
    }

    /// After a search has failed: whether that is because the program refused its command line.
    pub fn lacks_an_option(mut self) -> bool {
        const USAGE_ERROR: i32 = 2;
        // Waiting closes its input, which ends it if it still runs.
        let status = self.child.as_mut().and_then(|child| child.wait().ok());
        status.and_then(|status| status.code()) == Some(USAGE_ERROR)
    }

    /// Ends the worker, and returns its peak memory in bytes.
    pub fn finish(mut self) -> Result<u64> {
        let mut child = self.child.take().context("it has ended")?;
        drop(child.stdin.take());
        Ok(child.wait4()?.rusage.maxrss)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            let _ = child.kill().and_then(|()| child.wait());
        }
    }
}
