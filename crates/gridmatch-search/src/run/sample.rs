//! First limits for the best matches, from a sample of ends.
//!
//! Where nothing is close, the last pass has no limit but that of the hits so far. The best of n
//! scattered ends leaves about one end in n to beat it, before that pass has begun.

use gridmatch_core::Result;
use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::{Hit, Limit};

use super::pass::Pass;
use crate::axes::largest_shape;
use crate::plan::Holding;
use crate::search::Search;
use crate::select::{Ranking, Spacing};

/// One end in this many is tried, which takes about a hundredth of a pass. By hand.
const ENDS_PER_TRY: usize = 4096;

/// Fewer tries tell too little, and more gain too little. By hand.
const TRIES: [usize; 2] = [24, 512];

/// A sampled hit.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sampled {
    pub hit: Hit,
    /// The ends up to its own, in row-major order. Later ones lose a tie with it.
    pub ends: usize,
}

#[derive(Default)]
pub(super) struct Sample {
    /// A hit that no selected one ranks below.
    pub sure: Option<Sampled>,
    /// Without overlap: the least score in a selection from the sample alone. That of the whole text
    /// is seldom less.
    pub likely: Option<f64>,
}

/// Samples the ends within `limits`, for the best `count` matches. The caller holds so many `bytes`.
pub(super) fn sample(
    search: &Search<'_>,
    limits: &[Limit],
    count: usize,
    bytes: usize,
) -> Result<Sample> {
    let (options, locator) = (&search.prepared.options, &search.locator);
    let ranking = Ranking::of(options.model.family());
    let pass = Pass::new(search, limits, Holding { bytes, growth: 0 })?;
    let total = pass.common.total;
    let tries = (total / ENDS_PER_TRY).clamp(TRIES[0], TRIES[1]).min(total);
    let mut all = Vec::new();
    for index in 0..tries {
        // One from each equal stretch, at a place that follows no period of the text.
        let stretch = total / tries;
        let within = (index as f64 * std::f64::consts::SQRT_2).fract() * stretch as f64;
        let end = index * stretch + within as usize;
        let best = pass.hits_at(end)?.into_iter().min_by(|a, b| ranking.compare(a, b));
        all.extend(best.map(|hit| Sampled { hit, ends: end + 1 }));
    }
    all.sort_unstable_by(|a, b| ranking.compare(&a.hit, &b.hit));
    let Some(last) = count.checked_sub(1) else { return Ok(Sample::default()) };
    if !options.no_overlap {
        return Ok(Sample { sure: all.get(last).copied(), likely: None });
    }

    // No one match can overlap two that are this far apart, so each stands for its own.
    let sides = largest_shape(&locator.shapes);
    let mut apart = Vec::<(Coords, Sampled)>::new();
    let mut spacing = Spacing::new(locator, options, pass.common.schedule.memory.budget);
    let mut selected = Vec::new();
    for sampled in all {
        let end = locator.end(sampled.hit);
        let is_near = |(other, _): &(Coords, Sampled)| {
            let gaps = coords::zip_with(&end, other, usize::abs_diff);
            gaps.iter().zip(&sides).all(|(gap, side)| *gap < 2 * side)
        };
        if !apart.iter().any(is_near) {
            apart.push((end, sampled));
        }
        if spacing.is_free(sampled.hit, &selected) && spacing.keep(sampled.hit).is_ok() {
            selected.push(sampled.hit);
        }
    }
    Ok(Sample {
        sure: apart.get(last).map(|&(_, sampled)| sampled),
        likely: selected.get(last).map(|hit| hit.score),
    })
}
