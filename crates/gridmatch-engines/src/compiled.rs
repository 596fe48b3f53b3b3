//! The patterns of a searcher, compiled for one kind of text and kept from search to search.

use std::any::Any;
use std::fmt;
use std::sync::{Arc, OnceLock};

use gridmatch_core::cells::{Key, Reading, Rule};
use gridmatch_core::{Grid, Result, View};

use crate::keys::with_key_type;

/// Takes a variant's cells, and which of them are wildcards.
pub type FigureSink<'a> = dyn FnMut(&Grid<'_>, Option<&View<'_, bool>>) -> Result<()> + 'a;

/// Says whether a pattern cell matches a text cell. Both are counted in row-major order.
pub type Same = Box<dyn Fn(usize, usize) -> bool>;

/// The variants of a searcher, in the engines' frame.
pub trait Figures: Send + Sync {
    /// How many there are.
    fn count(&self) -> usize;

    /// Shows one of them to `sink`.
    fn show(&self, variant: usize, sink: &mut FigureSink<'_>) -> Result<()>;
}

/// Variants, each compiled on first use.
pub struct Compiled {
    reading: Reading,
    figures: Box<dyn Figures>,
    rules: Vec<OnceLock<Arc<dyn Any + Send + Sync>>>,
}

impl Compiled {
    /// `figures`, for texts that are read in this way.
    pub fn new(reading: Reading, figures: Box<dyn Figures>) -> Self {
        let rules = (0..figures.count()).map(|_| OnceLock::new()).collect();
        Self { reading, figures, rules }
    }

    /// How the texts are read.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    pub(crate) fn count(&self) -> usize {
        self.rules.len()
    }

    /// The cell rule between one variant and the whole of `text`, which is copied.
    pub fn against(&self, variant: usize, text: &Grid<'_>) -> Result<Same> {
        with_key_type!(self.reading, K => Ok(same(self.rule::<K>(variant)?, &self.reading, text)))
    }

    pub(crate) fn rule<K: Key>(&self, variant: usize) -> Result<Arc<Rule<K>>> {
        if let Some(rule) = self.rules[variant].get().and_then(|rule| rule.clone().downcast().ok())
        {
            return Ok(rule);
        }
        let mut compiled = None;
        self.figures.show(variant, &mut |cells, wildcards| {
            compiled = Some(Arc::new(Rule::<K>::new(cells, wildcards, &self.reading)?));
            Ok(())
        })?;
        let rule = compiled.expect("the figure was shown");
        self.rules[variant].get_or_init(|| rule.clone());
        Ok(rule)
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
