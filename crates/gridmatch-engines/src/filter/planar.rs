//! Copies of a tile in which a vector load gets one lane of consecutive cells.

use gridmatch_core::cells::Tile;
use gridmatch_core::coords;
use gridmatch_simd::{CellRows, Kernels, Planes, SCREEN_COLUMNS, VectorKey};

use crate::filter::axes::split_axes;

/// A packed copy of a tile, with each lane of interest in a plane of its own.
#[derive(Debug, Default)]
pub(crate) struct Planar<K> {
    keys: Vec<K>,
    stride: usize,
    count: usize,
}

impl<K: VectorKey> Planar<K> {
    /// The most that a kernel reads past a plane.
    const PADDING: usize = SCREEN_COLUMNS;

    /// Makes room for `count` planes of `cells` cells, whose keys are left as they were.
    pub fn resize(&mut self, count: usize, cells: usize) {
        (self.stride, self.count) = (cells + Self::PADDING, count);
        grow(&mut self.keys, self.stride * count);
    }

    pub fn load(&mut self, kernels: Kernels, lanes: &[usize], tile: &Tile<'_, K>) {
        self.resize(lanes.len(), coords::volume(tile.shape()));
        let (slices, rows, width) = split_axes(tile.shape());
        for (index, slice) in coords::positions(slices).enumerate() {
            for (plane, &lane) in lanes.iter().enumerate() {
                let out = &mut self.keys[plane * self.stride + index * rows * width..];
                kernels.extract(CellRows::of(tile, &slice, rows, 1), lane, out);
            }
        }
    }

    #[inline]
    pub fn set(&mut self, plane: usize, cell: usize, key: K) {
        self.keys[plane * self.stride + cell] = key;
    }

    /// The first plane, with its padding.
    pub fn first_mut(&mut self) -> &mut [K] {
        &mut self.keys[..self.stride]
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.keys[..])
    }

    pub fn planes(&self) -> Planes<'_, K> {
        Planes { keys: &self.keys, stride: self.stride, count: self.count }
    }
}

/// Makes `buffer` at least `len` long. What it held is not kept, so nothing is copied.
pub(crate) fn grow<T: Clone + Default>(buffer: &mut Vec<T>, len: usize) {
    if buffer.len() < len {
        *buffer = Vec::new();
        *buffer = vec![T::default(); len];
    }
}
