//! What is made on first use and kept while there is room, or else made again each time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use gridmatch_core::{Error, Result};

/// The room that some [`Slot`]s share.
#[derive(Debug)]
pub struct Cache {
    left: AtomicUsize,
    /// The bytes that it and its [siblings](Self::sibling) hold.
    taken: Arc<AtomicUsize>,
}

impl Cache {
    /// A cache of so many bytes.
    pub fn new(bytes: usize) -> Self {
        Self { left: bytes.into(), taken: Arc::default() }
    }

    /// Another cache, whose use is added up with this one's.
    pub(crate) fn sibling(&self, bytes: usize) -> Self {
        Self { left: bytes.into(), taken: self.taken.clone() }
    }

    pub(crate) fn taken(&self) -> usize {
        self.taken.load(Relaxed)
    }

    /// Takes `bytes`, if it has room for them.
    pub(crate) fn take(&self, bytes: usize) -> bool {
        let has_room = self.left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(bytes));
        has_room.inspect(|_| _ = self.taken.fetch_add(bytes, Relaxed)).is_ok()
    }

    /// As [`take`](Self::take), for what a search cannot do without.
    pub(crate) fn claim(&self, needed: usize) -> Result<()> {
        let refusal = || Error::Memory { needed, limit: self.left.load(Relaxed) };
        self.take(needed).then_some(()).ok_or_else(refusal)
    }
}

/// The place of one value in a [`Cache`].
#[derive(Debug)]
pub struct Slot<T: ?Sized>(OnceLock<Arc<T>>);

impl<T: ?Sized> Default for Slot<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T: ?Sized> Slot<T> {
    pub(crate) fn get(&self) -> Option<Arc<T>> {
        self.0.get().cloned()
    }

    /// What is kept, or else what `make` gives with its size in bytes.
    pub fn get_or_make(
        &self,
        cache: &Cache,
        make: impl FnOnce() -> Result<(Arc<T>, usize)>,
    ) -> Result<Arc<T>> {
        if let Some(kept) = self.get() {
            return Ok(kept);
        }
        let (made, bytes) = make()?;
        if self.0.get().is_none() && cache.take(bytes) {
            self.0.get_or_init(|| made.clone());
        }
        Ok(made)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_fits_is_kept() {
        let cache = Cache::new(10);
        let slots = [(); 3].map(|()| Slot::default());
        for (slot, bytes) in slots.iter().zip([6, 5, 4]) {
            assert_eq!(*slot.get_or_make(&cache, || Ok((Arc::new(bytes), bytes))).unwrap(), bytes);
        }
        assert_eq!(slots.map(|slot| slot.get().is_some()), [true, false, true]);
    }
}
