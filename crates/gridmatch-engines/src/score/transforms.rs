//! The two stages that use transforms, each where it pays: the bound in `f32`, and the decision in `f64`.

use std::borrow::Cow;
use std::ops::Range;

use super::bound::{Caller, ProjectedBound, least_correlation};
use super::buffers::Buffers;
use super::decide::Decider;
use super::exact::Exact;
use super::fft::{Patch, Sizing};
use super::pattern::ChannelWeights;
use super::report::Reporter;
use super::strategy::Strategy;
use super::sums::dot;
use super::text::Projector;
use crate::choice::Choice;
use crate::filter::survivors::Survivors;
use crate::log::Step;

/// The rounds of transforms that may fail to pay before the rest is scored by the definition.
const POOR_ROUNDS: usize = 3;

/// What each run of a masked pattern adds to the exact score of a window. By hand.
const RUN_CYCLES: usize = 6;

/// For one variant in one tile.
pub(super) struct Transforms<'a> {
    pub decider: &'a Decider<'a>,
    pub strategy: Strategy,
    /// The box of its positions.
    pub ranges: &'a [Range<usize>],
}

/// Gives the bound's peaks their exact score.
struct Peaks<'p, 'r, 'a> {
    exact: Option<Exact<'p>>,
    reporter: &'p mut Reporter<'r, 'a>,
}

impl Caller for Peaks<'_, '_, '_> {
    fn min_score(&self) -> Option<f64> {
        (!self.reporter.is_over()).then(|| self.reporter.min_score())
    }

    fn wants_peaks(&self) -> bool {
        self.exact.is_some()
    }

    fn decide(&mut self, position: &[usize]) {
        let (&column, leading) = position.split_last().expect("there is an axis");
        let row = self.reporter.row(leading);
        if let Some(score) = self.exact.as_mut().and_then(|exact| exact.score(row.key_at(column))) {
            self.reporter.report(row, column, score, None);
        }
    }
}

impl Transforms<'_> {
    fn exact_cycles(&self) -> usize {
        let Decider { template, text, .. } = self.decider;
        let stencil = &template.stencil;
        let for_mask = if stencil.is_box() { 0 } else { RUN_CYCLES * stencil.run_count() };
        Exact::cycles(text, stencil.count(), template.channels.len()) + for_mask
    }

    fn patches(
        &self,
        choice: Choice,
        channels: usize,
        positions: &Survivors,
    ) -> Option<(Sizing, Vec<Patch>)> {
        let Decider { template, rows, .. } = self.decider;
        let pattern = (&template.stencil, channels);
        self.strategy.patches(choice, pattern, (rows, positions, self.ranges), self.exact_cycles())
    }

    /// Drops the `positions` whose projection in this `mix` cannot reach the least score.
    pub fn prune(
        &self,
        mix: &ChannelWeights,
        positions: &mut Survivors,
        buffers: &mut Buffers,
        reporter: &mut Reporter<'_, '_>,
    ) {
        let Decider { template, text, score, .. } = *self.decider;
        let min_score = reporter.min_score();
        let wants_peaks = reporter.task.raises_threshold && self.strategy.allows(Choice::Peaks);
        if min_score <= 0.0 && !wants_peaks {
            return;
        }
        let Some(mut found) = self.patches(Choice::Projection, 1, positions) else { return };
        let mut weights = Cow::from(mix.project(template));
        let mut share = dot(&weights, &weights);
        let mut singles = Vec::new();
        if template.channels.len() > 1 && self.strategy.bounds_all_channels(min_score, share) {
            let single = |&(lane, _): &_| Projector::new(text, &ChannelWeights(vec![(lane, 1)]));
            singles.extend(mix.0.iter().map(single));
            // Floats would each get a scale of their own, and the weights must suit `f32`.
            let is_in_range = (1e-6..1e15).contains(&template.deviations);
            if is_in_range && singles.iter().all(|own| own.exact_up_to.is_some()) {
                let Some(all) = self.patches(Choice::Projection, singles.len(), positions) else {
                    return;
                };
                (found, weights, share) = (all, Cow::from(&template.centred[..]), 1.0);
            } else {
                singles.clear();
            }
        }
        if least_correlation(min_score, share).is_none() && !wants_peaks {
            return;
        }

        let (sizing, patches) = found;
        buffers.make_room(sizing.bytes, self.strategy.max_memory);
        let mut projectors = Vec::from_iter(&singles);
        if singles.is_empty() {
            projectors.push(buffers.pyramid.projector(text, mix));
        }
        let bound = ProjectedBound { text, stencil: &template.stencil, projectors, weights, share };
        let received = positions.count();
        let mut peaks =
            Peaks { exact: wants_peaks.then(|| Exact::new(template, text, score)), reporter };
        positions
            .thin(|words| bound.prune((&sizing, &patches), words, &mut buffers.single, &mut peaks));
        reporter.task.log.passed(Step::Projection, received, positions.count());
    }

    /// Decides `positions` in rounds, for as long as those pay.
    pub fn decide(
        &self,
        positions: &mut Survivors,
        buffers: &mut Buffers,
        reporter: &mut Reporter<'_, '_>,
    ) {
        let channels = self.decider.template.channels.len();
        let received = positions.count();
        let reported = reporter.passed;
        let (mut round, mut poor_rounds) = (0, 0);
        while poor_rounds < POOR_ROUNDS && !reporter.is_over() {
            let choice = if round == 0 { Choice::Fft } else { Choice::FftRounds };
            let Some((sizing, patches)) = self.patches(choice, channels, positions) else { break };
            buffers.make_room(sizing.bytes, self.strategy.max_memory);
            let before = positions.count();
            positions.thin(|words| {
                self.decider.by_transforms(
                    (&sizing, &patches),
                    round,
                    words,
                    &mut buffers.double,
                    reporter,
                );
            });
            let saved = (before - positions.count()) as f64 * self.exact_cycles() as f64;
            let spent = sizing.batch_cycles * patches.len().div_ceil(2 * sizing.stack) as f64;
            poor_rounds += usize::from(saved < spent);
            round += 1;
        }
        if round > 0 {
            let passed = positions.count() + reporter.passed - reported;
            reporter.task.log.passed(Step::Transform, received, passed.min(received));
        }
    }
}
