//! Bit-sliced counting of sure mismatches, for 64 columns by 8 rows of positions at a time.
//!
//! The plane holds one bit for each text cell. A word is 64 cells of a row, and the words of
//! consecutive rows are adjacent, so one pattern cell against a block of positions is a funnel
//! shift of two vectors.

use fearless_simd::prelude::*;

#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use crate::avx512;
use crate::lanes::{load, load_unchecked, store};
use crate::level::{Kernels, dispatch};

/// The rows of positions in a block.
pub const BLOCK_ROWS: usize = 8;

/// Probes are summed this many at a time, by a tree of carry-save adders.
const GROUP: usize = 16;

/// A limit has at most this many bits; a greater one rules nothing out.
const LIMIT_BITS: usize = 20;

/// Cells of one pattern row that look at the same two words, and so share their loads.
#[derive(Clone, Copy, Debug)]
struct Bundle<const N: usize> {
    /// The nearer word, from the block's first.
    offset: u32,
    /// For each cell, its column in that word, and 63 minus that.
    shifts: [[u32; 2]; N],
}

/// The cells in a full bundle.
const BUNDLE: usize = 4;

#[derive(Clone, Debug, Default)]
struct Class {
    bundles: Vec<Bundle<BUNDLE>>,
    singles: Vec<Bundle<1>>,
}

/// The probes of a pattern: of the cells that need a clear bit, and of those that need a set one.
#[derive(Clone, Debug)]
pub struct Probes {
    classes: [Class; 2],
    /// The distance between the plane's word columns.
    stride: usize,
    /// The greatest offset of any probe.
    reach: usize,
}

impl Probes {
    /// No probes, for a plane whose word columns are `stride` words apart.
    pub fn new(stride: usize) -> Self {
        Self { classes: Default::default(), stride, reach: 0 }
    }

    /// Adds up to four of the cells in `columns`, far apart, and clears their bits. They surely
    /// mismatch where the word at `offset`, continued by the next column's, is not `class`.
    #[inline]
    pub fn take(&mut self, class: bool, offset: usize, columns: &mut u64) {
        self.reach = self.reach.max(offset);
        let offset = u32::try_from(offset).expect("a plane has fewer than 2^32 words");
        let class = &mut self.classes[usize::from(class)];
        let mut rest = *columns;
        (0..BUNDLE - 1).for_each(|_| rest &= rest.wrapping_sub(1));
        // Taking from both ends in turn keeps a bundle's cells from being all neighbours.
        let next = |index: usize, columns: &mut u64| {
            let column =
                if index.is_multiple_of(2) { columns.trailing_zeros() } else { columns.ilog2() };
            *columns &= !(1 << column);
            [column, 63 - column]
        };
        if rest != 0 {
            class
                .bundles
                .push(Bundle { offset, shifts: std::array::from_fn(|index| next(index, columns)) });
        }
        while rest == 0 && *columns != 0 {
            class.singles.push(Bundle { offset, shifts: [next(0, columns)] });
        }
    }

    /// The number of probes of `class`.
    #[inline]
    pub fn count(&self, class: bool) -> usize {
        let class = &self.classes[usize::from(class)];
        BUNDLE * class.bundles.len() + class.singles.len()
    }
}

/// Which class of probes to try first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProbeOrder {
    /// Every probe of this class, then the others.
    First(bool),
    /// Both in turn.
    Alternate,
}

impl Kernels {
    /// Sets `counts[i + 1]` to `counts[i]` plus the bits set in `words[i]`, wrapping.
    pub fn running_counts(self, words: &[u64], counts: &mut [u32]) {
        dispatch!(self, _simd => {
            let mut total = counts[0];
            for (count, word) in counts[1..].iter_mut().zip(words) {
                total = total.wrapping_add(word.count_ones());
                *count = total;
            }
        });
    }

