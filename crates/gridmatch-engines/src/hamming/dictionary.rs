//! One reading of a plane of bytes for many patterns.
//!
//! Of `k + 1` *snippets* of a pattern that share no cell, one has no error in a match. A snippet is
//! 16 cells of a row, in one lane. Those of all the patterns go in one table, and the text is looked
//! up in it at each cell. With snippets of 3, and one error allowed:
//!
//! ```text
//! pattern     its snippets          text             found    so the pattern may begin at
//! . a b c     abc at (0, 1)         . . a x c .
//! d e f .     def at (1, 0)         . d e f . .      def      (1, 1) − (1, 0) = (0, 1)
//! ```
//!
//! The busiest snippets are taken, since flat ones are everywhere. A pattern that has too few, or
//! whose snippets turn out to be common, is left to its own filters.

use std::cmp::Reverse;
use std::ops::Range;

use gridmatch_core::cells::{Rule, Tile};
use gridmatch_core::work;
use gridmatch_simd::{CellRows, Kernels, VectorKey};

use crate::choice::{Choice, Forced};
use crate::filter::allowance::allowance;
use crate::filter::survivors::Survivors;

const SNIPPET: usize = 16;

/// A snippet has at least this many cells that differ from the one before. Chosen by hand.
const LEAST_CHANGES: usize = 2;

/// The reading costs about as much as this many exact searches, or a fifth as many with errors.
/// Estimates by hand.
const EXACT_SEARCHES: usize = 30;
const EXACT_PER_INEXACT: usize = 5;

/// A pattern may have one candidate for this many cells of the tile, and all together for this many.
/// Past the first, its own filters are faster. The second bounds the memory. Chosen by hand.
const CELLS_PER_CANDIDATE: [usize; 2] = [512, 16];

