//! A pattern turned by any angle in its last two axes, by bilinear interpolation.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, GridBuf, Number, Result, Sample, sine_and_cosine, with_samples};

use super::masked::Masked;
use crate::options::tidy;

/// Lengths that differ by less than this, in cells, differ by rounding alone.
const HAIR: f64 = 1e-9;

/// Places are worked out in fixed point, with this many bits for the fraction of a cell.
const PLACE_BITS: u32 = 31;

/// Of those, this many weigh the neighbours. Two such shares and a 32-bit sample fit 64 bits.
const SHARE_BITS: u32 = 15;
const WHOLE_SHARE: i64 = 1 << SHARE_BITS;

/// A turn as one of under 90°, and then whole quarters. Since those only move cells, four poses can
/// share their work.
pub(crate) fn in_quarters(degrees: f64) -> (f64, usize) {
    (tidy(degrees % 90.0), (degrees / 90.0) as usize)
}

/// The shape of the bounding box of `shape`, turned by `degrees`.
pub(super) fn turned_shape(shape: &[usize], degrees: f64) -> Coords {
    let (degrees, quarters) = in_quarters(degrees);
    let (mut turned, (sine, cosine)) = (Coords::from_slice(shape), sine_and_cosine(degrees));
    if let [.., height, width] = &mut turned[..] {
        let side = |along: usize, across: usize| {
            (along as f64 * cosine.abs() + across as f64 * sine.abs() - HAIR).ceil() as usize
        };
        (*height, *width) = (side(*height, *width), side(*width, *height));
        if quarters % 2 == 1 {
            std::mem::swap(height, width);
        }
    }
    turned
}

/// The four old cells around a new one: the first, the steps to the next column and row, and how
/// far it lies towards each. A step that it does not take at all is 0.
struct Source {
    cell: usize,
    steps: [usize; 2],
    shares: [i64; 2],
}

impl Source {
    #[inline(always)]
    fn cells(&self, slice: usize) -> [usize; 4] {
        let (first, [right, down]) = (slice + self.cell, self.steps);
        [first, first + right, first + down, first + down + right]
    }

    #[inline(always)]
    fn weights(&self) -> [i64; 4] {
        let [across, down] = self.shares;
        let (left, up) = (WHOLE_SHARE - across, WHOLE_SHARE - down);
        [left * up, across * up, left * down, across * down]
    }
}

/// The weighted mean. Integers are rounded, with halves up.
#[inline(always)]
fn interpolate<T: Sample>(samples: [T; 4], weights: [i64; 4]) -> T {
    let (origin, whole) = (samples[0].to_number(), WHOLE_SHARE * WHOLE_SHARE);
    let integer =
        |index: usize| if let Number::Int(value) = samples[index].to_number() { value } else { 0 };
    T::nearest(match origin {
        Number::Int(_) if size_of::<T>() < 8 => {
            let sum =
                (0..4).fold(whole / 2, |sum, index| sum + integer(index) as i64 * weights[index]);
            Number::Int((sum >> (2 * SHARE_BITS)).into())
        }
        Number::Int(_) => {
            let sum = (0..4).fold(i128::from(whole / 2), |sum, index| {
                sum + integer(index) * i128::from(weights[index])
            });
            Number::Int(sum >> (2 * SHARE_BITS))
        }
        // Taken from the first, so that equal samples stay as they are.
        _ => Number::Float((1..4).filter(|&index| samples[index] != samples[0]).fold(
            origin.to_f64(),
            |sum, index| {
                let share = weights[index] as f64 / whole as f64;
                sum + (share * samples[index].to_number().to_f64() - share * origin.to_f64())
            },
        )),
    })
}

/// The columns of a new row that lie within a cell of the old rectangle, which has these `sides`.
fn columns_near(start: [i64; 2], along_row: [i64; 2], sides: [usize; 2]) -> Range<usize> {
    let (mut first, mut last) = (0.0, f64::INFINITY);
    for axis in (0..2).filter(|&axis| along_row[axis] != 0) {
        let column =
            |cell: i64| ((cell << PLACE_BITS) - start[axis]) as f64 / along_row[axis] as f64;
        let (a, b) = (column(-1), column(sides[axis] as i64));
        (first, last) = (a.min(b).max(first), a.max(b).min(last));
    }
    first as usize..(last + 1.0) as usize
}

