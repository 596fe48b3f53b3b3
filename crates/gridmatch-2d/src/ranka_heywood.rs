use gridmatch_1d::{LandauVishkin, MismatchScan};
use gridmatch_core::{Result, Sink, View};

use crate::GridSearch;
use crate::plane::Plane;
use crate::search::{check_pattern, fits};

const NAME: &str = "ranka-heywood";

/// Search with k mismatches, by merging lists of mismatches along bands of the text.
///
/// Read column by column, a band of m₁ rows is a string, the pattern is another, and it can lie
/// only at multiples of m₁. That is a [`LandauVishkin`] search with a step, which holds the
/// pattern's mismatches with itself at each shift (the paper's PM), builds them in stages, and
/// merges them with an earlier placement's (TM) before it extends into unread text. Each cell is
/// read once for each band that has it, so a pattern that is taller than wide is transposed: its
/// bands run downwards, and advance side by side so that matches still come row by row.
///
/// Time O((k + a)(b log b + N)), where a and b are the pattern's shorter and longer sides; space
/// O(k(b + n₂)), and O(kb log b) while the pattern is analysed.
/// Source: Ranka and Heywood, *Two-dimensional pattern matching with k mismatches*, 1989.
///
/// ```
/// use gridmatch_2d::{GridSearch, RankaHeywood, View};
///
/// let search = RankaHeywood::new(View::new(b"abcd", &[2, 2])?, 1)?;
/// let found = search.find_all(View::new(b"....ab.xd", &[3, 3])?)?;
/// assert_eq!((found[0].start(), found[0].distance()), (&[1, 1][..], 1));
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RankaHeywood<T> {
    shape: [usize; 2],
    transposed: bool,
    band_search: LandauVishkin<T>,
}

impl<T: Eq + Clone> RankaHeywood<T> {
    /// Analyses a pattern of two axes.
    ///
    /// # Errors
    ///
    /// `Error::Unsupported` for another number of axes, `Error::EmptyPattern` if the pattern is
    /// empty, and `Error::Memory` if it or its tables would pass 1 GiB.
    pub fn new(pattern: View<'_, T>, max_errors: usize) -> Result<Self> {
        check_pattern(NAME, &pattern, 2..=2)?;
        let shape = [pattern.shape()[0], pattern.shape()[1]];
        let transposed = shape[0] > shape[1];
        let string = if transposed { pattern.to_vec() } else { pattern.transposed().to_vec() };
        let band_search = LandauVishkin::with_step(&string, max_errors, shape[0].min(shape[1]))?;
        Ok(Self { shape, transposed, band_search })
    }
}

impl<T: Eq> GridSearch<T> for RankaHeywood<T> {
    fn pattern_shape(&self) -> &[usize] {
        &self.shape
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        let (plane, [rows, columns]) = (Plane::new(NAME, &text)?, self.shape);
        if !fits(&self.shape, text.shape()) {
            return Ok(());
        }
        let lefts = plane.columns - columns + 1;
        let mut downwards = vec![MismatchScan::default(); if self.transposed { lefts } else { 0 }];
        for top in 0..=plane.rows - rows {
            let mut rightwards = MismatchScan::default();
            for left in 0..lefts {
                let distance = match downwards.get_mut(left) {
                    Some(scan) => (self.band_search)
                        .next_distance(scan, |i| plane.at(top + i / columns, left + i % columns)),
                    None => (self.band_search).next_distance(&mut rightwards, |i| {
                        plane.at(top + i % rows, left + i / rows)
                    }),
                };
                if distance
                    .is_some_and(|found| sink(&[top + rows, left + columns], found).is_break())
                {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}
