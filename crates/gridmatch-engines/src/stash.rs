//! What is made on first use and kept while there is room, or else made again each time.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use gridmatch_core::{Error, Result};

/// The bytes that some stashes may still take.
#[derive(Debug)]
pub struct Budget {
    left: AtomicUsize,
    /// What it and its [siblings](Self::sibling) have given out.
    taken: Arc<AtomicUsize>,
}

impl Budget {
    /// A budget of so many bytes.
    pub fn new(bytes: usize) -> Self {
        Self { left: bytes.into(), taken: Arc::default() }
    }

    /// Another budget, whose use is added up with this one's.
    pub(crate) fn sibling(&self, bytes: usize) -> Self {
        Self { left: bytes.into(), taken: self.taken.clone() }
    }

    pub(crate) fn taken(&self) -> usize {
        self.taken.load(Relaxed)
    }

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

/// One such thing.
#[derive(Debug)]
pub struct Stash<T: ?Sized>(OnceLock<Arc<T>>);

impl<T: ?Sized> Default for Stash<T> {
    fn default() -> Self {
        Self(OnceLock::new())
    }
}

impl<T: ?Sized> Stash<T> {
    pub(crate) fn get(&self) -> Option<Arc<T>> {
        self.0.get().cloned()
    }

    /// What is kept, or else what `make` gives with its size in bytes.
    pub fn get_or_make(
        &self,
        budget: &Budget,
        make: impl FnOnce() -> Result<(Arc<T>, usize)>,
    ) -> Result<Arc<T>> {
        if let Some(kept) = self.get() {
            return Ok(kept);
        }
        let (made, bytes) = make()?;
        if self.0.get().is_none() && budget.take(bytes) {
            self.0.get_or_init(|| made.clone());
        }
        Ok(made)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_fits_the_budget_is_kept() {
        let (budget, stashes) = (Budget::new(10), [(); 3].map(|()| Stash::default()));
        for (stash, bytes) in stashes.iter().zip([6, 5, 4]) {
            assert_eq!(
                *stash.get_or_make(&budget, || Ok((Arc::new(bytes), bytes))).unwrap(),
                bytes
            );
        }
        assert_eq!(stashes.map(|stash| stash.get().is_some()), [true, false, true]);
    }
}
