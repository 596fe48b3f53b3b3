use std::borrow::Cow;

use gridmatch_core::{Result, View};

use crate::search::check_text;

/// A view of two axes, with quick access to its cells.
pub(crate) struct Plane<'a, T> {
    data: &'a [T],
    origin: usize,
    strides: [isize; 2],
    pub rows: usize,
    pub columns: usize,
}

impl<'a, T> Plane<'a, T> {
    /// Refuses, in the name of an algorithm, a text that does not have two axes.
    pub fn new(name: &'static str, view: &View<'a, T>) -> Result<Self> {
        check_text(name, view, 2)?;
        let (layout, shape) = (view.layout(), view.shape());
        let (origin, strides) = (layout.offset(&[]), [layout.strides()[0], layout.strides()[1]]);
        Ok(Self { data: view.data(), origin, strides, rows: shape[0], columns: shape[1] })
    }

    #[inline]
    fn offset(&self, row: usize, column: usize) -> usize {
        let [down, across] = self.strides;
        self.origin.wrapping_add_signed(row as isize * down + column as isize * across)
    }

    #[inline]
    pub fn at(&self, row: usize, column: usize) -> &'a T {
        &self.data[self.offset(row, column)]
    }

    /// A row, of which there must be cells.
    pub fn line(&self, row: usize) -> Line<'a, T> {
        Line {
            data: self.data,
            first: self.offset(row, 0),
            stride: self.strides[1],
            len: self.columns,
        }
    }

    /// The number of rows that have cells.
    pub fn line_count(&self) -> usize {
        if self.columns == 0 { 0 } else { self.rows }
    }

    /// The rows that have cells, each copied only when it is reached, and only if it must be.
    pub fn to_rows(&self) -> impl Iterator<Item = Cow<'a, [T]>>
    where
        T: Clone,
    {
        (0..self.line_count()).map(|row| self.line(row).to_slice())
    }
}

/// A row of a text, whose cells need not be adjacent.
pub(crate) struct Line<'a, T> {
    data: &'a [T],
    first: usize,
    stride: isize,
    pub len: usize,
}

impl<'a, T> Line<'a, T> {
    pub fn of(cells: &'a [T]) -> Self {
        Self { data: cells, first: 0, stride: 1, len: cells.len() }
    }

    #[inline]
    pub fn at(&self, column: usize) -> &'a T {
        &self.data[self.first.wrapping_add_signed(column as isize * self.stride)]
    }

    /// The cells, borrowed if they are adjacent.
    pub fn to_slice(&self) -> Cow<'a, [T]>
    where
        T: Clone,
    {
        match self.stride {
            1 => Cow::Borrowed(&self.data[self.first..][..self.len]),
            _ => (0..self.len).map(|column| self.at(column).clone()).collect(),
        }
    }
}
