//! The bound on single positions: the correlation of the projections, by transforms in `f32`.
//!
//! One channel in `f32` costs a fraction of all of them in `f64`, and needs no coarse structure. So it
//! serves noise, fine lettering and low scores, on which the pyramid tells little. A pattern whose
//! contrast no one mix holds takes each channel as a projection of its own.

use std::borrow::Cow;

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::Kernels;

use super::least::least_correlation;
use crate::filter::survivors::{Word, packed};
use crate::score::fft::{Correlator, Errors, Patch, RowSums, Sizing, Weights, Workspace};
use crate::score::nodes::{Rows, bits_in};
use crate::score::stencil::Stencil;
use crate::score::sums::dot;
use crate::score::text::{Projector, Text};

pub(in crate::score) struct ProjectedBound<'a> {
    pub text: &'a Text<'a>,
    pub stencil: &'a Stencil,
    /// How each plane of the text is read. Several must have one scale.
    pub projectors: Vec<&'a Projector>,
    /// The pattern's planes in turn.
    pub weights: Cow<'a, [f64]>,
    /// The share of its variance that they hold.
    pub share: f64,
}

/// The search that a bound serves.
pub(in crate::score) trait Caller {
    /// The least score, which may only rise; or `None` to stop.
    fn min_score(&self) -> Option<f64>;

    /// Whether it wants each patch's most promising position first.
    fn wants_peaks(&self) -> bool;

    /// Decides a position, which is then no longer a survivor.
    fn decide(&mut self, position: &[usize]);
}

/// What one patch's windows are judged by.
struct Test {
    kernels: Kernels,
    planes: usize,
    per_cell: f32,
    errors: Errors,
    /// The most by which a product is off.
    product_error: f32,
    /// For each window of a row, its squared deviations from below.
    deviations: Vec<f32>,
}

impl ProjectedBound<'_> {
    /// Clears in the sorted `words` the positions of `patches` that cannot reach the least score.
    pub fn prune(
        &self,
        (sizing, patches): (&Sizing, &[Patch]),
        words: &mut [Word],
        space: &mut Workspace<f32>,
        caller: &mut dyn Caller,
    ) {
        let Self { text, stencil, .. } = *self;
        let length = dot(&self.weights, &self.weights).sqrt();
        let weights = Weights { stencil, planes: &self.weights, length };
        let mut correlator = Correlator::new(weights, sizing, text, space);
        let rows = Rows::new(&text.shape);
        for batch in patches.chunks(correlator.batch_len()) {
            if caller.min_score().is_none() {
                return;
            }
            let origins = Vec::from_iter(batch.iter().map(|patch| self.origins(patch)));
            let read = |patch: usize, plane: usize, at, out: &mut [f32]| {
                self.projectors[plane].read(text, at, out);
                let origin = origins[patch][plane];
                text.kernels.vectorised(
                    #[inline(always)]
                    || out.iter_mut().for_each(|value| *value -= origin),
                );
            };
            let errors = correlator.correlate(batch, &read, false);
            let mut tests =
                Vec::from_iter(origins.iter().map(|own| self.test(errors, own, length)));
            let wants_peaks = caller.wants_peaks();
            for (index, patch) in batch.iter().enumerate().filter(|_| wants_peaks) {
                let peak = tests[index].take_peak(&mut correlator, (index, patch), &rows, words);
                peak.inspect(|position| caller.decide(position));
            }
            let least = caller.min_score().and_then(|score| least_correlation(score, self.share));
            let Some(least) = least else { continue };
            for (index, patch) in batch.iter().enumerate() {
                let needed = (least * length) as f32;
                tests[index].prune(needed, &mut correlator, (index, patch), &rows, words);
            }
        }
    }

    /// For each plane, a value near those of `patch`. Subtracting it lessens the rounding.
    fn origins(&self, patch: &Patch) -> Vec<f32> {
        let middle = coords::zip_with(&patch.first, &patch.sides, |first, side| first + side / 2);
        let origin = |projector: &&Projector| {
            let mut value = [0.0];
            projector.read(self.text, coords::offset(&middle, &self.text.strides), &mut value);
            if value[0].is_finite() { value[0] } else { 0.0 }
        };
        self.projectors.iter().map(origin).collect()
    }

    fn test(&self, errors: Errors, origins: &[f32], length: f64) -> Test {
        let cells = self.stencil.count() as f64;
        // Reading has moved each cell by this much, besides a share of its distance from the origin.
        let moved =
            self.projectors.iter().zip(origins).map(|(own, origin)| match own.exact_up_to {
                Some(_) => 0.0,
                None => f64::from(origin.abs() * f32::EPSILON) + own.noise,
            });
        // That changes both the product and the window's norm.
        let product_error = errors.product + 2.0 * length * cells.sqrt() * moved.sum::<f64>();
        Test {
            kernels: self.text.kernels,
            planes: origins.len(),
            per_cell: cells.recip() as f32,
            errors,
            product_error: product_error as f32,
            deviations: Vec::new(),
        }
    }
}

