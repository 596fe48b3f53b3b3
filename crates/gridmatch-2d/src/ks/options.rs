//! The filter's controls, and their defaults.

use gridmatch_core::{Error, Result};

use super::RowSearch;
use super::cost::{Costs, effective_symbols};

/// The controls of a [`KsFilter`](crate::KsFilter).
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct KsOptions {
    pub(super) row_search: RowSearch,
    sampled_rows: Option<usize>,
    alphabet_size: Option<usize>,
}

impl KsOptions {
    /// Uses `row_search`, and chooses the rest.
    pub fn new(row_search: RowSearch) -> Self {
        Self { row_search, ..Self::default() }
    }

    /// Searches this many of every m₁ text rows (the paper's s), from 1 to m₁.
    ///
    /// The default is the number that is expected to be fastest on a random text. Where no row
    /// search would pay, that can be so few that every end is verified.
    pub fn sampled_rows(self, count: usize) -> Self {
        Self { sampled_rows: Some(count), ..self }
    }

    /// Assumes this many equally likely cell values (σ) in choosing. By default it is estimated from
    /// how often the pattern's cells are equal.
    pub fn alphabet_size(self, size: usize) -> Self {
        Self { alphabet_size: Some(size), ..self }
    }

    /// The row search, which is not [`RowSearch::Hybrid`], and the number of sampled rows.
    /// `cell_counts` says how often each value occurs in the pattern.
    #[doc(hidden)]
    pub fn resolve(
        self,
        shape: [usize; 2],
        max_errors: usize,
        cell_counts: &[usize],
    ) -> Result<(RowSearch, usize)> {
        let given = self.alphabet_size.map(|size| size.min(u32::MAX as usize) as f64);
        let symbols = given.unwrap_or_else(|| effective_symbols(cell_counts)).max(2.0);
        let costs = Costs { shape, max_errors, distinct_cells: cell_counts.len(), symbols };
        let searches = match &self.row_search {
            RowSearch::Hybrid => &[RowSearch::Partition, RowSearch::Automata, RowSearch::Counting],
            forced => std::slice::from_ref(forced),
        };
        // Of the values of s that sample the same rows, the greatest allows the fewest errors.
        let mut counts = Vec::from_iter((1..=shape[0]).map(|period| shape[0] / period));
        counts.dedup();
        if let Some(asked) = self.sampled_rows {
            counts = vec![asked];
        }
        let serves = |&(search, count): &(RowSearch, usize)| {
            (1..=shape[0]).contains(&count)
                && (search != RowSearch::OneError || max_errors / count < 2)
        };
        let choices = searches.iter().flat_map(|&search| counts.iter().map(move |&s| (search, s)));
        let priced = choices.filter(serves).map(|(search, s)| (costs.of(search, s), (search, s)));
        let cheapest = priced.min_by(|a, b| a.0.total_cmp(&b.0));
        let (search, sampled) = cheapest.map_or((searches[0], counts[0]), |(_, choice)| choice);
        if !(1..=shape[0]).contains(&sampled) {
            let reason = format!("{sampled} is not from 1 to the pattern's {} rows", shape[0]);
            return Err(Error::invalid("sampled_rows", reason));
        }
        if search == RowSearch::OneError && max_errors / sampled > 1 {
            let reason = format!(
                "it needs fewer than 2 errors for each of {sampled} rows, not {max_errors} in all"
            );
            return Err(Error::unsupported(search.name(), reason));
        }
        Ok((search, sampled))
    }
}
