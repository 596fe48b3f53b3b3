//! The search of one tile: down the tiers, and down the tree of poses, to the true scores.

use std::ops::{ControlFlow, Range};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Result, Score};
use gridmatch_simd::Kernels;

use super::correlator::Sums;
use super::correlators::Correlators;
use super::decide::Decider;
use super::exact::Exact;
use super::flat::Changes;
use super::groups::Group;
use super::library::Library;
use super::nodes::{Nodes, Ranges};
use super::pyramid::Pyramid;
use super::report::{Counter, Outlet, Reporter};
use super::shadow::Direction;
use super::sift::{Aids, Sifted, Sifter};
use super::text::Text;
use crate::algorithm::Algorithm;
use crate::log::Step;
use crate::task::{Limit, Task};

/// About the cycles that making a cone takes for each cell of each pose. An estimate by hand.
const CONE_CYCLES: usize = 20;

/// Likewise to find the flat windows, for each cell of the tile.
const FLAT_CYCLES: usize = 6;

/// What stays the same from tile to tile.
pub(super) struct Shared {
    pub algorithm: Algorithm,
    pub score: Score,
    pub kernels: Kernels,
    pub largest_tile: Coords,
    /// Half is for the correlators, and a quarter for making a cone. An eighth each is for the
    /// tiers' spectra and for the buffers of an earlier search.
    pub max_memory: usize,
    pub correlators: Correlators,
}

/// One thread's buffers.
#[derive(Default)]
pub(super) struct Buffers {
    pyramid: Pyramid,
    /// For each tier.
    aids: Vec<Aids>,
    pub changes: Option<Changes>,
    sums: Sums,
}

impl Buffers {
    /// Forgets the pyramid, for another tile or direction.
    pub fn clear(&mut self) {
        self.pyramid.clear();
        self.aids.iter_mut().for_each(Aids::clear);
    }

    /// Forgets the search, and returns the bytes that are held.
    pub fn retire(&mut self) -> usize {
        self.changes = None;
        let aids: usize = self.aids.iter_mut().map(Aids::retire).sum();
        aids + self.pyramid.held_bytes() + self.sums.held_bytes()
    }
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
    /// Searches for the poses of `group`. `nodes` are those of its tier that are left, unless all are.
    pub fn descend(&mut self, group: &Group, nodes: Option<&Nodes>) -> Flow {
        if (self.task.cancelled)() {
            return ControlFlow::Break(Ok(()));
        }
        let Some((ranges, min_score)) = self.reach(group) else { return ControlFlow::Continue(()) };
        let mut was_sifted = nodes.is_some();
        let mut nodes =
            nodes.cloned().unwrap_or_else(|| Nodes::all_in(&self.node_shape(group.tier), &ranges));
        nodes.clip(&ranges);
        if group.tier == 0 {
            return self.finish(group, nodes, was_sifted);
        }
        was_sifted |= self.sift((group, None), (&mut nodes, was_sifted), &ranges, min_score)?;
        let finer = match group.tier {
            _ if nodes.is_empty() => None,
            1 => Some(self.by_shifts(group, &nodes, (&ranges, min_score), &mut was_sifted)?),
            _ => Some(self.children(group, &nodes)),
        };
        let Some(finer) = finer.filter(|finer| !finer.is_empty()) else {
            let parts = group.variants.iter().filter_map(|&variant| self.parts[variant].as_ref());
            self.task.log.passed(Step::Pyramid, parts.map(|part| count(&part.positions)).sum(), 0);
            return ControlFlow::Continue(());
        };
        group
            .children
            .iter()
            .try_for_each(|child| self.descend(child, was_sifted.then_some(&finer)))
    }

    fn node_shape(&self, tier: usize) -> Coords {
        coords::zip_with(&self.text.shape, &self.library.blocks[tier], usize::div_ceil)
    }

    fn children(&self, group: &Group, nodes: &Nodes) -> Nodes {
        let blocks = &self.library.blocks;
        let ratios = coords::zip_with(&blocks[group.tier], &blocks[group.tier - 1], |a, b| a / b);
        nodes.children(&self.node_shape(group.tier - 1), &ratios)
    }