    /// Clears the bit in `alive` of each position at which more than `limit` probes mismatch.
    /// `plane` begins at the block's first word. A limit of 2²⁰ or more clears none.
    pub fn probe(
        self,
        plane: &[u64],
        probes: &Probes,
        order: ProbeOrder,
        limit: u32,
        alive: &mut [u64; BLOCK_ROWS],
    ) {
        assert!(
            probes.reach.saturating_add(probes.stride) < plane.len().saturating_sub(BLOCK_ROWS),
            "the plane holds every probe"
        );
        if limit >> LIMIT_BITS == 0 {
            dispatch!(self, simd => probe(simd, plane, probes, order, limit, alive));
        }
    }
}

#[inline(always)]
fn probe<S: Simd>(
    simd: S,
    plane: &[u64],
    probes: &Probes,
    order: ProbeOrder,
    limit: u32,
    alive: &mut [u64; BLOCK_ROWS],
) {
    let mut high = [S::u64s::splat(simd, 0); LIMIT_BITS - 4];
    for row in (0..BLOCK_ROWS).step_by(S::u64s::LEN) {
        let mut counter = Counter::new(simd, limit, load(simd, alive, row), &mut high);
        let mut left =
            probes.classes.each_ref().map(|class| (&class.bundles[..], &class.singles[..]));
        let mut class = usize::from(order != ProbeOrder::First(false));
        let mut spent_classes = 0;
        while spent_classes < 2 && counter.alive.simd_ne(0).any_true() {
            let wanted = S::u64s::splat(simd, 0u64.wrapping_sub(class as u64));
            let block = Block { simd, words: &plane[row..], stride: probes.stride, wanted };
            counter.set_polarity(wanted);
            let (bundles, singles) = &mut left[class];
            if let Some((group, rest)) = bundles.split_first_chunk::<{ GROUP / BUNDLE }>() {
                *bundles = rest;
                let first = counter.sum(&block, group);
                // With many errors allowed, nothing is lost by looking half as often.
                if limit >= 64
                    && let Some((group, rest)) = bundles.split_first_chunk::<{ GROUP / BUNDLE }>()
                {
                    *bundles = rest;
                    let second = counter.sum(&block, group);
                    counter.carry_two(first, second);
                } else {
                    counter.carry(0, first);
                }
            } else if !bundles.is_empty() {
                counter.add(&block, std::mem::take(bundles));
            } else if !singles.is_empty() {
                let (group, rest) = singles.split_at(singles.len().min(GROUP));
                *singles = rest;
                counter.add(&block, group);
            } else {
                (class, spent_classes) = (class ^ 1, spent_classes + 1);
                continue;
            }
            spent_classes = 0;
            class ^= usize::from(order == ProbeOrder::Alternate);
        }
        store(counter.alive, alive, row);
    }
}

/// The plane from one vector of positions on, and the class that is being probed.
struct Block<'a, S: Simd> {
    simd: S,
    words: &'a [u64],
    stride: usize,
    wanted: S::u64s,
}

impl<S: Simd> Block<'_, S> {
    /// The text's bits under cell `index` of `group`; the wanted ones if there is no such cell.
    #[inline(always)]
    fn bits<const N: usize>(&self, group: &[Bundle<N>], index: usize) -> S::u64s {
        let Some(bundle) = group.get(index / N) else { return self.wanted };
        // The compiler loads these once for all the cells of a bundle.
        let near = self.load(bundle.offset as usize);
        let far = self.load(bundle.offset as usize + self.stride);
        let [down, up] = bundle.shifts[index % N];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx512) = self.simd.level().as_avx512() {
            let (near, far) = (load(avx512, near.as_slice(), 0), load(avx512, far.as_slice(), 0));
            return load(self.simd, avx512::funnel_shift(avx512, near, far, down).as_slice(), 0);
        }
        // Two steps up, since a shift by 64 is not portable.
        near >> down | far << 1 << up
    }

    #[inline(always)]
    #[expect(unsafe_code, reason = "bounds checks cost as much as the rest of a probe")]
    fn load(&self, offset: usize) -> S::u64s {
        // SAFETY: No offset is above `Probes::reach` plus the stride, and `Kernels::probe` asserts
        // that the plane holds a whole block from there. `words` skips `row` words of that block,
        // and `row` plus a vector's length is at most `BLOCK_ROWS`.
        unsafe { load_unchecked(self.simd, self.words, offset) }
    }
}

