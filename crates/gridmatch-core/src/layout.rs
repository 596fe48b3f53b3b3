use std::ops::Range;

use smallvec::SmallVec;

use crate::coords::{self, Coords, display};
use crate::{Error, Result};

/// The most axes that an array can have.
pub const MAX_AXES: usize = 32;

/// Where the cells of an array lie in a slice: a shape, strides and the first cell's offset.
///
/// It has 1 to 32 axes. Strides count elements of the slice, and may be negative or zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    shape: Coords,
    strides: SmallVec<[isize; 4]>,
    origin: usize,
}

impl Layout {
    /// Packed cells with the last axis varying fastest, as in C and NumPy.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] unless there are 1 to 32 axes, and fewer than `isize::MAX` cells.
    pub fn row_major(shape: &[usize]) -> Result<Self> {
        let strides: SmallVec<[isize; 4]> =
            coords::strides(shape).iter().map(|&stride| stride as isize).collect();
        Self::strided(shape, &strides)
    }

    /// Packed cells with the first axis varying fastest, as in Fortran and NIfTI.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] unless there are 1 to 32 axes, and fewer than `isize::MAX` cells.
    pub fn column_major(shape: &[usize]) -> Result<Self> {
        let reversed: Coords = shape.iter().rev().copied().collect();
        Ok(Self::row_major(&reversed)?.transposed())
    }

