use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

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
}

impl Monitor {
    /// A monitor that is not cancelled.
    pub fn new() -> Self {
        Self::default()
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

    pub(crate) fn set_progress(&self, share: f64) {
        self.0.progress_bits.store(share.clamp(0.0, 1.0).to_bits(), Ordering::Relaxed);
    }
}
