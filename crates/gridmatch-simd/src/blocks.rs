//! From pixels to one plane, and from the blocks of a plane to larger blocks.

use fearless_simd::prelude::*;

use crate::lanes::{load, store};
use crate::level::{Kernels, dispatch};

/// The values that kernels may read or write past the last block.
pub const SPARE: usize = 32;

/// Blocks of n cells each.
#[derive(Clone, Copy, Debug)]
pub struct Blocks<'a> {
    /// The sum of each block.
    pub sums: &'a [f32],
    /// The root of n times the squared deviations of its cells from their mean. Empty if n is 1.
    pub residuals: &'a [f32],
}

impl Kernels {
    /// Fills `out` with the weighted sum of each cell's bytes, which must fit 16 bits. A cell has
    /// one byte for each weight.
    pub fn project(self, bytes: &[u8], weights: &[i16], out: &mut [f32]) {
        let done = dispatch!(self, simd => match *weights {
            [weight] => {
                out.iter_mut().zip(bytes).for_each(|(out, &byte)| *out = (i16::from(byte) * weight).into());
                out.len()
            }
            _ => project(simd, bytes, weights, out),
        });
        // The padding of a text's last cell may be missing.
        let rest = bytes.get(done * weights.len()..).unwrap_or_default();
        for (out, cell) in out[done..].iter_mut().zip(rest.chunks(weights.len())) {
            let terms = cell.iter().zip(weights).map(|(&byte, &weight)| i16::from(byte) * weight);
            *out = terms.sum::<i16>().into();
        }
    }

    /// Makes `len` blocks, each from the same block in every row of `finer` that begins at one of
    /// `rows`, or from two neighbours there if it `takes_pairs`.
    pub fn merge(
        self,
        finer: Blocks<'_>,
        (rows, takes_pairs): (&[usize], bool),
        len: usize,
        [sums, residuals]: [&mut [f32]; 2],
    ) {
        dispatch!(self, simd => match (takes_pairs, finer.residuals.is_empty()) {
            (true, true) => merge::<_, true, false>(simd, finer, rows, len, sums, residuals),
            (true, false) => merge::<_, true, true>(simd, finer, rows, len, sums, residuals),
            (false, true) => merge::<_, false, false>(simd, finer, rows, len, sums, residuals),
            (false, false) => merge::<_, false, true>(simd, finer, rows, len, sums, residuals),
        });
    }

    /// Sets a bit in `words` for each block from `at` on that is not flat, or whose sum differs from
    /// that of a block so many `steps` on.
    pub fn uneven_blocks(self, blocks: Blocks<'_>, at: usize, steps: &[usize], words: &mut [u64]) {
        dispatch!(self, simd => uneven_blocks(simd, blocks, at, steps, words));
    }
}

/// Projects a vector of cells of up to four bytes at a time, and returns how many it did.
#[inline(always)]
fn project<S: Simd>(simd: S, bytes: &[u8], weights: &[i16], out: &mut [f32]) -> usize {
    // Each cell is spread to four bytes. Those in the low and the high half of 16 bits are
    // multiplied apart.
    let lanes = weights.len();
    let places: S::u8s = load(simd, &PLACES[lanes - 2], 0);
    let factors = |half: usize| {
        let half = if cfg!(target_endian = "little") { half } else { 1 - half };
        let [a, b] =
            [half, half + 2].map(|lane| weights.get(lane).map_or([0; 2], |own| own.to_ne_bytes()));
        i32::from_ne_bytes([a[0], a[1], b[0], b[1]])
    };
    let low: S::u16s = S::i32s::splat(simd, factors(0)).bitcast();
    let high: S::u16s = S::i32s::splat(simd, factors(1)).bitcast();
    let mut done = 0;
    while done + S::f32s::LEN <= out.len()
        && let Some(bytes) = bytes.get(done * lanes..done * lanes + S::u8s::LEN)
    {
        let cells = S::u8s::from_slice(simd, bytes);
        let cells: S::u16s = if lanes == 4 { cells } else { cells.swizzle_dyn(places) }.bitcast();
        let halves: S::i32s = ((cells & 0xff) * low + (cells >> 8) * high).bitcast();
        store(((halves << 16 >> 16) + (halves >> 16)).to_float::<S::f32s>(), out, done);
        done += S::f32s::LEN;
    }
    done
}

/// For cells of 2, 3 and 4 bytes: where each of four bytes of a cell comes from.
static PLACES: [[u8; 64]; 3] = {
    let mut places = [[0; 64]; 3];
    let mut at = 0;
    while at < 3 * 64 {
        let (lanes, byte) = (at / 64 + 2, at % 64);
        places[at / 64][byte] = (byte / 4 * lanes + byte % 4) as u8;
        at += 1;
    }
    places
};

// A residual is built from differences alone, so it is 0 just where a block is flat, and a large
// mean takes none of its digits.
#[inline(always)]
fn merge<S: Simd, const PAIRS: bool, const RESIDUALS: bool>(
    simd: S,
    finer: Blocks<'_>,
    rows: &[usize],
    len: usize,
    sums: &mut [f32],
    residuals: &mut [f32],
) {
    let (lanes, across) = (S::f32s::LEN, 1 + usize::from(PAIRS));
    let count = (rows.len() * across) as f32;
    let zero = S::f32s::splat(simd, 0.0);
    for done in (0..len).step_by(lanes) {
        let origin = halves::<S, PAIRS>(simd, finer.sums, rows[0] + across * done)[0];
        let (mut sum, mut squares) = (zero, zero);
        for &row in rows {
            for &block in &halves::<S, PAIRS>(simd, finer.sums, row + across * done)[..across] {
                sum += block - origin;
                squares = (block - origin).mul_add(block - origin, squares);
            }
            if RESIDUALS {
                let own = halves::<S, PAIRS>(simd, finer.residuals, row + across * done);
                for &residual in &own[..across] {
                    squares = residual.mul_add(residual, squares);
                }
            }
        }
        store(origin.mul_add(count, sum), sums, done);
        store((squares * count - sum * sum).abs().sqrt(), residuals, done);
    }
}

/// The first and the second of each pair of `values` from `at` on, or one vector of them twice.
#[inline(always)]
fn halves<S: Simd, const PAIRS: bool>(simd: S, values: &[f32], at: usize) -> [S::f32s; 2] {
    let first: S::f32s = load(simd, values, at);
    if PAIRS {
        first.deinterleave(load::<S, S::f32s>(simd, values, at + S::f32s::LEN)).into()
    } else {
        [first; 2]
    }
}

#[inline(always)]
fn uneven_blocks<S: Simd>(
    simd: S,
    blocks: Blocks<'_>,
    at: usize,
    steps: &[usize],
    words: &mut [u64],
) {
    let lanes = S::f32s::LEN;
    // What lies past the last block is of no meaning.
    let last = blocks.sums.len() - lanes;
    for (word, bits) in words.iter_mut().enumerate() {
        for first in (0..64).step_by(lanes) {
            let at = last.min(at + 64 * word + first);
            let sums: S::f32s = load(simd, blocks.sums, at);
            let mut is_uneven = load::<S, S::f32s>(simd, blocks.residuals, at).simd_ne(0.0);
            for step in steps {
                is_uneven |=
                    sums.simd_ne(load::<S, S::f32s>(simd, blocks.sums, last.min(at + step)));
            }
            *bits |= is_uneven.to_bitmask() << first;
        }
    }
}
