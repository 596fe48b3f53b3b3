//! Myers' bit vectors, turned so that the bits run along the text.
//!
//! A lane is a text row and a word is 32 of its columns. Turned this way, the cells that match
//! come straight from a vector comparison, whatever the alphabet and the cell rule.

use fearless_simd::prelude::*;
use fearless_simd::u32x16;

use crate::compare::{Planes, Terms};
use crate::lanes::VectorKey;
use crate::level::{Kernels, dispatch};

/// The text rows that are searched together.
pub const BAND_ROWS: usize = 16;

/// The text columns in a word.
pub const WORD_COLUMNS: usize = 32;

/// One word of each row of a band.
pub type BandWord = [u32; BAND_ROWS];

/// A sum of distances for each column of a word and each row of a band.
pub type WordSums = [BandWord; WORD_COLUMNS];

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
        rows: &[usize],
        at: usize,
        symbols: &Terms<K>,
        matches: &mut [Vec<BandWord>; 2],
    ) {
        matches.iter_mut().for_each(|word| word.resize(symbols.len(), [0; BAND_ROWS]));
        dispatch!(self, simd => match text.count {
            1 => match_words(simd, text, 1, rows, at, symbols, matches),
            3 => match_words(simd, text, 3, rows, at, symbols, matches),
            planes => match_words(simd, text, planes, rows, at, symbols, matches),
        });
    }

    /// Advances the search for `pattern`, whose cells are indices into `matches`, by one word.
    ///
    /// Adds the distance at each column to `sums`, if given, and returns the least sum.
    pub fn advance_band(
        self,
        pattern: &[u32],
        matches: &[BandWord],
        state: &mut BandState,
        sums: Option<&mut WordSums>,
    ) -> Option<u32> {
        dispatch!(self, simd => advance_band(simd, pattern, matches, state, sums))
    }
}

#[inline(always)]
fn match_words<S: Simd, K: VectorKey>(
    simd: S,
    text: Planes<'_, K>,
    planes: usize,
    rows: &[usize],
    at: usize,
    symbols: &Terms<K>,
    [first, second]: &mut [Vec<BandWord>; 2],
) {
    for (symbol, (first, second)) in first.iter_mut().zip(second).enumerate() {
        let bounds = symbols.bounds(symbol, planes);
        for ((row, first), second) in rows.iter().zip(first).zip(second) {
            let bits = text.accepted_word(simd, row + at, bounds);
            (*first, *second) = (bits as u32, (bits >> 32) as u32);
        }
    }
}

#[inline(always)]
fn advance_band<S: Simd>(
    simd: S,
    pattern: &[u32],
    matches: &[BandWord],
    state: &mut BandState,
    sums: Option<&mut WordSums>,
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
    for column in sums? {
        distance += (rises & 1) - (falls & 1);
        (rises, falls) = (rises >> 1, falls >> 1);
        let sum = distance + u32x16::from_slice(simd, column);
        sum.store_slice(column);
        least = least.min(sum);
    }
    Some(least.reduce_min())
}
