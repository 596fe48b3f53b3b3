//! The expected time of a KS filter on a random text, by which s and the row search are chosen.
//!
//! §5 of the paper takes the scan's cost, C, and a limit on the error level below which
//! verification is ignored. Those limits are asymptotic, and at real sizes the best s is often far
//! from them. So the three costs are added up here: the scan of the sampled rows, the row search's
//! own verification, and that of whole bands.
//!
//! Times are nanoseconds, fitted to 1,500 runs on x86-64, with σ from 2 to 256, m from 8 to 64, k up
//! to M/2, and every s. Only their ratios matter, and a wrong one costs time but never a match.

use gridmatch_1d::superimposed_group_size;

use super::RowSearch;

const WORD: f64 = u64::BITS as f64;

/// An entry of Sellers' table.
const ENTRY: f64 = 3.3;
/// An end that a scan passes to verification, and a row's match that goes on to its band.
const SUSPECT: f64 = 65.0;
const ROW_MATCH: f64 = 22.0;
/// For each cell of a sampled row: the scan's own cost, and that of each group, word or key cell.
/// The automata pay both for each active word.
const PARTITION_SCAN: f64 = 3.3;
const AUTOMATA_SCAN: [f64; 2] = [12.5, 0.8];
const COUNTING_SCAN: [f64; 2] = [3.9, 3.7];
/// Not fitted: a lookup in a hash table is taken to cost what a word of counters does.
const ONE_ERROR_SCAN: [f64; 2] = COUNTING_SCAN;

pub(super) struct Costs {
    pub shape: [usize; 2],
    pub max_errors: usize,
    pub distinct_cells: usize,
    /// One over the chance that two cells are equal (σ). It is at least 2.
    pub symbols: f64,
}

/// The number of equally likely values under which as many pairs of cells would be equal as are,
/// given how often each value occurs. Counting distinct cells would miss values that a small
/// pattern lacks, and overrate those that are rare.
pub(super) fn effective_symbols(counts: &[usize]) -> f64 {
    let pairs = |cells: usize| cells as f64 * (cells as f64 - 1.0) / 2.0;
    let equal: f64 = counts.iter().copied().map(pairs).sum();
    pairs(counts.iter().sum()) / equal.max(1.0)
}

impl Costs {
    /// The expected time for each cell of the text.
    pub fn of(&self, search: RowSearch, sampled_rows: usize) -> f64 {
        let ([rows, width], errors) = (self.shape, self.max_errors / sampled_rows);
        if errors >= width {
            return self.bands(1.0);
        }
        let matches = match_chance(width, errors, self.symbols);
        let (scan, suspects, verified) = self.scan(search, errors);
        let each_row = SUSPECT * suspects + verified * self.column(errors) + ROW_MATCH * matches;
        let covered = covered(sampled_rows as f64 * matches, width + self.max_errors.min(width));
        (scan + rows as f64 * each_row) / (rows / sampled_rows) as f64 + self.bands(covered)
    }

    /// For a cell of a sampled row: the scan's time, and for each row of the pattern, the suspects
    /// and the columns verified.
    fn scan(&self, search: RowSearch, errors: usize) -> (f64, f64, f64) {
        let ([rows, width], symbols) = (self.shape, self.symbols);
        let time = |[own, each]: [f64; 2], count: f64| own + each * count;
        let (scan, suspects, reach) = match search {
            RowSearch::Partition | RowSearch::Hybrid => {
                let (pieces, len) = (errors + 1, width / (errors + 1));
                let longer = (width % pieces) as f64;
                let found = (pieces as f64 - longer + longer / symbols) / symbols.powf(len as f64);
                (PARTITION_SCAN, found, width * 3 / 2 + 2 * errors)
            }
            RowSearch::Automata => {
                let size =
                    superimposed_group_size(self.distinct_cells + 1, width, errors).min(rows);
                // Superimposing patterns is like having fewer symbols.
                let symbols = 1.0 / (1.0 - (1.0 - 1.0 / symbols).powf(size as f64));
                let words = match (WORD / (errors + 2) as f64).floor() {
                    0.0 => (errors + 1) as f64 * (width as f64 / WORD).ceil(),
                    per_word => {
                        let active = depth(errors, symbols) - errors as f64 + 2.0;
                        (active.min((width - errors) as f64) / per_word).ceil()
                    }
                };
                let scan = words * time(AUTOMATA_SCAN, rows.div_ceil(size) as f64);
                (scan, match_chance(width, errors, symbols), width + 3 * errors)
            }
            RowSearch::Counting => {
                let per_word = u64::BITS / (width.ilog2() + 2);
                let scan = time(COUNTING_SCAN, rows.div_ceil(per_word as usize) as f64);
                // Neighbouring windows pass together, so they share most of their columns.
                (scan, sharing_chance(width, errors, symbols), (width + errors).div_ceil(3))
            }
            RowSearch::OneError => {
                let scan = time(ONE_ERROR_SCAN, width as f64);
                (scan, width as f64 * match_chance(width, 1, symbols), width + errors)
            }
        };
        (scan, suspects, covered(suspects, reach))
    }

