//! Bit-sliced counting of true mismatches, from planes that say which text cells an interval of
//! keys refuses.
//!
//! A byte of a plane is one column of 8 text rows, the lowest row in bit 0. So a pattern cell
//! against 8 rows of positions is a load from any column, with no shift.

use fearless_simd::prelude::*;

use crate::lanes::{load, load_unchecked, store};
use crate::level::{Kernels, dispatch};

/// One byte for each of 64 columns.
pub type Octets = [u8; 64];

/// The cells of one pattern row. Each is the places of the bytes that say where it mismatches.
#[derive(Clone, Debug, Default)]
pub struct IndexedRow {
    singles: Vec<[[u32; 1]; 4]>,
    triples: Vec<[[u32; 3]; 4]>,
    reach: usize,
}

impl IndexedRow {
    /// Cells with one place, and cells with three. The plane at place 0 must stay clear.
    pub fn new(singles: &[[u32; 1]], triples: &[[u32; 3]]) -> Self {
        fn in_fours<const N: usize>(cells: &[[u32; N]]) -> Vec<[[u32; N]; 4]> {
            let four = |cells: &[[u32; N]]| {
                std::array::from_fn(|index| cells.get(index).copied().unwrap_or([0; N]))
            };
            cells.chunks(4).map(four).collect()
        }
        let places = singles.as_flattened().iter().chain(triples.as_flattened());
        let reach = places.max().map_or(0, |&place| place as usize);
        Self { singles: in_fours(singles), triples: in_fours(triples), reach }
    }

    /// About the cycles that it takes for one vector: loads bound a triple, and logic a single.
    pub fn cycles(&self) -> usize {
        20 + 6 * self.singles.len() + 12 * self.triples.len()
    }
}

impl Kernels {
    /// Moves each of `planes`, which are as long as `keys`, down by the text row `keys`. There is one
    /// for each interval, whose ends are in order.
    pub fn push_indexed_row(self, keys: &[u8], intervals: &[[u8; 2]], planes: &mut [u8]) {
        dispatch!(self, simd => push_row(simd, keys, intervals, planes));
    }

    /// Makes each plane of `merged` the union of three `planes`, given by their places.
    pub fn merge_indexed(self, planes: &[u8], sources: &[[u32; 3]], merged: &mut [u8]) {
        let len = merged.len().checked_div(sources.len()).unwrap_or(1);
        dispatch!(self, _simd => for (merged, sources) in merged.chunks_exact_mut(len).zip(sources) {
            let [a, b, c] = sources.map(|place| &planes[place as usize..][..len]);
            for (((merged, a), b), c) in merged.iter_mut().zip(a).zip(b).zip(c) {
                *merged = a | b | c;
            }
        });
    }

    /// Adds the mismatches of `row` to the counters of 64 columns, which begin at `planes`.
    ///
    /// `counter` is the positions that are alive, and then at least four binary digits. A position
    /// dies when its count overflows. Returns whether any is left.
    pub fn count_indexed(self, planes: &[u8], row: &IndexedRow, counter: &mut [Octets]) -> bool {
        assert!(row.reach + 64 <= planes.len(), "the planes hold every place");
        dispatch!(self, simd => count(simd, planes, row, counter))
    }
}

#[inline(always)]
fn push_row<S: Simd>(simd: S, keys: &[u8], intervals: &[[u8; 2]], planes: &mut [u8]) {
    let (zero, minus_one) = (S::i8s::splat(simd, 0), S::i8s::splat(simd, -1));
    let (keys, planes): (&[i8], &mut [i8]) =
        (bytemuck::cast_slice(keys), bytemuck::cast_slice_mut(planes));
    for (plane, &[low, high]) in planes.chunks_exact_mut(keys.len()).zip(intervals) {
        // This puts the interval at the bottom of the signed bytes, where one comparison tests it.
        let shift = S::i8s::splat(simd, 0x80u8.wrapping_sub(low).cast_signed());
        let top = S::i8s::splat(simd, ((high - low) ^ 0x80).cast_signed());
        for (bytes, keys) in plane.chunks_exact_mut(S::i8s::LEN).zip(keys.chunks_exact(S::i8s::LEN))
        {
            let refused = (S::i8s::from_slice(simd, keys) + shift).simd_gt(top);
            let above = S::i8s::from_slice(simd, bytes);
            (above + above - refused.select(minus_one, zero)).store_slice(bytes);
        }
    }
}

