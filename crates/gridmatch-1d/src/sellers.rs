use std::ops::ControlFlow;

use gridmatch_core::{Result, Sink};

use crate::search::check_patterns;
use crate::{EditCursor, EditSearch, SliceSearch};

/// Search with k edits by dynamic programming.
///
/// One column of the table holds the distance of each pattern prefix to the best stretch of text
/// that ends at the current cell. An entry above k cannot lead to a match, so the column is
/// computed only down to the last one within k.
///
/// Time O(kn) on average and O(mn) at worst; space O(m).
/// Sources: Sellers, *The theory and computation of evolutionary distances*, 1980; the cut-off is
/// from Ukkonen, *Finding approximate patterns in strings*, 1985.
///
/// ```
/// use gridmatch_1d::{Sellers, SliceSearch};
///
/// let found = Sellers::new(b"grid", 1)?.find_all(b"a gird, a grd");
/// assert_eq!((found.len(), found[0].end()), (1, &[13][..]));
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sellers<T> {
    pattern: Vec<T>,
    max_errors: usize,
}

impl<T: Eq + Clone> Sellers<T> {
    /// Prepares a pattern.
    ///
    /// # Errors
    ///
    /// `Error::EmptyPattern` if the pattern is empty.
    pub fn new(pattern: &[T], max_errors: usize) -> Result<Self> {
        check_patterns(&[pattern])?;
        Ok(Self { pattern: pattern.to_vec(), max_errors })
    }
}

impl<T: Eq> SliceSearch<T> for Sellers<T> {
    fn pattern_len(&self) -> usize {
        self.pattern.len()
    }

    fn context_len(&self) -> usize {
        self.pattern.len() + self.max_errors.min(self.pattern.len())
    }

    fn search(&self, text: &[T], sink: &mut Sink<'_>) -> ControlFlow<()> {
        let mut cursor = EditCursor::new(self.pattern.len(), self.max_errors);
        for end in 1..=text.len() {
            if let Some(distance) = cursor.distance_at(end, |p, t| self.pattern[p] == text[t]) {
                sink(&[end], distance)?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl<T: Eq> EditSearch<T> for Sellers<T> {
    fn pattern(&self) -> &[T] {
        &self.pattern
    }
}
