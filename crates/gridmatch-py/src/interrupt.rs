//! Work that lets other Python threads run, and gives way to Ctrl-C.
//!
//! Python handles signals only when its main thread asks. A search that often checks for being
//! cancelled does the asking itself, in [`run_here`]. Other work that can be long gets a thread of
//! its own, in [`run`], while the caller's asks.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use gridmatch::Monitor;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

/// Work of fewer cell comparisons, at worst, ends before anyone could miss a Ctrl-C.
const BRIEF: usize = 1 << 26;

/// Preparing a cell of a pattern takes about as long as this many comparisons. It is a guess.
pub const PREPARING_A_CELL: usize = 64;

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// Runs `work` without the GIL, on a thread of its own unless it is brief.
///
/// Interrupted work is cancelled, and left to end by itself. No thread is kept for the next call,
/// so a forked child misses none.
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

/// Runs `work` without the GIL, on this thread. It must give the monitor to its searches.
pub fn run_here<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Monitor) -> PyResult<T> + Send,
) -> PyResult<T> {
    let listener = Arc::new(Listener {
        caller: thread::current().id(),
        started: Instant::now(),
        due: AtomicU64::new(SIGNAL_INTERVAL.as_millis() as u64),
        raised: Mutex::new(None),
    });
    let asked = listener.clone();
    let monitor = Monitor::asking(move || asked.must_stop());
    let result = py.detach(|| work(&monitor));
    let raised = listener.raised.lock().unwrap_or_else(PoisonError::into_inner).take();
    raised.map_or(result, Err)
}

/// Lets Python handle its signals in the middle of a search.
struct Listener {
    caller: thread::ThreadId,
    started: Instant,
    /// The milliseconds after the start at which Python is next asked.
    due: AtomicU64,
    /// What a signal's handler raised.
    raised: Mutex<Option<PyErr>>,
}

impl Listener {
    fn must_stop(&self) -> bool {
        let elapsed = self.started.elapsed();
        if (elapsed.as_millis() as u64) < self.due.load(Relaxed)
            || thread::current().id() != self.caller
        {
            return false;
        }
        // A daemon thread can outlive the interpreter, which then has no signals.
        let is_main = Python::try_attach(|py| py.check_signals().and_then(|()| is_main_thread(py)));
        let next = (self.started.elapsed() + SIGNAL_INTERVAL).as_millis() as u64;
        // Other threads get no signals, and would only wait for the GIL.
        self.due.store(if matches!(is_main, Some(Ok(true))) { next } else { u64::MAX }, Relaxed);
        let Some(Err(raised)) = is_main else { return false };
        *self.raised.lock().unwrap_or_else(PoisonError::into_inner) = Some(raised);
        true
    }
}

fn is_main_thread(py: Python<'_>) -> PyResult<bool> {
    let threading = py.import("threading")?;
    threading
        .call_method0("main_thread")?
        .getattr("ident")?
        .eq(threading.call_method0("get_ident")?)
}