/// `masked` turned clockwise. Cells outside its rectangle, or that draw on a wildcard, are wildcards.
pub(super) fn turned(masked: &Masked, degrees: f64) -> Result<Masked> {
    let (degrees, quarters) = in_quarters(degrees);
    let leaning = interpolated(masked, degrees)?;
    match quarters {
        0 => Ok(leaning),
        _ => {
            Masked::turned(&leaning.cells.grid(), leaning.wildcards.as_ref(), false, quarters as u8)
        }
    }
}

fn interpolated(masked: &Masked, degrees: f64) -> Result<Masked> {
    let grid = masked.cells.grid();
    let (shape, channels) = (turned_shape(grid.shape(), degrees), grid.channels());
    let (slices, &[height, width]) = grid.shape().split_last_chunk().expect("it has two axes");
    let ([new_height, new_width], (sine, cosine)) =
        ([shape[slices.len()], shape[slices.len() + 1]], sine_and_cosine(degrees));
    let fixed = |cells: f64| (cells * (1u64 << PLACE_BITS) as f64).round() as i64;
    // Where the first cell of a new row lies, from the middle of the first old cell.
    let row_start = |row: usize| {
        let (y, x) =
            (row as f64 - (new_height as f64 - 1.0) / 2.0, -(new_width as f64 - 1.0) / 2.0);
        [(y * cosine - x * sine, height), (x * cosine + y * sine, width)]
            .map(|(at, side)| fixed(at + (side as f64 - 1.0) / 2.0))
    };
    let along_row = [fixed(-sine), fixed(cosine)];
    // Along one axis: the cell before a place inside the rectangle, and the share of the next.
    let locate = |place: i64, side: usize| {
        let (place, last) = (
            (place + (1 << (PLACE_BITS - SHARE_BITS - 1))) >> (PLACE_BITS - SHARE_BITS),
            (side as i64 - 1) << SHARE_BITS,
        );
        let within = place.max(0).min(last);
        ((place - within).abs() <= WHOLE_SHARE / 2)
            .then_some(((within >> SHARE_BITS) as usize, within % WHOLE_SHARE))
    };
    let source = |[y, x]: [i64; 2], column: i64| {
        let (top, down) = locate(y + column * along_row[0], height)?;
        let (left, across) = locate(x + column * along_row[1], width)?;
        let steps = [usize::from(across > 0), width * usize::from(down > 0)];
        Some(Source { cell: top * width + left, steps, shares: [across, down] })
    };

    let mut flags = vec![true; coords::volume(&shape)];
    let old_flags = masked.wildcards.as_ref().map(Array::as_slice);
    let samples = with_samples!(grid.samples(), samples => {
        let mut turned = vec![Sample::nearest(Number::Int(0)); flags.len() * channels];
        let rows = turned.chunks_exact_mut(new_width * channels).zip(flags.chunks_exact_mut(new_width));
        for (row, (cells, flags)) in rows.enumerate() {
            let (slice, start) = (row / new_height * height * width, row_start(row % new_height));
            let inside = columns_near(start, along_row, [height, width]);
            let cells = cells.chunks_exact_mut(channels).zip(flags).enumerate();
            for (column, (cell, flag)) in cells.take(inside.end).skip(inside.start) {
                let Some(source) = source(start, column as i64) else { continue };
                let (around, weights) = (source.cells(slice), source.weights());
                *flag = old_flags.is_some_and(|flags| around.iter().any(|&cell| flags[cell]));
                let old = |index: usize| &samples[around[index] * channels..][..channels];
                let (a, b, c, d) = (old(0), old(1), old(2), old(3));
                for channel in 0..channels {
                    cell[channel] = interpolate([a[channel], b[channel], c[channel], d[channel]], weights);
                }
            }
        }
        Sample::erase_vec(turned)
    });
    Ok(Masked {
        cells: GridBuf::packed_like(&grid, samples, &shape)?,
        wildcards: Some(Array::new(flags, &shape)?),
    })
}
