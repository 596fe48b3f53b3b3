use std::hash::Hash;
use std::ops::ControlFlow;

use bitvec::vec::BitVec;
use gridmatch_1d::{
    CountingFilter, ExactPartitioning, FastMap, MultiSearch, OneErrorHashing, SuperimposedAutomata,
};
use gridmatch_core::{Error, Match, Result, Sink, View, work};

use super::dp::Lines;
use super::{KsDp, KsOptions, RowSearch};
use crate::GridSearch;
use crate::plane::{Line, Plane};
use crate::search::{check_pattern, collector};

/// Search with k edits along rows, by searching only a sample of the text's rows.
///
/// Of any s rows of an occurrence, one has at most ⌊k/s⌋ errors. So every ⌊m₁/s⌋-th row of the text
/// is searched for all of the pattern's rows with that many, by a [`RowSearch`]. A hit names one
/// end, which [`KsDp`] verifies. Ends are verified in order, so no column is verified twice.
///
/// With exact partitioning, time O(Nk log_σ(m)/M) on average while k < M/(5 log_σ m). Time O(MN)
/// at worst. Space O(M), the row search's tables, m₁n₂ bits, and a copy of one row if its cells
/// are not adjacent.
/// Source: Baeza-Yates and Navarro, *Fast two-dimensional approximate pattern matching*, 1998.
///
/// ```
/// use gridmatch_2d::{GridSearch, KsFilter, KsOptions, RowSearch, View};
///
/// let options = KsOptions::new(RowSearch::Partition).sampled_rows(1);
/// let search = KsFilter::with_options(View::new(b"abcdefgh", &[2, 4])?, 1, options)?;
/// let found = search.find_all(View::new(b".abcd...efh.", &[2, 6])?)?;
/// assert_eq!((found[0].end(), found[0].distance()), (&[2, 5][..], 1));
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KsFilter<T> {
    verifier: KsDp<T>,
    name: &'static str,
    row_search: RowSearch,
    sampled_rows: usize,
    engine: Engine<T>,
    /// The pattern's rows that the engine searches for.
    searched: Vec<usize>,
    /// The others, which are so short that they match everywhere.
    too_short: Vec<usize>,
}

#[derive(Clone, Debug)]
enum Engine<T> {
    Partition(Box<ExactPartitioning<T>>),
    Automata(SuperimposedAutomata<T>),
    Counting(CountingFilter<T>),
    OneError(OneErrorHashing<T>),
}

impl<T: Eq + Hash + Clone> Engine<T> {
    fn new(search: RowSearch, rows: &[&Vec<T>], errors: usize) -> Result<Self> {
        Ok(match search {
            RowSearch::Partition => {
                Self::Partition(Box::new(ExactPartitioning::new(rows, errors)?))
            }
            RowSearch::Counting => Self::Counting(CountingFilter::new(rows, errors)?),
            RowSearch::OneError => Self::OneError(OneErrorHashing::new(rows, errors)?),
            RowSearch::Automata | RowSearch::Hybrid => {
                Self::Automata(SuperimposedAutomata::new(rows, errors)?)
            }
        })
    }

    fn as_search(&self) -> &dyn MultiSearch<T> {
        match self {
            Self::Partition(search) => &**search,
            Self::Automata(search) => search,
            Self::Counting(search) => search,
            Self::OneError(search) => search,
        }
    }
}

/// The ends of one band that remain to be verified.
#[derive(Clone, Default)]
struct Candidates {
    ends: BitVec,
    /// This end and all after it, because a row matched at its last cell or everywhere.
    all_from: Option<usize>,
}

impl Candidates {
    fn add_all_from(&mut self, end: usize) {
        self.all_from = Some(self.all_from.map_or(end, |other| other.min(end)));
    }

    fn add(&mut self, end: usize) {
        self.ends.resize(self.ends.len().max(end + 1), false);
        self.ends.set(end, true);
    }

    fn up_to(&self, last: usize) -> impl Iterator<Item = usize> {
        let rest = self.all_from.unwrap_or(last + 1);
        self.ends.iter_ones().take_while(move |&end| end < rest).chain(rest..=last)
    }
}

