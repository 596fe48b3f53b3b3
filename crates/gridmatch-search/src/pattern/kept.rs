//! The memory of verdicts, and a place for what they make of each variant, from search to search.

use std::any::Any;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use gridmatch_core::{Result, coords};
use gridmatch_engines::{Cache, Slot};

use super::variant::Variant;
use crate::memory::{Budget, charged};

/// The tables of one fit, for each axis. They do not grow with the pattern.
const FIT_BYTES: usize = 32 << 10;

/// The most bytes that a verdict on `variant` takes: a dozen planes of `f32` with their blocks, and
/// for each column the costs of its moves.
pub(crate) fn working_bytes(variant: &Variant) -> usize {
    let channels = variant.original().cells.grid().channels();
    let planes = coords::volume(&variant.shape).saturating_mul(48 + 4 * channels);
    let longest = variant.shape.iter().copied().max().filter(|_| variant.is_resized());
    let tables = charged(FIT_BYTES * variant.shape.len(), 8 * FIT_BYTES);
    planes.saturating_add(longest.unwrap_or(0).saturating_mul(256)).saturating_add(tables)
}

/// One value for each variant, made on first use and kept while there is room.
#[derive(Debug)]
pub(crate) struct Shelf {
    cache: Cache,
    slots: Vec<Slot<dyn Any + Send + Sync>>,
}

impl Shelf {
    fn new(variants: usize, bytes: usize) -> Self {
        Self { cache: Cache::new(bytes), slots: (0..variants).map(|_| Slot::default()).collect() }
    }

    /// What is kept for `variant`, or else what `make` gives after its size in bytes.
    pub fn get_or_make<T: Any + Send + Sync>(
        &self,
        variant: usize,
        make: impl FnOnce() -> Result<(usize, T)>,
    ) -> Result<Arc<T>> {
        let Some(slot) = self.slots.get(variant) else { return Ok(Arc::new(make()?.1)) };
        let make = || make().map(|(bytes, made)| (Arc::new(made) as _, bytes));
        Ok(slot.get_or_make(&self.cache, make)?.downcast().expect("a shelf holds one type"))
    }
}

/// The two have room of their own, so that large references never crowd out the small screens.
#[derive(Debug)]
pub(crate) struct Kept {
    pub screens: Shelf,
    pub references: Shelf,
}

// A value is stored once it is whole and never changes, so a panic leaves none half made.
impl RefUnwindSafe for Kept {}

impl Kept {
    /// Takes from `budget` what is kept, and what one verdict needs beside making a pose.
    pub fn new(variants: &[Variant], posing_bytes: usize, budget: &mut Budget) -> Result<Self> {
        let working = variants.iter().map(working_bytes);
        *budget = budget.without(working.clone().max().unwrap_or(0))?.without(posing_bytes)?;
        let fits = variants.iter().map(|variant| FIT_BYTES * variant.shape.len()).sum();
        let screens = budget.take(fits, 16);
        let references = budget.take(working.fold(fits, usize::saturating_add), 8);
        Ok(Self {
            screens: Shelf::new(variants.len(), screens),
            references: Shelf::new(variants.len(), references),
        })
    }
}

impl Default for Kept {
    /// One that keeps nothing.
    fn default() -> Self {
        Self { screens: Shelf::new(0, 0), references: Shelf::new(0, 0) }
    }
}
