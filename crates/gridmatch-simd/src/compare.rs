//! The whole cell rule, on vectors: one position against many cells, or many against one.

use fearless_simd::prelude::*;
use gridmatch_core::cells::Rule;

use crate::lanes::{MAX_LANES, Mask, VectorKey, inside, load, load_padded, low_bits, store};
use crate::level::{Kernels, dispatch};

/// A text with each compared lane in a plane of its own, `stride` keys after the one before.
#[derive(Clone, Copy, Debug)]
pub struct Planes<'a, K> {
    /// The planes. But for [`Kernels::match_word`], each has 64 spare keys after its last cell.
    pub keys: &'a [K],
    /// The distance between planes.
    pub stride: usize,
    /// The number of planes.
    pub count: usize,
}

impl<K: VectorKey> Planes<'_, K> {
    /// Which of a vector of cells from `at` on are within `bounds`, one pair for each plane.
    #[inline(always)]
    fn accepted<S: Simd>(&self, simd: S, at: usize, bounds: &[(K, K)]) -> Mask<K, S> {
        let mut accepted = Mask::<K, S>::splat(simd, true);
        for (plane, &(low, high)) in bounds.iter().enumerate() {
            let keys: K::Vector<S> = load(simd, self.keys, at + plane * self.stride);
            accepted &= inside(keys, K::Vector::splat(simd, low), K::Vector::splat(simd, high));
        }
        accepted
    }
}

/// Pattern cells to compare, each at an offset from a position in [`Planes`].
#[derive(Clone, Debug, Default)]
pub struct Terms<K> {
    offsets: Vec<usize>,
    bounds: Vec<(K, K)>,
}

impl<K: VectorKey> Terms<K> {
    /// Adds `cell` of `rule`, to be compared with the text at `offset`.
    pub fn push(&mut self, rule: &Rule<K>, cell: usize, offset: usize) {
        self.offsets.push(offset);
        self.bounds.extend(rule.compared_lanes().iter().map(|&lane| rule.bounds(cell, lane)));
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    /// Whether there are no terms.
    pub fn is_empty(&self) -> bool {
        self.offsets.is_empty()
    }

    /// The bounds of the terms from `first` on, each with `planes` pairs.
    #[inline(always)]
    pub(crate) fn bounds_from(&self, first: usize, planes: usize) -> &[(K, K)] {
        &self.bounds[first * planes..]
    }

    /// The bounds of one term, for each of `planes` planes.
    #[inline(always)]
    pub(crate) fn bounds(&self, term: usize, planes: usize) -> &[(K, K)] {
        &self.bounds_from(term, planes)[..planes]
    }
}

impl Kernels {
    /// Counts the cells of `rule` that mismatch the text at one position, until more than `limit`
    /// do. Each of `rows` is a pattern row's number and its offset in `text`.
    ///
    /// Returns the count and how many rows it took.
    pub fn count_at<K: VectorKey>(
        self,
        rule: &Rule<K>,
        rows: &[(usize, usize)],
        text: &[K],
        limit: usize,
    ) -> (usize, usize) {
        if rule.lanes() > 64 {
            return count_cell_by_cell(rule, rows, text, limit);
        }
        dispatch!(self, simd => match rule.lanes() {
            1 => count_at(simd, rule, 1, rows, text, limit),
            3 => count_at(simd, rule, 3, rows, text, limit),
            lanes => count_at(simd, rule, lanes, rows, text, limit),
        })
    }

    /// Replaces `words` with a bit for each cell of `rule` that mismatches the text at one position.
    /// `rows` has the offset of each pattern row in `text`. Each row gets as many words, in which a
    /// column has the same bit.
    #[inline(never)]
    pub fn mismatches<K: VectorKey>(
        self,
        rule: &Rule<K>,
        rows: &[usize],
        text: &[K],
        words: &mut Vec<u64>,
    ) {
        words.clear();
        if rule.lanes() > 64 {
            return words.extend((0..rule.cells()).map(|cell| {
                let at = rows[cell / rule.width()] + cell % rule.width() * rule.lanes();
                u64::from(!rule.accepts(cell, &text[at..]))
            }));
        }
        dispatch!(self, simd => match rule.lanes() {
            1 => mismatches(simd, rule, 1, rows, text, words),
            3 => mismatches(simd, rule, 3, rows, text, words),
            lanes => mismatches(simd, rule, lanes, rows, text, words),
        })
    }

