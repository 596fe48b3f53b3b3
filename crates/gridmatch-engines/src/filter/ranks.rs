//! Keys of any size as bytes, in the same order.

use gridmatch_core::cells::{Key, Rule};

/// The rank of a key in one lane is the number of cuts at or below it.
#[derive(Debug)]
pub(crate) struct Ranks<K> {
    pub lane: usize,
    cuts: Vec<K>,
    /// The rank of each byte, unless that is the byte.
    table: Option<Box<[u8; 256]>>,
    /// Whether each interval of the pattern is just the keys of some ranks. If not, it is widened.
    pub is_exact: bool,
}

impl<K: Key> Ranks<K> {
    /// Ranks that part the intervals of `rule`, if there are enough. A byte is its own.
    pub fn new(rule: &Rule<K>, lane: usize) -> Self {
        let mut cuts = Vec::new();
        for cell in (0..rule.cells()).filter(|_| size_of::<K>() > 1) {
            let (low, high) = rule.bounds(cell, lane);
            cuts.extend((low > K::default()).then(|| low.into()));
            cuts.extend((high < K::MAX).then(|| high.into() + 1));
        }
        cuts.sort_unstable();
        cuts.dedup();
        let step = cuts.len().div_ceil(u8::MAX.into()).max(1);
        let cuts = cuts.into_iter().step_by(step).map(K::truncate).collect();
        Self { lane, cuts, table: None, is_exact: step == 1 }
    }

    /// Up to `count` ranks, each of which has about as many of `keys`.
    pub fn of_shares(lane: usize, mut keys: Vec<K>, count: usize) -> Self {
        keys.sort_unstable();
        let mut cuts = Vec::from_iter(
            (1..count).filter_map(|cut| keys.get(cut * keys.len() / count).copied()),
        );
        cuts.dedup();
        let rank = |byte: usize| cuts.partition_point(|&cut| cut.into() <= byte as u64) as u8;
        Self { lane, table: Some(Box::new(std::array::from_fn(rank))), cuts, is_exact: false }
    }

    #[inline]
    pub fn of(&self, key: K) -> u8 {
        match (size_of::<K>(), &self.table) {
            (1, None) => key.into() as u8,
            (1, Some(table)) => table[key.into() as usize % 256],
            _ => self.cuts.partition_point(|&cut| cut <= key) as u8,
        }
    }

    /// The ranks that `cell` accepts, unless it accepts no key.
    pub fn accepted(&self, rule: &Rule<K>, cell: usize) -> Option<[u8; 2]> {
        let (low, high) = rule.bounds(cell, self.lane);
        (low <= high).then(|| [self.of(low), if high == K::MAX { u8::MAX } else { self.of(high) }])
    }
}

#[cfg(test)]
mod tests {
    use gridmatch_core::cells::{Criteria, Reading};
    use gridmatch_core::{Grid, View};

    use super::*;

    #[test]
    fn too_many_cuts_widen_an_interval_and_never_narrow_it() {
        for (cells, is_exact) in [(127, true), (128, false)] {
            let keys = Vec::from_iter((1..=cells).map(|cell| 100 * cell as u16));
            let grid = Grid::from(View::new(&keys, &[1, cells]).unwrap());
            let rule = Rule::new(&grid, None, &Reading::new(&grid, Criteria::default())).unwrap();
            let ranks = Ranks::<u16>::new(&rule, 0);
            let [low, high] = ranks.accepted(&rule, 5).unwrap();
            let accepted = (0..=u16::MAX).filter(|&key| (low..=high).contains(&ranks.of(key)));
            let accepted = Vec::from_iter(accepted);
            assert!(accepted.contains(&600));
            assert_eq!((accepted.len() == 1, ranks.is_exact), (is_exact, is_exact));
        }
    }
}
