//! The last stage: the true score of each position that the bounds left.
//!
//! A few positions are scored by the definition. Many take estimates from transforms in `f64`, and
//! an estimate stands if its whole range of error rounds to one score.
//!
//! The error of a transform grows with the greatest values in its patch. So one cell of 10³⁸ leaves
//! in doubt all the windows that do not hold it. Those get another round, which leaves out the values
//! that are far from theirs.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Number, Score};

use super::estimate::{Estimates, Estimator};
use super::exact::Exact;
use super::fft::{Correlator, Patch, Sizing, Weights, Workspace};
use super::nodes::{Rows, bits_in};
use super::pattern::{Template, rounded};
use super::report::{Reporter, Row};
use super::sums::greatest;
use super::text::Text;
use crate::filter::survivors::{Survivors, Word, ones, packed};

/// A map holds `f32`s, and promises 10⁻⁶.
const MAP_ERROR: f64 = 2e-7;

/// A true score this far below the least is not rounded up to it.
const ROUNDING: f64 = 1e-9;

/// A later round keeps the values within this many times the range of one doubtful window.
const RANGE_KEPT: f64 = 64.0;

pub(super) struct Decider<'a> {
    pub template: &'a Template,
    pub text: &'a Text<'a>,
    pub score: Score,
    pub rows: &'a Rows,
}

/// How the values of one patch are read.
struct Reading {
    /// For each channel, the value that is read as 0.
    origins: Vec<Number>,
    /// In a later round: the factor on the differences, and the greatest that is then kept.
    focus: Option<(f64, f64)>,
}

