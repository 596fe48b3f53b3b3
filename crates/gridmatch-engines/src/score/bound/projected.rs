//! The bound on single positions: the correlation of the projections, by transforms in `f32`.
//!
//! One channel in `f32` costs a fraction of all of them in `f64`, and needs no coarse structure. So it
//! serves noise, fine lettering and low scores, on which the pyramid tells little.

use gridmatch_simd::Kernels;

use super::least::least_correlation;
use crate::filter::survivors::{Word, packed};
use crate::score::fft::{Correlator, Errors, Patch, RowSums, Sizing, Weights, Workspace};
use crate::score::nodes::{Rows, bits_in};
use crate::score::pattern::{ChannelWeights, Template};
use crate::score::sums::dot;
use crate::score::text::{Projector, Text};

pub(in crate::score) struct ProjectedBound<'a> {
    template: &'a Template,
    weights: Vec<f64>,
    /// The share of the pattern's variance that they hold.
    share: f64,
}

/// What one patch's windows are judged by.
#[derive(Clone, Copy)]
struct Test {
    /// The product that is needed, for a window of length 1.
    needed: f32,
    per_cell: f32,
    errors: Errors,
    /// The most by which reading has moved a window, besides a share of its own length.
    moved: f64,
}

impl<'a> ProjectedBound<'a> {
    /// The bound, if it can rule anything out at `min_score`.
    pub fn new(template: &'a Template, mix: &ChannelWeights, min_score: f64) -> Option<Self> {
        let weights = mix.project(template);
        let share = dot(&weights, &weights);
        least_correlation(min_score, share).map(|_| Self { template, weights, share })
    }

    /// Clears the sorted `words` of the positions in `patches` that cannot reach `min_score`, which may only rise. It
    /// stops early once that is `None`.
    pub fn prune(
        &self,
        (text, projector): (&Text<'_>, &Projector),
        (sizing, patches): (&Sizing, &[Patch]),
        words: &mut [Word],
        min_score: &dyn Fn() -> Option<f64>,
        space: &mut Workspace<f32>,
    ) {
        let (stencil, length) = (&self.template.stencil, self.share.sqrt());
        let mut correlator = Correlator::new(
            Weights { stencil, planes: &self.weights, length },
            sizing,
            text,
            space,
        );
        let (rows, last) = (Rows::new(&text.shape), text.shape.len() - 1);
        let root = (stencil.count() as f64).sqrt();
        let mut flags = Vec::new();
        for batch in patches.chunks(correlator.batch_len()) {
            let Some(least) = min_score().and_then(|score| least_correlation(score, self.share))
            else {
                return;
            };
            let origins = Vec::from_iter(batch.iter().map(|patch| origin(text, projector, patch)));
            let read = |patch: usize, _, at, out: &mut [f32]| {
                projector.read(text, at, out);
                let origin = origins[patch];
                text.kernels.vectorised(
                    #[inline(always)]
                    || out.iter_mut().for_each(|value| *value -= origin),
                );
            };
            let errors = correlator.correlate(batch, &read, false);
            for (index, (patch, origin)) in batch.iter().zip(origins).enumerate() {
                let by_origin =
                    if projector.exact_up_to.is_some() { 0.0 } else { origin.abs() * f32::EPSILON };
                let test = Test {
                    needed: (least * length) as f32,
                    per_cell: (stencil.count() as f32).recip(),
                    errors,
                    moved: root * (f64::from(by_origin) + projector.noise),
                };
                patch.each_row(&rows, words, &mut |place, columns, words| {
                    let inside = columns.start - patch.first[last]..columns.end - patch.first[last];
                    // The flags lie as the bits of the words do.
                    let first_word = columns.start / 64;
                    flags.resize(
                        flags.len().max(columns.end.div_ceil(64) - first_word),
                        [false; 64],
                    );
                    let sums = correlator.row(index, place, inside);
                    test.mark_failures(
                        text.kernels,
                        &sums,
                        &mut flags.as_flattened_mut()[columns.start % 64..],
                    );
                    for word in words.iter_mut().filter(|word| bits_in(&columns, word.word) != 0) {
                        word.bits &= !(packed(&flags[word.word - first_word])
                            & bits_in(&columns, word.word));
                    }
                });
            }
        }
    }
}

/// A value near those of `patch`. Taking it away leaves more digits for their differences.
fn origin(text: &Text<'_>, projector: &Projector, patch: &Patch) -> f32 {
    let middle = patch.first.iter().zip(&patch.sides).map(|(first, side)| first + side / 2);
    let mut value = [0.0];
    projector.read(
        text,
        middle.zip(&text.strides).map(|(at, stride)| at * stride).sum(),
        &mut value,
    );
    if value[0].is_finite() { value[0] } else { 0.0 }
}

impl Test {
    /// Marks the windows that surely fall short. One with a hole or NaN never does.
    fn mark_failures(&self, kernels: Kernels, sums: &RowSums<'_, f32>, fails: &mut [bool]) {
        let Errors { product, deviations, relative, holes, .. } = self.errors;
        // The pattern's length is at most 1, and a move changes both sides of the test.
        let product_error = (product + 2.0 * self.moved) as f32;
        // The further roundings are those of reading a cell, and of this test. Tiny squares vanish.
        let kept = (1.0 - relative) as f32 - 16.0 * f32::EPSILON;
        let deviations_error = deviations as f32 + 1e-30;
        let (needed, per_cell) = (self.needed * self.needed, self.per_cell);
        kernels.vectorised(
            #[inline(always)]
            || {
                let windows = sums.products.iter().zip(sums.squares).zip(sums.totals(0));
                for (fails, ((product, squares), total)) in fails.iter_mut().zip(windows) {
                    let least_deviations =
                        squares * kept - total * total * per_cell - deviations_error;
                    let most = product + product_error;
                    *fails = (most < 0.0) | (most * most < needed * least_deviations);
                }
                for (fails, count) in fails.iter_mut().zip(sums.holes.unwrap_or_default()) {
                    *fails &= count + (holes as f32) < 0.9;
                }
            },
        );
    }
}
