use gridmatch_core::coords::Coords;
use gridmatch_core::{DEFAULT_MAX_MEMORY, Error, Family, Model, Result, Slices};

/// The model and the controls of a [`Comparison`](crate::Comparison), of [`RcDp`](crate::RcDp)
/// and of the piece filters.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) model: Model,
    pub(crate) max_memory: usize,
    pub(crate) tile_side: Option<usize>,
    pub(crate) low_space: bool,
    pub(crate) pieces: Option<Coords>,
}

impl Options {
    /// Searches under `model`, and chooses the rest.
    pub fn new(model: Model) -> Self {
        let max_memory = DEFAULT_MAX_MEMORY;
        Self { model, max_memory, tile_side: None, low_space: false, pieces: None }
    }

    /// Limits the working memory, in bytes. Work that needs more is refused with
    /// [`Error::Memory`](gridmatch_core::Error::Memory). The default is 1 GiB.
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Makes a search under `r`, `c` or `rc` work on tiles of this many ends a side (the paper's
    /// s). 0 counts as 1.
    ///
    /// Smaller tiles take less memory and more time. By default the side is chosen to fit the
    /// memory limit.
    pub fn tile_side(self, side: usize) -> Self {
        Self { tile_side: Some(side), ..self }
    }

    /// Whether the table recomputes the distances between slices instead of keeping them.
    ///
    /// That divides its memory by up to 2^(d−1), and multiplies its time by a slice's cell count
    /// or more.
    pub fn low_space(self, low_space: bool) -> Self {
        Self { low_space, ..self }
    }

    /// Makes a piece filter cut the pattern into this many pieces along each axis (the paper's j).
    ///
    /// Their product must exceed k times the largest. The default is the fewest that do.
    pub fn pieces(self, counts: &[usize]) -> Self {
        Self { pieces: Some(counts.into()), ..self }
    }

    /// The model in this crate's terms. A family that it does not serve is refused here.
    pub(crate) fn edits(&self) -> Result<Edits> {
        match self.model.family() {
            Family::Mismatches => Ok(Edits::None),
            Family::RowEdits => Ok(Edits::InRows),
            Family::SliceEdits(slices) => Ok(Edits::Of(slices)),
            Family::Scores(_) => Err(Error::invalid(
                "model",
                format!("{} is a score, and counts no errors", self.model),
            )),
        }
    }
}

/// What may be inserted and deleted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edits {
    None,
    InRows,
    Of(Slices),
}

impl From<Model> for Options {
    fn from(model: Model) -> Self {
        Self::new(model)
    }
}
