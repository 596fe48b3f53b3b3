//! The one description of a model that the other crates ask.
//!
//! [`Model`](crate::Model) is open to new variants, so no other crate could match it without a
//! `_` arm, where a new model would be taken for an old one. [`Family`] is closed. It is always
//! matched in full, so a new kind of model does not compile until each question has its answer.

use crate::coords::{self, Coords};

/// Models that the same engines serve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// The pattern lies rigidly, and the cells that differ are counted.
    Mismatches,
    /// Each row is aligned on its own.
    RowEdits,
    /// Whole slices are inserted and deleted too.
    SliceEdits(Slices),
    /// The pattern lies rigidly, and its values are correlated with those under it.
    Scores(Score),
}

/// A score, from the product C of the two centred sides, their squares Vp and Vt, and D, the
/// square of the gap between their means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Score {
    /// C / √(Vp·Vt).
    Correlation,
    /// 2C / (Vp + Vt + D). Where it is positive it is at most the correlation.
    Concordance,
}

/// Which whole slices an edit may insert or delete.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slices {
    /// The rows of a plane.
    Rows,
    /// The columns of a plane.
    Columns,
    /// Those across any axis.
    Any,
}

impl Slices {
    /// The mask of the axes along which the whole pattern is peeled.
    pub const fn peeled_axes(self, ndim: usize) -> usize {
        match self {
            Self::Rows => 0b01,
            Self::Columns => 0b10,
            Self::Any => (1 << ndim) - 1,
        }
    }
}

impl Family {
    /// Whether an occurrence can be longer or shorter than the pattern along `axis`. Along any
    /// other, the pattern must fit in the text.
    pub const fn stretches(self, axis: usize, ndim: usize) -> bool {
        match self {
            Self::Mismatches | Self::Scores(_) => false,
            Self::RowEdits => axis + 1 == ndim,
            Self::SliceEdits(_) => true,
        }
    }

    /// Whether the pattern stretches along no axis. Then a match's box is exact, two boxes meet as
    /// soon as they share a cell, and the order of the axes means nothing.
    pub const fn is_rigid(self) -> bool {
        !self.stretches(0, 1)
    }

    /// Whether errors make a hit and rank it. If not, a score does.
    pub const fn counts_errors(self) -> bool {
        match self {
            Self::Mismatches | Self::RowEdits | Self::SliceEdits(_) => true,
            Self::Scores(_) => false,
        }
    }

    /// Whether it is defined for arrays of `ndim` axes.
    pub const fn takes_axes(self, ndim: usize) -> bool {
        match self {
            Self::SliceEdits(Slices::Rows | Slices::Columns) => ndim == 2,
            Self::Mismatches | Self::RowEdits | Self::SliceEdits(Slices::Any) | Self::Scores(_) => {
                true
            }
        }
    }

    /// Whether `axis` can be left out where it has length 1 in both arrays.
    pub const fn ignores_unit_axis(self, axis: usize, ndim: usize) -> bool {
        match self {
            Self::Mismatches | Self::SliceEdits(Slices::Any) | Self::Scores(_) => true,
            Self::RowEdits => axis + 1 < ndim,
            Self::SliceEdits(Slices::Rows | Slices::Columns) => false,
        }
    }

    /// The family with the cheapest engine, of those that find the same matches in a search that
    /// allows no error if it `is_exact`, and whose arrays have a single row if it `is_one_row`.
    pub const fn simplest(self, is_exact: bool, is_one_row: bool) -> Self {
        match self {
            Self::Mismatches | Self::Scores(_) => self,
            Self::RowEdits | Self::SliceEdits(_) if is_exact => Self::Mismatches,
            Self::RowEdits | Self::SliceEdits(_) if is_one_row => Self::RowEdits,
            Self::RowEdits | Self::SliceEdits(_) => self,
        }
    }

    /// Along each axis, the cells up to an end that decide whether it is within `max_errors`:
    /// those of a pattern of `shape`, and those that insertions can reach.
    ///
    /// For `k` errors, a side of `m` cells and `d` axes, insertions reach this many:
    ///
    /// | Model | Cells before the pattern's own |
    /// |---|---|
    /// | `hamming` | 0 |
    /// | `ks` | min(k, m) along the last axis |
    /// | `r`, `c` | min(k, m) within a line, and min(k / line length, m) across lines |
    /// | `rc` | min(k, m (1 + (d − 1)(1 + ln S))), for slices of S cells |
    pub fn context(self, shape: &[usize], max_errors: usize) -> Coords {
        let (ndim, cells) = (shape.len(), coords::volume(shape));
        let insertions = |axis: usize| {
            let side = shape[axis];
            let slice = (cells / side.max(1)).max(1);
            match self {
                Self::Mismatches | Self::Scores(_) => 0,
                Self::RowEdits if axis + 1 < ndim => 0,
                Self::RowEdits => side.min(max_errors),
                // Inserting a slice of s cells pays only while what is left costs under `side × s`.
                // As slices shrink, that sums to a harmonic series at each level of the recursion.
                Self::SliceEdits(Slices::Any) => {
                    let harmonic = 1.0 + (slice as f64).ln();
                    let most = side as f64 * ((ndim - 1) as f64 * harmonic + 1.0);
                    max_errors.min(most.ceil() as usize)
                }
                Self::SliceEdits(lines @ (Slices::Rows | Slices::Columns)) => {
                    let is_across_lines = lines.peeled_axes(ndim) >> axis & 1 == 1;
                    side.min(if is_across_lines { max_errors / slice } else { max_errors })
                }
            }
        };
        (0..ndim).map(|axis| shape[axis].saturating_add(insertions(axis))).collect()
    }
}
