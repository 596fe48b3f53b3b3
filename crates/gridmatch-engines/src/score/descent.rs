//! The search of one tile: down the tiers, and down the tree of poses, to the true scores.

use std::ops::{ControlFlow, Range};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Result, Score};
use gridmatch_simd::Kernels;

use super::correlator::Sums;
use super::decide::Decider;
use super::exact::Exact;
use super::flat::Changes;
use super::groups::Group;
use super::library::Library;
use super::nodes::{Nodes, Ranges};
use super::patches::Correlators;
use super::podium::Floor;
use super::pyramid::Pyramid;
use super::report::{Counter, Outlet, Reporter};
use super::shadow::Direction;
use super::sift::Sifter;
use super::text::Text;
use crate::algorithm::Algorithm;
use crate::log::Step;
use crate::task::{Limit, Task};

/// About the cycles that making a cone takes for each cell of each pose, as timed.
const CONE_CYCLES: usize = 30;

/// Likewise to find the flat windows, for each cell of the tile.
const FLAT_CYCLES: usize = 6;

/// What stays the same from tile to tile.
pub(super) struct Shared {
    pub algorithm: Algorithm,
    pub score: Score,
    pub kernels: Kernels,
    pub largest_tile: Coords,
    pub max_memory: usize,
    pub correlators: Correlators,
    pub floor: Floor,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Buffers {
    pub pyramid: Pyramid,
    pub changes: Option<Changes>,
    sums: Sums,
}

/// A variant's share of the tile.
#[derive(Clone)]
pub(super) struct Part {
    /// Where it may begin.
    pub positions: Ranges,
    pub limit: Limit,
    /// The number of the cell before its end, if it began at the tile's first cell.
    pub first_cell: u64,
}

/// The search of one tile for one pattern. It breaks with the result of the whole task.
pub(super) struct Descent<'d, 'a, 's> {
    pub shared: &'d Shared,
    pub library: &'d Library,
    pub task: &'d Task<'d>,
    pub text: &'d Text<'d>,
    pub direction: &'d Direction,
    /// For each variant, unless it has no share.
    pub parts: &'d [Option<Part>],
    pub buffers: &'d mut Buffers,
    pub outlet: &'d mut Outlet<'a, 's>,
    pub make_counter: &'d dyn Fn(usize) -> Result<Counter<'d>>,
}

type Flow<T = ()> = ControlFlow<Result<()>, T>;

fn or_stop<T>(result: Result<T>) -> Flow<T> {
    result.map_or_else(|error| ControlFlow::Break(Err(error)), ControlFlow::Continue)
}

fn count(ranges: &[Range<usize>]) -> usize {
    ranges.iter().map(Range::len).product()
}

