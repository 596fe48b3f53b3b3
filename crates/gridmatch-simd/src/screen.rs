//! A few pattern cells against one lane of the text, for many positions at a time.

use fearless_simd::prelude::*;

use crate::lanes::{Mask, VectorKey, load, store};
use crate::level::{Kernels, dispatch};

/// The most cells in a screen: their count fits any key.
pub const MAX_SCREENED_CELLS: usize = 255;

/// The positions that are screened together, so that they share the loads of each cell's bounds. It
/// is four of the widest vectors of bytes.
pub const SCREEN_COLUMNS: usize = 256;

/// The vectors of positions that are screened together. Chosen by hand.
const VECTORS: usize = 4;

/// Cells are tried this many at a time, once enough have been to rule a position out. Chosen by
/// hand.
const BATCH: usize = 4;

/// A pattern cell, which accepts the keys from `low` to `span` above it.
#[derive(Clone, Copy, Debug)]
pub struct ScreenedCell<K> {
    /// Where its text cell is, from the position.
    pub offset: usize,
    /// The least key accepted.
    pub low: K,
    /// The greatest key accepted, less the least.
    pub span: K,
}

impl Kernels {
    /// Sets a bit in `passed` for each position in `text` at which at most `limit` of `cells`
    /// mismatch. It reads whole runs of [`SCREEN_COLUMNS`] positions.
    #[inline(never)]
    pub fn screen<K: VectorKey>(
        self,
        text: &[K],
        cells: &[ScreenedCell<K>],
        limit: usize,
        passed: &mut [u64],
    ) {
        assert!(cells.len() <= MAX_SCREENED_CELLS, "a count fits a key");
        dispatch!(self, simd => screen(simd, text, cells, limit, passed));
    }

    /// For each bit of a plane whose rows are `row_words` long, writes to `counts` the bits set in
    /// the box that begins there, saturated. The box's `sides` are powers of two up to 64. `counts`
    /// has 128 spare keys, and a box that leaves the plane gets no true count.
    #[inline(never)]
    pub fn count_in_boxes<K: VectorKey>(
        self,
        words: &[u64],
        row_words: usize,
        sides: [usize; 2],
        counts: &mut [K],
    ) {
        debug_assert!(sides.iter().all(|&side| side.is_power_of_two() && side <= 64));
        dispatch!(self, simd => count_in_boxes(simd, words, row_words, sides, counts));
    }
}

#[inline(always)]
fn count_in_boxes<S: Simd, K: VectorKey>(
    simd: S,
    words: &[u64],
    row_words: usize,
    [height, width]: [usize; 2],
    counts: &mut [K],
) {
    let (per_vector, box_words) = (K::Vector::<S>::LEN, (height - 1) * row_words);
    let one = K::Vector::splat(simd, K::truncate(1));
    for column in (0..64 * row_words).step_by(per_vector) {
        let mut sum = K::Vector::splat(simd, K::default());
        for bottom in (column / 64..words.len()).step_by(row_words) {
            let is_set = Mask::<K, S>::from_bitmask(simd, words[bottom] >> (column % 64));
            sum = is_set.select(sum + one, sum);
            if let Some(top) = bottom.checked_sub(box_words) {
                store(sum, counts, 64 * top + column % 64);
                let is_set = Mask::<K, S>::from_bitmask(simd, words[top] >> (column % 64));
                sum = is_set.select(sum - one, sum);
            }
        }
    }
    let (len, mut step) = (64 * (words.len() - box_words), 1);
    while step < width {
        let terms = (width / step).min(4);
        match terms {
            4 => add_later::<S, K, 4>(simd, counts, len, step),
            _ => add_later::<S, K, 2>(simd, counts, len, step),
        }
        step *= terms;
    }
}

/// Makes each of the first `len` keys the sum of `N` keys from it on, `step` apart.
#[inline(always)]
fn add_later<S: Simd, K: VectorKey, const N: usize>(
    simd: S,
    keys: &mut [K],
    len: usize,
    step: usize,
) {
    let per_vector = K::Vector::<S>::LEN;
    for at in (0..len).step_by(per_vector) {
        let keys = &mut keys[at..][..(N - 1) * step + per_vector];
        let mut sum: K::Vector<S> = load(simd, keys, 0);
        for term in 1..N {
            sum = sum.saturating_add(load::<S, K::Vector<S>>(simd, keys, term * step));
        }
        store(sum, keys, 0);
    }
}

#[inline(always)]
fn screen<S: Simd, K: VectorKey>(
    simd: S,
    text: &[K],
    cells: &[ScreenedCell<K>],
    limit: usize,
    passed: &mut [u64],
) {
    let per_vector = K::Vector::<S>::LEN;
    let (zero, one) =
        (K::Vector::splat(simd, K::default()), K::Vector::splat(simd, K::truncate(1)));
    passed.fill(0);
    'positions: for at in (0..64 * passed.len()).step_by(VECTORS * per_vector) {
        let (mut matched, mut needed, mut done) = ([zero; VECTORS], zero, 0);
        while done < cells.len() {
            let batch = done..cells.len().min(done.max(limit) + BATCH);
            done = batch.end;
            for cell in &cells[batch] {
                let keys = &text[at + cell.offset..][..VECTORS * per_vector];
                let (low, span) =
                    (K::Vector::splat(simd, cell.low), K::Vector::splat(simd, cell.span));
                for (index, matched) in matched.iter_mut().enumerate() {
                    let keys: K::Vector<S> = load(simd, keys, index * per_vector);
                    *matched = (keys - low).simd_le(span).select(*matched + one, *matched);
                }
            }
            needed = K::Vector::splat(simd, K::truncate(done.saturating_sub(limit) as u64));
            let most = matched[0].max(matched[1]).max(matched[2].max(matched[3]));
            if most.simd_lt(needed).all_true() {
                continue 'positions;
            }
        }
        for (index, matched) in matched.into_iter().enumerate() {
            let position = at + index * per_vector;
            if let Some(word) = passed.get_mut(position / 64) {
                *word |= matched.simd_ge(needed).to_bitmask() << (position % 64);
            }
        }
    }
}
