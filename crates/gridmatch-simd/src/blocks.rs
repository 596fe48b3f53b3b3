//! From pixels to one plane, and from the blocks of a plane to blocks twice as large.
//!
//! These are plain loops, which the compiler turns into the vectors of each level.

use crate::level::{Kernels, dispatch};

/// Blocks of n cells each.
#[derive(Clone, Copy, Debug)]
pub struct Blocks<'a> {
    /// The sum of each block.
    pub sums: &'a [f32],
    /// n times the squares of each block's cells about their mean. Empty if n is 1.
    pub rests: &'a [f32],
}

/// Room for [`Blocks`].
#[derive(Debug)]
pub struct BlocksMut<'a> {
    /// As [`Blocks::sums`].
    pub sums: &'a mut [f32],
    /// As [`Blocks::rests`], and as long as the sums.
    pub rests: &'a mut [f32],
}

impl<'a> Blocks<'a> {
    /// The blocks from number `first` on.
    #[inline]
    #[must_use]
    pub fn from(self, first: usize) -> Self {
        Self { sums: &self.sums[first..], rests: self.rests.get(first..).unwrap_or_default() }
    }
}

impl Kernels {
    /// Fills `out` with the weighted sum of each cell's bytes, which must fit 16 bits. A cell has
    /// one byte for each weight.
    pub fn project(self, bytes: &[u8], weights: &[i16], out: &mut [f32]) {
        dispatch!(self, _simd => match *weights {
            [a] => project(bytes, [a], out),
            [a, b, c] => project(bytes, [a, b, c], out),
            [a, b, c, d] => project(bytes, [a, b, c, d], out),
            _ => project_any(bytes, weights, out),
        });
    }

    /// Merges each block of `near` with the same one of `far`.
    pub fn merge(self, near: Blocks<'_>, far: Blocks<'_>, out: BlocksMut<'_>) {
        dispatch!(self, _simd => merge(near.sums, far.sums, near.rests, far.rests, out.sums, out.rests));
    }

    /// Merges each two neighbours of `row`.
    pub fn merge_pairs(self, row: Blocks<'_>, out: BlocksMut<'_>) {
        dispatch!(self, _simd => merge_pairs(row.sums, row.rests, out.sums, out.rests));
    }
}

#[inline(always)]
fn project<const N: usize>(bytes: &[u8], weights: [i16; N], out: &mut [f32]) {
    let cells = bytes.as_chunks::<N>().0;
    for (out, cell) in out.iter_mut().zip(cells) {
        let mut sum = 0i16;
        for lane in 0..N {
            sum = sum.wrapping_add(i16::from(cell[lane]).wrapping_mul(weights[lane]));
        }
        *out = sum.into();
    }
    // The padding of a text's last cell may be missing.
    if let Some([last, ..]) = out.get_mut(cells.len()..) {
        project_any(&bytes[cells.len() * N..], &weights, std::slice::from_mut(last));
    }
}

#[inline(never)]
fn project_any(bytes: &[u8], weights: &[i16], out: &mut [f32]) {
    for (out, cell) in out.iter_mut().zip(bytes.chunks(weights.len())) {
        let terms = cell.iter().zip(weights).map(|(&byte, &weight)| i16::from(byte) * weight);
        *out = terms.sum::<i16>().into();
    }
}

// A rest is built from differences alone, so it is 0 just where a block is flat, and a large mean
// takes none of its digits.
#[inline(always)]
fn merge(
    near: &[f32],
    far: &[f32],
    near_rests: &[f32],
    far_rests: &[f32],
    sums: &mut [f32],
    rests: &mut [f32],
) {
    let len = sums.len();
    let (near, far, rests) = (&near[..len], &far[..len], &mut rests[..len]);
    for at in 0..len {
        (sums[at], rests[at]) = (near[at] + far[at], (near[at] - far[at]) * (near[at] - far[at]));
    }
    for ((rest, near), far) in rests.iter_mut().zip(near_rests).zip(far_rests) {
        *rest += 2.0 * (near + far);
    }
}

#[inline(always)]
fn merge_pairs(row: &[f32], row_rests: &[f32], sums: &mut [f32], rests: &mut [f32]) {
    for ((sum, rest), [a, b]) in sums.iter_mut().zip(&mut *rests).zip(row.as_chunks().0) {
        (*sum, *rest) = (a + b, (a - b) * (a - b));
    }
    for (rest, [a, b]) in rests.iter_mut().zip(row_rests.as_chunks().0) {
        *rest += 2.0 * (a + b);
    }
}
