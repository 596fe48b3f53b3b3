use std::ops::ControlFlow;

use crate::coords::{self, Coords};
use crate::transform::{Rectangle, Transform};

/// Takes each match as an algorithm finds it: its end and its distance.
///
/// Returning [`ControlFlow::Break`] stops the search.
pub type Sink<'a> = dyn FnMut(&[usize], usize) -> ControlFlow<()> + 'a;

/// A place where a pattern occurs in a text.
#[derive(Clone, Debug, PartialEq)]
pub struct Match {
    start: Coords,
    end: Coords,
    distance: usize,
    score: f64,
    pattern: usize,
    transform: Transform,
    rectangle: Option<Rectangle>,
    /// Its size and its cell. Most matches have none, so it is kept out of line.
    flaw: Option<Box<(f64, Coords)>>,
}

impl Match {
    /// A match of a pattern of `shape`, with no wildcards, that ends at `end`.
    #[doc(hidden)]
    pub fn new(end: &[usize], shape: &[usize], distance: usize) -> Self {
        Self {
            start: coords::zip_with(end, shape, usize::saturating_sub),
            end: Coords::from_slice(end),
            distance,
            score: share_matched(distance, coords::volume(shape)),
            pattern: 0,
            transform: Transform::default(),
            rectangle: shape.last_chunk().map(|&sides| Rectangle {
                axis: shape.len() - 2,
                sides,
                bounds: sides,
            }),
            flaw: None,
        }
    }

    /// Says which pattern matched, in which pose, and how well.
    #[must_use]
    #[doc(hidden)]
    pub fn of_pattern(self, pattern: usize, transform: Transform, score: f64) -> Self {
        Self { pattern, transform, score, ..self }
    }

    /// Gives it the outline of its pose.
    #[must_use]
    #[doc(hidden)]
    pub fn with_rectangle(self, rectangle: Option<Rectangle>) -> Self {
        Self { rectangle, ..self }
    }

    /// The same match with this [flaw](Self::flaw), at this cell of the text.
    #[must_use]
    pub fn with_flaw(self, flaw: f64, at: &[usize]) -> Self {
        Self { flaw: Some(Box::new((flaw, at.into()))), ..self }
    }

    /// The same match in a larger text, in which the searched one begins at `origin`.
    #[must_use]
    pub fn translated(self, origin: &[usize]) -> Self {
        let moved = |corner| coords::zip_with(corner, origin, usize::saturating_add);
        let flaw = self.flaw.as_deref().map(|(flaw, at)| Box::new((*flaw, moved(at))));
        Self { start: moved(&self.start), end: moved(&self.end), flaw, ..self }
    }

    /// The near corner: the end minus the pattern's shape, but not outside the text.
    pub fn start(&self) -> &[usize] {
        &self.start
    }

    /// The exclusive far corner, in array order: row, then column.
    pub fn end(&self) -> &[usize] {
        &self.end
    }

    /// Where to click in a picture: the cell in the middle of the box, as x and y.
    ///
    /// These are the last axis and the one before it, so the order is the reverse of
    /// [`start`](Self::start)'s. In a text of one axis there is none.
    pub fn center(&self) -> Option<(usize, usize)> {
        let ([top, left], [bottom, right]) = (self.start.last_chunk()?, self.end.last_chunk()?);
        Some((left.midpoint(*right), top.midpoint(*bottom)))
    }

    /// The number of errors, as the [`Model`](crate::Model) counts them. Under `ncc` and `ccc`
    /// they are the cells that differ.
    pub fn distance(&self) -> usize {
        self.distance
    }

    /// How good the match is, and so its rank: higher is better, and 1 is a perfect match.
    ///
    /// Under a model that counts errors, it is 1 − distance ÷ the pattern's non-wildcard cells, not
    /// below 0. Under `ncc` and `ccc` it is that score, from −1 to 1, rounded to 9 decimals.
    pub fn score(&self) -> f64 {
        self.score
    }

    /// The worst local difference that capture does not explain, if the match was verified. An equal
    /// copy has 0, and the usual limit is 1. The measure may improve between releases.
    pub fn flaw(&self) -> Option<f64> {
        self.flaw.as_deref().map(|(flaw, _)| *flaw)
    }

    /// The cell of the text where the [flaw](Self::flaw) lies, in array order.
    pub fn flaw_at(&self) -> Option<&[usize]> {
        self.flaw.as_deref().map(|(_, at)| &at[..])
    }

    /// Which of the patterns matched, counting from 0.
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    /// How the pattern was turned, scaled and inverted.
    pub fn transform(&self) -> Transform {
        self.transform
    }

    /// The pattern's four corners in the text, each as row and column, from the pattern's own top
    /// left and clockwise around it. They are on the edges of cells: with no turn, the first is the
    /// [start](Self::start) and the third is the [end](Self::end).
    ///
    /// Rows and columns are the pattern's last two axes. In a text of one axis there are none.
    pub fn corners(&self) -> Option<[[f64; 2]; 4]> {
        self.rectangle.map(|rectangle| rectangle.corners(self.transform, &self.end))
    }
}

/// The score under a model that counts errors, for a pattern with so many `significant_cells`.
#[inline]
pub fn share_matched(distance: usize, significant_cells: usize) -> f64 {
    let cells = significant_cells.max(1);
    cells.saturating_sub(distance) as f64 / cells as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_centre_is_x_then_y_of_the_last_two_axes() {
        assert_eq!(Match::new(&[9, 13, 24], &[1, 3, 4], 0).center(), Some((22, 11)));
        assert_eq!(Match::new(&[24], &[4], 0).center(), None);
    }
}
