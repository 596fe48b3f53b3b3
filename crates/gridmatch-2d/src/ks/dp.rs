use std::ops::ControlFlow;

use gridmatch_1d::EditCursor;
use gridmatch_core::{Error, Match, Result, Sink, View, work};

use super::longest;
use crate::GridSearch;
use crate::plane::{Line, Plane};
use crate::search::{check_pattern, collector};

const NAME: &str = "ks-dp";

/// Search with k edits along rows, by dynamic programming.
///
/// For each band of m₁ text rows, each row of the pattern keeps a column of Sellers' table against
/// its own row of the text. The distance at an end is the sum of their last entries. A row's column
/// is brought up to date only if the rows above it leave the sum within k.
///
/// Time O(MN) at worst; space O(M).
/// Source: Krithivasan and Sitalakshmi 1987, as given by Baeza-Yates and Navarro, *Fast
/// two-dimensional approximate pattern matching*, 1998, Fig. 2.
///
/// ```
/// use gridmatch_2d::KsDp;
///
/// let search = KsDp::<u8>::of_rows(&["roses", "red"], 1)?;
/// let found = search.find_all_in_rows(&["", "a rose", "is red, too"]);
/// assert_eq!((found[0].end(), found[0].distance()), (&[3, 6][..], 1));
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KsDp<T> {
    pub(super) rows: Vec<Vec<T>>,
    pub(super) shape: [usize; 2],
    pub(super) max_errors: usize,
}

impl<T: Eq + Clone> KsDp<T> {
    /// Prepares a pattern of two axes.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for another number of axes, [`Error::EmptyPattern`] if the pattern is
    /// empty, and [`Error::Memory`] if it or its tables would pass 1 GiB.
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        check_pattern(NAME, &pattern, 2..=2)?;
        Self::of_rows(&Vec::from_iter(Plane::new(NAME, &pattern)?.to_rows()), max_errors)
    }

    /// Prepares a pattern whose rows may differ in length. They are aligned by their ends.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] if no row has a cell.
    pub fn of_rows(rows: &[impl AsRef<[T]>], max_errors: usize) -> Result<Self> {
        let shape = [rows.len(), longest(rows)];
        if shape.contains(&0) {
            return Err(Error::EmptyPattern { pattern: 0 });
        }
        Ok(Self { rows: rows.iter().map(|row| row.as_ref().to_vec()).collect(), shape, max_errors })
    }

    /// Searches a text whose rows may differ in length.
    ///
    /// A band of rows has ends up to its longest. A row that is too short for an end counts as it
    /// does at its own last cell.
    pub fn search_rows(&self, text: &[impl AsRef<[T]>], sink: &mut Sink<'_>) -> ControlFlow<()> {
        self.search_lines(text.len(), &|row| Line::of(text[row].as_ref()), sink)
    }

    fn search_lines(
        &self,
        rows: usize,
        line: &Lines<'_, T>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let mut band = self.band();
        (0..(rows + 1).saturating_sub(self.shape[0])).try_for_each(|top| {
            let longest = band.move_to(top, line);
            band.verify(1..=longest, sink)
        })
    }

    /// Every match that [`search_rows`](Self::search_rows) finds.
    pub fn find_all_in_rows(&self, text: &[impl AsRef<[T]>]) -> Vec<Match> {
        let mut found = Vec::new();
        let _ = self.search_rows(text, &mut collector(&self.shape, &mut found));
        found
    }

    pub(super) fn band<'t>(&self) -> Band<'_, 't, T> {
        let cursors = self.rows.iter().map(|row| EditCursor::new(row.len(), self.max_errors));
        Band { pattern: self, cursors: cursors.collect(), lines: Vec::new(), top: 0 }
    }
}

/// A text, as the way to each of its rows.
pub(super) type Lines<'t, T> = dyn Fn(usize) -> Line<'t, T> + 't;

/// The rows of the text that lie under the pattern, read in place, with a column for each.
pub(super) struct Band<'p, 't, T> {
    pattern: &'p KsDp<T>,
    cursors: Vec<EditCursor>,
    lines: Vec<Line<'t, T>>,
    top: usize,
}

impl<'t, T: Eq> Band<'_, 't, T> {
    /// Starts on the band from row `top`, and returns the length of its longest row.
    pub fn move_to(&mut self, top: usize, line: &Lines<'t, T>) -> usize {
        work::count(self.cursors.len());
        self.cursors.iter_mut().for_each(EditCursor::rewind);
        self.top = top;
        self.lines.clear();
        self.lines.extend((top..top + self.cursors.len()).map(line));
        self.lines.iter().map(|line| line.len).max().unwrap_or(0)
    }

    /// Checks rising `ends`. No column is computed twice.
    pub fn verify(
        &mut self,
        ends: impl Iterator<Item = usize>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        for end in ends {
            let mut rows = self.cursors.iter_mut().zip(&self.pattern.rows).zip(&self.lines);
            let total = rows.try_fold(0, |sum, ((cursor, pattern), text)| {
                work::count(1);
                let cost =
                    cursor.distance_at(end.min(text.len), |p, t| pattern[p] == *text.at(t))?;
                Some(sum + cost).filter(|&sum| sum <= self.pattern.max_errors)
            });
            if let Some(total) = total {
                sink(&[self.top + self.lines.len(), end], total)?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl<T: Eq + Clone> GridSearch<T> for KsDp<T> {
    fn pattern_shape(&self) -> &[usize] {
        &self.shape
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        let plane = Plane::new(NAME, &text)?;
        let _ = self.search_lines(plane.line_count(), &|row| plane.line(row), sink);
        Ok(())
    }
}
