//! The axes that engines see, which may be fewer than the text's, and in another order.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Family, Grid, Layout, Result};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct AxisOrder {
    /// The text's axes: first those that are dropped, then the others as engines see them.
    order: Coords,
    dropped: usize,
    /// Whether an axis of length 1 is put in front.
    padded: bool,
}

impl AxisOrder {
    /// The text's own axes.
    pub fn identity(ndim: usize) -> Self {
        Self { order: (0..ndim).collect(), dropped: 0, padded: false }
    }

    /// The order that suits the vector engines: two axes or more, none that is idle, and rows
    /// that are contiguous where the model lets axes be swapped.
    pub fn for_vectors(family: Family, text: &Grid<'_>, largest_pattern: &[usize]) -> Self {
        let last = text.ndim() - 1;
        let is_idle = |axis: usize| text.shape()[axis] == 1 && largest_pattern[axis] == 1;
        let may_drop = |axis: usize| family.ignores_unit_axis(axis, text.ndim());
        let mut order: Coords = (0..=last).collect();
        order.sort_by_key(|&axis| !(is_idle(axis) && may_drop(axis)));
        let dropped = (0..=last).filter(|&axis| is_idle(axis) && may_drop(axis)).count().min(last);
        if family.is_rigid() {
            order[dropped..].sort_by_key(|&axis| {
                std::cmp::Reverse(text.layout().strides()[axis].unsigned_abs())
            });
        }
        Self { order, dropped, padded: dropped == last }
    }

    pub fn text_axes(&self) -> usize {
        self.order.len()
    }

    /// The text's axis behind each that the engines see, and `None` for the one put in front.
    pub fn axes(&self) -> impl Iterator<Item = Option<usize>> {
        self.padded
            .then_some(None)
            .into_iter()
            .chain(self.order[self.dropped..].iter().copied().map(Some))
    }

    /// One value for each of the text's axes, rearranged. The axis in front gets `padding`.
    pub fn arrange<T: Clone, C: FromIterator<T>>(&self, values: &[T], padding: T) -> C {
        self.axes().map(|axis| axis.map_or(&padding, |axis| &values[axis]).clone()).collect()
    }

    pub fn apply<A: Axes>(&self, array: A) -> Result<A> {
        let array = (0..self.dropped)
            .try_fold(array.permuted(&self.order)?, |array, _| array.without_first())?;
        if self.padded { array.with_axis(0) } else { Ok(array) }
    }
}

/// Gives `array` axes of length 1, in front or behind, until it has `ndim`.
pub(crate) fn lift<A: Axes>(array: A, ndim: usize, trailing: bool) -> Result<A> {
    (array.ndim()..ndim)
        .try_fold(array, |array, known| array.with_axis(if trailing { known } else { 0 }))
}

/// What grids and layouts have in common, so that cells and their wildcards move together.
pub(crate) trait Axes: Sized {
    fn ndim(&self) -> usize;
    fn permuted(&self, order: &[usize]) -> Result<Self>;
    fn without_first(&self) -> Result<Self>;
    fn with_axis(&self, axis: usize) -> Result<Self>;
}

macro_rules! axes {
    ($($type:ty),*) => {$(
        impl Axes for $type {
            fn ndim(&self) -> usize {
                self.shape().len()
            }

            fn permuted(&self, order: &[usize]) -> Result<Self> {
                Self::permuted(self, order)
            }

            fn without_first(&self) -> Result<Self> {
                self.index_axis(0, 0)
            }

            fn with_axis(&self, axis: usize) -> Result<Self> {
                self.insert_axis(axis)
            }
        }
    )*};
}

axes!(Grid<'_>, Layout);

/// The longest side of any of `shapes`, along each axis.
pub(crate) fn largest_shape(shapes: &[Coords]) -> Coords {
    shapes
        .iter()
        .fold(shapes[0].clone(), |largest, shape| coords::zip_with(&largest, shape, usize::max))
}
