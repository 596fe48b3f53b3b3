//! The search of one tile for one variant, from single positions to their scores.

use std::ops::ControlFlow;

use gridmatch_core::{Result, Score};

use super::buffers::Buffers;
use super::decide::Decider;
use super::exact::Exact;
use super::nodes::{self, Ranges, Rows};
use super::pattern::{ChannelWeights, Template};
use super::prepared::Prepared;
use super::report::{Counter, Output, Reporter};
use super::strategy::Strategy;
use super::text::Text;
use super::transforms::Transforms;
use crate::algorithm::Algorithm;
use crate::filter::survivors::Survivors;
use crate::log::Step;
use crate::task::{Limit, Task};

/// A variant's share of the tile.
#[derive(Clone)]
pub(super) struct Region {
    /// Where it may begin.
    pub positions: Ranges,
    pub limit: Limit,
    /// The row-major index in the text of the last cell of the tile's first window.
    pub first_cell: u64,
}

/// The search of one tile for one pattern.
pub(super) struct Search<'s, 'a> {
    pub prepared: &'s Prepared,
    pub strategy: Strategy,
    pub score: Score,
    pub task: &'s Task<'s>,
    pub text: &'s Text<'s>,
    pub rows: &'s Rows,
    pub weights: &'s ChannelWeights,
    /// For each variant, unless it has no share.
    pub regions: &'s [Option<Region>],
    pub buffers: &'s mut Buffers,
    pub output: &'s mut Output<'a>,
    pub make_counter: &'s dyn Fn(usize) -> Result<Counter<'s>>,
}

/// A search breaks with the result of the whole task.
pub(super) type Flow<T = ()> = ControlFlow<Result<()>, T>;

pub(super) fn or_stop<T>(result: Result<T>) -> Flow<T> {
    result.map_or_else(|error| ControlFlow::Break(Err(error)), ControlFlow::Continue)
}

impl Search<'_, '_> {
    /// Decides the positions of `variant`. `nodes` are those that the pyramid left, unless all are.
    pub fn finish(&mut self, variant: usize, nodes: Option<&Survivors>) -> Flow {
        let Self { prepared, task, text, rows, score, .. } = *self;
        let Some(region) = &self.regions[variant] else { return ControlFlow::Continue(()) };
        let mut positions = match nodes {
            Some(nodes) => rows.moved_into(nodes, &prepared.anchors[variant], &region.positions),
            None => rows.all_in(&region.positions),
        };
        if nodes.is_some() {
            task.log.passed(Step::Pyramid, nodes::count(&region.positions), positions.count());
        }
        if positions.count() == 0 {
            return ControlFlow::Continue(());
        }
        let template = or_stop(prepared.template(variant))?;
        let Some(template) = &*template else { return ControlFlow::Continue(()) };
        debug_assert!(positions.words().is_sorted(), "the transforms find rows by bisection");
        let flat = self.take_flat(template, &mut positions);

        let decider = Decider { template, text, score, rows };
        let mut reporter = Reporter {
            task,
            output: self.output,
            variant,
            limit: region.limit,
            first_cell: region.first_cell,
            key_strides: &text.strides,
            make_counter: &|variant| (self.make_counter)(variant),
            counter: None,
            last_score: f64::NAN,
            passed: 0,
            outcome: ControlFlow::Continue(()),
        };
        let transforms =
            Transforms { decider: &decider, strategy: self.strategy, ranges: &region.positions };
        transforms.prune(self.weights, &mut positions, self.buffers, &mut reporter);
        transforms.decide(&mut positions, self.buffers, &mut reporter);
        let before = reporter.passed;
        decider.one_by_one(&positions, &mut reporter);
        let step = if self.strategy.algorithm == Algorithm::Naive {
            Step::Forced
        } else {
            Step::ExactScore
        };
        task.log.passed(step, positions.count(), reporter.passed - before);
        if reporter.min_score() <= 0.0 {
            decider.flat(&flat, &mut reporter);
        }
        reporter.outcome
    }

    /// Takes the flat windows out of `positions`, if that pays. No transform of floats can tell them
    /// from windows that are nearly flat.
    fn take_flat(&mut self, template: &Template, positions: &mut Survivors) -> Survivors {
        let (changes, received) = (&mut self.buffers.changes, positions.count());
        let each = Exact::cycles(self.text, template.stencil.count(), template.channels.len());
        if !self.strategy.skips_flat_windows(self.text, received, each, changes.are_known()) {
            return Survivors::default();
        }
        let corner = Vec::from_iter(template.stencil.corner.iter().map(|&at| at as isize));
        let flat = self.rows.take_clear(
            positions,
            &changes.uneven(self.text, &template.stencil.extent),
            &corner,
        );
        self.task.log.passed(Step::FlatWindows, received, positions.count());
        flat
    }
}
