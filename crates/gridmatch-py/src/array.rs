//! NumPy arrays as grids, without a copy.

use gridmatch::{Grid, Layout, Meaning, Result, Sample, Samples};
use gridmatch_io::{BorrowedArray, Side};
use numpy::{PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::errors;

/// Cells in the memory of a NumPy array, which it keeps alive.
#[derive(Debug)]
#[pyclass(frozen, module = "gridmatch._gridmatch")]
pub struct Array {
    /// Not truly `'static`, so it is lent out only for as long as `self`.
    cells: BorrowedArray<'static>,
    #[pyo3(get)]
    pub samples: Py<PyUntypedArray>,
}

#[pymethods]
impl Array {
    #[new]
    #[pyo3(signature = (
        samples, channel_axis, *, alpha=false, bgr=false, is_picture=false, is_complex=false,
        profile=None
    ))]
    fn new(
        samples: Bound<'_, PyUntypedArray>,
        channel_axis: Option<usize>,
        alpha: bool,
        bgr: bool,
        is_picture: bool,
        is_complex: bool,
        profile: Option<&[u8]>,
    ) -> PyResult<Self> {
        let grid = plain_grid(&samples)?;
        let described = || -> Result<_> {
            let grid = if is_picture { grid.with_meaning(Meaning::Colors) } else { grid };
            let grid = channel_axis.into_iter().try_fold(grid, Grid::with_channel_axis)?;
            let grid = if alpha { grid.with_alpha()? } else { grid };
            if bgr { grid.with_bgr() } else { Ok(grid) }
        };
        let cells = BorrowedArray::new(described().map_err(errors::of_search)?)
            .may_be_colors(channel_axis.is_some() && !is_complex)
            .profile(profile.unwrap_or_default());
        Ok(Self { cells, samples: samples.unbind() })
    }

    #[getter]
    fn is_picture(&self) -> bool {
        self.grid().meaning() == Meaning::Colors
    }
}

impl Array {
    /// The cells that `describe` makes of the plain `samples`, if they can be read in place.
    pub fn described(
        samples: Bound<'_, PyUntypedArray>,
        describe: impl for<'a> FnOnce(Grid<'a>) -> Result<Grid<'a>>,
    ) -> Option<Self> {
        let grid = describe(plain_grid(&samples).ok()?).ok()?;
        Some(Self { cells: BorrowedArray::new(grid), samples: samples.unbind() })
    }

    pub fn grid(&self) -> Grid<'_> {
        self.cells.grid()
    }

    pub fn side(&mut self) -> Side<'_> {
        Side::from(&mut self.cells)
    }

    /// Another holder of the same memory.
    pub fn share(&self, py: Python<'_>) -> Self {
        Self { cells: self.cells.clone(), samples: self.samples.clone_ref(py) }
    }
}

/// Whether some memory between the array's lowest and highest sample is not its own.
#[pyfunction]
pub fn has_gaps(array: &Bound<'_, PyUntypedArray>) -> bool {
    if array.is_contiguous() {
        return false;
    }
    let steps = array.strides().iter().map(|stride| stride.unsigned_abs());
    let mut axes: Vec<_> = steps.zip(array.shape()).filter(|&(_, &side)| side > 1).collect();
    axes.sort_unstable();
    // The axes so far fill this many bytes. A longer step leaves out the next one, and so do all
    // later steps. A shorter one repeats samples, as broadcasts and sliding windows do.
    let mut filled = array.dtype().itemsize();
    let leaves_gap = |(step, side): (usize, &usize)| {
        let is_long = step > filled;
        filled = filled.saturating_add(step.saturating_mul(side - 1));
        is_long
    };
    !array.shape().contains(&0) && axes.into_iter().any(leaves_gap)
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

/// The samples of `array`, whose `layout` counts in `T`s, unless they are misaligned or have gaps.
#[allow(unsafe_code)]
fn samples<T: Sample>(
    array: &Bound<'_, PyUntypedArray>,
    layout: &Layout,
) -> Option<Samples<'static>> {
    if layout.is_empty() {
        return Some(T::erase(&[]));
    }
    // A slice would claim that nothing writes to the gaps, which other arrays are free to do.
    if has_gaps(array) {
        return None;
    }
    // SAFETY: the pointer is that of a live array object.
    let first = unsafe { (*array.as_array_ptr()).fields.data }.cast::<T>();
    let lowest = first.wrapping_sub(layout.offset(&[]));
    // SAFETY: without gaps, the span is the array's own samples and nothing else. It is aligned,
    // any bits are a `T`, and `Array` keeps it alive. As with NumPy's own functions that release
    // the GIL, it is for the caller not to write to the array meanwhile.
    lowest
        .is_aligned()
        .then(|| T::erase(unsafe { std::slice::from_raw_parts(lowest, layout.span()) }))
}
