//! The patterns of a searcher, compiled for one kind of text and kept from search to search.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use gridmatch_core::cells::{Key, Reading, Rule};
use gridmatch_core::{Grid, Result};

use crate::cache::{Cache, Slot};
use crate::keys::with_key_type;
use crate::variants::Variants;

/// Says whether a pattern cell matches a text cell. Both are counted in row-major order.
pub type Same = Box<dyn Fn(usize, usize) -> bool>;

/// Variants, each compiled on first use.
pub struct Compiled {
    reading: Reading,
    variants: Arc<dyn Variants>,
    extra_memory: usize,
    rules: Vec<Slot<Anything>>,
    cache: Cache,
    kept: Slot<dyn Kept>,
}

/// What an engine keeps from search to search, besides the rules.
pub(crate) trait Kept: Any + Send + Sync {
    fn free_buffers(&self);
}

type Anything = dyn Any + Send + Sync;

impl Compiled {
    /// `variants`, for texts that are read in this way. So many bytes may be kept of their rules, and
    /// of what an engine adds.
    pub fn new(
        reading: Reading,
        variants: Arc<dyn Variants>,
        [rule_memory, extra_memory]: [usize; 2],
    ) -> Self {
        let rules = (0..variants.count()).map(|_| Slot::default()).collect();
        let cache = Cache::new(rule_memory);
        Self { reading, variants, extra_memory, rules, cache, kept: Slot::default() }
    }

    /// The bytes that it has kept so far.
    pub fn kept_bytes(&self) -> usize {
        self.cache.taken()
    }

    /// How the texts are read.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The cell rule between one variant and the whole of `text`, which is copied.
    pub fn against(&self, variant: usize, text: &Grid<'_>) -> Result<Same> {
        with_key_type!(self.reading, K => Ok(same(self.rule::<K>(variant)?, &self.reading, text)))
    }

    pub(crate) fn rule<K: Key>(&self, variant: usize) -> Result<Arc<Rule<K>>> {
        let rule = self.rules[variant].get_or_make(&self.cache, || {
            let mut compiled = None;
            self.variants.show(variant, &mut |cells, wildcards| {
                compiled = Some(Rule::<K>::new(cells, wildcards, &self.reading)?);
                Ok(())
            })?;
            let rule = compiled.expect("the variant was shown");
            let bytes = self.reading.rule_bytes(rule.cells());
            Ok((Arc::new(rule), bytes))
        })?;
        Ok(rule.downcast().expect("a reading has one type of key"))
    }

    /// Frees the buffers that an engine keeps for the next search, which no cache counts.
    pub fn free_buffers(&self) {
        self.kept.get().inspect(|kept| kept.free_buffers());
    }

    /// What `make` builds the first time, from the variants, the reading and its share of memory.
    pub(crate) fn kept<T: Kept>(
        &self,
        make: impl FnOnce(&Arc<dyn Variants>, &Reading, (&Cache, usize)) -> Result<T>,
    ) -> Result<Arc<T>> {
        let memory = (&self.cache, self.extra_memory);
        let make = || Ok((Arc::new(make(&self.variants, &self.reading, memory)?) as _, 0));
        let kept: Arc<Anything> = self.kept.get_or_make(&self.cache, make)?;
        Ok(kept.downcast().expect("a searcher has one model"))
    }
}

impl fmt::Debug for Compiled {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiled").field("reading", &self.reading).finish_non_exhaustive()
    }
}

/// The cell rule between two whole arrays, which are copied. `reading` is that of `text`.
pub fn same_cells(pattern: &Grid<'_>, text: &Grid<'_>, reading: &Reading) -> Result<Same> {
    with_key_type!(reading, K => Ok(same(Rule::<K>::new(pattern, None, reading)?.into(), reading, text)))
}

fn same<K: Key>(rule: Arc<Rule<K>>, reading: &Reading, text: &Grid<'_>) -> Same {
    let mut keys = Vec::new();
    reading.pack(text, &mut keys);
    Box::new(move |cell, text| rule.accepts(cell, &keys[text * rule.lanes()..]))
}
