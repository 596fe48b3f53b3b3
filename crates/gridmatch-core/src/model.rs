use std::fmt;

use crate::family::{Family, Score, Slices};

/// How a pattern is compared with a place in a text: what counts as one error, or which score.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Model {
    /// A cell that differs. With no errors allowed, this is exact search.
    #[default]
    Hamming,
    /// A cell changed, inserted or deleted along the last axis. Each row is aligned on its own.
    Ks,
    /// As [`Ks`](Self::Ks), or a whole row inserted or deleted, at the cost of its length.
    /// Two dimensions only.
    R,
    /// As [`R`](Self::R), with columns. Two dimensions only.
    C,
    /// Either kind at any step; in more dimensions, along any axis, recursively.
    Rc,
    /// Normalised correlation, from −1 to 1. It forgives noise, blur, and any change of brightness
    /// or contrast. A flat window scores 0.
    Ncc,
    /// Lin's concordance, from −1 to 1. It forgives noise and blur, but not a dimmed or greyed twin.
    Ccc,
}

impl Model {
    /// Every model.
    pub const ALL: &[Self] =
        &[Self::Hamming, Self::Ks, Self::R, Self::C, Self::Rc, Self::Ncc, Self::Ccc];

    /// The name that [`FromStr`](std::str::FromStr) accepts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Hamming => "hamming",
            Self::Ks => "ks",
            Self::R => "r",
            Self::C => "c",
            Self::Rc => "rc",
            Self::Ncc => "ncc",
            Self::Ccc => "ccc",
        }
    }

    /// Whether an occurrence can be longer or shorter than the pattern along `axis` of `ndim`.
    ///
    /// Along any other axis, the pattern must fit in the text.
    pub const fn stretches(self, axis: usize, ndim: usize) -> bool {
        self.family().stretches(axis, ndim)
    }

    /// Whether a match is decided by its errors, and not by a score.
    pub const fn counts_errors(self) -> bool {
        self.family().counts_errors()
    }

    /// All that a search needs to know of this model.
    #[doc(hidden)]
    pub const fn family(self) -> Family {
        match self {
            Self::Hamming => Family::Mismatches,
            Self::Ks => Family::RowEdits,
            Self::R => Family::SliceEdits(Slices::Rows),
            Self::C => Family::SliceEdits(Slices::Columns),
            Self::Rc => Family::SliceEdits(Slices::Any),
            Self::Ncc => Family::Scores(Score::Correlation),
            Self::Ccc => Family::Scores(Score::Concordance),
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
