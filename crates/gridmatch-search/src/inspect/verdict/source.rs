//! Reading a window, or a variant, into planes.
//!
//! The order of axes and channels is the pattern's, and never that of the memory. So equal cells
//! give equal planes, however the text is stored or cut up.

use gridmatch_core::cells::difference;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Grid, Number, Sample, with_samples};
use gridmatch_simd::Kernels;

use super::plane::Plane;

/// Differences are taken in quarters, which cannot overflow.
pub(super) const QUARTERS: f64 = 4.0;

/// What a plane holds of each cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mix {
    /// The luma of three colours, or else the mean of all.
    Grey,
    /// A grey cell has the same value in every colour.
    Color(usize),
    Alpha,
}

/// A box of a grid.
pub(super) struct Source<'s, 'a> {
    pub grid: &'s Grid<'a>,
    /// The offset of its first cell.
    pub first: usize,
    /// The grid's axis for each of the planes'. One that the grid lacks has one cell.
    pub axes: &'s [Option<usize>],
    /// Added to each of `axes`, for a text that has leading axes of its own.
    pub leading_axes: usize,
    /// What a plane's 1 stands for, in [`QUARTERS`].
    pub unit: f64,
    pub kernels: Kernels,
}

/// A [`Mix`] of one grid: the offset and the weight of each channel that has a part in it.
struct Weights {
    parts: Vec<(isize, i32)>,
    total: i32,
}

impl Source<'_, '_> {
    fn stride(&self, axis: usize) -> isize {
        self.axes[axis].map_or(0, |own| self.grid.layout().strides()[own + self.leading_axes])
    }

    fn offset(&self, position: &[usize]) -> usize {
        let steps = position.iter().enumerate().map(|(axis, &at)| at as isize * self.stride(axis));
        self.first.wrapping_add_signed(steps.sum())
    }

    fn weights(&self, mix: Mix) -> Weights {
        let colors = self.grid.color_channels();
        let part = |channel, weight| (self.grid.channel_offset(channel), weight);
        let parts = match mix {
            Mix::Grey if colors == 3 => vec![part(0, 299), part(1, 587), part(2, 114)],
            Mix::Grey => (0..colors).map(|color| part(color, 1)).collect(),
            Mix::Color(color) => vec![part(color.min(colors - 1), 1)],
            Mix::Alpha => vec![part(self.grid.channels() - 1, 1)],
        };
        Weights { total: parts.iter().map(|(_, weight)| weight).sum(), parts }
    }

    /// The value at `position`, from zero.
    pub fn level(&self, mix: Mix, position: &[usize]) -> f64 {
        let Weights { parts, total } = self.weights(mix);
        let cell = self.offset(position);
        let share = |&(channel, weight): &(isize, i32)| {
            let value = self.grid.samples().get(cell.wrapping_add_signed(channel));
            value.map_or(0.0, Number::to_f64) / QUARTERS * (f64::from(weight) / f64::from(total))
        };
        parts.iter().map(share).sum::<f64>() / self.unit
    }

    /// The values at `positions`, which follow one another in one list, less that at the first.
    pub fn gather(&self, mix: Mix, positions: &[usize]) -> Vec<f32> {
        let weights = self.weights(mix);
        gridmatch_core::work::count(positions.len() / self.axes.len());
        let origin = self.offset(&positions[..self.axes.len()]);
        with_samples!(self.grid.samples(), samples => {
            let reader = Reader::new(samples, &weights, origin, self.unit);
            if self.axes.len() == 2 {
                let [down, across] = [0, 1].map(|axis| self.stride(axis));
                let step = |&[row, column]: &[usize; 2]| row as isize * down + column as isize * across;
                let value = |at| reader.value(self.first.wrapping_add_signed(step(at)));
                return positions.as_chunks().0.iter().map(value).collect();
            }
            positions.chunks_exact(self.axes.len()).map(|at| reader.value(self.offset(at))).collect()
        })
    }

