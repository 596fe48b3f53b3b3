//! The last stage: the true score of each position that the bounds left.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Number, Score};
use gridmatch_simd::Kernels;

use super::correlator::Sums;
use super::correlators::{Correlators, Offer};
use super::estimate::Estimates;
use super::exact::Exact;
use super::nodes::Nodes;
use super::patch::{Patch, Stretch};
use super::report::Reporter;
use super::template::{Template, rounded};
use super::text::Text;
use crate::filter::survivors::ones;
use crate::log::{Log, Step};

/// A map holds `f32`s, and promises 10⁻⁶.
const MAP_ERROR: f64 = 2e-7;

/// A true score this far below the least is not rounded up to it.
const ROUNDING: f64 = 1e-9;

pub(super) struct Decider<'a> {
    pub template: &'a Template,
    pub text: &'a Text<'a>,
    pub score: Score,
    pub kernels: Kernels,
    pub cancelled: &'a dyn Fn() -> bool,
    pub log: &'a Log,
}

impl Decider<'_> {
    fn exact(&self) -> Exact<'_> {
        Exact::new(self.template, self.text, self.score, self.kernels)
    }

    fn key_at(&self, position: &[usize]) -> usize {
        coords::offset(position, &self.text.strides)
    }

    /// Scores each of `positions` by the definition.
    pub fn one_by_one(&self, positions: &Nodes, step: Step, reporter: &mut Reporter<'_, '_, '_>) {
        let (mut exact, before, mut received) = (self.exact(), reporter.passed, 0);
        for position in positions.positions() {
            if reporter.outcome.is_break() || (self.cancelled)() {
                break;
            }
            received += 1;
            if let Some(score) = exact.score(self.key_at(&position)) {
                reporter.score(&position, score, None);
            }
        }
        self.log.passed(step, received, reporter.passed - before);
    }

    /// Reports `positions`, whose windows are flat. Those of one value have the same errors.
    pub fn flat(&self, positions: &Nodes, reporter: &mut Reporter<'_, '_, '_>) {
        let corner = self.key_at(&self.template.stencil.corner);
        let (mut last, mut errors) = (Vec::<Number>::new(), None);
        for position in positions.positions().take_while(|_| !(self.cancelled)()) {
            let at = self.key_at(&position) + corner;
            // The cell rule can tell apart keys that the scores round to one value.
            let keys = (at..at + self.text.lanes()).filter_map(|at| self.text.keys.get(at));
            if !keys.clone().eq(last.iter().copied()) {
                (last, errors) = (keys.collect(), None);
            }
            let is_finite = |lane| self.text.value(at, lane).to_f64().is_finite();
            if self.text.decoder.is_whole()
                || self.template.channels.iter().all(|channel| is_finite(channel.lane))
            {
                // The limit on errors only falls, so a count that passed it still does.
                errors = reporter.score(&position, 0.0, errors).or(errors);
            }
        }
    }

    /// Takes from `positions` those that transforms decide, where they pay. All are inside `ranges`.
    pub fn by_transforms(
        &self,
        (correlators, largest): (&Correlators, &[usize]),
        positions: &mut Nodes,
        ranges: &[Range<usize>],
        sums: &mut Sums,
        reporter: &mut Reporter<'_, '_, '_>,
    ) {
        let Template { stencil, channels, .. } = self.template;
        let cycles = Exact::cycles(self.text, stencil.count(), channels.len());
        let offer = Offer { variant: reporter.variant, template: self.template, largest, cycles };
        let (before, passed) = (positions.count(), reporter.passed);
        let Some((correlator, patches)) = correlators.choose(&offer, positions, before, ranges)
        else {
            return;
        };
        let (mut received, mut doubtful) = (0, 0);
        for pair in patches.chunks(2) {
            if reporter.outcome.is_break() || (self.cancelled)() {
                return;
            }
            let estimates =
                Estimates::new((self.template, &correlator, self.score), self.text, pair, sums);
            for (index, patch) in pair.iter().enumerate() {
                let counts =
                    self.take(&estimates, (index, patch, correlator.shape()), positions, reporter);
                (received, doubtful) = (received + counts[0], doubtful + counts[1]);
            }
        }
        self.log.passed(Step::Transform, received, doubtful + reporter.passed - passed);
    }

    /// Decides the positions of one patch, and leaves those in doubt. Returns how many there were,
    /// and how many are left.
    fn take(
        &self,
        estimates: &Estimates<'_>,
        (index, patch, shape): (usize, &Patch, &[usize]),
        positions: &mut Nodes,
        reporter: &mut Reporter<'_, '_, '_>,
    ) -> [usize; 2] {
        let (last, mut counts) = (shape.len() - 1, [0; 2]);
        let rows = Coords::from_slice(&positions.shape()[..last]);
        patch.each_stretch(shape, &rows, &mut |Stretch { position, row, at, len }| {
            let (alive, mut doubtful) = (positions.bits(row, position[last], len), 0);
            if reporter.is_map() {
                let mut scores = [f32::NAN; 64];
                for (lane, slot) in scores[..len].iter_mut().enumerate() {
                    match estimates.get(index, at + lane) {
                        Some((score, ..=MAP_ERROR)) => *slot = score.clamp(-1.0, 1.0) as f32,
                        Some(_) => doubtful |= alive & 1 << lane,
                        None => {}
                    }
                }
                reporter.row(position, &scores[..len]);
            } else {
                let least = reporter.min_score() - ROUNDING;
                for lane in ones(alive) {
                    let Some((score, error)) = estimates.get(index, at + lane) else { continue };
                    if score + error < least {
                        continue;
                    }
                    if error < ROUNDING && rounded(score - error) == rounded(score + error) {
                        let mut position = Coords::from_slice(position);
                        position[last] += lane;
                        reporter.score(&position, rounded(score), None);
                    } else {
                        doubtful |= 1 << lane;
                    }
                }
            }
            positions.flip(row, position[last], alive & !doubtful);
            counts = [
                counts[0] + alive.count_ones() as usize,
                counts[1] + doubtful.count_ones() as usize,
            ];
        });
        counts
    }
}
