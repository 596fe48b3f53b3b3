//! Pictures of a result, as arrays.

use gridmatch_io::draw::{Boxes, Mark, Picture};
use numpy::{IntoPyArray, PyArray3, PyArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

use crate::errors::of_search;
use crate::files::Cells;

/// A picture that is painted.
pub struct Pixels {
    shape: [usize; 3],
    colors: Vec<[u8; 3]>,
}

impl Pixels {
    pub fn new(picture: &Picture<'_>) -> PyResult<Self> {
        let count = picture.height.saturating_mul(picture.width);
        let mut colors = Vec::new();
        colors
            .try_reserve_exact(count)
            .map_err(|_| PyMemoryError::new_err("the picture is too large to hold"))?;
        colors.resize(count, [0; 3]);
        colors
            .chunks_exact_mut(picture.width.max(1))
            .enumerate()
            .for_each(|(y, row)| picture.paint(y, row));
        Ok(Self { shape: [picture.height, picture.width, 3], colors })
    }

    pub fn into_array(self, py: Python<'_>) -> PyResult<Bound<'_, PyArray3<u8>>> {
        self.colors.into_flattened().into_pyarray(py).reshape(self.shape)
    }
}

/// A match's start, end, corners if it is turned, name and score.
type MarkParts = (Vec<usize>, Vec<usize>, Option<[[f64; 2]; 4]>, String, f64);

#[pyfunction]
pub fn annotate<'py>(
    text: &Bound<'py, PyAny>,
    marks: Vec<MarkParts>,
) -> PyResult<Bound<'py, PyArray3<u8>>> {
    let cells = Cells::new(text)?;
    let draw = || {
        let grid = cells.grid();
        let mut boxes = Boxes::new(grid.shape(), cells.has_trailing_axes());
        for (start, end, turned, name, score) in &marks {
            let is_inside = start.len() == grid.ndim()
                && end.len() == grid.ndim()
                && (0..grid.ndim())
                    .all(|axis| start[axis] < end[axis] && end[axis] <= grid.shape()[axis]);
            if !is_inside {
                return Err(PyValueError::new_err("invalid found: a match lies outside this text"));
            }
            boxes.add(Mark { start, end, turned: *turned, name, score: *score });
        }
        let pixels = Pixels::new(&boxes.on(grid.clone(), cells.is_symbolic()))?;
        grid.check_intact().map_err(of_search).map(|()| pixels)
    };
    text.py().detach(draw)?.into_array(text.py())
}