impl<T: Eq + Hash + Clone> KsFilter<T> {
    /// The hybrid filter for a pattern of two axes, which must have more cells than `max_errors`.
    ///
    /// # Errors
    ///
    /// As [`KsDp::new`], and [`Error::Unsupported`] for too many errors.
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        Self::with_options(pattern, max_errors, KsOptions::default())
    }

    /// As [`new`](Self::new), with a choice of row search and of the rows sampled.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), and [`Error::InvalidOption`] if the pattern has no such number of
    /// rows to sample.
    pub fn with_options(
        pattern: View<'_, T>,
        max_errors: usize,
        options: KsOptions,
    ) -> Result<Self> {
        let name = options.row_search.name();
        check_pattern(name, &pattern, 2..=2)?;
        Self::of_rows(&Vec::from_iter(Plane::new(name, &pattern)?.to_rows()), max_errors, options)
    }

    /// Prepares a pattern whose rows may differ in length, as [`KsDp::of_rows`] does.
    ///
    /// # Errors
    ///
    /// As [`with_options`](Self::with_options).
    pub fn of_rows(
        rows: &[impl AsRef<[T]>],
        max_errors: usize,
        options: KsOptions,
    ) -> Result<Self> {
        let (name, verifier) = (options.row_search.name(), KsDp::of_rows(rows, max_errors)?);
        let rows = &verifier.rows;
        let cells: usize = rows.iter().map(Vec::len).sum();
        if max_errors >= cells {
            let reason =
                format!("it needs fewer errors than the pattern's {cells} cells, not {max_errors}");
            return Err(Error::unsupported(name, reason));
        }
        let mut counts = FastMap::<_, usize>::default();
        rows.iter().flatten().for_each(|cell| *counts.entry(cell).or_default() += 1);
        let (row_search, sampled_rows) =
            options.resolve(verifier.shape, max_errors, &Vec::from_iter(counts.into_values()))?;
        let row_errors = max_errors / sampled_rows;
        let (searched, too_short): (Vec<_>, _) =
            (0..rows.len()).partition(|&row| rows[row].len() > row_errors);
        let patterns: Vec<_> = searched.iter().map(|&row| &rows[row]).collect();
        let engine = Engine::new(row_search, &patterns, row_errors)?;
        Ok(Self { verifier, name, row_search, sampled_rows, engine, searched, too_short })
    }

    /// The row search in use: for the hybrid filter, the one that it chose.
    pub fn row_search(&self) -> RowSearch {
        self.row_search
    }

    /// How many of every m₁ text rows are searched, at least.
    pub fn sampled_rows(&self) -> usize {
        self.sampled_rows
    }

    /// Searches a text whose rows may differ in length, as [`KsDp::search_rows`] does.
    pub fn search_rows(&self, text: &[impl AsRef<[T]>], sink: &mut Sink<'_>) -> ControlFlow<()> {
        self.search_lines(text.len(), &|row| Line::of(text[row].as_ref()), sink)
    }

    fn search_lines(
        &self,
        rows: usize,
        line: &Lines<'_, T>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let height = self.verifier.shape[0];
        let period = height / self.sampled_rows;
        let mut bands = vec![Candidates::default(); height];
        let mut band = self.verifier.band();
        for row in 0..rows {
            if (row + 1).is_multiple_of(period) {
                self.sample(row, &line(row).to_slice(), &mut bands);
            }
            if let Some(top) = (row + 1).checked_sub(height) {
                let candidates = std::mem::take(&mut bands[top % height]);
                if candidates.all_from.is_some() || !candidates.ends.is_empty() {
                    let longest = band.move_to(top, line);
                    band.verify(candidates.up_to(longest), sink)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Every match that [`search_rows`](Self::search_rows) finds.
    pub fn find_all_in_rows(&self, text: &[impl AsRef<[T]>]) -> Vec<Match> {
        let mut found = Vec::new();
        let _ = self.search_rows(text, &mut collector(&self.verifier.shape, &mut found));
        found
    }

    /// Searches one row of the text. `bands` is indexed by a band's top, modulo its height.
    fn sample(&self, row: usize, cells: &[T], bands: &mut [Candidates]) {
        let height = bands.len();
        for top in self.too_short.iter().filter_map(|&short| row.checked_sub(short)) {
            bands[top % height].add_all_from(1);
        }
        let _ = self.engine.as_search().search(cells, &mut |pattern, end, _| {
            work::count(1);
            match row.checked_sub(self.searched[pattern]) {
                Some(top) if end[0] == cells.len() => bands[top % height].add_all_from(end[0]),
                Some(top) => bands[top % height].add(end[0]),
                None => {}
            }
            ControlFlow::Continue(())
        });
    }
}

impl<T: Eq + Hash + Clone> GridSearch<T> for KsFilter<T> {
    fn pattern_shape(&self) -> &[usize] {
        &self.verifier.shape
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        let plane = Plane::new(self.name, &text)?;
        let _ = self.search_lines(plane.line_count(), &|row| plane.line(row), sink);
        Ok(())
    }
}
