//! Keeping only the best of matches whose boxes meet.

use std::collections::HashMap;
use std::iter::successors;

use gridmatch_core::Result;
use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::Hit;

use crate::footprint::{Footprint, Meeting};
use crate::hit::Locator;
use crate::room::Room;
use crate::{Overlap, SearcherBuilder};

/// Kept boxes are filed by their ends along this many axes, so a hit looks in 27 bins at most.
const FILED_AXES: usize = 3;

/// A kept hit's link and its bin, while their tables double.
const KEPT_BYTES: usize = 160;

type Bin = [usize; FILED_AXES];

/// Takes hits by rank, and admits each whose box meets none that was admitted.
pub(crate) struct Spacing<'a> {
    locator: &'a Locator,
    meeting: Meeting,
    /// The axes that are filed, each with the side of a bin.
    axes: Vec<(usize, usize)>,
    /// The steps to the bins around, from the one before along every axis.
    neighbours: Vec<Coords>,
    /// The last hit that was kept in each bin, and for each kept hit, the one before it there.
    last_in: HashMap<Bin, usize>,
    before: Vec<Option<usize>>,
    /// In a flat text, one kept box stops a long run of hits.
    last_obstacle: Option<Footprint>,
    room: Room,
}

impl<'a> Spacing<'a> {
    pub fn new(locator: &'a Locator, options: &SearcherBuilder, room: Room) -> Self {
        let meeting = match options.max_overlap {
            Some(Overlap::Percent(percent)) => Meeting::Over(percent),
            None if options.model.family().is_rigid() => Meeting::Over(0.0),
            None => Meeting::HalfOfEachSide,
        };
        let mut axes = Vec::from_iter(largest_shape(&locator.shapes).into_iter().enumerate());
        axes.sort_by_key(|&(axis, side)| std::cmp::Reverse(locator.text[axis] / side));
        axes.truncate(FILED_AXES);
        let neighbours = coords::positions(&[3; FILED_AXES][..axes.len()]).collect();
        let (last_in, before, last_obstacle) = Default::default();
        Self { locator, meeting, axes, neighbours, last_in, before, last_obstacle, room }
    }

    /// Whether `hit` joins those that were `kept`.
    pub fn admit(&mut self, hit: Hit, kept: &[Hit]) -> Result<bool> {
        debug_assert_eq!(kept.len(), self.before.len());
        let candidate = Footprint::of(hit, self.locator);
        let is_met = |other: &Footprint| other.meets(&candidate, self.meeting);
        if self.last_obstacle.as_ref().is_some_and(is_met) {
            return Ok(false);
        }
        let bin = |steps: &[usize]| {
            let mut bin = Bin::default();
            for ((bin, &(axis, side)), step) in bin.iter_mut().zip(&self.axes).zip(steps) {
                *bin = candidate.end[axis] / side + step;
            }
            bin
        };
        let near = self.neighbours.iter().flat_map(|steps| {
            successors(self.last_in.get(&bin(steps)).copied(), |&index| self.before[index])
        });
        let obstacle = near.map(|index| Footprint::of(kept[index], self.locator)).find(is_met);
        if obstacle.is_some() {
            self.last_obstacle = obstacle;
            return Ok(false);
        }
        self.room = self.room.without(KEPT_BYTES)?;
        self.before.push(self.last_in.insert(bin(&[1; FILED_AXES]), kept.len()));
        Ok(true)
    }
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
