use std::fmt;
use std::ops::Range;

use crate::{Layout, Result};

/// A borrowed array of any dimension: a slice and a [`Layout`].
///
/// A crop, a transposition or a padded frame buffer is a view, and needs no copy.
pub struct View<'a, T> {
    data: &'a [T],
    layout: Layout,
}

impl<'a, T> View<'a, T> {
    /// Views `cells` as a packed row-major array of `shape`.
    ///
    /// # Errors
    ///
    /// `Error::Layout` unless the shape has 1 to 32 axes and counts exactly these cells.
    pub fn new(cells: &'a [T], shape: &[usize]) -> Result<Self> {
        let layout = Layout::row_major(shape)?;
        layout.check_slice(cells.len(), true)?;
        Ok(Self { data: cells, layout })
    }

    /// Views the cells that `layout` picks from `data`.
    ///
    /// # Errors
    ///
    /// `Error::Layout` if the layout reaches past the slice.
    pub fn with_layout(data: &'a [T], layout: Layout) -> Result<Self> {
        layout.check_slice(data.len(), false)?;
        Ok(Self { data, layout })
    }

    pub(crate) fn from_parts(data: &'a [T], layout: Layout) -> Self {
        Self { data, layout }
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        self.layout.shape()
    }

    /// The number of axes, at least 1.
    pub fn ndim(&self) -> usize {
        self.shape().len()
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        self.layout.len()
    }

    /// Whether there are no cells.
    pub fn is_empty(&self) -> bool {
        self.layout.is_empty()
    }

    /// The slice that the [layout](Self::layout)'s offsets point into.
    pub fn data(&self) -> &'a [T] {
        self.data
    }

    /// Where the cells lie in the [data](Self::data).
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The cell at `position`, if that is inside the view.
    #[inline]
    pub fn get(&self, position: &[usize]) -> Option<&'a T> {
        let inside = position.len() == self.ndim()
            && position.iter().zip(self.shape()).all(|(at, side)| at < side);
        inside.then(|| &self.data[self.layout.offset(position)])
    }

    /// The part inside `ranges`, one for each axis.
    ///
    /// # Errors
    ///
    /// `Error::Layout` unless there is one range for each axis, and it lies inside.
    pub fn crop(&self, ranges: &[Range<usize>]) -> Result<Self> {
        Ok(Self::from_parts(self.data, self.layout.crop(ranges)?))
    }

    /// The slice at `index` along `axis`, which has one axis fewer.
    ///
    /// # Errors
    ///
    /// `Error::Layout` if there is no such slice, or no other axis.
    pub fn index_axis(&self, axis: usize, index: usize) -> Result<Self> {
        Ok(Self::from_parts(self.data, self.layout.index_axis(axis, index)?))
    }

    /// The same cells with the axes in reverse order.
    #[must_use]
    pub fn transposed(&self) -> Self {
        Self::from_parts(self.data, self.layout.transposed())
    }

    /// The cells, in row-major order.
    pub fn iter(&self) -> impl Iterator<Item = &'a T> + use<'a, T> {
        let (data, (width, stride)) = (self.data, self.layout.row());
        self.layout.row_offsets().flat_map(move |row| {
            (0..width as isize).map(move |column| &data[row.wrapping_add_signed(column * stride)])
        })
    }

    /// A copy of the cells, in row-major order.
    pub fn to_vec(&self) -> Vec<T>
    where
        T: Clone,
    {
        let mut cells = Vec::with_capacity(self.len());
        self.iter().for_each(|cell| cells.push(cell.clone()));
        cells
    }
}

impl<'a, T> From<&'a [T]> for View<'a, T> {
    /// Views a slice as an array of one axis.
    fn from(cells: &'a [T]) -> Self {
        Self::new(cells, &[cells.len()]).expect("a slice in memory is not too large")
    }
}

impl<T> Clone for View<'_, T> {
    fn clone(&self) -> Self {
        Self::from_parts(self.data, self.layout.clone())
    }
}

impl<T> fmt::Debug for View<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("View").field("layout", &self.layout).finish_non_exhaustive()
    }
}