/// The bits that stand before the table, for each snippet in it.
const BITS_PER_SNIPPET: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Snippet {
    keys: u128,
    member: u32,
    place: [u32; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Dictionary {
    lane: usize,
    /// In the order of their keys.
    snippets: Vec<Snippet>,
    /// A bit for the hash of each.
    bits: Vec<u64>,
    /// For each member, what its own search would cost. It is 0 if it has no snippets.
    costs: Vec<usize>,
}

/// Where each member may begin in one tile.
pub(crate) struct Candidates {
    /// By member.
    starts: Vec<(u32, [u32; 2])>,
    /// For each member, how many more it may have. `None` if its list is not whole.
    room: Vec<Option<usize>>,
}

impl Dictionary {
    /// Whether it could pay for members with these errors.
    pub fn may_pay(forced: Forced, max_errors: impl Iterator<Item = usize>) -> bool {
        forced.or(Choice::Dictionary, max_errors.map(cost).sum::<usize>() >= EXACT_SEARCHES)
    }

    /// Takes in the next member.
    pub fn add<K: VectorKey>(&mut self, rule: &Rule<K>, max_errors: usize) {
        self.lane = rule.compared_lanes()[rule.compared_lanes().len() / 2];
        let (width, member, mut own) = (rule.width(), self.costs.len() as u32, Vec::new());
        let suits = size_of::<K>() == 1 && rule.shape().len() == 2;
        let across = if suits { width / SNIPPET } else { 0 };
        for index in 0..rule.cells() / width * across {
            let (row, column) = (index / across, width % SNIPPET / 2 + index % across * SNIPPET);
            let (mut keys, mut is_exact) = ([0; SNIPPET], true);
            for (cell, key) in (row * width + column..).zip(&mut keys) {
                let (low, high) = rule.bounds(cell, self.lane);
                (*key, is_exact) = (low.into() as u8, is_exact && low == high);
            }
            let changes = keys.windows(2).filter(|pair| pair[0] != pair[1]).count();
            if is_exact && changes >= LEAST_CHANGES {
                let (keys, place) = (u128::from_ne_bytes(keys), [row as u32, column as u32]);
                own.push((Reverse(changes), Snippet { keys, member, place }));
            }
        }
        self.take(own, max_errors);
    }

    fn take(&mut self, mut own: Vec<(Reverse<usize>, Snippet)>, max_errors: usize) {
        own.sort_unstable();
        let taken = own.get(..=max_errors).unwrap_or_default();
        self.snippets.extend(taken.iter().map(|&(_, snippet)| snippet));
        self.costs.push(if taken.is_empty() { 0 } else { cost(max_errors) });
    }

    /// Makes it ready, once every member is in.
    pub fn close(&mut self) {
        self.snippets.sort_unstable();
        self.bits = vec![0; (self.snippets.len() * BITS_PER_SNIPPET / 64).next_power_of_two()];
        for snippet in &self.snippets {
            let (word, bit) = hash(snippet.keys, self.bits.len());
            self.bits[word] |= bit;
        }
    }

    /// Whether it holds snippets of `member`.
    pub fn has(&self, member: usize) -> bool {
        self.costs.get(member).is_some_and(|&cost| cost > 0)
    }

    /// The candidates in `tile` of the members that are `wanted`, if they are enough to pay.
    #[inline(never)]
    pub fn read<K: VectorKey>(
        &self,
        kernels: Kernels,
        forced: Forced,
        tile: &Tile<'_, K>,
        wanted: &dyn Fn(usize) -> bool,
    ) -> Option<Candidates> {
        let serves = |member: usize| self.has(member) && wanted(member);
        let saved: usize = (0..self.costs.len())
            .filter(|&member| serves(member))
            .map(|member| self.costs[member])
            .sum();
        if size_of::<K>() > 1
            || saved == 0
            || !forced.or(Choice::Dictionary, saved >= EXACT_SEARCHES)
            || u32::try_from(tile.shape()[0].max(tile.width())).is_err()
        {
            return None;
        }
        let [each, all] =
            CELLS_PER_CANDIDATE.map(|cells| 16 + tile.shape()[0] * tile.width() / cells);
        let each = allowance(forced, Choice::DictionaryHandOver, each);
        let room = (0..self.costs.len()).map(|member| serves(member).then_some(each)).collect();
        let mut candidates = Candidates { starts: Vec::new(), room };
        let (mut keys, mut bytes) = (vec![K::default(); tile.width() + 64], vec![0; tile.width()]);
        for row in 0..tile.shape()[0] {
            kernels.extract(CellRows::of(tile, &[row], 1, 1), self.lane, &mut keys);
            bytes.iter_mut().zip(&keys).for_each(|(byte, &key)| *byte = key.into() as u8);
            self.look_up(&bytes, row as u32, all, &mut candidates);
        }
        candidates.starts.sort_unstable();
        Some(candidates)
    }

    fn look_up(
        &self,
        keys: &[u8],
        row: u32,
        most: usize,
        Candidates { starts, room }: &mut Candidates,
    ) {
        work::count(keys.len());
        for first in (0..keys.len()).step_by(SNIPPET) {
            let keys = &keys[first..keys.len().min(first + 2 * SNIPPET)];
            // No snippet begins in a flat stretch.
            if keys.first_chunk::<{ 2 * SNIPPET }>().is_some_and(|all| *all == [keys[0]; _]) {
                continue;
            }
            for (column, keys) in (first as u32..).zip(keys.windows(SNIPPET).take(SNIPPET)) {
                let keys = u128::from_ne_bytes(keys.try_into().expect("it is a snippet long"));
                let (word, bit) = hash(keys, self.bits.len());
                if self.bits[word] & bit == 0 {
                    continue;
                }
                let later = &self.snippets[self.snippets.partition_point(|own| own.keys < keys)..];
                for &Snippet { member, place, .. } in
                    later.iter().take_while(|own| own.keys == keys)
                {
                    if let (Some(top), Some(left)) =
                        (row.checked_sub(place[0]), column.checked_sub(place[1]))
                    {
                        let room = &mut room[member as usize];
                        *room = room
                            .filter(|_| starts.len() < most)
                            .and_then(|room| room.checked_sub(1));
                        starts.extend(room.map(|_| (member, [top, left])));
                    }
                }
            }
        }
    }
}

impl Candidates {
    /// Makes `survivors` those of `member` that begin in `starts`, unless its list is not whole.
    pub fn give(
        &self,
        member: usize,
        starts: [Range<usize>; 2],
        survivors: &mut Survivors,
    ) -> bool {
        survivors.clear();
        let later = &self.starts[self.starts.partition_point(|own| (own.0 as usize) < member)..];
        for (_, start) in later.iter().take_while(|own| own.0 as usize == member) {
            let [top, left] = start.map(|at| at as usize);
            if starts[0].contains(&top) && starts[1].contains(&left) {
                survivors.push_end(top - starts[0].start, left - starts[1].start);
            }
        }
        self.room.get(member).is_some_and(Option::is_some)
    }
}

fn cost(max_errors: usize) -> usize {
    if max_errors == 0 { 1 } else { EXACT_PER_INEXACT }
}

/// A word among a power of two of `words`, and a bit in it.
#[inline]
fn hash(keys: u128, words: usize) -> (usize, u64) {
    // The multiplier is 2⁶⁴ over the golden ratio.
    let mixed =
        (keys as u64 ^ ((keys >> 64) as u64).rotate_left(29)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed >> 34) as usize & (words - 1), 1 << (mixed >> 58))
}
