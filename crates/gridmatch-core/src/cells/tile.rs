use std::ops::Range;

use crate::coords::{self, Coords};

/// A piece of a text as keys, in the form that engines read.
///
/// A cell is [`lanes`](Self::lanes) keys side by side, and a row is its cells side by side.
#[derive(Clone, Debug)]
pub struct Tile<'a, K> {
    keys: &'a [K],
    shape: Coords,
    strides: Coords,
}

impl<'a, K> Tile<'a, K> {
    /// A tile whose first cell begins `keys`. The last stride is the number of lanes.
    pub fn new(keys: &'a [K], shape: &[usize], strides: &[usize]) -> Self {
        Self { keys, shape: shape.into(), strides: strides.into() }
    }

    /// A tile of packed row-major cells.
    pub fn packed(keys: &'a [K], shape: &[usize], lanes: usize) -> Self {
        let strides = coords::strides(shape).iter().map(|stride| stride * lanes).collect();
        Self { keys, shape: shape.into(), strides }
    }

    /// The keys from the first cell on. They may run past the last cell.
    pub fn keys(&self) -> &'a [K] {
        self.keys
    }

    /// The length of each axis, in cells.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The distance between neighbours along each axis, in keys.
    pub fn strides(&self) -> &[usize] {
        &self.strides
    }

    /// The number of keys in a cell.
    pub fn lanes(&self) -> usize {
        self.strides[self.strides.len() - 1]
    }

    /// The length of the last axis.
    pub fn width(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    /// The keys from the cell at `position` on. Axes that it leaves out are at 0.
    #[inline]
    pub fn from(&self, position: &[usize]) -> &'a [K] {
        &self.keys[coords::offset(position, &self.strides)..]
    }

    /// The part inside `ranges`, none of which is empty.
    #[must_use]
    pub fn crop(&self, ranges: &[Range<usize>]) -> Self {
        let start: Coords = ranges.iter().map(|range| range.start).collect();
        let shape = ranges.iter().map(|range| range.len()).collect();
        Self { keys: self.from(&start), shape, strides: self.strides.clone() }
    }
}
