//! The sums of a strip where whole rows may be lost or inserted, which shifts those above them.

use fearless_simd::prelude::*;
use fearless_simd::{u16x16, u16x32, u32x16};

use super::{STRIP_ROWS, StripState, StripWord, WORD_COLUMNS, WordSums, cross_word, halves};
use crate::level::{Kernels, dispatch};

/// A lower bound for each column of a word and each row of a strip. It saturates.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct WordBounds(pub [[u16; STRIP_ROWS]; WORD_COLUMNS]);

/// The bounds of one word: for no shift, for one, and so on.
///
/// That for `s` shifts takes each pattern row at the best of the text rows within `s` of its own. Any
/// shift may be a lost row, which has no distance, so the `s` largest distances are left out.
#[derive(Debug)]
pub struct Bounds<'a> {
    /// For each `s` in turn: the bound, and then the `s` distances that it leaves out so far.
    pub by_shifts: &'a mut [WordBounds],
    /// For the first pattern row: what each row of the strip begins with, and what a shift costs.
    pub start: Option<(&'a [u16; STRIP_ROWS], u16)>,
    /// The errors allowed.
    pub limit: u16,
}

impl Bounds<'_> {
    /// The length of `by_shifts` for so many bounds.
    pub fn slots(bounds: usize) -> usize {
        bounds * (bounds + 1) / 2
    }
}

impl Kernels {
    /// As [`advance_strip`](Self::advance_strip), for a pattern of under 2¹⁶ cells. Returns how many
    /// of the bounds to go on with: each later one has passed the limit everywhere.
    pub fn bound_strip(
        self,
        pattern: &[u32],
        matches: &[StripWord],
        state: &mut StripState,
        bounds: Bounds<'_>,
    ) -> usize {
        dispatch!(self, simd => bound_strip(simd, pattern, matches, state, bounds))
    }

    /// Takes one more pattern row into `sums`: it is paired at its `distances`, or lost, or up to
    /// `shifts` text rows are inserted after it. Either of those costs `width`, and so does pairing
    /// in the first `missing` rows of the strip. Returns the least sum.
    pub fn pair_rows(
        self,
        distances: &WordSums,
        sums: &mut WordSums,
        [width, shifts, missing]: [u32; 3],
    ) -> u32 {
        dispatch!(self, simd => {
            let far = u32::MAX / 2;
            let floor = u32x16::from_fn(simd, |row| if (row as u32) < missing { width } else { 0 });
            let mut least = u32x16::splat(simd, far);
            for (sums, distances) in sums.0.iter_mut().zip(&distances.0) {
                let before = u32x16::from_slice(simd, sums);
                let paired = before + u32x16::from_slice(simd, distances).max(floor);
                let mut sum = paired.min(before.shift_elements_left::<1>(far) + width);
                for _ in 0..shifts {
                    sum = sum.min(sum.shift_elements_right::<1>(far) + width);
                }
                sum.store_slice(sums);
                least = least.min(sum);
            }
            least.reduce_min()
        })
    }
}

#[inline(always)]
fn bound_strip<S: Simd>(
    simd: S,
    pattern: &[u32],
    matches: &[StripWord],
    state: &mut StripState,
    Bounds { by_shifts, start, limit }: Bounds<'_>,
) -> usize {
    let (before, [rises, falls]) = cross_word(simd, pattern, matches, state);
    let (rises, falls) = (halves(simd, &rises), halves(simd, &falls));
    let (rises, falls) = (
        [quarters(simd, rises[0]), quarters(simd, rises[1])],
        [quarters(simd, falls[0]), quarters(simd, falls[1])],
    );
    let mut distances = [quarters(simd, before)[0]; WORD_COLUMNS];
    let mut distance = distances[0];
    for (quarter, columns) in distances.chunks_exact_mut(WORD_COLUMNS / 4).enumerate() {
        let (mut rises, mut falls) =
            (rises[quarter / 2][quarter % 2], falls[quarter / 2][quarter % 2]);
        for column in columns {
            distance += (rises & 1) - (falls & 1);
            (*column, rises, falls) = (distance, rises >> 1, falls >> 1);
        }
    }

    let mut alive = 0;
    let mut rest = by_shifts;
    for shifts in 0.. {
        let Some([WordBounds(bounds), left_out @ ..]) = rest.split_off_mut(..=shifts) else {
            break;
        };
        if let Some((first, width)) = start {
            let first =
                u16x16::from_slice(simd, first).saturating_add(width.saturating_mul(shifts as u16));
            bounds.iter_mut().for_each(|bound| first.store_slice(bound));
            left_out.fill(WordBounds([[0; _]; _]));
        }
        let mut least = u16x16::splat(simd, u16::MAX);
        for (column, (bound, distance)) in bounds.iter_mut().zip(&mut distances).enumerate() {
            if shifts > 0 {
                let above = distance.shift_elements_right::<1>(u16::MAX);
                *distance = distance.min(above).min(distance.shift_elements_left::<1>(u16::MAX));
            }
            let mut counted = *distance;
            for WordBounds(largest) in &mut *left_out {
                let before = u16x16::from_slice(simd, &largest[column]);
                before.max(counted).store_slice(&mut largest[column]);
                counted = before.min(counted);
            }
            let sum = u16x16::from_slice(simd, bound).saturating_add(counted);
            sum.store_slice(bound);
            least = least.min(sum);
        }
        if least.reduce_min() <= limit {
            alive = shifts + 1;
        }
    }
    alive
}

/// The low halves of `halves`, and the high ones.
#[inline(always)]
fn quarters<S: Simd>(simd: S, halves: u32x16<S>) -> [u16x16<S>; 2] {
    let (near, far) = simd.split_u16x32(halves.bitcast::<u16x32<S>>());
    let (even, odd) = near.deinterleave(far);
    if cfg!(target_endian = "little") { [even, odd] } else { [odd, even] }
}
