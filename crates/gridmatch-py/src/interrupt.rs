//! Work that lets other Python threads run, and gives way to Ctrl-C.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use gridmatch::Monitor;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// Work of fewer cell comparisons, at worst, ends before anyone could miss a Ctrl-C.
const BRIEF: usize = 1 << 26;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Runs `work` without the GIL.
///
/// Python handles signals only when its main thread asks, so long work gets a thread of its own
/// while this one asks. Interrupted work is cancelled, and left to end by itself. No thread is
/// kept for the next call, so a forked child misses none.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    comparisons: usize,
    work: impl FnOnce(&Monitor) -> PyResult<T> + Send + 'static,
) -> PyResult<T> {
    let monitor = Monitor::new();
    if comparisons < BRIEF {
        return py.detach(|| work(&monitor));
    }
    let ((sender, receiver), watched) = (mpsc::channel(), monitor.clone());
    thread::Builder::new().spawn(move || drop(sender.send(work(&watched))))?;
    py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_INTERVAL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(PyRuntimeError::new_err("gridmatch panicked"));
                }
                Err(RecvTimeoutError::Timeout) => {
                    // A daemon thread can outlive the interpreter, which then has no signals.
                    let signals = Python::try_attach(|py| py.check_signals());
                    signals.transpose().inspect_err(|_| monitor.cancel())?;
                }
            }
        }
    })
}