impl Decider<'_> {
    /// Scores each of `positions` by the definition.
    pub fn one_by_one(&self, positions: &Survivors, reporter: &mut Reporter<'_, '_>) {
        if positions.count() == 0 {
            return;
        }
        let mut exact = Exact::new(self.template, self.text, self.score);
        for (position, words) in self.rows.of(positions.words()) {
            let row = reporter.row(&position);
            for column in words.iter().flat_map(|word| word.columns()) {
                if reporter.is_over() {
                    return;
                } else if let Some(score) = exact.score(row.key_at(column)) {
                    reporter.report(row, column, score, None);
                }
            }
        }
    }

    /// Reports `positions`, whose windows are flat and so score 0.
    pub fn flat(&self, positions: &Survivors, reporter: &mut Reporter<'_, '_>) {
        let stencil = &self.template.stencil;
        // Flat windows that share a cell have one value, and so the same errors.
        let do_overlap = stencil.extent[stencil.extent.len() - 1] > 1;
        for (position, words) in self.rows.of(positions.words()) {
            let row = reporter.row(&position);
            for word in words.iter().take_while(|_| !(reporter.task.cancelled)()) {
                let mut left = word.bits;
                while left != 0 {
                    let first = left.trailing_zeros() as usize;
                    let len = if do_overlap { (left >> first).trailing_ones() as usize } else { 1 };
                    left &= !bits_in(&(first..first + len), 0);
                    self.flat_run(row, 64 * word.word + first, len, reporter);
                }
            }
        }
    }

    /// Reports so many flat windows of one value, from `column` on.
    fn flat_run(&self, row: Row, column: usize, len: usize, reporter: &mut Reporter<'_, '_>) {
        let (Template { stencil, channels, .. }, text) = (self.template, self.text);
        let is_finite = |lane| {
            let corner = row.key_at(column) + coords::offset(&stencil.corner, &text.strides);
            text.value(corner, lane).to_f64().is_finite()
        };
        if !text.decoder.is_whole() && !channels.iter().all(|channel| is_finite(channel.lane)) {
            return;
        } else if reporter.is_map() {
            return reporter.write(row, column, &[0.0; 64][..len]);
        }
        // The limit on errors only falls, so a count that passed it still does.
        let mut errors = None;
        for column in column..column + len {
            errors = reporter.report(row, column, 0.0, errors).or(errors);
        }
    }

    /// Reports and clears the sorted `words` of the positions in `patches` that transforms decide.
    pub fn by_transforms(
        &self,
        (sizing, patches): (&Sizing, &[Patch]),
        round: usize,
        words: &mut [Word],
        space: &mut Workspace<f64>,
        reporter: &mut Reporter<'_, '_>,
    ) {
        let (template, text) = (self.template, self.text);
        let length = template.deviations.sqrt();
        let weights = Weights { stencil: &template.stencil, planes: &template.centred, length };
        let mut correlator = Correlator::new(weights, sizing, text, space);
        let are_whole = text.decoder.is_whole() && round == 0;
        let (last, mut estimates) = (text.shape.len() - 1, Estimates::default());
        for batch in patches.chunks(correlator.batch_len()) {
            if reporter.is_over() {
                return;
            }
            let readings =
                Vec::from_iter(batch.iter().map(|patch| self.reading(patch, round, words)));
            let read = |patch: usize, channel: usize, at, out: &mut [f64]| {
                let Reading { origins, focus } = &readings[patch];
                text.read(at, template.channels[channel].lane, origins[channel], out);
                if let &Some((scale, most)) = focus {
                    let kept =
                        |value: f64| if value.abs() <= most { value * scale } else { f64::NAN };
                    out.iter_mut().for_each(|value| *value = kept(*value));
                }
            };
            let errors = correlator.correlate(batch, &read, are_whole);
            for (index, (patch, reading)) in batch.iter().zip(&readings).enumerate() {
                let scale = reading.focus.map_or(1.0, |(scale, _)| scale);
                let means = template.channels.iter().zip(&reading.origins);
                let means = Vec::from_iter(
                    means.map(|(own, &origin)| template.mean_from(own, origin) * scale),
                );
                let ratio = text.decoder.unit() / scale / template.unit;
                let estimator = Estimator {
                    template,
                    score: self.score,
                    errors,
                    ratio,
                    means: &means,
                    are_whole,
                };
                patch.each_row(self.rows, words, &mut |place, columns, words| {
                    let inside = columns.start - patch.first[last]..columns.end - patch.first[last];
                    let sums = correlator.row(index, place, inside);
                    estimator.estimate(text.kernels, &sums, &mut estimates);
                    for (at, _) in sums
                        .holes
                        .into_iter()
                        .flatten()
                        .enumerate()
                        .filter(|(_, count)| **count > 0.5)
                    {
                        // At first a hole is a value that is not finite, which leaves no score.
                        let error = if round == 0 { 0.0 } else { f64::NAN };
                        (estimates.scores[at], estimates.errors[at]) = (f64::NAN, error);
                    }
                    let position = coords::add(place, &patch.first[..last]);
                    self.take(&estimates, (&position, columns), words, reporter);
                });
            }
        }
    }

    /// At first, values are read from one in the middle of the patch. A later round reads them from
    /// one doubtful window, in the scale of its range.
    fn reading(&self, patch: &Patch, round: usize, words: &mut [Word]) -> Reading {
        let Template { stencil, channels, .. } = self.template;
        let (text, last) = (self.text, patch.first.len() - 1);
        let mut position: Coords =
            coords::zip_with(&patch.first, &patch.sides, |first, side| first + side / 2);
        if round > 0 {
            let mut starts = Vec::new();
            patch.each_row(self.rows, words, &mut |place, columns, _| {
                let mut start = coords::add(place, &patch.first[..last]);
                start.push(if round % 2 == 1 { columns.start } else { columns.end - 1 });
                starts.push(start);
            });
            // Each round picks another place, in case the last one was a rare kind.
            let pick =
                (round as f64 * std::f64::consts::FRAC_1_SQRT_2).fract() * starts.len() as f64;
            position = starts.get(pick as usize).cloned().unwrap_or(position);
        }
        let at = coords::offset(&position, &text.strides);
        let runs = stencil.runs_in_grid(&text.strides);
        let first = at.wrapping_add_signed(runs[0].offset);
        let origins =
            Vec::from_iter(channels.iter().map(|channel| text.origin(first, channel.lane)));
        let focus = (round > 0).then(|| {
            let (mut values, mut range) = (Vec::new(), f64::MIN_POSITIVE);
            for (run, (channel, &origin)) in
                runs.iter().flat_map(|run| channels.iter().zip(&origins).map(move |own| (run, own)))
            {
                values.resize(run.len, 0.0);
                text.read(at.wrapping_add_signed(run.offset), channel.lane, origin, &mut values);
                range = range.max(greatest(&values));
            }
            ((-range.log2().round().clamp(-1000.0, 1000.0)).exp2(), RANGE_KEPT * range)
        });
        Reading { origins, focus }
    }

    /// Reports and clears the positions in `columns` of a row whose `estimates` leave no doubt.
    fn take(
        &self,
        Estimates { scores, errors }: &Estimates,
        (position, columns): (&[usize], Range<usize>),
        words: &mut [Word],
        reporter: &mut Reporter<'_, '_>,
    ) {
        let row = reporter.row(position);
        let least = reporter.min_score() - ROUNDING;
        let is_map = reporter.is_map();
        for word in words {
            let inside = bits_in(&columns, word.word);
            if word.bits & inside == 0 {
                continue;
            }
            let first = columns.start.max(64 * word.word);
            let own = first - columns.start..first - columns.start + inside.count_ones() as usize;
            let (scores, errors) = (&scores[own.clone()], &errors[own]);
            // Those that need no closer look: a map's sure scores, or what surely is no hit.
            let (mut is_done, mut sure) = ([false; 64], [0.0; 64]);
            self.text.kernels.vectorised(
                #[inline(always)]
                || {
                    let slots = is_done.iter_mut().zip(&mut sure);
                    for ((is_done, sure), (&score, &error)) in slots.zip(scores.iter().zip(errors))
                    {
                        let is_sure = (error <= MAP_ERROR) & (score.abs() <= 2.0);
                        *sure = if is_sure { score.clamp(-1.0, 1.0) as f32 } else { f32::NAN };
                        *is_done =
                            (error == 0.0) | if is_map { is_sure } else { score + error < least };
                    }
                },
            );
            word.bits &= !(packed(&is_done) << (first % 64));
            reporter.write(row, first, &sure[..scores.len()]);
            for bit in ones(word.bits & inside).filter(|_| !is_map) {
                let (score, error) = (scores[bit - first % 64], errors[bit - first % 64]);
                if error < ROUNDING && rounded(score - error) == rounded(score + error) {
                    reporter.report(row, 64 * word.word + bit, rounded(score), None);
                    word.bits &= !(1 << bit);
                }
            }
        }
    }
}
