//! Arithmetic on positions and shapes, in row-major order.

use std::fmt;

use smallvec::{SmallVec, smallvec};

/// One number for each axis: a position, a shape or strides.
pub type Coords = SmallVec<[usize; 4]>;

/// The origin of a space of `ndim` axes.
pub fn zeros(ndim: usize) -> Coords {
    smallvec![0; ndim]
}

/// One number for each of `axes`.
pub fn map<T>(axes: &[T], number: impl Fn(&T) -> usize) -> Coords {
    // Not `collect`, which would be compiled again for every closure.
    let mut numbers = zeros(axes.len());
    numbers.iter_mut().zip(axes).for_each(|(slot, axis)| *slot = number(axis));
    numbers
}

/// Combines two positions axis by axis.
pub fn zip_with(a: &[usize], b: &[usize], combine: impl Fn(usize, usize) -> usize) -> Coords {
    let mut combined = copy(&a[..a.len().min(b.len())]);
    combined.iter_mut().zip(b).for_each(|(a, &b)| *a = combine(*a, b));
    combined
}

/// The sum of two positions.
pub fn add(a: &[usize], b: &[usize]) -> Coords {
    zip_with(a, b, |a, b| a + b)
}

#[inline(never)]
fn copy(position: &[usize]) -> Coords {
    Coords::from_slice(position)
}

/// The number of cells in `shape`, or `usize::MAX` if that overflows.
pub fn volume(shape: &[usize]) -> usize {
    shape.iter().fold(1, |cells, &side| cells.saturating_mul(side))
}

/// The strides of a packed row-major array.
pub fn strides(shape: &[usize]) -> Coords {
    (0..shape.len()).map(|axis| volume(&shape[axis + 1..])).collect()
}

/// The offset of `position` under `strides`. Axes that either lacks are left out.
#[inline]
pub fn offset(position: &[usize], strides: &[usize]) -> usize {
    position.iter().zip(strides).map(|(at, stride)| at * stride).sum()
}

/// The offset under `strides` of every position of `shape`.
pub fn offsets(shape: &[usize], strides: &[usize]) -> Vec<usize> {
    let mut offsets = Vec::with_capacity(volume(shape));
    offsets.push(0);
    for (&side, stride) in shape.iter().zip(strides).rev() {
        let inner = offsets.len();
        for at in 1..side {
            offsets.extend_from_within(..inner);
            offsets[at * inner..].iter_mut().for_each(|offset| *offset += at * stride);
        }
        offsets.truncate(side * inner);
    }
    offsets
}

/// The position of the `index`-th cell of `shape`, which must not be empty.
pub fn unravel(mut index: usize, shape: &[usize]) -> Coords {
    let mut position = zeros(shape.len());
    for (at, &side) in position.iter_mut().zip(shape).rev() {
        (index, *at) = (index / side, index % side);
    }
    position
}

/// Moves `position` to the next cell of `shape`. After the last, it wraps and returns `false`.
#[inline]
pub fn advance(position: &mut [usize], shape: &[usize]) -> bool {
    for (at, &side) in position.iter_mut().zip(shape).rev() {
        *at += 1;
        if *at < side {
            return true;
        }
        *at = 0;
    }
    false
}

/// Every position of `shape`. A shape with no axes has one.
pub fn positions(shape: &[usize]) -> Positions {
    Positions { shape: copy(shape), next: (!shape.contains(&0)).then(|| zeros(shape.len())) }
}

/// The iterator that [`positions`] returns.
#[derive(Clone, Debug)]
pub struct Positions {
    shape: Coords,
    next: Option<Coords>,
}

impl Iterator for Positions {
    type Item = Coords;

    fn next(&mut self) -> Option<Coords> {
        let next = self.next.as_mut()?;
        let position = Coords::from_slice(next);
        if !advance(next, &self.shape) {
            self.next = None;
        }
        Some(position)
    }
}

/// Shows a shape as people write it: `48×64`.
pub fn display(shape: &[usize]) -> impl fmt::Display + use<> {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join("×")
}
