use std::ops::ControlFlow;

use gridmatch_1d::EditCursor;
use gridmatch_core::{Error, Match, Result, Sink, View};

use super::longest;
use crate::GridSearch;
use crate::plane::Plane;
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
        Self::of_rows(&Plane::new(NAME, &pattern)?.to_rows(), max_errors)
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
        let mut cursors = self.cursors();
        text.windows(self.shape[0]).enumerate().try_for_each(|(top, band)| {
            self.verify(&mut cursors, top, band, 1..=longest(band), sink)
        })
    }

    /// Every match that [`search_rows`](Self::search_rows) finds.
    pub fn find_all_in_rows(&self, text: &[impl AsRef<[T]>]) -> Vec<Match> {
        let mut found = Vec::new();
        let _ = self.search_rows(text, &mut collector(&self.shape, &mut found));
        found
    }

    pub(super) fn cursors(&self) -> Vec<EditCursor> {
        self.rows.iter().map(|row| EditCursor::new(row.len(), self.max_errors)).collect()
    }

    /// Checks rising `ends` of the band that starts at row `top`. No column is computed twice.
    pub(super) fn verify(
        &self,
        cursors: &mut [EditCursor],
        top: usize,
        band: &[impl AsRef<[T]>],
        ends: impl Iterator<Item = usize>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        cursors.iter_mut().for_each(EditCursor::rewind);
        for end in ends {
            let mut rows = cursors.iter_mut().zip(&self.rows).zip(band);
            let total = rows.try_fold(0, |sum, ((cursor, pattern), text)| {
                let text = text.as_ref();
                let cost = cursor.distance_at(end.min(text.len()), |p, t| pattern[p] == text[t])?;
                Some(sum + cost).filter(|&sum| sum <= self.max_errors)
            });
            if let Some(total) = total {
                sink(&[top + band.len(), end], total)?;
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
        let _ = self.search_rows(&Plane::new(NAME, &text)?.to_rows(), sink);
        Ok(())
    }
}
