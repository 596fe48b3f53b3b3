//! A first limit for the best matches, from a few ends that are picked blind.
//!
//! Where nothing is close, the last pass has no limit but that of the hits so far. The best of n
//! scattered ends leaves about one end in n to beat it, before that pass has begun.

use gridmatch_core::Result;
use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::{Hit, Limit};

use crate::overlap::largest_shape;
use crate::planner::Holding;
use crate::search::Search;

/// One end in this many is tried, which takes about a hundredth of a pass. By hand.
const ENDS_PER_TRY: usize = 4096;

/// Fewer tries tell too little, and more gain too little. By hand.
const TRIES: [usize; 2] = [24, 512];

/// A hit that no selected one ranks below.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seed {
    pub hit: Hit,
    /// The ends up to its own, in row-major order. Later ones lose a tie with it.
    pub ends: usize,
}

impl Search<'_> {
    /// A seed for the best `count` matches within `limits`, if the ends that are tried give one.
    /// The caller has `held` bytes.
    pub fn seed(&self, limits: &[Limit], count: usize, held: usize) -> Result<Option<Seed>> {
        let sweep = self.sweep_with(limits, Holding { bytes: held, ..Holding::default() })?;
        let ranking = self.searcher.options.ranking();
        let total = sweep.total();
        let tries = (total / ENDS_PER_TRY).clamp(TRIES[0], TRIES[1]).min(total);
        let mut seeds = Vec::new();
        for index in 0..tries {
            // One from each equal stretch, at a place that follows no period of the text.
            let stretch = total / tries;
            let within = (index as f64 * std::f64::consts::SQRT_2).fract() * stretch as f64;
            let end = index * stretch + within as usize;
            let best = sweep.hits_at(end)?.into_iter().min_by(|a, b| ranking.compare(a, b));
            seeds.extend(best.map(|hit| Seed { hit, ends: end + 1 }));
        }
        seeds.sort_unstable_by(|a, b| ranking.compare(&a.hit, &b.hit));

        // No one match can overlap two that are this far apart, so each stands for its own.
        let (sides, mut kept) = (largest_shape(&self.locator.shapes), Vec::<Coords>::new());
        let mut counted = seeds.into_iter().filter(|seed| {
            let end = self.locator.end(seed.hit);
            let is_near = |other: &Coords| {
                let gaps = coords::zip_with(&end, other, usize::abs_diff);
                gaps.iter().zip(&sides).all(|(gap, side)| *gap < 2 * side)
            };
            let counts = !self.searcher.options.no_overlap || !kept.iter().any(is_near);
            kept.extend(counts.then_some(end));
            counts
        });
        Ok(count.checked_sub(1).and_then(|last| counted.nth(last)))
    }
}