    /// The positions of `nodes`, at tier 1, that pass the cone of their own shift. That has no angle
    /// to allow for, which in lettering is most of the doubt, and a quarter of the terms of tier 0.
    fn by_shifts(
        &mut self,
        group: &Group,
        nodes: &Nodes,
        (ranges, min_score): (&[Range<usize>], f64),
        was_sifted: &mut bool,
    ) -> Flow<Nodes> {
        let (block, mut positions) = (&self.library.blocks[1], Nodes::none(&self.text.shape));
        for (index, shift) in coords::positions(block).enumerate() {
            let mut own = nodes.clone();
            if !self.sift((group, Some(index)), (&mut own, *was_sifted), ranges, min_score)?
                && index == 0
            {
                return ControlFlow::Continue(self.children(group, nodes));
            }
            if !own.is_empty() {
                let mut own = self.children(group, &own);
                own.keep_shift(&shift, block);
                positions.combine(&own, |a, b| a | b);
            }
        }
        *was_sifted = true;
        ControlFlow::Continue(positions)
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
        Some((ranges, min_score.max(self.task.threshold.score())))
    }

    fn exact_cycles(&self, cells: usize) -> usize {
        Exact::cycles(self.text, cells, self.direction.0.len())
    }

    /// Drops the nodes that a cone of `group` rules out: that of every shift, or of one. Returns
    /// whether it has a bound, and was worth trying.
    fn sift(
        &mut self,
        (group, shift): (&Group, Option<usize>),
        (nodes, was_sifted): (&mut Nodes, bool),
        ranges: &[Range<usize>],
        min_score: f64,
    ) -> Flow<bool> {
        let Shared { algorithm, kernels, ref largest_tile, max_memory, .. } = *self.shared;
        let (blocks, cells) = (&self.library.blocks[..=group.tier], self.library.cells(group));
        let block_cells = coords::volume(&blocks[group.tier]);
        let positions = if shift.is_some() { 1 } else { block_cells };
        let saved = positions.saturating_mul(self.exact_cycles(cells));
        let is_made = shift.map_or(&group.cone, |shift| &group.singles[shift]).get().is_some();
        let is_wanted = match algorithm {
            Algorithm::Auto => is_made || nodes.count().saturating_mul(saved) > CONE_CYCLES * cells,
            other => other == Algorithm::Pyramid,
        };
        if !is_wanted || min_score <= 0.0 || nodes.is_empty() {
            return ControlFlow::Continue(false);
        }
        let cone =
            or_stop(self.library.cone((group, shift), self.direction, max_memory / 4, kernels))?;
        let Some(cone) = (*cone).as_ref().filter(|cone| cone.bound(min_score, 0.0).is_some())
        else {
            return ControlFlow::Continue(false);
        };
        let Buffers { pyramid, aids, .. } = &mut *self.buffers;
        pyramid.build(self.text, self.direction, blocks, kernels);
        aids.resize_with(aids.len().max(blocks.len()), Aids::default);
        let Some(bound) = cone.bound(min_score, pyramid.error(block_cells)) else {
            return ControlFlow::Continue(false);
        };
        let sifter = Sifter {
            cone,
            bound,
            tier: pyramid.tier(group.tier),
            largest: coords::zip_with(largest_tile, &blocks[group.tier], |side, block| {
                side / block
            }),
            // Each tier has half the blocks of the one before, at most.
            max_memory: max_memory >> (4 + group.tier),
            max_cycles: if algorithm == Algorithm::Pyramid { usize::MAX } else { saved / 2 },
            is_first: !was_sifted,
            kernels,
            cancelled: self.task.cancelled,
        };
        let sifted = sifter.sift(nodes, ranges, &mut aids[group.tier]);
        if sifted == Sifted::ByTransforms {
            self.task.log.handed_over(if group.tier == 0 { Step::Shadow } else { Step::Pyramid });
        }
        ControlFlow::Continue(sifted != Sifted::Not)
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
            part.limit.min_score.max(self.task.threshold.score()),
        );

        // Among whole numbers the cones and the transforms know a flat window themselves, but a hit
        // there is worth knowing as one, so that its errors are not counted again and again.
        let is_known = match self.outlet {
            Outlet::Map(_) => self.text.decoder.is_whole(),
            Outlet::Hits(_) => was_sifted && self.buffers.pyramid.error(1) == 0.0,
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
        let was_sifted = was_sifted || flat.is_some();
        if self.sift((group, None), (&mut positions, was_sifted), &part.positions, min_score)? {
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
            floor: self.task.threshold,
            defers_errors: self.task.defers_errors,
            last_score: f64::NAN,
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
        let correlators = (&shared.correlators, &shared.largest_tile[..]);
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
