//! A picture that is painted a row at a time, so that a large one is never held whole.

use std::fmt;
use std::path::Path;

use crate::error::Result;
use crate::write::write_png;

/// The space between the parts of a picture.
pub(super) const GAP: usize = 4;
pub(super) const GAP_COLOR: [u8; 3] = [40, 70, 110];

type Paint<'a> = dyn Fn(usize, &mut [[u8; 3]]) + 'a;

/// Its size, and how to paint each row.
pub struct Picture<'a> {
    /// The rows.
    pub height: usize,
    /// The columns.
    pub width: usize,
    paint: Box<Paint<'a>>,
}

impl<'a> Picture<'a> {
    pub(super) fn new(
        [height, width]: [usize; 2],
        paint: impl Fn(usize, &mut [[u8; 3]]) + 'a,
    ) -> Self {
        Self { height, width, paint: Box::new(paint) }
    }

    /// Paints row `y` at the start of `row`, and the gap's colour wherever it has nothing.
    pub fn paint(&self, y: usize, row: &mut [[u8; 3]]) {
        row.fill(GAP_COLOR);
        if y < self.height {
            (self.paint)(y, &mut row[..self.width]);
        }
    }

    /// This one, with `other` under it.
    pub fn above(self, other: Self) -> Self {
        let top = self.height + GAP;
        Self::new([top + other.height, self.width.max(other.width)], move |y, row| {
            match y.checked_sub(top) {
                Some(y) => other.paint(y, row),
                None => self.paint(y, row),
            }
        })
    }

    pub(super) fn beside(self, other: Self) -> Self {
        let left = self.width + GAP;
        Self::new([self.height.max(other.height), left + other.width], move |y, row| {
            self.paint(y, &mut row[..left]);
            other.paint(y, &mut row[left..]);
        })
    }

    pub(super) fn enlarged(self, factor: usize) -> Self {
        Self::new([self.height * factor, self.width * factor], move |y, row| {
            self.paint(y / factor, row);
            (0..row.len()).rev().for_each(|x| row[x] = row[x / factor]);
        })
    }

    /// Writes it as a PNG.
    pub fn write(&self, path: &Path) -> Result<()> {
        write_png(path, [self.height, self.width], |y, row| self.paint(y, row))
    }
}

impl fmt::Debug for Picture<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Picture({}×{})", self.height, self.width)
    }
}
