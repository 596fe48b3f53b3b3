//! What a search keeps of its matches: a list, or only their number.

use gridmatch::{Match, Matches};
use pyo3::prelude::*;

use crate::errors::of_search;
use crate::records::Records;

pub trait Total: Default + Send + 'static {
    fn add(&mut self, found: &Match) -> PyResult<()>;

    fn add_all(&mut self, matches: Matches<'_>) -> PyResult<()>;

    /// Whether some match is of this pattern, or may be.
    fn may_hold(&self, pattern: usize) -> bool;
}

#[derive(Default)]
pub struct List {
    pub records: Records,
    is_found: Vec<bool>,
}

impl Total for List {
    fn add(&mut self, found: &Match) -> PyResult<()> {
        if self.is_found.len() <= found.pattern() {
            self.is_found.resize(found.pattern() + 1, false);
        }
        self.is_found[found.pattern()] = true;
        self.records.push(found)
    }

    fn add_all(&mut self, mut matches: Matches<'_>) -> PyResult<()> {
        matches.try_for_each(|found| self.add(&found.map_err(of_search)?))
    }

    fn may_hold(&self, pattern: usize) -> bool {
        self.is_found.get(pattern) == Some(&true)
    }
}

impl Total for usize {
    fn add(&mut self, _: &Match) -> PyResult<()> {
        *self += 1;
        Ok(())
    }

    fn add_all(&mut self, matches: Matches<'_>) -> PyResult<()> {
        *self += matches.try_count().map_err(of_search)?;
        Ok(())
    }

    fn may_hold(&self, _: usize) -> bool {
        *self > 0
    }
}
