//! Keys of any size as bytes, in the same order.

use gridmatch_core::cells::{Key, Rule};

/// The rank of a key in one lane is the number of cuts at or below it. A byte is its own rank.
#[derive(Debug)]
pub(crate) struct Ranks<K> {
    pub lane: usize,
    cuts: Vec<K>,
    /// Whether each interval of the pattern is just the keys of some ranks. If not, it is widened.
    pub is_exact: bool,
}

impl<K: Key> Ranks<K> {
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
        Self { lane, cuts, is_exact: step == 1 }
    }

    #[inline]
    pub fn of(&self, key: K) -> u8 {
        match size_of::<K>() {
            1 => key.into() as u8,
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
