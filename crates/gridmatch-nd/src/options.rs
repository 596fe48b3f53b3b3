use gridmatch_core::Model;
use gridmatch_core::coords::Coords;

use crate::comparison::DEFAULT_MEMORY_LIMIT;

/// The model and the controls of [`RcDp`](crate::RcDp) and the piece filters.
#[derive(Clone, Debug)]
pub struct Options {
    pub(crate) model: Model,
    pub(crate) memory_limit: usize,
    pub(crate) tile_side: Option<usize>,
    pub(crate) low_space: bool,
    pub(crate) pieces: Option<Coords>,
}

impl Options {
    /// Searches under `model`, and chooses the rest.
    pub fn new(model: Model) -> Self {
        let memory_limit = DEFAULT_MEMORY_LIMIT;
        Self { model, memory_limit, tile_side: None, low_space: false, pieces: None }
    }

    /// See [`Comparison::memory_limit`](crate::Comparison::memory_limit).
    #[must_use]
    pub fn memory_limit(self, bytes: usize) -> Self {
        Self { memory_limit: bytes, ..self }
    }

    /// See [`Comparison::tile_side`](crate::Comparison::tile_side). It is the paper's s.
    #[must_use]
    pub fn tile_side(self, side: usize) -> Self {
        Self { tile_side: Some(side), ..self }
    }

    /// See [`Comparison::low_space`](crate::Comparison::low_space).
    #[must_use]
    pub fn low_space(self, low_space: bool) -> Self {
        Self { low_space, ..self }
    }

    /// Makes a filter cut the pattern into this many pieces along each axis (the paper's j).
    ///
    /// Their product must exceed k times the largest. The default is the fewest that do.
    #[must_use]
    pub fn pieces(self, counts: &[usize]) -> Self {
        Self { pieces: Some(counts.into()), ..self }
    }
}
