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

    /// The rows, borrowed if their cells are adjacent. There are none if there are no columns.
    pub fn to_rows(&self) -> Vec<Cow<'a, [T]>>
    where
        T: Clone,
    {
        let row = |row| match self.strides[1] {
            1 => Cow::Borrowed(&self.data[self.offset(row, 0)..][..self.columns]),
            _ => (0..self.columns).map(|column| self.at(row, column).clone()).collect(),
        };
        (0..if self.columns == 0 { 0 } else { self.rows }).map(row).collect()
    }
}