    /// The values in a box of `shape`, less that at `origin`.
    pub fn plane(&self, mix: Mix, shape: &[usize], origin: &[usize]) -> Plane {
        let weights = self.weights(mix);
        let last = shape.len() - 1;
        let stride = self.stride(last);
        let mut plane = Plane::filled(shape, 0.0);
        let mut position: Coords = coords::zeros(last);
        gridmatch_core::work::count(plane.cells.len());
        with_samples!(self.grid.samples(), samples => {
            let reader = Reader::new(samples, &weights, self.offset(origin), self.unit);
            let bytes = u8::recover(self.grid.samples()).filter(|_| reader.is_whole);
            for row in plane.cells.chunks_exact_mut(shape[last]) {
                let first = self.offset(&position);
                coords::advance(&mut position, &shape[..last]);
                let pixels = Pixels { weights: &weights, origin: reader.whole_origin, scale: reader.scale };
                if bytes.and_then(|bytes| pixels.read(&bytes[first..], stride, row, self.kernels)).is_none() {
                    for (column, cell) in row.iter_mut().enumerate() {
                        *cell = reader.value(first.wrapping_add_signed(column as isize * stride));
                    }
                }
            }
        });
        plane
    }
}

/// Gives the value of any cell, less that of the cell at `origin`.
struct Reader<'r, T> {
    samples: &'r [T],
    weights: &'r Weights,
    origin: usize,
    /// Whether the weighted sum is exact in 32 bits.
    is_whole: bool,
    whole_origin: i32,
    /// From that sum to a value.
    scale: f32,
    unit: f64,
}

impl<'r, T: Sample> Reader<'r, T> {
    fn new(samples: &'r [T], weights: &'r Weights, origin: usize, unit: f64) -> Self {
        let is_whole = size_of::<T>() <= 2 && weights.total < 1 << 14;
        let scale = (1.0 / (QUARTERS * unit * f64::from(weights.total))) as f32;
        let reader = Self { samples, weights, origin, is_whole, whole_origin: 0, scale, unit };
        Self { whole_origin: if is_whole { reader.whole(origin) } else { 0 }, ..reader }
    }

    #[inline(always)]
    fn number(&self, cell: usize, channel: isize) -> Number {
        self.samples[cell.wrapping_add_signed(channel)].to_number()
    }

    #[inline(always)]
    fn whole(&self, cell: usize) -> i32 {
        let term = |&(channel, weight): &(isize, i32)| match self.number(cell, channel) {
            Number::Int(value) => value as i32 * weight,
            _ => 0,
        };
        match &self.weights.parts[..] {
            [red, green, blue] => term(red) + term(green) + term(blue),
            parts => parts.iter().map(term).sum(),
        }
    }

    #[inline(always)]
    fn value(&self, cell: usize) -> f32 {
        if size_of::<T>() <= 2 && self.is_whole {
            return (self.whole(cell) - self.whole_origin) as f32 * self.scale;
        }
        let term = |&(channel, weight): &(isize, i32)| {
            let [own, origin] = [cell, self.origin].map(|cell| self.number(cell, channel));
            difference(own, origin, QUARTERS) / self.unit * f64::from(weight)
        };
        (self.weights.parts.iter().map(term).sum::<f64>() / f64::from(self.weights.total)) as f32
    }
}

/// What [`Reader`] gives for a row of packed bytes, in loops that can be vectorised.
struct Pixels<'p> {
    weights: &'p Weights,
    origin: i32,
    scale: f32,
}

impl Pixels<'_> {
    #[inline(never)]
    fn read(&self, bytes: &[u8], stride: isize, row: &mut [f32], kernels: Kernels) -> Option<()> {
        kernels.vectorised(
            #[inline(always)]
            || match stride {
                1 => self.read_cells::<1>(bytes, row),
                3 => self.read_cells::<3>(bytes, row),
                4 => self.read_cells::<4>(bytes, row),
                _ => None,
            },
        )
    }

    #[inline(always)]
    fn read_cells<const N: usize>(&self, bytes: &[u8], row: &mut [f32]) -> Option<()> {
        let mut weights = [0; N];
        for &(channel, weight) in &self.weights.parts {
            *weights.get_mut(channel as usize)? += weight;
        }
        let pixels = bytes.get(..N * row.len())?.as_chunks::<N>().0;
        for (cell, pixel) in row.iter_mut().zip(pixels) {
            let sum = (0..N).fold(0, |sum, at| sum + i32::from(pixel[at]) * weights[at]);
            *cell = (sum - self.origin) as f32 * self.scale;
        }
        Some(())
    }
}