impl Test {
    fn find_deviations(&mut self, sums: &RowSums<'_, f32>) {
        // The further roundings are those of reading a cell, and of this test. Tiny squares vanish.
        let kept = (1.0 - self.errors.relative) as f32 - (16 + self.planes) as f32 * f32::EPSILON;
        let error = self.errors.deviations as f32 + 1e-30;
        let per_cell = self.per_cell;
        self.deviations.resize(sums.squares.len(), 0.0);
        self.kernels.vectorised(
            #[inline(always)]
            || {
                for (own, squares) in self.deviations.iter_mut().zip(sums.squares) {
                    *own = squares * kept - error;
                }
                for plane in 0..self.planes {
                    for (own, total) in self.deviations.iter_mut().zip(sums.totals(plane)) {
                        *own -= total * total * per_cell;
                    }
                }
            },
        );
    }

    /// Clears the positions whose product is surely under `needed` times the window's length. One
    /// with a hole or NaN stays.
    fn prune(
        &mut self,
        needed: f32,
        correlator: &mut Correlator<'_, f32>,
        (index, patch): (usize, &Patch),
        rows: &Rows,
        words: &mut [Word],
    ) {
        let left = patch.first[patch.first.len() - 1];
        let mut flags = Vec::new();
        patch.each_row(rows, words, &mut |place, columns, words| {
            let sums = correlator.row(index, place, columns.start - left..columns.end - left);
            self.find_deviations(&sums);
            // The flags lie as the bits of the words do.
            let first_word = columns.start / 64;
            flags.resize(flags.len().max(columns.end.div_ceil(64) - first_word), [false; 64]);
            let fails = &mut flags.as_flattened_mut()[columns.start % 64..];
            let (product_error, holes_error) = (self.product_error, self.errors.holes as f32);
            self.kernels.vectorised(
                #[inline(always)]
                || {
                    let windows = sums.products.iter().zip(&self.deviations);
                    for (fails, (product, deviations)) in fails.iter_mut().zip(windows) {
                        let most = product + product_error;
                        *fails = (most < 0.0) | (most * most < needed * needed * deviations);
                    }
                    for (fails, holes) in fails.iter_mut().zip(sums.holes.unwrap_or_default()) {
                        *fails &= holes + holes_error < 0.9;
                    }
                },
            );
            for word in words.iter_mut().filter(|word| bits_in(&columns, word.word) != 0) {
                word.bits &=
                    !(packed(&flags[word.word - first_word]) & bits_in(&columns, word.word));
            }
        });
    }

    /// Clears and returns the position that seems to correlate best.
    fn take_peak(
        &mut self,
        correlator: &mut Correlator<'_, f32>,
        (index, patch): (usize, &Patch),
        rows: &Rows,
        words: &mut [Word],
    ) -> Option<Coords> {
        let left = patch.first[patch.first.len() - 1];
        let (mut best, mut peak) = (0.0, None);
        patch.each_row(rows, words, &mut |place, columns, words| {
            let sums = correlator.row(index, place, columns.start - left..columns.end - left);
            self.find_deviations(&sums);
            let windows = || sums.products.iter().zip(&self.deviations);
            // The square of the correlation, up to a factor. Where the deviations are small beside
            // their error, it means nothing.
            let least = 8.0 * self.errors.deviations as f32;
            let beats = |best: f32, (&product, &deviations): (&f32, &f32)| {
                (deviations > least) & (product * product.abs() > best * deviations)
            };
            let has_better = self.kernels.vectorised(
                #[inline(always)]
                || windows().fold(false, |any, window| any | beats(best, window)),
            );
            for (column, window) in columns.zip(windows()).take_while(|_| has_better) {
                let is_alive =
                    |word: &Word| word.word == column / 64 && word.bits >> (column % 64) & 1 == 1;
                if beats(best, window) && words.iter().any(is_alive) {
                    best = window.0 * window.0 / window.1;
                    peak = Some((words[0].row, column));
                }
            }
        });
        let (row, column) = peak?;
        let at = words.partition_point(|word| (word.row, word.word) < (row, column / 64));
        words[at].bits &= !(1 << (column % 64));
        let mut position = rows.position(row);
        position.push(column);
        Some(position)
    }
}
