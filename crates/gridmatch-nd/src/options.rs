use gridmatch_core::Model;
use gridmatch_core::coords::Coords;

use crate::comparison::DEFAULT_MAX_MEMORY;

/// The model and the controls of [`RcDp`](crate::RcDp) and the piece filters.
#[derive(Clone, Debug)]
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

    /// See [`Comparison::max_memory`](crate::Comparison::max_memory).
    #[must_use]
    pub fn max_memory(self, bytes: usize) -> Self {
        Self { max_memory: bytes, ..self }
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
