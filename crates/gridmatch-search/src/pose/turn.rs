//! A pattern turned by any angle in its last two axes, by bilinear interpolation.

use gridmatch_core::cells::difference;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, GridBuf, Number, Result, Sample, sine_and_cosine, with_samples};

use super::figure::Figure;

/// Lengths that differ by less than this, in cells, differ by rounding alone.
const HAIR: f64 = 1e-9;

/// The shape of the bounding box of `shape`, turned by `degrees`.
pub(super) fn turned_shape(shape: &[usize], degrees: f64) -> Coords {
    let (mut turned, (sine, cosine)) = (Coords::from_slice(shape), sine_and_cosine(degrees));
    if let [.., height, width] = &mut turned[..] {
        let side = |along: usize, across: usize| {
            (along as f64 * cosine.abs() + across as f64 * sine.abs() - HAIR).ceil() as usize
        };
        (*height, *width) = (side(*height, *width), side(*width, *height));
    }
    turned
}

/// The four old cells around a new one: the first, the steps to the next column and row, and how
/// far it lies towards each. A step that it does not take at all is 0.
struct Source {
    cell: usize,
    steps: [usize; 2],
    shares: [f64; 2],
}

impl Source {
    #[inline(always)]
    fn cells(&self, slice: usize) -> [usize; 4] {
        let (first, [right, down]) = (slice + self.cell, self.steps);
        [first, first + right, first + down, first + down + right]
    }

    /// Integers are rounded, with halves up.
    #[inline(always)]
    fn interpolate<T: Sample>(&self, [first, right, below, last]: [T; 4]) -> T {
        let ([across, down], origin) = (self.shares, first.to_number());
        let [right, below, last] = [right, below, last].map(|sample| match sample == first {
            true => 0.0,
            false => difference(sample.to_number(), origin, 1.0),
        });
        let top = right * across;
        let change = top + (below + (last - below) * across - top) * down;
        T::nearest(match origin {
            Number::Int(first) if size_of::<T>() < 8 => {
                // Truncating a positive number rounds it down, with no function call.
                const LIFT: i64 = 1 << 33;
                Number::Int(first + i128::from((change + (LIFT as f64 + 0.5)) as i64 - LIFT))
            }
            Number::Int(first) => Number::Int(first + (change + 0.5).floor() as i128),
            _ => Number::Float(origin.to_f64() + change),
        })
    }
}

/// `figure` turned clockwise. Cells outside its rectangle, or that draw on a wildcard, are wildcards.
pub(super) fn turned(figure: &Figure, degrees: f64) -> Result<Figure> {
    let grid = figure.cells.grid();
    let (shape, channels) = (turned_shape(grid.shape(), degrees), grid.channels());
    let (slices, &[height, width]) = grid.shape().split_last_chunk().expect("it has two axes");
    let ([new_height, new_width], (sine, cosine)) =
        ([shape[slices.len()], shape[slices.len() + 1]], sine_and_cosine(degrees));
    // Along one axis: the cell before a place, and how far past its middle the place is.
    let locate = |place: f64, side: usize| {
        let place = (place + (side as f64 - 1.0) / 2.0).clamp(0.0, side as f64 - 1.0);
        let cell = (place + HAIR) as i32;
        let past = place - f64::from(cell);
        (cell as usize, if past > HAIR { past } else { 0.0 })
    };
    let source = |row: usize, column: usize| {
        let [y, x] = [(row, new_height), (column, new_width)]
            .map(|(at, side)| f64::from(at as i32) - (side as f64 - 1.0) / 2.0);
        let (y, x) = (y * cosine - x * sine, x * cosine + y * sine);
        (y.abs() <= height as f64 / 2.0 + HAIR && x.abs() <= width as f64 / 2.0 + HAIR).then(|| {
            let ((top, down), (left, across)) = (locate(y, height), locate(x, width));
            let steps = [usize::from(across > 0.0), width * usize::from(down > 0.0)];
            Source { cell: top * width + left, steps, shares: [across, down] }
        })
    };

    let mut flags = vec![true; coords::volume(&shape)];
    let old_flags = figure.wildcards.as_ref().map(Array::as_slice);
    let samples = with_samples!(grid.samples(), samples => {
        let mut turned = vec![Sample::nearest(Number::Int(0)); flags.len() * channels];
        let rows = turned.chunks_exact_mut(new_width * channels).zip(flags.chunks_exact_mut(new_width));
        for (row, (cells, flags)) in rows.enumerate() {
            let (slice, row) = (row / new_height * height * width, row % new_height);
            for (column, (cell, flag)) in cells.chunks_exact_mut(channels).zip(flags).enumerate() {
                let Some(source) = source(row, column) else { continue };
                let around = source.cells(slice);
                *flag = old_flags.is_some_and(|flags| around.iter().any(|&cell| flags[cell]));
                for (channel, sample) in cell.iter_mut().enumerate() {
                    *sample = source.interpolate(around.map(|cell| samples[cell * channels + channel]));
                }
            }
        }
        Sample::erase_vec(turned)
    });
    Ok(Figure {
        cells: GridBuf::packed_like(&grid, samples, &shape)?,
        wildcards: Some(Array::new(flags, &shape)?),
    })
}
