//! The spectrum of a batch of patches, and the way of their rows into it and out.

use std::ops::Range;
use std::sync::Arc;

use gridmatch_core::{coords, work};
use gridmatch_simd::{Fft, FftAxis, Kernels, Pack, Real};

use super::sizing::Sizing;

/// The lengths of axis whose tables are kept.
const KEPT_AXES: usize = 6;

/// A transform, and the buffers that it keeps from one shape to the next.
#[derive(Debug, Default)]
pub(super) struct Transform<T: Real> {
    /// Those of the present shape come last.
    axes: Vec<Arc<FftAxis<T>>>,
    ndim: usize,
    patch_rows: usize,
    rows: usize,
    line: Vec<Pack<T>>,
}

impl<T: Real> Transform<T> {
    pub fn reshape(&mut self, Sizing { patch, stack, .. }: &Sizing) {
        for &side in patch {
            let known = self.axes.iter().find(|axis| axis.side() == side).cloned();
            self.axes.push(known.unwrap_or_else(|| Arc::new(FftAxis::new(side))));
        }
        self.axes.drain(..self.axes.len().saturating_sub(KEPT_AXES.max(patch.len())));
        self.ndim = patch.len();
        self.patch_rows = coords::volume(&patch[..patch.len() - 1]);
        self.rows = (stack * self.patch_rows).next_multiple_of(T::LANES);
        crate::filter::planar::grow(&mut self.line, patch[patch.len() - 1]);
    }

    pub fn bytes(&self) -> usize {
        let roots: usize = self.axes.iter().map(|axis| axis.side()).sum();
        size_of_val(&self.line[..]) + 2 * roots * size_of::<T>()
    }

    fn width(&self) -> usize {
        self.axes[self.axes.len() - 1].side()
    }

    /// An odd distance keeps the packs of one row out of one cache set.
    fn pitch(&self) -> usize {
        self.rows + 1
    }

    /// The packs in a spectrum.
    pub fn len(&self) -> usize {
        self.pitch() * self.width() / T::LANES
    }

    fn cells(&self) -> usize {
        self.patch_rows * self.width()
    }

    /// What the weights must be multiplied by, as a transform and its inverse scale the cells.
    pub fn scale(&self) -> f64 {
        (self.cells() as f64).recip()
    }

    /// The most by which a correlation is off anywhere, as a share of the product of the two sides'
    /// lengths. Percival's bound for radix 2 is about 13 roundings for each halving; this is 32.
    pub fn error(&self) -> f64 {
        32.0 * T::ROUNDING * (self.cells() as f64).log2()
    }

    /// Clears what the first `patches` of a batch do not fill.
    pub fn clear_after(&self, patches: usize, packs: &mut [Pack<T>]) {
        for column in packs.chunks_exact_mut(self.pitch()) {
            column[patches / 2 * self.patch_rows..].fill(Pack::default());
        }
    }

    /// Makes `values` one row of a patch. Patches take the real and imaginary parts in turn.
    #[inline(always)]
    pub fn put(&self, (patch, row): (usize, usize), values: &[T], packs: &mut [Pack<T>]) {
        let packs = packs[patch / 2 * self.patch_rows + row..].chunks_mut(self.pitch());
        for (pack, values) in packs.zip(values.chunks_exact(T::LANES)) {
            pack[0].parts[patch % 2].as_mut().copy_from_slice(values);
        }
    }

    /// Some `columns` of one row of a patch. They are copied to their own places in `values`.
    #[inline(always)]
    pub fn get<'a>(
        &self,
        (patch, row): (usize, usize),
        columns: Range<usize>,
        packs: &[Pack<T>],
        values: &'a mut [T],
    ) -> &'a [T] {
        for column in columns.start / T::LANES..columns.end.div_ceil(T::LANES) {
            let pack = &packs[column * self.pitch() + patch / 2 * self.patch_rows + row];
            values[column * T::LANES..][..T::LANES].copy_from_slice(pack.parts[patch % 2].as_ref());
        }
        &values[columns]
    }

    pub fn forward(&mut self, kernels: Kernels, packs: &mut [Pack<T>]) {
        self.run(packs, &|fft, packs, line| kernels.forward(fft, packs, line));
    }

    pub fn inverse(&mut self, kernels: Kernels, packs: &mut [Pack<T>]) {
        self.run(packs, &|fft, packs, line| kernels.inverse(fft, packs, line));
    }

    fn run(&mut self, packs: &mut [Pack<T>], kernel: &Kernel<'_, T>) {
        work::count(8 * T::LANES * packs.len());
        let axes =
            Vec::from_iter(self.axes[self.axes.len() - self.ndim..].iter().map(|axis| &**axis));
        kernel(Fft { axes: &axes, rows: self.rows, pitch: self.pitch() }, packs, &mut self.line);
    }
}

type Kernel<'a, T> = dyn Fn(Fft<'_, T>, &mut [Pack<T>], &mut [Pack<T>]) + 'a;
