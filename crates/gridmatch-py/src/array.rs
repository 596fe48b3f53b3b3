//! NumPy arrays as grids, without a copy.

use gridmatch::{Grid, Layout, Meaning, Result, Sample, Samples};
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors;

/// Python's `Array`: the samples, their channel axis, and whether they have alpha, are in blue,
/// green, red order, and are colours.
type Description<'py> = (Bound<'py, PyUntypedArray>, Option<usize>, bool, bool, bool);

/// A grid in the memory of an array, which it keeps alive.
pub struct HeldArray {
    grid: Grid<'static>,
    _owner: Py<PyUntypedArray>,
}

impl HeldArray {
    pub fn new((array, channel_axis, alpha, bgr, colors): Description<'_>) -> PyResult<Self> {
        let grid = plain_grid(&array)?;
        let described = || -> Result<_> {
            let grid = if colors { grid.with_meaning(Meaning::Colors) } else { grid };
            let grid = channel_axis.into_iter().try_fold(grid, Grid::with_channel_axis)?;
            let grid = if alpha { grid.with_alpha()? } else { grid };
            if bgr { grid.with_bgr() } else { Ok(grid) }
        };
        Ok(Self { grid: described().map_err(errors::of_search)?, _owner: array.unbind() })
    }

    pub fn grid(&self) -> Grid<'_> {
        self.grid.clone()
    }
}

/// The grid must not outlive `array`.
fn plain_grid(array: &Bound<'_, PyUntypedArray>) -> PyResult<Grid<'static>> {
    let dtype = array.dtype();
    let refusal = || PyTypeError::new_err(format!("this array of {dtype} cannot be read in place"));
    let samples = match (dtype.kind(), dtype.itemsize()) {
        (b'b' | b'u', 1) => samples::<u8>,
        (b'u', 2) => samples::<u16>,
        (b'u', 4) => samples::<u32>,
        (b'u', 8) => samples::<u64>,
        (b'i', 1) => samples::<i8>,
        (b'i', 2) => samples::<i16>,
        (b'i', 4) => samples::<i32>,
        (b'i', 8) => samples::<i64>,
        (b'f', 4) => samples::<f32>,
        (b'f', 8) => samples::<f64>,
        _ => return Err(refusal()),
    };
    let (size, shape) = (dtype.itemsize() as isize, array.shape());
    let is_whole = |(stride, &side): (&isize, &usize)| side < 2 || stride % size == 0;
    if dtype.is_native_byteorder() == Some(false)
        || !(shape.contains(&0) || array.strides().iter().zip(shape).all(is_whole))
    {
        return Err(refusal());
    }
    let strides: Vec<_> = array.strides().iter().map(|stride| stride / size).collect();
    let layout = Layout::strided(shape, &strides).map_err(errors::of_search)?;
    let samples = samples(array, &layout).ok_or_else(refusal)?;
    let meaning = if dtype.kind() == b'b' { Meaning::Booleans } else { Meaning::Numbers };
    Ok(Grid::new(samples, layout).map_err(errors::of_search)?.with_meaning(meaning))
}

/// All from the lowest to the highest sample of `array`, whose `layout` counts in `T`s, unless
/// they are misaligned.
#[allow(unsafe_code)]
fn samples<T: Sample>(
    array: &Bound<'_, PyUntypedArray>,
    layout: &Layout,
) -> Option<Samples<'static>> {
    if layout.is_empty() {
        return Some(T::erase(&[]));
    }
    // SAFETY: the pointer is that of a live array object.
    let first = unsafe { (*array.as_array_ptr()).fields.data }.cast::<T>();
    let lowest = first.wrapping_sub(layout.offset(&[]));
    // SAFETY: an array's samples lie in one allocation, so the span between them does too. It is
    // aligned, any bits are a `T`, and `HeldArray` keeps it alive. As with NumPy's own functions
    // that release the GIL, it is for the caller not to write to the array meanwhile.
    lowest
        .is_aligned()
        .then(|| T::erase(unsafe { std::slice::from_raw_parts(lowest, layout.span()) }))
}
