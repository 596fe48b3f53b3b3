//! Myers' bit vectors, turned so that the bits run along the text.
//!
//! A lane is a text row and a word is 32 of its columns. Turned this way, the cells that match
//! come straight from a vector comparison, whatever the alphabet and the cell rule.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use crate::compare::{Planes, Terms};
use crate::lanes::{VectorKey, load};
use crate::level::{Kernels, dispatch};

/// The text rows that are searched together.
pub const BAND_ROWS: usize = 16;

/// The text columns in a word.
pub const WORD_COLUMNS: usize = 32;

/// One word of each row of a band.
pub type BandWord = [u32; BAND_ROWS];

/// A sum of distances for each column of a word and each row of a band.
pub type WordSums = [BandWord; WORD_COLUMNS];

/// What to do with the distances in a word.
#[derive(Debug)]
pub enum Sums<'a> {
    /// Nothing: the word is context.
    Skip,
    /// Store them.
    Set(&'a mut WordSums),
    /// Add them to those of other pattern rows.
    Add(&'a mut WordSums),
}

/// The search of one pattern row in a band, between two words.
#[derive(Clone, Debug, Default)]
pub struct BandState {
    /// For each pattern cell, whether the last column went up or down from the cell before.
    carries: Vec<[BandWord; 2]>,
    distance: BandWord,
}

impl BandState {
    /// Starts a search for `cells` cells. Left of the text, each of them is an error.
    pub fn restart(&mut self, cells: usize) {
        self.carries.clear();
        self.carries.resize(cells, [[1; BAND_ROWS], [0; BAND_ROWS]]);
        self.distance = [cells as u32; BAND_ROWS];
    }
}

impl Kernels {
    /// For the two words from column `at` of the rows that begin at `rows`, sets the bits of the
    /// cells that match each of `symbols`: the first word's in `matches[0]`, the second's in `[1]`.
    pub fn match_words<K: VectorKey>(
        self,
        text: Planes<'_, K>,
        rows: &[usize; BAND_ROWS],
        at: usize,
        symbols: &Terms<K>,
        matches: &mut [Vec<BandWord>; 2],
    ) {
        matches.iter_mut().for_each(|word| word.resize(symbols.len(), [0; BAND_ROWS]));
        dispatch!(self, simd => {
            // Three planes at a time keep the bounds in registers; any others follow singly.
            let first = if text.count >= 3 { 3 } else { 1 };
            match first {
                3 => match_words::<_, K, 3>(simd, text, 0, rows, at, symbols, matches),
                _ => match_words::<_, K, 1>(simd, text, 0, rows, at, symbols, matches),
            }
            for plane in first..text.count {
                match_words::<_, K, 1>(simd, text, plane, rows, at, symbols, matches);
            }
        });
    }

    /// Advances the search for `pattern`, whose cells are indices into `matches`, by one word.
    ///
    /// Returns the least of the `sums`, unless they are skipped.
    pub fn advance_band(
        self,
        pattern: &[u32],
        matches: &[BandWord],
        state: &mut BandState,
        sums: Sums<'_>,
    ) -> Option<u32> {
        dispatch!(self, simd => advance_band(simd, pattern, matches, state, sums))
    }
}

#[repr(align(64))]
struct Aligned<T>(T);

/// Compares `PLANES` planes from `plane` on. After the first plane, it narrows what was found.
#[inline(always)]
fn match_words<S: Simd, K: VectorKey, const PLANES: usize>(
    simd: S,
    text: Planes<'_, K>,
    plane: usize,
    rows: &[usize; BAND_ROWS],
    at: usize,
    symbols: &Terms<K>,
    [first, second]: &mut [Vec<BandWord>; 2],
) {
    // Side by side and aligned, these load twice as fast for each symbol.
    let mut keys = Aligned([[[K::default(); 64]; PLANES]; BAND_ROWS]);
    for (keys, row) in keys.0.iter_mut().zip(rows) {
        for (index, keys) in keys.iter_mut().enumerate() {
            let text =
                text.keys.get((plane + index) * text.stride + row + at..).unwrap_or_default();
            match text.first_chunk() {
                Some(text) => *keys = *text,
                None => keys[..text.len()].copy_from_slice(text),
            }
        }
    }
    let zero = K::Vector::splat(simd, K::default());
    let (mut least, mut greatest) = (!zero, zero);
    for keys in &keys.0 {
        for bit in (0..64).step_by(K::Vector::<S>::LEN) {
            let keys: K::Vector<S> = load(simd, &keys[0], bit);
            (least, greatest) = (least.min(keys), greatest.max(keys));
        }
    }
    let (least, greatest) = (least.reduce_min(), greatest.reduce_max());
    for (symbol, (first, second)) in first.iter_mut().zip(second).enumerate() {
        let bounds = &symbols.bounds(symbol, text.count)[plane..][..PLANES];
        let mut ranges = [(zero, zero); PLANES];
        for (range, &(low, high)) in ranges.iter_mut().zip(bounds) {
            let low = K::Vector::splat(simd, low);
            *range = (low, K::Vector::splat(simd, high) - low);
        }
        let mut bits = [0u64; BAND_ROWS];
        // In a flat text most symbols occur nowhere, which the extremes of one plane show.
        if bounds[0].0 <= greatest
            && least <= bounds[0].1
            && bounds.iter().all(|(low, high)| low <= high)
        {
            for (bits, keys) in bits.iter_mut().zip(&keys.0) {
                for bit in (0..64).step_by(K::Vector::<S>::LEN) {
                    let mut excess = zero;
                    for (keys, (low, span)) in keys.iter().zip(ranges) {
                        excess |=
                            (load::<S, K::Vector<S>>(simd, keys, bit) - low).saturating_sub(span);
                    }
                    *bits |= excess.simd_eq(zero).to_bitmask() << bit;
                }
            }
        }
        let halves: &[u32] = bytemuck::cast_slice(&bits);
        let (near, far): (u32x16<S>, u32x16<S>) =
            (load(simd, halves, 0), load(simd, halves, BAND_ROWS));
        let (even, odd) = near.deinterleave(far);
        let (mut low, mut high) =
            if cfg!(target_endian = "little") { (even, odd) } else { (odd, even) };
        if plane > 0 {
            (low, high) =
                (low & u32x16::from_slice(simd, first), high & u32x16::from_slice(simd, second));
        }
        low.store_slice(first);
        high.store_slice(second);
    }
}

#[inline(always)]
fn advance_band<S: Simd>(
    simd: S,
    pattern: &[u32],
    matches: &[BandWord],
    state: &mut BandState,
    sums: Sums<'_>,
) -> Option<u32> {
    // Where the distance rises and falls from one text column to the next (Pv and Mv).
    let mut rises = u32x16::splat(simd, 0);
    let mut falls = rises;
    for (&symbol, [carry_up, carry_down]) in pattern.iter().zip(&mut state.carries) {
        let (up_in, down_in) =
            (u32x16::from_slice(simd, carry_up), u32x16::from_slice(simd, carry_down));
        let equal = u32x16::from_slice(simd, &matches[symbol as usize]);
        let level = equal | falls;
        let equal = equal | down_in;
        let diagonal = (((equal & rises) + rises) ^ rises) | equal;
        // Where it goes up and down from the pattern cell before to this one (Ph and Mh).
        let (up, down) = (falls | !(diagonal | rises), rises & diagonal);
        (up >> 31).store_slice(carry_up);
        (down >> 31).store_slice(carry_down);
        let (up, down) = (up << 1 | up_in, down << 1 | down_in);
        (rises, falls) = (down | !(level | up), up & level);
    }

    let mut distance = u32x16::from_slice(simd, &state.distance);
    (distance + rises.count_ones() - falls.count_ones()).store_slice(&mut state.distance);
    let mut least = u32x16::splat(simd, u32::MAX);
    let (sums, adds) = match sums {
        Sums::Skip => return None,
        Sums::Set(sums) => (sums, false),
        Sums::Add(sums) => (sums, true),
    };
    for column in sums {
        distance += (rises & 1) - (falls & 1);
        (rises, falls) = (rises >> 1, falls >> 1);
        let sum = if adds { distance + u32x16::from_slice(simd, column) } else { distance };
        sum.store_slice(column);
        least = least.min(sum);
    }
    Some(least.reduce_min())
}
