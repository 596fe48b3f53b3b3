//! The filter's controls, and their defaults from the analysis in §5 of its paper.

use std::f64::consts::E;

use gridmatch_core::{Error, Result};

/// The search for many patterns that a [`KsFilter`](crate::KsFilter) runs on the sampled rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RowSearch {
    /// [`ExactPartitioning`](gridmatch_1d::ExactPartitioning): best for large patterns.
    Partition,
    /// [`SuperimposedAutomata`](gridmatch_1d::SuperimposedAutomata): bears the most errors.
    Automata,
    /// [`CountingFilter`](gridmatch_1d::CountingFilter): best for small patterns.
    Counting,
    /// [`OneErrorHashing`](gridmatch_1d::OneErrorHashing): needs k < 2m₁.
    OneError,
    /// Whichever of the first three the paper's analysis favours.
    #[default]
    Hybrid,
}

impl RowSearch {
    /// The name of the filter that uses this search.
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Partition => "ks-partition",
            Self::Automata => "ks-automata",
            Self::Counting => "ks-counting",
            Self::OneError => "ks-one-error",
            Self::Hybrid => "ks-hybrid",
        }
    }
}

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
    /// The default is the fewest that keep the error level within what the row search bears.
    pub fn sampled_rows(self, count: usize) -> Self {
        Self { sampled_rows: Some(count), ..self }
    }

    /// Assumes this many equally likely cell values (σ) in choosing. The default is the number of
    /// distinct cells in the pattern.
    pub fn alphabet_size(self, size: usize) -> Self {
        Self { alphabet_size: Some(size), ..self }
    }

    /// The row search, which is not [`RowSearch::Hybrid`], and the number of sampled rows.
    pub(super) fn resolve(
        self,
        shape: [usize; 2],
        max_errors: usize,
        distinct_cells: usize,
    ) -> Result<(RowSearch, usize)> {
        let symbols = self.alphabet_size.unwrap_or(distinct_cells).max(2) as f64;
        let analysis = Analysis { shape, max_errors, symbols };
        let search = match self.row_search {
            RowSearch::Hybrid => analysis.best_search(),
            forced => forced,
        };
        let sampled = self.sampled_rows.or(analysis.fewest_rows(search)).unwrap_or(shape[0]);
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

struct Analysis {
    shape: [usize; 2],
    max_errors: usize,
    symbols: f64,
}

impl Analysis {
    /// The least s at which verification stays rare, if there is one.
    fn fewest_rows(&self, search: RowSearch) -> Option<usize> {
        let [rows, columns] = self.shape.map(|side| side as f64);
        // The errors in a row at which the search stops filtering: m₂·L(m₂, m₁) in the paper.
        let too_many = match search {
            RowSearch::Partition => columns / (columns.powi(3) * rows.powi(2)).log(self.symbols),
            RowSearch::Counting => columns * (-columns / self.symbols).exp(),
            RowSearch::OneError => 2.0,
            RowSearch::Automata | RowSearch::Hybrid => columns * (1.0 - E / self.symbols.sqrt()),
        };
        (1..=self.shape[0]).find(|count| ((self.max_errors / count) as f64) < too_many.min(columns))
    }

    fn best_search(&self) -> RowSearch {
        let [rows, columns] = self.shape.map(|side| side as f64);
        let (root, log_side) = (self.symbols.sqrt(), columns.max(2.0).log2());
        let fastest = if rows * (-columns / self.symbols).exp() / log_side > root {
            RowSearch::Counting
        } else if rows * columns / log_side < f64::from(u64::BITS) * root / self.symbols.log2() {
            RowSearch::Automata
        } else {
            RowSearch::Partition
        };
        // For σ ≤ 7 the automata's limit is negative, and the others may still filter.
        [fastest, RowSearch::Automata, RowSearch::Partition]
            .into_iter()
            .find(|&search| self.fewest_rows(search).is_some())
            .unwrap_or(RowSearch::Automata)
    }
}