/// A binary counter for each position, one vector a digit, that overflows past the limit.
struct Counter<'a, S: Simd> {
    /// Complemented while set bits are wanted. Adders commute with complements, so the text's bits
    /// can then be added as they are.
    low: [S::u64s; 4],
    polarity: S::u64s,
    high: &'a mut [S::u64s],
    alive: S::u64s,
}

impl<'a, S: Simd> Counter<'a, S> {
    #[inline(always)]
    fn new(simd: S, limit: u32, alive: S::u64s, high: &'a mut [S::u64s]) -> Self {
        // Counting up from the complement of the limit carries out of the top at `limit + 1`.
        let start = |digit: usize| u64::from(limit >> digit & 1).wrapping_sub(1);
        let digits = (u32::BITS - limit.leading_zeros()).max(4) as usize;
        let mut low = [S::u64s::splat(simd, 0); 4];
        let high = &mut high[..digits - 4];
        for (digit, vector) in low.iter_mut().enumerate() {
            *vector = S::u64s::splat(simd, start(digit));
        }
        for (digit, vector) in high.iter_mut().enumerate() {
            *vector = S::u64s::splat(simd, start(digit + 4));
        }
        Self { low, polarity: S::u64s::splat(simd, 0), high, alive }
    }

    #[inline(always)]
    fn set_polarity(&mut self, wanted: S::u64s) {
        let change = std::mem::replace(&mut self.polarity, wanted) ^ wanted;
        for digit in &mut self.low {
            *digit ^= change;
        }
    }

    #[inline(always)]
    fn add<const N: usize>(&mut self, block: &Block<'_, S>, group: &[Bundle<N>]) {
        let sixteens = self.sum(block, group);
        self.carry(0, sixteens);
    }

    /// Adds a group to the low digits, and returns the carry out of them.
    #[inline(always)]
    fn sum<const N: usize>(&mut self, block: &Block<'_, S>, group: &[Bundle<N>]) -> S::u64s {
        let eights = (self.add_eight(block, group, 0), self.add_eight(block, group, 8));
        full_add::<S>(&mut self.low[3], eights) ^ self.polarity
    }

    #[inline(always)]
    fn carry(&mut self, from: usize, mut carry: S::u64s) {
        for digit in &mut self.high[from..] {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
        self.alive &= !carry;
    }

    #[inline(always)]
    fn carry_two(&mut self, first: S::u64s, second: S::u64s) {
        let carry = full_add::<S>(&mut self.high[0], (first, second));
        self.carry(1, carry);
    }

    #[inline(always)]
    fn add_eight<const N: usize>(
        &mut self,
        block: &Block<'_, S>,
        group: &[Bundle<N>],
        at: usize,
    ) -> S::u64s {
        let fours = (self.add_four(block, group, at), self.add_four(block, group, at + 4));
        full_add::<S>(&mut self.low[2], fours)
    }

    #[inline(always)]
    fn add_four<const N: usize>(
        &mut self,
        block: &Block<'_, S>,
        group: &[Bundle<N>],
        at: usize,
    ) -> S::u64s {
        let first =
            full_add::<S>(&mut self.low[0], (block.bits(group, at), block.bits(group, at + 1)));
        let second =
            full_add::<S>(&mut self.low[0], (block.bits(group, at + 2), block.bits(group, at + 3)));
        full_add::<S>(&mut self.low[1], (first, second))
    }
}

/// Adds two bits to a digit, and returns the carry.
#[inline(always)]
fn full_add<S: Simd>(digit: &mut S::u64s, (a, b): (S::u64s, S::u64s)) -> S::u64s {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx512) = a.token().level().as_avx512() {
        let (sum, carry) = avx512::full_add(
            avx512,
            load(avx512, digit.as_slice(), 0),
            load(avx512, a.as_slice(), 0),
            load(avx512, b.as_slice(), 0),
        );
        *digit = load(a.token(), sum.as_slice(), 0);
        return load(a.token(), carry.as_slice(), 0);
    }
    let (before, odd) = (*digit, a ^ b);
    *digit = before ^ odd;
    (a & b) | (before & odd)
}
