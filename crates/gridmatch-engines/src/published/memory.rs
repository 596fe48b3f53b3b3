//! The most bytes that each published algorithm takes, as [for our own](crate::costs).

use gridmatch_1d::{FastMap, superimposed_group_size};
use gridmatch_2d::{KsOptions, RowSearch};
use gridmatch_core::cells::Key;
use gridmatch_core::{Result, coords};

use crate::algorithm::Algorithm;

/// The entries in the table of an Aho–Corasick automaton, past which it is a trie.
const DENSE_ENTRIES: f64 = (1 << 21) as f64;

/// What any of them holds for each cell of a pattern: its symbols, its alphabet and its copies.
pub(crate) fn bytes_per_pattern_cell(lanes: usize) -> f64 {
    256.0 + 56.0 * lanes as f64
}

/// What one thread takes for a `tile`. The tables of `gridmatch-nd` are cut to fit besides.
pub(crate) fn thread_bytes(
    algorithm: Algorithm,
    shape: &[usize],
    tile: &[usize],
    max_errors: usize,
) -> f64 {
    use Algorithm as A;
    let [pattern, text] = [shape, tile].map(|shape| coords::volume(shape) as f64);
    let [width, columns] = [shape, tile].map(|shape| shape[shape.len() - 1] as f64);
    let own = match algorithm {
        A::BirdBaker => 8.0 * text,
        // Each holds the matches of a slab or a band, to give them in order.
        A::BaezaYatesRegnier => 160.0 * text,
        A::RegnierDuel | A::RcDp => 56.0 * text,
        A::PieceFilter | A::StrictPieceFilter => text,
        A::RankaHeywood => columns * (128.0 + 48.0 * (max_errors as f64 + 1.0)),
        A::ZdarekMelichar => 4.0 * pattern * columns,
        _ => 0.0,
    };
    // The tile as symbols, and one row of it. For each pattern row, a cursor, the matches that wait
    // for their turn, and a bit for each end.
    own + 4.0 * text + 8.0 * columns + 192.0 * pattern + pattern / width * (256.0 + columns / 2.0)
}

/// The tables that depend on the pattern's cells: those that are kept, and those of each thread.
pub(super) fn table_bytes<T: Key>(
    algorithm: Algorithm,
    (cells, shape): (&[T], &[usize]),
    max_errors: usize,
) -> Result<[usize; 2]> {
    let mut counts = FastMap::<T, usize>::default();
    cells.iter().for_each(|&cell| *counts.entry(cell).or_default() += 1);
    let pattern = Pattern { shape, counts: counts.into_values().collect(), max_errors };
    Ok(pattern.table_bytes(algorithm)?.map(|bytes| bytes as usize))
}

struct Pattern<'a> {
    shape: &'a [usize],
    /// How often each value occurs.
    counts: Vec<usize>,
    max_errors: usize,
}

impl Pattern<'_> {
    fn cells(&self) -> f64 {
        coords::volume(self.shape) as f64
    }

    fn symbols(&self) -> f64 {
        self.counts.len() as f64 + 1.0
    }

    fn table_bytes(&self, algorithm: Algorithm) -> Result<[f64; 2]> {
        use Algorithm as A;
        let (cells, symbols, k) = (self.cells(), self.symbols(), self.max_errors as f64);
        let (first, last) = (self.shape[0] as f64, self.shape[self.shape.len() - 1] as f64);
        let kept = match algorithm {
            A::AhoCorasick => automaton(cells, symbols, 1.0),
            A::PartitionFilter => automaton(cells, symbols, k + 1.0),
            A::BaezaYatesRegnier | A::RegnierDuel => automaton(cells, symbols, cells / last),
            A::BirdBaker => {
                // The names of one axis's lines are the symbols of the next.
                let names = cells / first;
                let reduced = automaton(names, names + 1.0, names / last);
                automaton(cells, symbols, names) + (self.shape.len() - 1) as f64 * reduced
            }
            A::PieceFilter | A::StrictPieceFilter => {
                let pieces = cells.min(4.0 * (k + 1.0).powi(2));
                automaton(cells, symbols, cells.min(cells / last * (k + 1.0))) + 640.0 * pieces
            }
            A::Myers => 8.0 * symbols * (cells / 64.0).ceil(),
            A::LandauVishkin => self.mismatch_table(cells),
            A::RankaHeywood => self.mismatch_table(first.max(last)),
            A::KsPartition => return self.row_search(RowSearch::Partition),
            A::KsAutomata => return self.row_search(RowSearch::Automata),
            A::KsCounting => return self.row_search(RowSearch::Counting),
            A::KsOneError => return self.row_search(RowSearch::OneError),
            A::KsHybrid => return self.row_search(RowSearch::Hybrid),
            _ => 0.0,
        };
        Ok([kept, 0.0])
    }

    /// Each doubling of the shift lists about 2k mismatches for each of the `shifts`.
    fn mismatch_table(&self, shifts: f64) -> f64 {
        let each = (shifts.log2() + 1.0) * self.max_errors as f64 + 1.0;
        8.0 * shifts * each.min(self.cells()) + 80.0 * shifts
    }

    fn row_search(&self, search: RowSearch) -> Result<[f64; 2]> {
        let shape @ [rows, width] = [self.shape[0], self.shape[1]];
        // It is refused for that.
        if self.max_errors >= rows * width {
            return Ok([0.0; 2]);
        }
        let (search, sampled) =
            KsOptions::new(search).resolve(shape, self.max_errors, &self.counts)?;
        let (errors, symbols) = ((self.max_errors / sampled).min(width - 1), self.symbols());
        Ok(match search {
            RowSearch::Partition => {
                [automaton(self.cells(), symbols, (rows * (errors + 1)) as f64), 0.0]
            }
            RowSearch::Counting => {
                let words = rows.div_ceil(64 / (width.ilog2() as usize + 2));
                [8.0 * symbols * words as f64; 2]
            }
            RowSearch::OneError => [192.0 * (rows * width.min(24)) as f64, 0.0],
            _ => {
                let groups =
                    rows.div_ceil(superimposed_group_size(symbols as usize, width, errors));
                let words = width.div_ceil(if errors < 62 { 64 / (errors + 2) } else { 64 });
                let row = 8.0 * groups as f64 * (words + 2) as f64;
                [row * symbols, row * 3.0 * (errors + 1) as f64]
            }
        })
    }
}

/// An Aho–Corasick automaton for so many `words`, of `cells` in all.
fn automaton(cells: f64, symbols: f64, words: f64) -> f64 {
    let entries = (cells + 1.0) * (symbols + 1.0);
    // A trie has up to three nodes for a cell, and whole rows for each word near its root. One with
    // fewer words than these, as they can be equal, may have the largest table in its place.
    let trie = if entries > DENSE_ENTRIES { 320.0 * cells + 8192.0 * words } else { 0.0 };
    trie.max(12.0 * entries.min(DENSE_ENTRIES)) + 256.0 * words
}
