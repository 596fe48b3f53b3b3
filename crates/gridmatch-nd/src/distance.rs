use gridmatch_core::{Result, View};

use crate::prepared::cell_finder;
use crate::{Comparison, Options};

/// The distance between two whole arrays, under a [`Model`](crate::Model) or a set of [`Options`].
///
/// The views may have any layout, and are not copied. For another rule of when two cells match,
/// use a [`Comparison`].
///
/// ```
/// use gridmatch_nd::{Model, View, distance};
///
/// let (a, b) = (View::new(b"abcdef", &[2, 3])?, View::new(b"acdf", &[2, 2])?);
/// assert_eq!(distance(Model::C, a, b)?, 2); // A column of two cells is lost.
/// # Ok::<(), gridmatch_nd::Error>(())
/// ```
///
/// # Errors
///
/// As [`Comparison::new`] and [`Comparison::distance`].
pub fn distance<T: PartialEq>(
    model: impl Into<Options>,
    a: View<'_, T>,
    b: View<'_, T>,
) -> Result<usize> {
    let (in_a, in_b) = (cell_finder(&a), cell_finder(&b));
    Comparison::new(model, a.shape(), b.shape(), |p, t| in_a(p) == in_b(t))?.distance()
}