    /// Counts the `terms` that mismatch at each of `counts.len()` positions from `at` on.
    ///
    /// A count above `limit` may be cut short, but stays above it.
    #[inline(never)]
    pub fn tally<K: VectorKey>(
        self,
        text: Planes<'_, K>,
        terms: &Terms<K>,
        at: usize,
        limit: u32,
        counts: &mut [u32],
    ) {
        dispatch!(self, simd => match text.count {
            1 => tally(simd, text, 1, terms, at, limit, counts),
            3 => tally(simd, text, 3, terms, at, limit, counts),
            planes => tally(simd, text, planes, terms, at, limit, counts),
        });
    }
}

#[inline(always)]
fn count_at<S: Simd, K: VectorKey>(
    simd: S,
    rule: &Rule<K>,
    lanes: usize,
    rows: &[(usize, usize)],
    text: &[K],
    limit: usize,
) -> (usize, usize) {
    let (row_keys, (lows, highs)) = (rule.width() * lanes, rule.all_bounds());
    let word = CellWord::new(lanes);
    let word_keys = word.keys;
    let (whole_words, tail) = ((row_keys - 1) / word_keys, (row_keys - 1) % word_keys + 1);
    let cells = |refused: u64| word.cells(refused).count_ones() as usize;

    let mut count = 0;
    for (done, &(row, offset)) in rows.iter().enumerate() {
        let (mut text, mut lows, mut highs) =
            (&text[offset..], &lows[row * row_keys..], &highs[row * row_keys..]);
        for _ in 0..whole_words {
            count += cells(refused(simd, text, lows, highs, 64));
            if count > limit {
                return (count, done + 1);
            }
            (text, lows, highs) = (&text[word_keys..], &lows[word_keys..], &highs[word_keys..]);
        }
        count += cells(refused(simd, text, lows, highs, tail) & low_bits(tail));
        if count > limit {
            return (count, done + 1);
        }
    }
    (count, rows.len())
}

#[inline(always)]
fn mismatches<S: Simd, K: VectorKey>(
    simd: S,
    rule: &Rule<K>,
    lanes: usize,
    rows: &[usize],
    text: &[K],
    words: &mut Vec<u64>,
) {
    let (word, row_keys, (lows, highs)) =
        (CellWord::new(lanes), rule.width() * lanes, rule.all_bounds());
    for (row, offset) in rows.iter().enumerate() {
        for first in (0..row_keys).step_by(word.keys) {
            let (at, keys) = (row * row_keys + first, word.keys.min(row_keys - first));
            let refused = refused(simd, &text[offset + first..], &lows[at..], &highs[at..], keys);
            words.push(word.cells(refused & low_bits(keys)));
        }
    }
}

/// As many whole cells as a word has bits for their keys.
#[derive(Clone, Copy)]
struct CellWord {
    lanes: usize,
    keys: usize,
    first_lanes: u64,
}

impl CellWord {
    #[inline(always)]
    fn new(lanes: usize) -> Self {
        let keys = 64 / lanes * lanes;
        Self { lanes, keys, first_lanes: low_bits(keys) / low_bits(lanes) }
    }

    /// The first bit of each cell that has any of `keys`.
    #[inline(always)]
    fn cells(self, keys: u64) -> u64 {
        (0..self.lanes).fold(0, |cells, lane| cells | keys >> lane) & self.first_lanes
    }
}

/// A bit for each of the first `keys` keys, and perhaps more, that is outside its bounds.
#[inline(always)]
fn refused<S: Simd, K: VectorKey>(
    simd: S,
    text: &[K],
    lows: &[K],
    highs: &[K],
    keys: usize,
) -> u64 {
    let mut accepted = 0;
    for bit in (0..64).step_by(K::Vector::<S>::LEN).take_while(|&bit| bit < keys) {
        let text: K::Vector<S> = load_padded(simd, text, bit);
        accepted |= inside(text, load(simd, lows, bit), load(simd, highs, bit)).to_bitmask() << bit;
    }
    !accepted
}

/// [`Kernels::count_at`], for cells too wide for a word of bits.
#[inline(never)]
fn count_cell_by_cell<K: VectorKey>(
    rule: &Rule<K>,
    rows: &[(usize, usize)],
    text: &[K],
    limit: usize,
) -> (usize, usize) {
    let mut count = 0;
    let is_past_limit = |&(row, offset): &(usize, usize)| {
        let cells = text[offset..].chunks(rule.lanes()).take(rule.width());
        count += cells
            .enumerate()
            .filter(|(column, keys)| !rule.accepts(row * rule.width() + column, keys))
            .count();
        count > limit
    };
    let done = rows.iter().position(is_past_limit).map_or(rows.len(), |last| last + 1);
    (count, done)
}

#[inline(always)]
fn tally<S: Simd, K: VectorKey>(
    simd: S,
    text: Planes<'_, K>,
    planes: usize,
    terms: &Terms<K>,
    at: usize,
    limit: u32,
    counts: &mut [u32],
) {
    let step = K::Vector::<S>::LEN;
    let (zero, one) =
        (K::Vector::splat(simd, K::truncate(0)), K::Vector::splat(simd, K::truncate(1)));
    for (index, counts) in counts.chunks_mut(step).enumerate() {
        let mut totals = [0u32; MAX_LANES];
        let (mut done, mut least) = (0, 0);
        while done < terms.len() && least <= limit {
            // No fewer terms can end the count, and no more fit a byte.
            let batch =
                ((limit - least) as usize).saturating_add(8).min(255).min(terms.len() - done);
            let mut refused = zero;
            for term in done..done + batch {
                let at = at + index * step + terms.offsets[term];
                refused = text
                    .accepted(simd, at, terms.bounds(term, planes))
                    .select(refused, refused + one);
            }
            let mut batch_counts = [K::default(); MAX_LANES];
            store(refused, &mut batch_counts, 0);
            least = u32::MAX;
            for (total, &count) in totals[..step].iter_mut().zip(&batch_counts) {
                *total += count.into() as u32;
                least = least.min(*total);
            }
            done += batch;
        }
        counts.copy_from_slice(&totals[..counts.len()]);
    }
}