#[inline(always)]
fn count<S: Simd>(simd: S, planes: &[u8], row: &IndexedRow, counter: &mut [Octets]) -> bool {
    let ([alive, low @ ..], high) = counter.split_first_chunk_mut::<5>().expect("four digits");
    let mut is_any_left = false;
    for column in (0..64).step_by(S::u8s::LEN) {
        let mut sum = Sum::<S> {
            alive: load(simd, alive, column),
            low: [
                load(simd, &low[0], column),
                load(simd, &low[1], column),
                load(simd, &low[2], column),
                load(simd, &low[3], column),
            ],
            high,
            column,
            planes: &planes[column..],
        };
        if sum.alive.simd_eq(0).all_true() {
            continue;
        }
        sum.add(&row.singles);
        sum.add(&row.triples);
        store(sum.alive, alive, column);
        for (digit, bytes) in sum.low.into_iter().zip(&mut *low) {
            store(digit, bytes, column);
        }
        is_any_left |= sum.alive.simd_ne(0).any_true();
    }
    is_any_left
}

/// The counters of one vector of columns, with their low digits in registers.
struct Sum<'a, S: Simd> {
    alive: S::u8s,
    low: [S::u8s; 4],
    high: &'a mut [Octets],
    column: usize,
    planes: &'a [u8],
}

impl<S: Simd> Sum<'_, S> {
    #[inline(always)]
    fn add<const N: usize>(&mut self, cells: &[[[u32; N]; 4]]) {
        let (sixteens, rest) = cells.as_chunks::<4>();
        for [a, b, c, d] in sixteens {
            let fours = (self.add_four(a), self.add_four(b));
            let first = self.full_add(2, fours);
            let fours = (self.add_four(c), self.add_four(d));
            let second = self.full_add(2, fours);
            let carry = self.full_add(3, (first, second));
            self.carry(carry);
        }
        if !rest.is_empty() {
            // Under 16 cells carry out of the low digits once at most.
            let mut carries = S::u8s::splat(self.alive.token(), 0);
            for four in rest {
                let mut carry = self.add_four(four);
                for digit in &mut self.low[2..] {
                    (*digit, carry) = (*digit ^ carry, *digit & carry);
                }
                carries |= carry;
            }
            self.carry(carries);
        }
    }

    #[inline(always)]
    fn add_four<const N: usize>(&mut self, [a, b, c, d]: &[[u32; N]; 4]) -> S::u8s {
        let first = self.full_add(0, (self.refused(a), self.refused(b)));
        let second = self.full_add(0, (self.refused(c), self.refused(d)));
        self.full_add(1, (first, second))
    }

    #[inline(always)]
    #[expect(unsafe_code, reason = "bounds checks cost as much as the rest of a cell")]
    fn refused<const N: usize>(&self, places: &[u32; N]) -> S::u8s {
        let mut refused = S::u8s::splat(self.alive.token(), 0);
        for &place in places {
            // SAFETY: `count_indexed` asserts that 64 bytes follow each place. The columns that
            // `planes` skips and a vector's length add up to 64 at most.
            refused |= unsafe {
                load_unchecked::<S, S::u8s>(refused.token(), self.planes, place as usize)
            };
        }
        refused
    }

    /// Adds two bits to a low digit, and returns the carry.
    #[inline(always)]
    fn full_add(&mut self, digit: usize, (a, b): (S::u8s, S::u8s)) -> S::u8s {
        let (before, odd) = (self.low[digit], a ^ b);
        self.low[digit] = before ^ odd;
        (a & b) | (before & odd)
    }

    #[inline(always)]
    fn carry(&mut self, mut carry: S::u8s) {
        for bytes in &mut *self.high {
            let digit: S::u8s = load(carry.token(), bytes, self.column);
            store(digit ^ carry, bytes, self.column);
            carry &= digit;
        }
        self.alive &= !carry;
    }
}
