//! Histograms of a sliding window, a vector each, as in the constant-time median filter.

use fearless_simd::prelude::*;

use crate::lanes::{load, store};
use crate::level::{Kernels, dispatch};

/// The bins of a histogram: one for each bit of a cell's group mask.
pub const GROUPS: usize = 64;

/// How many cells are in each group.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Histogram(pub [u16; GROUPS]);

impl Histogram {
    /// No cells.
    pub const EMPTY: Self = Self([0; GROUPS]);
}

impl Kernels {
    /// In each column, counts the groups of the `entering` cell and uncounts the `leaving` one's.
    pub fn slide_columns(self, columns: &mut [Histogram], entering: &[u64], leaving: &[u64]) {
        dispatch!(self, simd => slide_columns(simd, columns, entering, leaving));
    }

    /// Sets bit `x` of `passed` if the `width` columns that end with column `first + x` lack at
    /// most `limit` of the cells in `needed`, whose total must fit 16 bits.
    pub fn pass_windows(
        self,
        columns: &[Histogram],
        first: usize,
        width: usize,
        needed: &Histogram,
        limit: usize,
        passed: &mut [u64],
    ) {
        debug_assert!(needed.0.iter().map(|&count| u32::from(count)).sum::<u32>() <= 0xffff);
        dispatch!(self, simd => pass_windows(simd, columns, first, width, needed, limit, passed));
    }
}

#[inline(always)]
fn slide_columns<S: Simd>(simd: S, columns: &mut [Histogram], entering: &[u64], leaving: &[u64]) {
    for ((Histogram(column), &entering), &leaving) in columns.iter_mut().zip(entering).zip(leaving)
    {
        if entering == leaving {
            continue;
        }
        for bin in (0..GROUPS).step_by(S::u16s::LEN) {
            let counts: S::u16s = load(simd, column, bin);
            let counts = S::mask16s::from_bitmask(simd, entering >> bin).select(counts + 1, counts);
            store(
                S::mask16s::from_bitmask(simd, leaving >> bin).select(counts - 1, counts),
                column,
                bin,
            );
        }
    }
}

#[inline(always)]
fn pass_windows<S: Simd>(
    simd: S,
    columns: &[Histogram],
    first: usize,
    width: usize,
    needed: &Histogram,
    limit: usize,
    passed: &mut [u64],
) {
    let zero = S::u16s::splat(simd, 0);
    let mut window = [zero; GROUPS / 8];
    let window = &mut window[..GROUPS / S::u16s::LEN];
    let start = first.saturating_sub(width);
    let columns = &columns[start..];
    passed.fill(0);
    for (x, Histogram(entering)) in columns.iter().enumerate() {
        let Histogram(leaving) = x.checked_sub(width).map_or(&Histogram::EMPTY, |x| &columns[x]);
        let mut lacking = zero;
        for (index, counts) in window.iter_mut().enumerate() {
            let bin = index * S::u16s::LEN;
            *counts +=
                load::<S, S::u16s>(simd, entering, bin) - load::<S, S::u16s>(simd, leaving, bin);
            lacking += load::<S, S::u16s>(simd, &needed.0, bin).saturating_sub(*counts);
        }
        // One bin often settles it, and is far cheaper to test than their sum.
        if lacking.simd_le(limit.min(u16::MAX.into()) as u16).all_true()
            && usize::from(lacking.reduce_sum()) <= limit
            && let Some(bit) = (start + x).checked_sub(first)
        {
            passed[bit / 64] |= 1 << (bit % 64);
        }
    }
}
