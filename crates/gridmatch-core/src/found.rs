use std::ops::ControlFlow;

use crate::coords::{self, Coords};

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
        }
    }

    /// Says which pattern matched, in which pose, and how well.
    #[must_use]
    #[doc(hidden)]
    pub fn of_pattern(self, pattern: usize, transform: Transform, score: f64) -> Self {
        Self { pattern, transform, score, ..self }
    }

    /// The same match in a larger text, in which the searched one begins at `origin`.
    #[must_use]
    pub fn translated(self, origin: &[usize]) -> Self {
        let moved = |corner| coords::zip_with(corner, origin, usize::saturating_add);
        Self { start: moved(&self.start), end: moved(&self.end), ..self }
    }

    /// The near corner: the end minus the pattern's shape, but not outside the text.
    pub fn start(&self) -> &[usize] {
        &self.start
    }

    /// The exclusive far corner, in array order: row, then column.
    pub fn end(&self) -> &[usize] {
        &self.end
    }

    /// The number of errors, as the [`Model`](crate::Model) counts them.
    pub fn distance(&self) -> usize {
        self.distance
    }

    /// How good the match is, and so its rank: higher is better, and 1 is a perfect match.
    ///
    /// Under a model that counts errors, it is 1 − distance ÷ the pattern's non-wildcard cells, not
    /// below 0.
    pub fn score(&self) -> f64 {
        self.score
    }

    /// Which of the patterns matched, counting from 0.
    pub fn pattern(&self) -> usize {
        self.pattern
    }

    /// How the pattern was turned and scaled.
    pub fn transform(&self) -> Transform {
        self.transform
    }
}

/// The score under a model that counts errors, for a pattern with so many `significant_cells`.
#[inline]
pub fn share_matched(distance: usize, significant_cells: usize) -> f64 {
    let cells = significant_cells.max(1);
    cells.saturating_sub(distance) as f64 / cells as f64
}

/// A change made to a pattern before the search: scaled, then mirrored, then turned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transform {
    scale: f64,
    degrees: f64,
    mirrored: bool,
}

impl Transform {
    /// Scales, mirrors left to right if asked, then turns clockwise.
    #[doc(hidden)]
    pub fn new(scale: f64, mirrored: bool, degrees: f64) -> Self {
        Self { scale, mirrored, degrees }
    }

    /// The size, as a multiple of the pattern's own.
    pub fn scale(self) -> f64 {
        self.scale
    }

    /// Whether left and right were swapped before the turn.
    pub fn is_mirrored(self) -> bool {
        self.mirrored
    }

    /// The clockwise turn, in degrees: at least 0 and less than 360.
    pub fn degrees(self) -> f64 {
        self.degrees
    }
}

impl Default for Transform {
    fn default() -> Self {
        Self::new(1.0, false, 0.0)
    }
}
