//! The searches by dynamic programming, for cells that are simply equal or not.

use gridmatch_core::{Error, Model, Result, Sink, View};

use crate::options::Edits;
use crate::prepared::Prepared;
use crate::{GridSearch, Options};

/// Search under `r`, `c` or `rc` by the table of all pairs of prefixes.
///
/// The cost of two prefixes is the least over peeling the last slice along some axis from one or
/// both. The distances between slices are precomputed, one dimension lower, by the same rule. Only
/// one slice of the text is kept, and the text is cut into tiles, each with up to m + k cells before
/// it, so that memory does not depend on the text's size.
///
/// With tiles of side s, time O(d·2^d·MN(1 + (m + k)/s)^d) and space O(2^d·M(s + m + k)^(d−1)).
/// Source: Navarro and Baeza-Yates, *Fast multi-dimensional approximate pattern matching*, 1999, §5.
///
/// ```
/// use gridmatch_nd::{GridSearch, RcDp, View};
///
/// let search = RcDp::new(View::new(b"abcdefghi", &[3, 3])?, 3)?;
/// let found = search.find_all(View::new(b"abc...defghi", &[4, 3])?)?; // A row is inserted.
/// assert!(found.iter().any(|m| m.end() == [4, 3] && m.distance() == 3));
/// # Ok::<(), gridmatch_nd::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RcDp<T>(Prepared<T>);

impl<T: Eq + Clone> RcDp<T> {
    /// Prepares a pattern of any dimension, under `rc`.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] if the pattern is empty, and [`Error::Memory`] if it passes 1 GiB.
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        Self::with_options(pattern, max_errors, Options::new(Model::Rc))
    }

    /// Prepares a pattern under `r`, `c` or `rc`, with control over the table's memory.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new), and [`Error::Unsupported`] for another model, or for `r` or `c`
    /// without two axes.
    pub fn with_options(pattern: View<'_, T>, max_errors: usize, options: Options) -> Result<Self> {
        match options.edits()? {
            Edits::Of(_) => Prepared::new("rc-dp", pattern, max_errors, options).map(Self),
            Edits::None | Edits::InRows => Err(Error::unsupported(
                "rc-dp",
                format!("it needs the r, c or rc model, not {}", options.model),
            )),
        }
    }
}

impl<T: Eq + Clone> GridSearch<T> for RcDp<T> {
    fn pattern_shape(&self) -> &[usize] {
        self.0.pattern.shape()
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        self.0.against(&text)?.search(self.0.max_errors, sink)
    }
}

/// Search with k edits along the last axis, in any dimension: [`gridmatch_2d::KsDp`] with a column
/// of Sellers' table for every row of the pattern, however many axes number the rows.
///
/// Time O(MN) at worst; space O(M).
///
/// ```
/// use gridmatch_nd::{GridSearch, KsDp, View};
///
/// let search = KsDp::new(View::new(b"abcdef", &[2, 1, 3])?, 1)?;
/// let found = search.find_all(View::new(b".abc..df", &[2, 1, 4])?)?;
/// assert_eq!((found[0].end(), found[0].distance()), (&[2, 1, 4][..], 1));
/// # Ok::<(), gridmatch_nd::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct KsDp<T>(Prepared<T>);

impl<T: Eq + Clone> KsDp<T> {
    /// Prepares a pattern of any dimension.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] if the pattern is empty, and [`Error::Memory`] if it passes 1 GiB.
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        Prepared::new("ks-dp", pattern, max_errors, Options::new(Model::Ks)).map(Self)
    }
}

impl<T: Eq + Clone> GridSearch<T> for KsDp<T> {
    fn pattern_shape(&self) -> &[usize] {
        self.0.pattern.shape()
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        self.0.against(&text)?.search(self.0.max_errors, sink)
    }
}
