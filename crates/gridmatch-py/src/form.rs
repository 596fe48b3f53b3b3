//! How one array was read and paired, so that the next of its kind needs neither.

use gridmatch::Meaning;
use numpy::{PyArrayDescr, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::array::Array;

/// All that reading and pairing an array depend on, and what they made of it.
#[derive(Debug)]
#[pyclass(frozen, module = "gridmatch._gridmatch")]
pub struct Form {
    dtype: Py<PyArrayDescr>,
    ndim: usize,
    channel_axis: Option<usize>,
    channels: usize,
    is_bgr: bool,
    has_alpha: bool,
    meaning: Meaning,
}

#[pymethods]
impl Form {
    #[new]
    fn new(paired: &Bound<'_, Array>, channel_axis: Option<usize>, is_bgr: bool) -> Self {
        let samples = paired.get().samples.bind(paired.py());
        let grid = paired.get().grid();
        Self {
            dtype: samples.dtype().unbind(),
            ndim: samples.ndim(),
            channel_axis,
            channels: grid.channels(),
            is_bgr,
            has_alpha: grid.has_alpha(),
            meaning: grid.meaning(),
        }
    }

    /// The cells of `samples`, if it is of this kind and can be read in place.
    fn read(&self, samples: Bound<'_, PyUntypedArray>) -> Option<Array> {
        let is_alike = samples.dtype().is(&self.dtype)
            && samples.ndim() == self.ndim
            && self
                .channel_axis
                .is_none_or(|axis| samples.shape().get(axis) == Some(&self.channels));
        if !is_alike {
            return None;
        }
        Array::described(samples, |mut grid| {
            if let Some(axis) = self.channel_axis {
                grid = grid.with_channel_axis(axis)?;
            }
            if self.is_bgr {
                grid = grid.with_bgr()?;
            }
            if self.has_alpha {
                grid = grid.with_alpha()?;
            }
            Ok(grid.with_meaning(self.meaning))
        })
    }
}
