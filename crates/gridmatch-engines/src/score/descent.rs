//! The search of one tile: down the pyramid and the tree of poses together, to single positions.

use std::ops::ControlFlow;

use gridmatch_core::coords;

use super::bound::Pruner;
use super::finish::{Flow, Search, or_stop};
use super::nodes::{self, Ranges};
use super::pattern::Group;
use super::prepared::PARTS;
use super::strategy::{LevelPlan, LevelWork};
use crate::filter::survivors::{Survivors, Word};
use crate::log::Step;

/// One word of nodes in this many is a level's sample. A prime follows no period of the rows.
const WORDS_PER_SAMPLE: usize = 13;

/// Some words of `nodes`, unless they are too few to need a sample.
fn sample_of(nodes: &Survivors) -> Option<Survivors> {
    let mut sample = Survivors::default();
    for word in nodes.words().iter().step_by(WORDS_PER_SAMPLE) {
        sample.push(word.row, word.word, word.bits);
    }
    (sample.words().len() > 2).then_some(sample)
}

impl Search<'_, '_> {
    /// Searches for the poses of `group`. `nodes` are those of its level that are left, unless all are.
    pub fn descend(&mut self, group: &Group, nodes: Option<&Survivors>) -> Flow {
        if (self.task.cancelled)() {
            return ControlFlow::Break(Ok(()));
        } else if group.level == 0 {
            return self.finish(group.variants[0], nodes);
        }
        let Some((ranges, min_score)) = self.reach(group) else { return ControlFlow::Continue(()) };
        let mut own = match nodes {
            Some(nodes) => self.rows.moved_into(nodes, &coords::zeros(ranges.len()), &ranges),
            None => self.rows.all_in(&ranges),
        };
        let blocks = &self.prepared.blocks;
        let ratios = coords::zip_with(&blocks[group.level], &blocks[group.level - 1], |a, b| a / b);
        let mut children = self.prune(group, &mut own, (&ranges, &ratios), min_score)?;
        // While no node has been ruled out, there is no need to list them.
        if children.is_none() && (nodes.is_some() || own.count() < nodes::count(&ranges)) {
            let all = &mut |_: &[usize], word: Word, out: &mut [u64]| out.fill(word.bits);
            children = Some(self.rows.children(own.words(), &ratios, all));
        }
        drop(own);
        if children.as_ref().is_some_and(|children| children.count() == 0) {
            let regions =
                group.variants.iter().filter_map(|&variant| self.regions[variant].as_ref());
            self.task.log.passed(
                Step::Pyramid,
                regions.map(|region| nodes::count(&region.positions)).sum(),
                0,
            );
            return ControlFlow::Continue(());
        }
        group.children.iter().try_for_each(|child| self.descend(child, children.as_ref()))
    }

    /// The nodes in which some pose of `group` may begin, and the least score that one needs.
    fn reach(&self, group: &Group) -> Option<(Ranges, f64)> {
        let block = &self.prepared.blocks[group.level];
        let own = |&variant: &usize| {
            let (region, anchor) =
                (self.regions[variant].as_ref()?, &self.prepared.anchors[variant]);
            let axes = region.positions.iter().zip(anchor).zip(block);
            let ranges = axes
                .map(|((own, at), &side)| (own.start + at) / side..(own.end + at).div_ceil(side));
            Some((ranges.collect(), region.limit.min_score))
        };
        let unite = |(a, least): (Ranges, f64), (b, other): (Ranges, f64)| {
            let hull = a.iter().zip(b).map(|(a, b)| a.start.min(b.start)..a.end.max(b.end));
            (hull.collect(), least.min(other))
        };
        let (ranges, min_score) = group.variants.iter().filter_map(own).reduce(unite)?;
        Some((ranges, min_score.max(self.task.threshold.score())))
    }

    /// The children of `nodes` that the cones of `group` leave, unless those do not pay. It may have
    /// ruled out some of `nodes` even so.
    fn prune(
        &mut self,
        group: &Group,
        nodes: &mut Survivors,
        (ranges, ratios): (&Ranges, &[usize]),
        min_score: f64,
    ) -> Flow<Option<Survivors>> {
        let Self { prepared, strategy, text, weights, rows, task, .. } = *self;
        let blocks = &prepared.blocks[..=group.level];
        let none = Survivors::default();
        let shape = LevelWork {
            text,
            nodes: &none,
            level: group.level,
            all_nodes: nodes::count(ranges),
            block_cells: coords::volume(&blocks[group.level]),
            children: coords::volume(ratios),
            poses: group.variants.len(),
            cells: prepared.cells(group),
            channels: weights.0.len(),
        };
        let bytes = prepared.bytes_to_make_cones(group);
        let work = LevelWork { nodes, ..shape };
        if min_score <= 0.0
            || nodes.count() == 0
            || !strategy.makes_cones(&work, prepared.most_blocks(group), bytes)
        {
            return ControlFlow::Continue(None);
        }
        self.buffers.make_room(bytes, strategy.max_memory);
        let cones = or_stop(prepared.cones(group, None, weights, text.kernels))?;
        let Some((cones, least)) =
            (*cones).as_ref().and_then(|own| Some((own, own.least(min_score)?)))
        else {
            return ControlFlow::Continue(None);
        };

        let pyramid = &mut self.buffers.pyramid;
        pyramid.build(text, weights, blocks);
        // Flat blocks have no correlation, and some is needed.
        if strategy.skips_flat_blocks(&work) {
            let mut uneven = pyramid.uneven(text, blocks, &mut self.buffers.changes).clone();
            uneven.dilate(&cones.stencil.extent, text.kernels);
            rows.take_clear(nodes, &uneven, &cones.corner);
        }
        let level = pyramid.level(group.level);
        let work = LevelWork { nodes, ..shape };
        if group.level == 1
            && let Some(part) = strategy.part_to_try(&work, &cones.stencil, &PARTS, min_score)
            && let Some(part) = &*or_stop(prepared.cones(group, Some(part), weights, text.kernels))?
            && let Some(least) = part.least(min_score)
        {
            let pruner = Pruner::new(part, level, least, text.kernels);
            let passes = |sample: &mut Survivors| {
                let tried = sample.count();
                pruner.thin(rows, sample, task.cancelled);
                sample.count() as f64 / tried as f64
            };
            let share = sample_of(nodes).map_or(0.0, |mut sample| passes(&mut sample));
            if strategy.keeps_part(&work, [&part.stencil, &cones.stencil], share) {
                pruner.thin(rows, nodes, task.cancelled);
            }
        }
        let work = LevelWork { nodes, ..shape };
        let pruner = Pruner::new(cones, level, least, text.kernels);
        let children = |words: &[Word]| {
            rows.children(words, ratios, &mut |row, word, passed| match (task.cancelled)() {
                true => passed.fill(0),
                false => pruner.prune(row, word, passed),
            })
        };
        let pays = match strategy.plan_level(&work, &cones.stencil) {
            LevelPlan::Sample => sample_of(nodes).is_none_or(|sample| {
                let tried = sample.count() * work.children;
                let share = children(sample.words()).count() as f64 / tried as f64;
                strategy.goes_on(&work, &cones.stencil, share)
            }),
            plan => plan != LevelPlan::Skip,
        };
        if !pays {
            task.log.handed_over(Step::Pyramid);
        }
        ControlFlow::Continue(pays.then(|| children(nodes.words())))
    }
}
