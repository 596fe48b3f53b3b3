//! The search of one tile for one variant, from single positions to their scores.

use std::ops::ControlFlow;

use gridmatch_core::{Result, Score};

use super::bound::ProjectedBound;
use super::buffers::Buffers;
use super::decide::Decider;
use super::exact::Exact;
use super::nodes::{self, Ranges, Rows};
use super::pattern::{ChannelWeights, Template};
use super::prepared::Prepared;
use super::report::{Counter, Output, Reporter};
use super::strategy::Strategy;
use super::text::Text;
use crate::algorithm::Algorithm;
use crate::choice::Choice;
use crate::filter::survivors::Survivors;
use crate::log::Step;
use crate::task::{Limit, Task};

/// The rounds of transforms that may fail to pay before the rest is scored by the definition.
const POOR_ROUNDS: usize = 3;

/// A variant's share of the tile.
#[derive(Clone)]
pub(super) struct Part {
    /// Where it may begin.
    pub positions: Ranges,
    pub limit: Limit,
    /// The number of the cell before its end, if it began at the tile's first cell.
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
    pub parts: &'s [Option<Part>],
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
        let Some(part) = &self.parts[variant] else { return ControlFlow::Continue(()) };
        let mut positions = match nodes {
            Some(nodes) => rows.moved_into(nodes, &prepared.anchors[variant], &part.positions),
            None => rows.all_in(&part.positions),
        };
        if nodes.is_some() {
            task.log.passed(Step::Pyramid, nodes::count(&part.positions), positions.count());
        }
        if positions.count() == 0 {
            return ControlFlow::Continue(());
        }
        let template = or_stop(prepared.template(variant))?;
        let Some(template) = &*template else { return ControlFlow::Continue(()) };
        let flat = self.take_flat(template, &mut positions);
        self.prune_by_projection(template, part, &mut positions);

        let decider = Decider { template, text, score, rows };
        let mut reporter = Reporter {
            task,
            output: self.output,
            variant,
            limit: part.limit,
            first_cell: part.first_cell,
            key_strides: &text.strides,
            make_counter: &|variant| (self.make_counter)(variant),
            counter: None,
            last_score: f64::NAN,
            passed: 0,
            outcome: ControlFlow::Continue(()),
        };
        by_transforms(&decider, self.strategy, part, &mut positions, self.buffers, &mut reporter);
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
        let each = exact_cycles(self.text, template);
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

    fn prune_by_projection(&mut self, template: &Template, part: &Part, positions: &mut Survivors) {
        let Self { strategy, task, text, rows, weights, .. } = *self;
        let min_score = || part.limit.min_score.max(task.threshold.score());
        if min_score() <= 0.0 {
            return;
        }
        let each = exact_cycles(text, template);
        let found = strategy.patches(
            Choice::Projection,
            (&template.stencil, 1),
            (rows, positions, &part.positions),
            each,
        );
        let Some((sizing, patches)) = found else { return };
        let Some(bound) = ProjectedBound::new(template, weights, min_score()) else { return };
        self.buffers.make_room(sizing.bytes, strategy.max_memory);
        let Buffers { pyramid, single, .. } = self.buffers;
        let projector = pyramid.projector(text, weights);
        let received = positions.count();
        let min_score = || (!(task.cancelled)()).then(min_score);
        positions.thin(|words| {
            bound.prune((text, projector), (&sizing, &patches), words, &min_score, single)
        });
        task.log.passed(Step::Projection, received, positions.count());
    }
}

fn exact_cycles(text: &Text<'_>, template: &Template) -> usize {
    Exact::cycles(text, template.stencil.count(), template.channels.len())
}

/// Decides `positions` by rounds of transforms, for as long as they pay.
fn by_transforms(
    decider: &Decider<'_>,
    strategy: Strategy,
    part: &Part,
    positions: &mut Survivors,
    buffers: &mut Buffers,
    reporter: &mut Reporter<'_, '_>,
) {
    let Decider { template, text, rows, .. } = *decider;
    let each = exact_cycles(text, template);
    let (received, reported) = (positions.count(), reporter.passed);
    let (mut round, mut poor_rounds) = (0, 0);
    while poor_rounds < POOR_ROUNDS && !reporter.is_over() {
        let choice = if round == 0 { Choice::Fft } else { Choice::FftRounds };
        let pattern = (&template.stencil, template.channels.len());
        let Some((sizing, patches)) =
            strategy.patches(choice, pattern, (rows, positions, &part.positions), each)
        else {
            break;
        };
        buffers.make_room(sizing.bytes, strategy.max_memory);
        let before = positions.count();
        positions.thin(|words| {
            decider.by_transforms((&sizing, &patches), round, words, &mut buffers.double, reporter)
        });
        let spent = sizing.batch_cycles * patches.len().div_ceil(2 * sizing.stack) as f64;
        poor_rounds += usize::from(((before - positions.count()) as f64 * each as f64) < spent);
        round += 1;
    }
    if round > 0 {
        let passed = positions.count() + reporter.passed - reported;
        reporter.task.log.passed(Step::Transform, received, passed.min(received));
    }
}
