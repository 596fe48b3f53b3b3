//! Buffers that outlive their search, for the next one.
//!
//! Memory that comes fresh from the system costs a page fault for every 4 KiB. In a program that
//! searches one screenshot after another, that is a quarter of the time.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most bytes that are kept. It is enough for one tile of a whole 1080p picture.
const MAX_BYTES: usize = 64 << 20;

pub(super) struct Spare<T>(Mutex<Vec<(T, usize)>>);

impl<T: Default> Spare<T> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn kept(&self) -> MutexGuard<'_, Vec<(T, usize)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The last buffers, if they hold `max_bytes` at most.
    pub fn take(&self, max_bytes: usize) -> T {
        self.kept().pop().filter(|&(_, bytes)| bytes <= max_bytes).unwrap_or_default().0
    }

    /// Keeps `buffers`, which hold so many `bytes`, if there is room.
    pub fn offer(&self, buffers: T, bytes: usize) {
        let mut kept = self.kept();
        if kept.iter().map(|(_, bytes)| bytes).sum::<usize>() + bytes <= MAX_BYTES {
            kept.push((buffers, bytes));
        }
    }
}

pub(super) fn held_bytes<T>(buffer: &Vec<T>) -> usize {
    buffer.capacity() * size_of::<T>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_passes_the_limit_is_dropped() {
        let spare = Spare::new();
        [(1, MAX_BYTES - 5), (2, 6), (3, 5)].iter().for_each(|&(id, bytes)| spare.offer(id, bytes));
        assert_eq!([5, MAX_BYTES, MAX_BYTES].map(|room| spare.take(room)), [3, 1, 0]);
        spare.offer(4, 6);
        assert_eq!(spare.take(5), 0);
    }
}