    /// Cells at any strides. The cell at the lowest address is the slice's first element.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] unless there are 1 to 32 axes, each with a stride, and every offset fits
    /// an `isize`.
    pub fn strided(shape: &[usize], strides: &[isize]) -> Result<Self> {
        if shape.is_empty() || shape.len() > MAX_AXES {
            let reason = format!("an array needs 1 to {MAX_AXES} axes, not {}", shape.len());
            return Err(Error::Layout(reason));
        }
        if strides.len() != shape.len() {
            let reason = format!("{} strides for {} axes", strides.len(), shape.len());
            return Err(Error::Layout(reason));
        }
        let (mut origin, mut span, mut cells) = (0usize, 0usize, 1usize);
        for (&side, &stride) in shape.iter().zip(strides) {
            let reach = side.saturating_sub(1).saturating_mul(stride.unsigned_abs());
            span = span.saturating_add(reach);
            cells = cells.saturating_mul(side.max(1));
            if stride < 0 {
                origin = origin.saturating_add(reach);
            }
        }
        if span.max(cells) >= isize::MAX as usize {
            return Err(Error::Layout(format!("shape {} is too large", display(shape))));
        }
        Ok(Self { shape: shape.into(), strides: strides.into(), origin })
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The distance between neighbours along each axis.
    pub fn strides(&self) -> &[isize] {
        &self.strides
    }

    /// The number of cells.
    pub fn len(&self) -> usize {
        coords::volume(&self.shape)
    }

    /// Whether there are no cells.
    pub fn is_empty(&self) -> bool {
        self.shape.contains(&0)
    }

    /// The offset of a position inside the shape. Axes that `position` leaves out are at 0.
    #[inline]
    pub fn offset(&self, position: &[usize]) -> usize {
        let steps = position.iter().zip(&self.strides);
        steps.fold(self.origin, |offset, (&at, &stride)| {
            offset.wrapping_add_signed((at as isize).wrapping_mul(stride))
        })
    }

    /// The offset of each row's first cell, in row-major order.
    #[doc(hidden)]
    pub fn row_offsets(&self) -> impl Iterator<Item = usize> + use<> {
        let layout = self.clone();
        let leading = self.shape.len() - 1;
        let mut row = coords::zeros(leading);
        let rows = if self.is_empty() { 0 } else { coords::volume(&self.shape[..leading]) };
        (0..rows).map(move |_| {
            let offset = layout.offset(&row);
            coords::advance(&mut row, &layout.shape[..leading]);
            offset
        })
    }

    /// The length and the stride of the last axis.
    #[doc(hidden)]
    pub fn row(&self) -> (usize, isize) {
        let last = self.shape.len() - 1;
        (self.shape[last], self.strides[last])
    }

    /// The least length of a slice that holds every cell.
    pub fn span(&self) -> usize {
        if self.is_empty() {
            return 0;
        }
        let axes = self.shape.iter().zip(&self.strides);
        let reach: usize = axes.map(|(&side, &stride)| (side - 1) * stride.max(0) as usize).sum();
        self.origin + reach + 1
    }

    /// The part inside `ranges`, one for each axis.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] unless there is one range for each axis, and it lies inside.
    pub fn crop(&self, ranges: &[Range<usize>]) -> Result<Self> {
        let inside =
            |(range, &side): (&Range<usize>, _)| range.start <= range.end && range.end <= side;
        if ranges.len() != self.shape.len() || !ranges.iter().zip(&self.shape).all(inside) {
            let reason = format!("{ranges:?} is not inside shape {}", display(&self.shape));
            return Err(Error::Layout(reason));
        }
        let start: Coords = ranges.iter().map(|range| range.start).collect();
        let shape = ranges.iter().map(|range| range.len()).collect();
        Ok(Self { shape, strides: self.strides.clone(), origin: self.offset(&start) })
    }

    /// The same cells with axis `i` of the result being axis `order[i]` of this.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] unless `order` names each axis once.
    pub fn permuted(&self, order: &[usize]) -> Result<Self> {
        let ndim = self.shape.len();
        if order.len() != ndim || !(0..ndim).all(|axis| order.contains(&axis)) {
            return Err(Error::Layout(format!("{order:?} is not an order of {ndim} axes")));
        }
        Ok(Self {
            shape: order.iter().map(|&axis| self.shape[axis]).collect(),
            strides: order.iter().map(|&axis| self.strides[axis]).collect(),
            origin: self.origin,
        })
    }

    /// The same cells with the axes in reverse order.
    #[must_use]
    pub fn transposed(&self) -> Self {
        let mut layout = self.clone();
        layout.shape.reverse();
        layout.strides.reverse();
        layout
    }

    /// The same cells, last to first along `axis`.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if there is no such axis.
    pub fn flipped(&self, axis: usize) -> Result<Self> {
        let mut layout = self.advanced(axis, self.side(axis)?.saturating_sub(1));
        layout.strides[axis] = layout.strides[axis].wrapping_neg();
        Ok(layout)
    }

    /// The slice at `index` along `axis`, which has one axis fewer.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if there is no such slice, or no other axis.
    pub fn index_axis(&self, axis: usize, index: usize) -> Result<Self> {
        if index >= self.side(axis)? || self.shape.len() == 1 {
            let shape = display(&self.shape);
            return Err(Error::Layout(format!(
                "shape {shape} has no slice {index} on axis {axis}"
            )));
        }
        let mut layout = self.advanced(axis, index);
        layout.shape.remove(axis);
        layout.strides.remove(axis);
        Ok(layout)
    }

    /// The same cells with a new axis of length 1 before `axis`.
    ///
    /// # Errors
    ///
    /// [`Error::Layout`] if `axis` is more than the number of axes, or there are 32 already.
    pub fn insert_axis(&self, axis: usize) -> Result<Self> {
        if axis > self.shape.len() || self.shape.len() == MAX_AXES {
            let shape = display(&self.shape);
            return Err(Error::Layout(format!("shape {shape} cannot gain an axis at {axis}")));
        }
        let mut layout = self.clone();
        layout.shape.insert(axis, 1);
        layout.strides.insert(axis, 0);
        Ok(layout)
    }

    /// Refuses a slice of `len` elements that is too short, or, if `exact`, too long.
    pub(crate) fn check_slice(&self, len: usize, exact: bool) -> Result<()> {
        let needed = self.span();
        if len < needed || (exact && len != needed) {
            let shape = display(&self.shape);
            return Err(Error::Layout(format!("shape {shape} needs {needed} values, not {len}")));
        }
        Ok(())
    }

    /// The layout of the samples, where each element of this one is `channels` of them.
    pub(crate) fn with_channels(&self, channels: usize) -> Self {
        let scaled = |stride: &isize| stride.wrapping_mul(channels as isize);
        Self {
            shape: self.shape.clone(),
            strides: self.strides.iter().map(scaled).collect(),
            origin: self.origin.wrapping_mul(channels),
        }
    }

    fn side(&self, axis: usize) -> Result<usize> {
        let missing =
            || Error::Layout(format!("shape {} has no axis {axis}", display(&self.shape)));
        self.shape.get(axis).copied().ok_or_else(missing)
    }

    fn advanced(&self, axis: usize, steps: usize) -> Self {
        let origin = self.origin.wrapping_add_signed(steps as isize * self.strides[axis]);
        Self { origin, ..self.clone() }
    }
}
