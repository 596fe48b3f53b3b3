//! The patterns of a searcher, compiled for one kind of text and kept from search to search.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use gridmatch_core::cells::{Key, Reading, Rule};
use gridmatch_core::{Grid, Result};

use crate::figures::Figures;
use crate::keys::with_key_type;
use crate::stash::{Budget, Stash};

/// Says whether a pattern cell matches a text cell. Both are counted in row-major order.
pub type Same = Box<dyn Fn(usize, usize) -> bool>;

/// Variants, each compiled on first use.
pub struct Compiled {
    reading: Reading,
    figures: Arc<dyn Figures>,
    max_memory: usize,
    rules: Vec<Stash<Anything>>,
    budget: Budget,
    /// What an engine keeps besides the rules.
    extra: Stash<Anything>,
}

type Anything = dyn Any + Send + Sync;

impl Compiled {
    /// `figures`, for texts that are read in this way. What is kept takes `max_memory` at most for
    /// the rules, and as much again for what an engine adds.
    pub fn new(reading: Reading, figures: Arc<dyn Figures>, max_memory: usize) -> Self {
        let rules = (0..figures.count()).map(|_| Stash::default()).collect();
        let (budget, extra) = (Budget::new(max_memory), Stash::default());
        Self { reading, figures, max_memory, rules, budget, extra }
    }

    /// How the texts are read.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    pub(crate) fn keeps_rule(&self, variant: usize) -> bool {
        self.rules[variant].get().is_some()
    }

    /// The cell rule between one variant and the whole of `text`, which is copied.
    pub fn against(&self, variant: usize, text: &Grid<'_>) -> Result<Same> {
        with_key_type!(self.reading, K => Ok(same(self.rule::<K>(variant)?, &self.reading, text)))
    }

    pub(crate) fn rule<K: Key>(&self, variant: usize) -> Result<Arc<Rule<K>>> {
        let rule = self.rules[variant].get_or_make(&self.budget, || {
            let mut compiled = None;
            self.figures.show(variant, &mut |cells, wildcards| {
                compiled = Some(Rule::<K>::new(cells, wildcards, &self.reading)?);
                Ok(())
            })?;
            let rule = compiled.expect("the figure was shown");
            let bytes = 2 * size_of_val(rule.all_bounds().0);
            Ok((Arc::new(rule), bytes))
        })?;
        Ok(rule.downcast().expect("a reading has one type of key"))
    }

    /// What `make` builds from the figures, the reading and a budget, the first time.
    pub(crate) fn extra<T: Any + Send + Sync>(
        &self,
        make: impl FnOnce(&Arc<dyn Figures>, &Reading, usize) -> Result<T>,
    ) -> Result<Arc<T>> {
        let make = || Ok((Arc::new(make(&self.figures, &self.reading, self.max_memory)?) as _, 0));
        Ok(self
            .extra
            .get_or_make(&self.budget, make)?
            .downcast()
            .expect("a searcher has one model"))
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
