//! One thread's working memory, and the pool in which a searcher keeps it between searches.
//!
//! Memory that comes fresh from the system costs a page fault for every 4 KiB. In a program that
//! searches one screenshot after another, that would be a quarter of the time.

use std::sync::Mutex;

use super::fft::Workspace;
use super::text::{Changes, Pyramid};

#[derive(Default)]
pub(super) struct Buffers {
    pub pyramid: Pyramid,
    pub changes: Changes,
    pub single: Workspace<f32>,
    pub double: Workspace<f64>,
}

impl Buffers {
    /// Frees the transforms' buffers, unless `more` bytes beside them stay within `max_bytes`.
    pub fn make_room(&mut self, more: usize, max_bytes: usize) {
        if self.single.bytes() + self.double.bytes() + more > max_bytes {
            (self.single, self.double) = Default::default();
        }
    }

    fn bytes(&self) -> usize {
        self.pyramid.bytes() + self.single.bytes() + self.double.bytes()
    }
}

/// Nothing here waits for the lock, so a process that was forked while another thread held it
/// still searches.
pub(super) struct Pool {
    idle: Mutex<Vec<Buffers>>,
    max_bytes: usize,
}

impl Pool {
    pub fn new(max_bytes: usize) -> Self {
        Self { idle: Mutex::default(), max_bytes }
    }

    /// Frees all that it keeps.
    pub fn clear(&self) {
        self.idle.try_lock().iter_mut().for_each(|idle| idle.clear());
    }

    pub fn take(&self) -> Buffers {
        self.idle.try_lock().ok().and_then(|mut idle| idle.pop()).unwrap_or_default()
    }

    /// Keeps `buffers`, if there is room.
    pub fn offer(&self, mut buffers: Buffers) {
        buffers.changes = Changes::default();
        buffers.pyramid.clear();
        if let Ok(mut idle) = self.idle.try_lock()
            && idle.iter().chain([&buffers]).map(Buffers::bytes).sum::<usize>() <= self.max_bytes
        {
            idle.push(buffers);
        }
    }
}
