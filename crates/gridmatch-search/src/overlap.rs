//! Keeping only the best of matches whose boxes meet.

use std::collections::HashMap;

use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::Hit;

use crate::footprint::{Footprint, Meeting};
use crate::hit::Locator;
use crate::{Overlap, SearcherBuilder};

/// Kept boxes are filed by their ends along this many axes, so a hit looks in 27 bins at most.
const FILED_AXES: usize = 3;

/// Takes `ranked` in order, and yields each hit whose box meets none that was yielded.
pub(crate) fn without_overlap(
    ranked: impl Iterator<Item = Hit>,
    locator: &Locator,
    options: &SearcherBuilder,
) -> impl Iterator<Item = Hit> {
    let largest = largest_shape(&locator.shapes);
    let meeting = match options.max_overlap {
        Some(Overlap::Percent(percent)) => Meeting::Over(percent),
        None if options.model.family().is_rigid() => Meeting::Over(0.0),
        None => Meeting::HalfOfEachSide,
    };
    let mut axes: Coords = (0..largest.len()).collect();
    axes.sort_by_key(|&axis| std::cmp::Reverse(locator.text[axis] / largest[axis]));
    axes.truncate(FILED_AXES);
    let neighbours: Vec<Coords> = coords::positions(&[3; FILED_AXES][..axes.len()]).collect();

    let (mut kept, mut bins) = (Vec::<Footprint>::new(), HashMap::<Coords, Vec<usize>>::new());
    let mut last_obstacle = 0;
    ranked.filter(move |&hit| {
        let candidate = Footprint::of(hit, locator);
        let is_met =
            |&index: &usize| kept.get(index).is_some_and(|kept| kept.meets(&candidate, meeting));
        // In a flat text, one kept box stops a long run of hits.
        if is_met(&last_obstacle) {
            return false;
        }
        let bin: Coords =
            axes.iter().map(|&axis| candidate.end[axis] / largest[axis] + 1).collect();
        let near = neighbours
            .iter()
            .filter_map(|step| bins.get(&coords::zip_with(&bin, step, |bin, step| bin + step - 1)));
        if let Some(obstacle) = near.flatten().copied().find(is_met) {
            last_obstacle = obstacle;
            return false;
        }
        bins.entry(bin).or_default().push(kept.len());
        kept.push(candidate);
        true
    })
}

/// The most hits that one kept hit can stop, itself included.
pub(crate) fn reach(locator: &Locator) -> usize {
    let around: Coords = largest_shape(&locator.shapes).iter().map(|side| 2 * side - 1).collect();
    coords::volume(&around).saturating_mul(locator.shapes.len())
}

/// The longest side of any of `shapes`, along each axis.
pub(crate) fn largest_shape(shapes: &[Coords]) -> Coords {
    shapes
        .iter()
        .fold(shapes[0].clone(), |largest, shape| coords::zip_with(&largest, shape, usize::max))
}
