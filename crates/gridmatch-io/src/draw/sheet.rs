//! Laying the slices of an array side by side in one picture.

use std::ops::Range;

use super::picture::{GAP, Picture};

/// Which two axes of an array are drawn as rows and columns. The others choose the slice.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub(super) height: usize,
    pub(super) width: usize,
    /// The first of the drawn axes, and how many there are: a line has only one.
    first: usize,
    count: usize,
}

impl Plane {
    /// That of an array of `shape`.
    pub fn new(shape: &[usize], trailing_axes: bool) -> Self {
        let count = shape.len().min(2);
        let first = if trailing_axes { 0 } else { shape.len() - count };
        let height = if count == 2 { shape[first] } else { 1 };
        Self { height, width: shape[first + count - 1], first, count }
    }

    /// The slices that a box passes through, in order, each as the position of its first cell.
    pub fn slices(&self, start: &[usize], end: &[usize]) -> Vec<Vec<usize>> {
        let mut slices = vec![Vec::new()];
        for (axis, (&start, &end)) in start.iter().zip(end).enumerate() {
            let drawn = (self.first..self.first + self.count).contains(&axis);
            let range = if drawn { 0..1 } else { start..end };
            let extend =
                |slice: Vec<usize>| range.clone().map(move |at| [&slice[..], &[at]].concat());
            slices = slices.into_iter().flat_map(extend).collect();
        }
        slices
    }

    /// The rows and columns of a box.
    pub(super) fn rectangle(&self, start: &[usize], end: &[usize]) -> [Range<usize>; 2] {
        let along = |axis: usize| start[axis]..end[axis];
        [if self.count == 2 { along(self.first) } else { 0..1 }, along(self.first + self.count - 1)]
    }

    /// Lays `slices` in reading order. `color` gets the slice's index, the cell's index in the
    /// slice, and its position in the array.
    pub fn picture<'a>(
        self,
        slices: Vec<Vec<usize>>,
        color: impl Fn(usize, usize, &[usize]) -> [u8; 3] + 'a,
    ) -> Picture<'a> {
        let (down, along) = (self.height + GAP, self.width + GAP);
        let squarest = (slices.len() as f64 * down as f64 / along as f64).sqrt().ceil() as usize;
        let across = squarest.min(slices.len()).max(1);
        let size =
            [(slices.len().div_ceil(across) * down).saturating_sub(GAP), across * along - GAP];
        Picture::new(size, move |y, row| {
            let (first, y) = (y / down * across, y % down);
            let shown = slices.iter().enumerate().skip(first).filter(|_| y < self.height);
            for (pixels, (slice, origin)) in row.chunks_mut(along).zip(shown) {
                let mut position = origin.clone();
                position[self.first] = y;
                for (x, pixel) in pixels[..self.width].iter_mut().enumerate() {
                    position[self.first + self.count - 1] = x;
                    *pixel = color(slice, y * self.width + x, &position);
                }
            }
        })
    }
}

/// The least and the greatest of the finite `values`, as a function onto 0 to 1.
pub fn normalizer(values: impl Iterator<Item = f64>) -> impl Fn(f64) -> f64 {
    let bounds = (f64::INFINITY, f64::NEG_INFINITY);
    let finite = values.filter(|value| value.is_finite());
    let (low, high) = finite.fold(bounds, |(low, high), value| (low.min(value), high.max(value)));
    move |value| if high > low { ((value - low) / (high - low)).clamp(0.0, 1.0) } else { 0.0 }
}