    fn column(&self, errors: usize) -> f64 {
        ENTRY * depth(errors, self.symbols).min(self.shape[1] as f64)
    }

    /// The time to verify a share of each band's columns, down to the row at which k is passed.
    fn bands(&self, share: f64) -> f64 {
        let [rows, width] = self.shape.map(|side| side as f64);
        let errors_in_row = width * error_level(self.symbols);
        let rows_read = (self.max_errors as f64 / errors_in_row + 1.0).min(rows);
        share * rows_read * self.column(self.max_errors)
    }
}

/// The errors for each cell at which unrelated strings match: the paper's limit, 1 − e/√σ, with 1
/// for e. That fits what is seen, and is positive for every σ.
fn error_level(symbols: f64) -> f64 {
    (1.0 - 1.0 / symbols.sqrt()).max(f64::EPSILON)
}

/// How far down a column the entries stay within `errors`.
fn depth(errors: usize, symbols: f64) -> f64 {
    (errors + 1) as f64 / error_level(symbols)
}

/// The share of columns that are verified, if ends come at `rate` and each needs `reach` of them.
fn covered(rate: f64, reach: usize) -> f64 {
    -(-rate * reach as f64).exp_m1()
}

/// The logarithm of the number of ways to choose `errors` of `len` cells, by Stirling's formula.
fn log_choices(len: usize, errors: usize) -> f64 {
    let log_factorial = |n: usize| {
        let n = n as f64;
        n * n.max(1.0).ln() - n + ((2.0 * n + 1.0 / 3.0) * std::f64::consts::PI).ln() / 2.0
    };
    log_factorial(len) - log_factorial(errors) - log_factorial(len.saturating_sub(errors))
}

/// The chance that a row matches at a given end. The cells without errors must be equal, and an
/// error has about two forms when errors are few, and one when they crowd.
fn match_chance(len: usize, errors: usize, symbols: f64) -> f64 {
    let level = errors as f64 / len as f64;
    if level >= error_level(symbols) {
        return 1.0;
    }
    let forms = (1.0 - 1.0 / symbols) * (2.0 - level);
    let equal = (len - errors) as f64 * symbols.ln();
    (log_choices(len, errors) + errors as f64 * forms.ln() - equal).exp().min(1.0)
}

/// The chance that a window has all but `errors` of a row's cells, in any order.
fn sharing_chance(len: usize, errors: usize, symbols: f64) -> f64 {
    // The share of cells that two random strings have in common: a curve through its known limits.
    let shared = 1.0 - 1.0 / (1.0 + 2.6 * len as f64 / symbols).sqrt();
    let exactly = |lost: usize| {
        let (kept, missing) = ((len - lost) as f64, lost as f64);
        (log_choices(len, lost) + kept * shared.ln() + missing * (1.0 - shared).ln()).exp()
    };
    (0..=errors).map(exactly).sum::<f64>().min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_values_count_for_little() {
        assert!((effective_symbols(&[250; 4]) - 4.0).abs() < 0.1);
        assert!(effective_symbols(&[997, 1, 1, 1]) < 1.1);
    }

    #[test]
    fn stirlings_formula_is_close_even_for_few_cells() {
        for (len, errors, ways) in [(1, 0, 1.0), (8, 1, 8.0), (8, 4, 70.0), (16, 3, 560.0)] {
            assert!((log_choices(len, errors).exp() / ways - 1.0).abs() < 0.05);
        }
    }
}
