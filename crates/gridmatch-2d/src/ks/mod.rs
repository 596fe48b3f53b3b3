//! Krithivasan and Sitalakshmi's model: each row is aligned on its own, and the costs add up.

mod cost;
mod dp;
mod filter;
mod options;
mod row_search;

use gridmatch_1d::levenshtein;
use gridmatch_core::{Error, Model, Result, View};

pub use self::dp::KsDp;
pub use self::filter::KsFilter;
pub use self::options::KsOptions;
pub use self::row_search::RowSearch;
use crate::plane::Plane;

/// The sum of the edit distances between the rows of two arrays, which must have two axes and
/// equally many rows.
///
/// ```
/// use gridmatch_2d::View;
///
/// let (a, b) = (View::new(b"abcdef", &[2, 3])?, View::new(b"acxf", &[2, 2])?);
/// assert_eq!(gridmatch_2d::ks_distance(a, b)?, 3);
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Shapes`] if the numbers of rows differ, and [`Error::Unsupported`] for another number
/// of axes.
pub fn ks_distance<T: Eq + Clone>(a: View<'_, T>, b: View<'_, T>) -> Result<usize> {
    match (a.shape(), b.shape()) {
        ([rows, _], [other, _]) if rows != other => Err(shapes_error(a.shape(), b.shape())),
        ([_, 0], [_, _]) | ([_, _], [_, 0]) => Ok(a.len() + b.len()),
        _ => {
            let (a, b) = (Plane::new("ks-dp", &a)?, Plane::new("ks-dp", &b)?);
            Ok(a.to_rows().zip(b.to_rows()).map(|(a, b)| levenshtein(&a, &b)).sum())
        }
    }
}

/// As [`ks_distance`], for rows of any lengths.
///
/// ```
/// assert_eq!(gridmatch_2d::ks_distance_of_rows::<u8>(&["one", "three"], &["on", "tree"])?, 2);
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Shapes`] if the numbers of rows differ.
pub fn ks_distance_of_rows<T: Eq>(a: &[impl AsRef<[T]>], b: &[impl AsRef<[T]>]) -> Result<usize> {
    if a.len() != b.len() {
        return Err(shapes_error(&[a.len(), longest(a)], &[b.len(), longest(b)]));
    }
    Ok(a.iter().zip(b).map(|(a, b)| levenshtein(a.as_ref(), b.as_ref())).sum())
}

fn shapes_error(a: &[usize], b: &[usize]) -> Error {
    Error::Shapes { model: Model::Ks, a: a.to_vec(), b: b.to_vec() }
}

fn longest<T>(rows: &[impl AsRef<[T]>]) -> usize {
    rows.iter().map(|row| row.as_ref().len()).max().unwrap_or(0)
}
