//! Bit-sliced counting of sure mismatches, for 64 columns by 8 rows of positions at a time.
//!
//! The plane holds one bit for each text cell. A word is 64 cells of a row, and the words of
//! consecutive rows are adjacent, so one pattern cell against a block of positions is two loads
//! and a funnel shift.

use fearless_simd::prelude::*;

use crate::lanes::{load, store};
use crate::level::{Kernels, dispatch};

/// The rows of positions in a block.
pub const BLOCK_ROWS: usize = 8;

/// Probes are summed this many at a time, by a tree of carry-save adders.
const GROUP: usize = 16;

/// A limit has at most this many bits; a greater one rules nothing out.
const LIMIT_BITS: usize = 20;

/// Where one pattern cell looks in a plane, from the block's first word.
#[derive(Clone, Copy, Debug)]
pub struct Probe {
    near: u32,
    far: u32,
    shift_down: u32,
    shift_up: u32,
}

impl Probe {
    /// The cell at `column` and `row`, in a plane whose word columns are `stride` words apart.
    #[inline]
    pub fn new(row: usize, column: usize, stride: usize) -> Self {
        let (near, shift) = (row + column / 64 * stride, (column % 64) as u32);
        // With no shift, the near word serves twice: a shift by 64 is not portable.
        let far = if shift == 0 { near } else { near + stride };
        let word = |offset| u32::try_from(offset).expect("a plane has fewer than 2^32 words");
        Self { near: word(near), far: word(far), shift_down: shift, shift_up: (64 - shift) % 64 }
    }
}

/// The probes of a pattern: of the cells that need a clear bit, and of those that need a set one.
#[derive(Clone, Debug, Default)]
pub struct Probes {
    by_class: [Vec<Probe>; 2],
    /// The greatest offset of any probe.
    reach: usize,
}

impl Probes {
    /// Adds a cell that surely mismatches where the plane's bit is not `class`.
    #[inline]
    pub fn push(&mut self, class: bool, probe: Probe) {
        self.reach = self.reach.max(probe.far as usize);
        self.by_class[usize::from(class)].push(probe);
    }

    /// The number of probes of `class`.
    #[inline]
    pub fn count(&self, class: bool) -> usize {
        self.by_class[usize::from(class)].len()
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
        assert!(probes.reach + BLOCK_ROWS <= plane.len(), "the plane holds every probe");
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
        let mut left = [&probes.by_class[0][..], &probes.by_class[1][..]];
        let mut class = usize::from(order != ProbeOrder::First(false));
        while counter.alive.simd_ne(0).any_true() {
            if left[class].is_empty() {
                class ^= 1;
                if left[class].is_empty() {
                    break;
                }
            }
            let wanted = S::u64s::splat(simd, 0u64.wrapping_sub(class as u64));
            let block = Block { simd, words: &plane[row..], wanted };
            left[class] = match left[class].split_first_chunk::<GROUP>() {
                Some((group, rest)) => {
                    counter.add(&block, group);
                    rest
                }
                None => {
                    counter.add(&block, left[class]);
                    &[]
                }
            };
            class ^= usize::from(order == ProbeOrder::Alternate);
        }
        store(counter.alive, alive, row);
    }
}

/// The plane from one vector of positions on, and the class that is being probed.
struct Block<'a, S: Simd> {
    simd: S,
    words: &'a [u64],
    wanted: S::u64s,
}

impl<S: Simd> Block<'_, S> {
    /// The positions at which probe `index` of `group` mismatches; none if there is no such probe.
    #[inline(always)]
    fn mismatches(&self, group: &[Probe], index: usize) -> S::u64s {
        let Some(probe) = group.get(index) else { return S::u64s::splat(self.simd, 0) };
        (self.load(probe.near) >> probe.shift_down | self.load(probe.far) << probe.shift_up)
            ^ self.wanted
    }

    #[inline(always)]
    #[expect(unsafe_code, reason = "two bounds checks cost as much as the rest of a probe")]
    fn load(&self, offset: u32) -> S::u64s {
        let range = offset as usize..offset as usize + S::u64s::LEN;
        // SAFETY: No probe's offset is above `Probes::reach`, and `Kernels::probe` asserts that
        // the plane holds a whole block from there. `words` skips `row` words of that block, and
        // `row` plus a vector's length is at most `BLOCK_ROWS`.
        S::u64s::from_slice(self.simd, unsafe { self.words.get_unchecked(range) })
    }
}

/// A binary counter for each position, one vector a digit, that overflows past the limit.
struct Counter<'a, S: Simd> {
    low: [S::u64s; 4],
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
        Self { low, high, alive }
    }

    #[inline(always)]
    fn add(&mut self, block: &Block<'_, S>, group: &[Probe]) {
        let eights = (self.add_eight(block, group, 0), self.add_eight(block, group, 8));
        let mut carry = self.full_add(3, eights);
        for digit in self.high.iter_mut() {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
        self.alive &= !carry;
    }

    #[inline(always)]
    fn add_eight(&mut self, block: &Block<'_, S>, group: &[Probe], at: usize) -> S::u64s {
        let fours = (self.add_four(block, group, at), self.add_four(block, group, at + 4));
        self.full_add(2, fours)
    }

    #[inline(always)]
    fn add_four(&mut self, block: &Block<'_, S>, group: &[Probe], at: usize) -> S::u64s {
        let first =
            self.full_add(0, (block.mismatches(group, at), block.mismatches(group, at + 1)));
        let second =
            self.full_add(0, (block.mismatches(group, at + 2), block.mismatches(group, at + 3)));
        self.full_add(1, (first, second))
    }

    /// Adds two bits to a digit, and returns the carry.
    #[inline(always)]
    fn full_add(&mut self, digit: usize, (a, b): (S::u64s, S::u64s)) -> S::u64s {
        let before = self.low[digit];
        self.low[digit] = before ^ a ^ b;
        (a & b) | (before & (a | b))
    }
}
