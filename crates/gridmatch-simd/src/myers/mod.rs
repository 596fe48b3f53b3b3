//! Myers' bit vectors, turned so that the bits run along the text.
//!
//! An element of a vector is a text row, and a word is 64 of its columns. Turned this way, the
//! cells that match come straight from a vector comparison, whatever the alphabet and the cell
//! rule.

mod shifted;

use fearless_simd::prelude::*;
use fearless_simd::{u32x16, u64x8};

pub use self::shifted::{Bounds, WordBounds};
use crate::compare::{Planes, Terms};
use crate::lanes::{VectorKey, load, padded, store};
use crate::level::{Kernels, dispatch};

/// The text rows that are searched together. Their words fill two vectors of 512 bits, which
/// advance side by side.
pub const STRIP_ROWS: usize = 16;

/// The text columns in a word.
pub const WORD_COLUMNS: usize = 64;

/// One word of each row of a strip.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct StripWord(pub [u64; STRIP_ROWS]);

/// A sum of distances for each column of a word and each row of a strip.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct WordSums(pub [[u32; STRIP_ROWS]; WORD_COLUMNS]);

/// What to do with the distances in a word.
#[derive(Debug)]
pub enum Sums<'a> {
    /// Nothing: the word is context.
    Skip,
    /// Store them, unless all are above this limit.
    Set(&'a mut WordSums, usize),
    /// Add them to those of other pattern rows.
    Add(&'a mut WordSums),
}

/// The search of one pattern row in a strip, between two words.
#[derive(Clone, Debug, Default)]
pub struct StripState {
    /// For each pattern cell, whether the last column went up or down from the cell before.
    carries: Vec<[StripWord; 2]>,
    distance: [u32; STRIP_ROWS],
}

impl StripState {
    /// Starts a search for `cells` cells. Left of the text, each of them is an error.
    pub fn restart(&mut self, cells: usize) {
        self.carries.clear();
        self.carries.resize(cells, [StripWord([1; STRIP_ROWS]), StripWord::default()]);
        self.distance = [cells as u32; STRIP_ROWS];
    }
}

impl Kernels {
    /// For the word from column `at` of the rows that begin at `rows`, sets the bits of the cells
    /// that match each of `symbols`.
    #[inline(never)]
    pub fn match_word<K: VectorKey>(
        self,
        text: Planes<'_, K>,
        rows: &[usize; STRIP_ROWS],
        at: usize,
        symbols: &Terms<K>,
        matches: &mut Vec<StripWord>,
    ) {
        matches.resize(symbols.len(), StripWord::default());
        dispatch!(self, simd => {
            // Three planes at a time keep the bounds in registers; any others follow singly.
            let first = if text.count >= 3 { 3 } else { 1 };
            match first {
                3 => match_word::<_, K, 3, false>(simd, text, 0, rows, at, symbols, matches),
                _ => match_word::<_, K, 1, false>(simd, text, 0, rows, at, symbols, matches),
            }
            for plane in first..text.count {
                match_word::<_, K, 1, true>(simd, text, plane, rows, at, symbols, matches);
            }
        });
    }

    /// Sets the bits that are in the first plane of each of `symbols` and not in its second. The
    /// planes begin `stride` words apart.
    pub fn match_between(
        self,
        planes: &[u64],
        stride: usize,
        symbols: &[[u8; 2]],
        matches: &mut Vec<StripWord>,
    ) {
        matches.resize(matches.len().max(symbols.len()), StripWord::default());
        dispatch!(self, simd => for (StripWord(words), &[from, to]) in matches.iter_mut().zip(symbols) {
            let from = &planes[usize::from(from) * stride..][..STRIP_ROWS];
            let to = &planes[usize::from(to) * stride..][..STRIP_ROWS];
            for row in (0..STRIP_ROWS).step_by(8) {
                let (from, to): (u64x8<_>, u64x8<_>) = (load(simd, from, row), load(simd, to, row));
                store(from & !to, words, row);
            }
        });
    }

    /// Advances the search for `pattern`, whose cells are indices into `matches`, by one word.
    ///
    /// Returns the least of the `sums`, unless they are skipped.
    pub fn advance_strip(
        self,
        pattern: &[u32],
        matches: &[StripWord],
        state: &mut StripState,
        sums: Sums<'_>,
    ) -> Option<u32> {
        debug_assert_eq!(pattern.len(), state.carries.len(), "the state is for this pattern");
        dispatch!(self, simd => advance_strip(simd, pattern, matches, state, sums))
    }
}

#[repr(align(64))]
struct Aligned<T>(T);

/// Compares `PLANES` planes from `plane` on. If it `NARROWS`, it only clears bits of `matches`.
#[inline(always)]
fn match_word<S: Simd, K: VectorKey, const PLANES: usize, const NARROWS: bool>(
    simd: S,
    text: Planes<'_, K>,
    plane: usize,
    rows: &[usize; STRIP_ROWS],
    at: usize,
    symbols: &Terms<K>,
    matches: &mut [StripWord],
) {
    // Side by side and aligned, these load twice as fast for each symbol.
    let mut keys = Aligned([[[K::default(); 64]; PLANES]; STRIP_ROWS]);
    for (keys, row) in keys.0.iter_mut().zip(rows) {
        for (index, keys) in keys.iter_mut().enumerate() {
            let text =
                text.keys.get((plane + index) * text.stride + row + at..).unwrap_or_default();
            match text.first_chunk() {
                Some(text) => *keys = *text,
                None => *keys = padded(text, 0),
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
    for (symbol, StripWord(words)) in matches.iter_mut().enumerate() {
        let bounds = &symbols.bounds(symbol, text.count)[plane..][..PLANES];
        let mut ranges = [(zero, zero); PLANES];
        for (range, &(low, high)) in ranges.iter_mut().zip(bounds) {
            let low = K::Vector::splat(simd, low);
            *range = (low, K::Vector::splat(simd, high) - low);
        }
        // In a flat text most symbols occur nowhere, which the extremes of one plane show.
        if greatest < bounds[0].0
            || bounds[0].1 < least
            || bounds.iter().any(|(low, high)| low > high)
        {
            *words = [0; STRIP_ROWS];
            continue;
        }
        // A letter takes one comparison, where an interval takes three.
        if PLANES == 1 && !NARROWS && bounds[0].0 == bounds[0].1 {
            for (word, keys) in words.iter_mut().zip(&keys.0) {
                *word = 0;
                for bit in (0..64).step_by(K::Vector::<S>::LEN) {
                    let keys: K::Vector<S> = load(simd, &keys[0], bit);
                    *word |= keys.simd_eq(ranges[0].0).to_bitmask() << bit;
                }
            }
            continue;
        }
        for (word, keys) in words.iter_mut().zip(&keys.0) {
            let mut bits = 0;
            for bit in (0..64).step_by(K::Vector::<S>::LEN) {
                let mut excess = zero;
                for (keys, (low, span)) in keys.iter().zip(ranges) {
                    excess |= (load::<S, K::Vector<S>>(simd, keys, bit) - low).saturating_sub(span);
                }
                bits |= excess.simd_eq(zero).to_bitmask() << bit;
            }
            *word = if NARROWS { *word & bits } else { bits };
        }
    }
}

/// Moves `state` over one word. Returns the distances before it, and where they rise and fall in it.
#[inline(always)]
fn cross_word<S: Simd>(
    simd: S,
    pattern: &[u32],
    matches: &[StripWord],
    state: &mut StripState,
) -> (u32x16<S>, [[u64; STRIP_ROWS]; 2]) {
    let (mut rises, mut falls) = ([0; STRIP_ROWS], [0; STRIP_ROWS]);
    // Each step waits for the one before, so two vectors of rows take no longer than one.
    let per_vector = S::u64s::LEN;
    for row in (0..STRIP_ROWS).step_by(2 * per_vector) {
        let mut slopes = [Slopes::flat(simd); 2];
        for (&symbol, carries) in pattern.iter().zip(&mut state.carries) {
            let StripWord(equal) = &matches[symbol as usize];
            slopes[0].step(load(simd, equal, row), carries, row);
            slopes[1].step(load(simd, equal, row + per_vector), carries, row + per_vector);
        }
        for (index, slopes) in slopes.iter().enumerate() {
            store(slopes.rises, &mut rises, row + index * per_vector);
            store(slopes.falls, &mut falls, row + index * per_vector);
        }
    }

    let slopes = [rises, falls];
    let (rises, falls) = (halves(simd, &rises), halves(simd, &falls));
    let distance = u32x16::from_slice(simd, &state.distance);
    let (risen, fallen) = (
        rises[0].count_ones() + rises[1].count_ones(),
        falls[0].count_ones() + falls[1].count_ones(),
    );
    (distance + risen - fallen).store_slice(&mut state.distance);
    (distance, slopes)
}

#[inline(always)]
fn advance_strip<S: Simd>(
    simd: S,
    pattern: &[u32],
    matches: &[StripWord],
    state: &mut StripState,
    sums: Sums<'_>,
) -> Option<u32> {
    let (mut distance, [rises, falls]) = cross_word(simd, pattern, matches, state);
    let slopes = (&rises, &falls);
    let (rises, falls) = (halves(simd, &rises), halves(simd, &falls));
    let mut least = u32x16::splat(simd, u32::MAX);
    let (WordSums(sums), adds) = match sums {
        Sums::Skip => return None,
        Sums::Set(sums, limit) => {
            if limit < pattern.len() {
                let least = least_distance(simd, distance, slopes);
                if least as usize > limit {
                    return Some(least);
                }
            }
            (sums, false)
        }
        Sums::Add(sums) => (sums, true),
    };
    for (half, columns) in sums.chunks_exact_mut(WORD_COLUMNS / 2).enumerate() {
        let (mut rises, mut falls) = (rises[half], falls[half]);
        for column in columns {
            distance += (rises & 1) - (falls & 1);
            (rises, falls) = (rises >> 1, falls >> 1);
            let sum = if adds { distance + u32x16::from_slice(simd, column) } else { distance };
            sum.store_slice(column);
            least = least.min(sum);
        }
    }
    Some(least.reduce_min())
}

/// The least distance in a word, from those before it. Each byte of a row is walked in an element
/// of its own, which is faster than writing the distances out.
#[inline(always)]
fn least_distance<S: Simd>(
    simd: S,
    before: u32x16<S>,
    (rises, falls): (&[u64; STRIP_ROWS], &[u64; STRIP_ROWS]),
) -> u32 {
    const ONES: u64 = u64::MAX / 0xff;
    // Each byte's heights are raised by 8. These make that 64 for any sum of bytes from the first.
    const RAISES: u64 = u64::from_le_bytes([56, 48, 40, 32, 24, 16, 8, 0]);
    let mut lowest_in_rows = [0; STRIP_ROWS];
    for row in (0..STRIP_ROWS).step_by(S::u64s::LEN) {
        let (mut rises, mut falls): (S::u64s, S::u64s) =
            (load(simd, rises, row), load(simd, falls, row));
        let (mut height, mut lowest) =
            (S::u64s::splat(simd, 8 * ONES), S::u64s::splat(simd, u64::MAX));
        for _ in 0..8 {
            height = height + (rises & ONES) - (falls & ONES);
            lowest = least_bytes::<S>(lowest, height);
            (rises, falls) = (rises >> 1, falls >> 1);
        }
        for shift in [8, 16, 32] {
            height += height << shift;
        }
        lowest += (height << 8) + RAISES;
        for shift in [8, 16, 32] {
            lowest = least_bytes::<S>(lowest, lowest >> shift);
        }
        store(lowest & 0xff, &mut lowest_in_rows, row);
    }
    (before + halves(simd, &lowest_in_rows)[0]).reduce_min() - 64
}

#[inline(always)]
fn least_bytes<S: Simd>(a: S::u64s, b: S::u64s) -> S::u64s {
    Bytes::from_bytes(a.to_bytes().min(b.to_bytes()))
}

/// Where the distance rises and falls from one text column to the next (Pv and Mv).
#[derive(Clone, Copy)]
struct Slopes<S: Simd> {
    rises: S::u64s,
    falls: S::u64s,
}

impl<S: Simd> Slopes<S> {
    #[inline(always)]
    fn flat(simd: S) -> Self {
        Self { rises: S::u64s::splat(simd, 0), falls: S::u64s::splat(simd, 0) }
    }

    /// Moves on by one pattern cell, which matches where `equal` is set, in the rows from `row` on.
    #[inline(always)]
    fn step(&mut self, equal: S::u64s, [carry_up, carry_down]: &mut [StripWord; 2], row: usize) {
        let (Self { rises, falls }, simd) = (*self, equal.token());
        let (up_in, down_in): (S::u64s, S::u64s) =
            (load(simd, &carry_up.0, row), load(simd, &carry_down.0, row));
        let may_fall = equal | falls;
        let equal = equal | down_in;
        let carried = (equal & rises) + rises;
        // Where it goes up and down from the pattern cell before to this one (Ph and Mh), with as
        // few operations after the addition as can be.
        let (up, down) = (falls | !(carried | (equal | rises)), rises & (!carried | equal));
        store(up >> 63, &mut carry_up.0, row);
        store(down >> 63, &mut carry_down.0, row);
        let (up, down) = (up << 1 | up_in, down << 1 | down_in);
        *self = Self { rises: down | !(may_fall | up), falls: up & may_fall };
    }
}

/// The low halves of `words`, and the high ones.
#[inline(always)]
fn halves<S: Simd>(simd: S, words: &[u64; STRIP_ROWS]) -> [u32x16<S>; 2] {
    let halves: &[u32] = bytemuck::cast_slice(words);
    let (near, far): (u32x16<S>, u32x16<S>) =
        (load(simd, halves, 0), load(simd, halves, STRIP_ROWS));
    let (even, odd) = near.deinterleave(far);
    if cfg!(target_endian = "little") { [even, odd] } else { [odd, even] }
}
