//! Cells that match or nearly do, for two loads each.
//!
//! One lane of the text is compared with a few *cuts*, once for all the pattern. A pattern cell is
//! then taken to match all that lies between the cuts on either side of its interval. More matches
//! can only lower a distance.
//!
//! ```text
//! keys            0 1 2 3 4 5 6 7 8 9
//! cuts                  3     6   8
//! a cell accepts          [=====]
//! taken to match        [=======]          from 3 on, and not from 8 on
//! ```

use gridmatch_core::cells::{Rule, Tile};
use gridmatch_core::work;
use gridmatch_simd::{
    CellRows, Kernels, LaneRange, STRIP_ROWS, StripWord, VectorKey, WORD_COLUMNS, Zone,
};

use super::row::Row;
use crate::filter::planar::{Planar, grow};

/// Each cut costs a reading of the text. Chosen by hand.
const CUTS: usize = 16;

/// Of those, this many go to the commonest ends of intervals, which are the backgrounds'.
const COMMON_CUTS: usize = 4;

/// The lanes that are tried.
const LANES_TRIED: usize = 4;

#[derive(Debug)]
pub(super) struct Coarse<K> {
    lane: usize,
    cuts: Vec<K>,
    /// For each symbol of each row: the plane that holds its matches, and the one that holds none.
    symbols: Vec<Vec<[u8; 2]>>,
}

/// For each word of a window: a full plane, one for each cut, and an empty one.
pub(super) struct CutPlanes<'a> {
    words: &'a [u64],
    /// The words in a plane. A strip's worth before and after the window's rows are of no meaning.
    rows: usize,
    planes: usize,
    symbols: &'a [Vec<[u8; 2]>],
}

impl<K: VectorKey> Coarse<K> {
    #[inline(never)]
    pub fn new(rule: &Rule<K>, rows: &[Row<K>]) -> Self {
        let with_ends = |&lane: &usize| {
            let ends = rows.iter().flat_map(|row| &row.firsts).flat_map(|&cell| {
                let (low, high) = rule.bounds(cell, lane);
                [low.into(), high.into().wrapping_add(1) & K::MAX.into()]
            });
            (lane, tallied(ends.filter(|&end| end > 0).collect()))
        };
        let lanes = rule.compared_lanes().iter().take(LANES_TRIED).map(with_ends);
        let (lane, ends) = lanes.max_by_key(|(_, ends)| ends.len()).expect("a cell has a lane");
        let cuts = Vec::from_iter(choose(ends).into_iter().map(K::truncate));
        let planes = |&cell: &usize| {
            let (low, high) = rule.bounds(cell, lane);
            let rank = |key: K| cuts.partition_point(|&cut| cut <= key) as u8;
            if low <= high { [rank(low), rank(high) + 1] } else { [0, 0] }
        };
        let symbols = rows.iter().map(|row| row.firsts.iter().map(planes).collect()).collect();
        Self { lane, cuts, symbols }
    }

    /// The planes of a `window` of two axes, in `words`.
    #[inline(never)]
    pub fn read<'a>(
        &'a self,
        kernels: Kernels,
        window: &Tile<'_, K>,
        planar: &mut Planar<K>,
        words: &'a mut Vec<u64>,
    ) -> CutPlanes<'a> {
        let (height, width, planes) = (window.shape()[0], window.width(), self.cuts.len() + 2);
        // An odd number of cache lines keeps the planes out of one cache set.
        let rows = ((height + 2 * STRIP_ROWS).div_ceil(8) | 1) * 8;
        grow(words, width.div_ceil(WORD_COLUMNS) * planes * rows);
        let mut keys = CellRows::of(window, &[0], height, 1);
        if window.lanes() > 1 {
            planar.load(kernels, &[self.lane], window);
            keys = CellRows { keys: planar.planes().keys, lanes: 1, stride: width, ..keys };
        }
        work::count(height * width);
        for (plane, &low) in (1..).zip(&self.cuts) {
            let zone = Zone::Slab(LaneRange { lane: 0, low, high: K::MAX });
            kernels.classify(
                keys,
                zone,
                &mut words[plane * rows + STRIP_ROWS..],
                [1, planes * rows],
            );
        }
        for own in words.chunks_exact_mut(planes * rows).take(width.div_ceil(WORD_COLUMNS)) {
            own[..rows].fill(u64::MAX);
            own[(planes - 1) * rows..].fill(0);
        }
        CutPlanes { words, rows, planes, symbols: &self.symbols }
    }
}

impl CutPlanes<'_> {
    /// Fills `matches` for the symbols of pattern row `row`, in the text rows from `top` on.
    pub fn fill(
        &self,
        kernels: Kernels,
        row: usize,
        (top, word): (isize, usize),
        matches: &mut Vec<StripWord>,
    ) {
        let first = word * self.planes * self.rows + STRIP_ROWS.wrapping_add_signed(top);
        kernels.match_between(&self.words[first..], self.rows, &self.symbols[row], matches);
    }
}

/// The distinct `ends` in order, each with its count.
fn tallied(mut ends: Vec<u64>) -> Vec<(u64, usize)> {
    ends.sort_unstable();
    ends.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).collect()
}

/// The commonest of `ends`, and some that cut the rest into equal shares, in order.
fn choose(mut ends: Vec<(u64, usize)>) -> Vec<u64> {
    let mut cuts = Vec::new();
    while cuts.len() < COMMON_CUTS || ends.len() + cuts.len() <= CUTS {
        let Some(most) = (0..ends.len()).max_by_key(|&index| ends[index].1) else { break };
        cuts.push(ends.remove(most).0);
    }
    let (total, parts) = (ends.iter().map(|end| end.1).sum::<usize>(), CUTS - COMMON_CUTS + 1);
    let mut before = 0;
    for (end, count) in ends {
        let part = |ends: usize| ends * parts / (total + 1);
        cuts.extend((part(before) < part(before + count)).then_some(end));
        before += count;
    }
    cuts.sort_unstable();
    cuts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_ends_are_all_cuts_and_of_many_the_commonest_is_one() {
        assert_eq!(choose(tallied(vec![8, 3, 6, 3])), [3, 6, 8]);
        let cuts = choose(tallied((1..200).chain([77; 9]).collect()));
        assert!(cuts.len() == CUTS && cuts.contains(&77), "{cuts:?}");
    }
}
