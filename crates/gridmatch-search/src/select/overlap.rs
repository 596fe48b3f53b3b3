//! Keeping only the best of matches whose boxes meet.

use std::collections::HashMap;
use std::iter::successors;

use gridmatch_core::Result;
use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::Hit;

use super::footprint::{Footprint, Meeting};
use crate::axes::largest_shape;
use crate::locator::Locator;
use crate::memory::Budget;
use crate::options::{Options, Overlap};

/// Kept boxes are filed by their ends along this many axes, so a hit looks in 27 bins at most.
const FILED_AXES: usize = 3;

/// A kept hit's link and its bin, while their tables double.
const KEPT_BYTES: usize = 160;

/// The kept boxes that are tried before any bin is looked up. By hand.
const RECENT: usize = 8;

type Bin = [usize; FILED_AXES];

/// The boxes that were kept so far, for non-maximum suppression.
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
    /// The kept boxes that last stopped a hit. A few of them stop most.
    obstacles: Vec<Footprint>,
    budget: Budget,
}

impl<'a> Spacing<'a> {
    pub fn new(locator: &'a Locator, options: &Options, budget: Budget) -> Self {
        let meeting = match options.max_overlap {
            Some(Overlap::Percent(percent)) => Meeting::Over(percent),
            None if options.model.family().is_rigid() => Meeting::Over(0.0),
            None => Meeting::HalfOfEachSide,
        };
        let mut axes = Vec::from_iter(largest_shape(&locator.shapes).into_iter().enumerate());
        axes.sort_by_key(|&(axis, side)| std::cmp::Reverse(locator.text[axis] / side));
        axes.truncate(FILED_AXES);
        let neighbours = coords::positions(&[3; FILED_AXES][..axes.len()]).collect();
        let (last_in, before, obstacles) = Default::default();
        Self { locator, meeting, axes, neighbours, last_in, before, obstacles, budget }
    }

    /// Whether the box of `hit` meets none of those that were `kept`.
    pub fn is_free(&mut self, hit: Hit, kept: &[Hit]) -> bool {
        debug_assert_eq!(kept.len(), self.before.len());
        let candidate = Footprint::of(hit, self.locator);
        let is_met = |other: &Footprint| other.meets(&candidate, self.meeting);
        if self.obstacles.iter().rev().any(is_met) {
            return false;
        }
        let near = self.neighbours.iter().flat_map(|steps| {
            let last = self.last_in.get(&self.bin(&candidate.end, steps));
            successors(last.copied(), |&index| self.before[index])
        });
        let obstacle = near.map(|index| Footprint::of(kept[index], self.locator)).find(is_met);
        let Some(obstacle) = obstacle else { return true };
        if self.obstacles.len() == RECENT {
            self.obstacles.remove(0);
        }
        self.obstacles.push(obstacle);
        false
    }

    /// Takes `bytes` from what is left for the kept boxes.
    pub fn charge(&mut self, bytes: usize) -> Result<()> {
        self.budget = self.budget.without(bytes)?;
        Ok(())
    }

    /// Files `hit` as the next one that is kept.
    pub fn keep(&mut self, hit: Hit) -> Result<()> {
        self.charge(KEPT_BYTES)?;
        let bin = self.bin(&self.locator.end(hit), &[1; FILED_AXES]);
        self.before.push(self.last_in.insert(bin, self.before.len()));
        Ok(())
    }

    fn bin(&self, end: &[usize], steps: &[usize]) -> Bin {
        let mut bin = Bin::default();
        for ((bin, &(axis, side)), step) in bin.iter_mut().zip(&self.axes).zip(steps) {
            *bin = end[axis] / side + step;
        }
        bin
    }
}