impl Descent<'_, '_, '_> {
    /// Searches for the poses of `group` under the nodes of the tier above, or everywhere.
    pub fn descend(&mut self, group: &Group, above: Option<&Nodes>) -> Flow {
        if (self.task.cancelled)() {
            return ControlFlow::Break(Ok(()));
        }
        let Some((ranges, min_score)) = self.reach(group) else { return ControlFlow::Continue(()) };
        let blocks = &self.library.blocks;
        let shape = coords::zip_with(&self.text.shape, &blocks[group.tier], usize::div_ceil);
        let mut nodes = above.map(|above| {
            let ratios =
                coords::zip_with(&blocks[group.tier + 1], &blocks[group.tier], |a, b| a / b);
            let mut nodes = above.children(&shape, &ratios);
            nodes.clip(&ranges);
            nodes
        });
        if group.tier == 0 {
            let was_sifted = nodes.is_some();
            return self.finish(
                group,
                nodes.unwrap_or_else(|| Nodes::all_in(&shape, &ranges)),
                was_sifted,
            );
        }
        let alive = nodes.as_ref().map_or_else(|| count(&ranges), Nodes::count);
        if self.cone_pays(group, alive * coords::volume(&blocks[group.tier]), min_score) {
            let mut sifted = nodes.clone().unwrap_or_else(|| Nodes::all_in(&shape, &ranges));
            if self.sift(group, &mut sifted, &ranges, min_score)? {
                nodes = Some(sifted);
            }
        }
        if nodes.as_ref().is_some_and(|nodes| nodes.count() == 0) {
            let parts = group.variants.iter().filter_map(|&variant| self.parts[variant].as_ref());
            self.task.log.passed(Step::Pyramid, parts.map(|part| count(&part.positions)).sum(), 0);
            return ControlFlow::Continue(());
        }
        group.children.iter().try_for_each(|child| self.descend(child, nodes.as_ref()))
    }

    /// The nodes in which some pose of `group` may begin, and the least score that one needs.
    fn reach(&self, group: &Group) -> Option<(Ranges, f64)> {
        let block = &self.library.blocks[group.tier];
        let own = |&variant: &usize| {
            let (part, anchor) = (self.parts[variant].as_ref()?, &self.library.anchors[variant]);
            let along = |(axis, range): (usize, &Range<usize>)| {
                (range.start + anchor[axis]) / block[axis]
                    ..(range.end + anchor[axis]).div_ceil(block[axis])
            };
            Some((part.positions.iter().enumerate().map(along).collect(), part.limit.min_score))
        };
        let (ranges, min_score) = group.variants.iter().filter_map(own).reduce(
            |(a, least): (Ranges, f64), (b, other)| {
                let hull = a.iter().zip(b).map(|(a, b)| a.start.min(b.start)..a.end.max(b.end));
                (hull.collect(), least.min(other))
            },
        )?;
        Some((ranges, min_score.max(self.shared.floor.get())))
    }

    fn exact_cycles(&self, cells: usize) -> usize {
        Exact::cycles(self.text, cells, self.direction.0.len())
    }

    /// Whether the cone of `group` is worth trying on so many `positions` of each of its poses.
    fn cone_pays(&self, group: &Group, positions: usize, min_score: f64) -> bool {
        let cells = self.library.cells(group);
        let is_cheap = group.cone.get().is_some()
            || positions.saturating_mul(self.exact_cycles(cells)) > CONE_CYCLES * cells;
        let is_wanted = matches!(self.shared.algorithm, Algorithm::Auto | Algorithm::Pyramid);
        is_wanted
            && min_score > 0.0
            && positions > 0
            && (is_cheap || self.shared.algorithm == Algorithm::Pyramid)
    }

    /// Drops the nodes that the cone of `group` rules out. Returns whether it has a bound at all.
    fn sift(
        &mut self,
        group: &Group,
        nodes: &mut Nodes,
        ranges: &[Range<usize>],
        min_score: f64,
    ) -> Flow<bool> {
        let Shared { kernels, largest_tile, max_memory, correlators, .. } = self.shared;
        let cone = or_stop(self.library.cone(group, self.direction, *max_memory))?;
        let Some(cone) = (*cone).as_ref().filter(|cone| cone.bound(min_score, 0.0).is_some())
        else {
            return ControlFlow::Continue(false);
        };
        let (Buffers { pyramid, sums, .. }, blocks) =
            (&mut *self.buffers, &self.library.blocks[..=group.tier]);
        pyramid.build(self.text, self.direction, blocks, *kernels);
        let error = pyramid.error(coords::volume(&blocks[group.tier]));
        let Some(bound) = cone.bound(min_score, error) else { return ControlFlow::Continue(false) };
        let sifter = Sifter {
            cone,
            name: group.name,
            bound,
            tier: pyramid.tier(group.tier),
            largest: coords::zip_with(largest_tile, &blocks[group.tier], |side, block| {
                side / block
            }),
            correlators,
            kernels: *kernels,
            cancelled: self.task.cancelled,
        };
        if sifter.sift(nodes, ranges, sums) {
            self.task.log.handed_over(if group.tier == 0 { Step::Shadow } else { Step::Pyramid });
        }
        ControlFlow::Continue(true)
    }

    /// Decides the `nodes` of one variant, at tier 0.
    fn finish(&mut self, group: &Group, nodes: Nodes, was_sifted: bool) -> Flow {
        let (variant, log, shared) = (group.variants[0], self.task.log, self.shared);
        let Some(part) = &self.parts[variant] else { return ControlFlow::Continue(()) };
        let mut alive = nodes.count();
        if was_sifted {
            log.passed(Step::Pyramid, count(&part.positions), alive);
        }
        if alive == 0 {
            return ControlFlow::Continue(());
        }
        let mut positions = nodes.shifted(&self.library.anchors[variant]);
        let template = or_stop(self.library.template(variant))?;
        let Some(template) = &*template else { return ControlFlow::Continue(()) };
        let (cycles, min_score) = (
            self.exact_cycles(template.stencil.count()),
            part.limit.min_score.max(shared.floor.get()),
        );

        // Among whole numbers the cones and the transforms know a flat window themselves, but a hit
        // there is worth knowing as one, so that its errors are not counted again and again.
        let is_known = match self.outlet {
            Outlet::Map(_) => self.text.decoder.is_whole(),
            Outlet::Hits(_) | Outlet::Podium(_) => {
                was_sifted && self.buffers.pyramid.error(1) == 0.0
            }
        };
        let mut flat = None;
        if !is_known
            && shared.algorithm != Algorithm::Naive
            && alive.saturating_mul(cycles) > FLAT_CYCLES * coords::volume(&self.text.shape)
        {
            let changes = self.buffers.changes.get_or_insert_with(|| Changes::new(self.text));
            let mut uneven = changes.uneven(&template.stencil);
            uneven.combine(&positions, |uneven, alive| uneven & alive);
            positions.combine(&uneven, |alive, uneven| alive & !uneven);
            flat = Some(std::mem::replace(&mut positions, uneven));
            log.passed(Step::FlatWindows, std::mem::replace(&mut alive, positions.count()), alive);
        }
        // One channel of bytes is scored as fast as its shadow is bounded.
        let is_own_shadow = template.channels.len() == 1 && self.text.bytes().is_some();
        if !is_own_shadow
            && self.cone_pays(group, alive, min_score)
            && self.sift(group, &mut positions, &part.positions, min_score)?
        {
            log.passed(Step::Shadow, alive, positions.count());
        }

        let Shared { score, kernels, .. } = *shared;
        let decider = Decider {
            template,
            text: self.text,
            score,
            kernels,
            cancelled: self.task.cancelled,
            log,
        };
        let mut reporter = Reporter {
            outlet: self.outlet,
            floor: &shared.floor,
            variant,
            limit: part.limit,
            first_cell: part.first_cell,
            cell_strides: self.task.strides,
            key_strides: &self.text.strides,
            make_counter: &|variant| (self.make_counter)(variant),
            counter: None,
            passed: 0,
            outcome: ControlFlow::Continue(()),
        };
        if shared.algorithm == Algorithm::Naive {
            decider.one_by_one(&positions, Step::Forced, &mut reporter);
            return reporter.outcome;
        }
        let correlators =
            (&shared.correlators, self.library.groups + variant, &shared.largest_tile[..]);
        decider.by_transforms(
            correlators,
            &mut positions,
            &part.positions,
            &mut self.buffers.sums,
            &mut reporter,
        );
        decider.one_by_one(&positions, Step::ExactScore, &mut reporter);
        if let Some(flat) = flat.filter(|_| reporter.min_score() <= 0.0) {
            decider.flat(&flat, &mut reporter);
        }
        reporter.outcome
    }
}
