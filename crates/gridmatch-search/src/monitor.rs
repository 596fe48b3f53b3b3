use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};

use gridmatch_engines::{Log, Stage};

/// Watches and cancels a search from another thread. Clones share one state.
///
/// ```
/// # mod gridmatch { pub use {gridmatch_core::*, gridmatch_search::*}; }
/// use gridmatch::{Error, Input, Monitor, Searcher};
///
/// let monitor = Monitor::new();
/// monitor.clone().cancel();
/// let searcher = Searcher::new(&b"b"[..])?;
/// assert_eq!(searcher.find_all(Input::new(&b"abc"[..]).monitor(&monitor)), Err(Error::Cancelled));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    cancelled: AtomicBool,
    progress_bits: AtomicU64,
    threads: AtomicUsize,
    log: Log,
    question: Option<Question>,
}

/// Whether to cancel.
struct Question(Box<dyn Fn() -> bool + Send + Sync + RefUnwindSafe + UnwindSafe>);

impl fmt::Debug for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Question")
    }
}

impl Monitor {
    /// A monitor that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// A monitor whose searches ask now and then, on each of their threads, whether they
    /// `must_stop`. So a caller can cancel without a thread of its own.
    #[doc(hidden)]
    pub fn asking(
        must_stop: impl Fn() -> bool + Send + Sync + RefUnwindSafe + UnwindSafe + 'static,
    ) -> Self {
        Self(Arc::new(State { question: Some(Question(Box::new(must_stop))), ..State::default() }))
    }

    /// Makes each search that it watches end soon, with
    /// [`Error::Cancelled`](gridmatch_core::Error::Cancelled).
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Ordering::Relaxed)
    }

    /// The share of the current pass over the text that is done, from 0 to 1.
    ///
    /// A search for the best matches may make several passes, and a stream makes one a band.
    pub fn progress(&self) -> f64 {
        f64::from_bits(self.0.progress_bits.load(Ordering::Relaxed))
    }

    /// What each stage has done so far, summed over the searches that it watches.
    ///
    /// A stage that passes on most of what it receives is why a search is slow.
    pub fn stages(&self) -> Vec<Stage> {
        self.0.log.stages()
    }

    /// The most threads that have shared the work of one search. It is 1 for a short search,
    /// whatever its plan allows.
    pub fn threads(&self) -> usize {
        self.0.threads.load(Ordering::Relaxed).max(1)
    }

    /// Asks the caller whether to cancel, if it wants to be asked.
    pub(crate) fn ask(&self) {
        if self.0.question.as_ref().is_some_and(|Question(must_stop)| must_stop()) {
            self.cancel();
        }
    }

    pub(crate) fn note_threads(&self, threads: usize) {
        self.0.threads.fetch_max(threads, Ordering::Relaxed);
    }

    pub(crate) fn log(&self) -> &Log {
        &self.0.log
    }

    pub(crate) fn set_progress(&self, share: f64) {
        self.0.progress_bits.store(share.clamp(0.0, 1.0).to_bits(), Ordering::Relaxed);
    }
}
