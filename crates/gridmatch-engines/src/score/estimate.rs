//! Scores from the sums that transforms give, each with the most by which it can be wrong.

use gridmatch_core::Score;
use gridmatch_simd::Kernels;

use super::fft::{Errors, RowSums};
use super::pattern::Template;

/// The last steps of a score, here and in the definition, round it by less than this.
const LAST_STEPS: f64 = 1e-13;

/// Squares under this have lost digits.
const TINY: f64 = 1e-280;

/// What turns the sums of one patch into scores.
pub(super) struct Estimator<'a> {
    pub template: &'a Template,
    pub score: Score,
    pub errors: Errors,
    /// What a 1 in the patch stands for, in the template's units.
    pub ratio: f64,
    /// For each channel, the template's mean as the patch would read it.
    pub means: &'a [f64],
    pub are_whole: bool,
}

/// For some neighbouring windows. An error is NaN or large where nothing is known.
#[derive(Default)]
pub(super) struct Estimates {
    pub scores: Vec<f64>,
    pub errors: Vec<f64>,
}

impl Estimator<'_> {
    pub fn estimate(&self, kernels: Kernels, sums: &RowSums<'_, f64>, out: &mut Estimates) {
        out.scores.clear();
        out.scores.extend_from_slice(sums.squares);
        out.errors.clear();
        out.errors.resize(sums.squares.len(), 0.0);
        kernels.vectorised(
            #[inline(always)]
            || {
                self.centre(sums, &mut out.scores, &mut out.errors);
                match self.score {
                    Score::Correlation => self.correlations(sums, &mut out.scores, &mut out.errors),
                    Score::Concordance => self.concordances(sums, &mut out.scores, &mut out.errors),
                }
            },
        );
    }

    /// Turns `squares` into Vt, the squared deviations, and adds up D in `gaps`.
    #[inline(always)]
    fn centre(&self, sums: &RowSums<'_, f64>, squares: &mut [f64], gaps: &mut [f64]) {
        let cells = self.template.stencil.count() as f64;
        let per_cell = cells.recip();
        for (channel, mean) in self.means.iter().enumerate() {
            for ((squares, gap), total) in
                squares.iter_mut().zip(&mut *gaps).zip(sums.totals(channel))
            {
                *squares -= total * total * per_cell;
                *gap += (total - mean * cells) * (total - mean * cells) * per_cell;
            }
        }
    }

    /// The most by which the deviations of a window with these `squares` are off.
    #[inline(always)]
    fn doubt(&self, squares: f64) -> f64 {
        self.errors.deviations + self.errors.relative * squares + TINY
    }

    /// Turns the deviations in `scores` into C / √(Vp·Vt).
    #[inline(always)]
    fn correlations(&self, sums: &RowSums<'_, f64>, scores: &mut [f64], errors: &mut [f64]) {
        // Whole numbers that are not all equal have deviations of a half or more.
        let flat_below = if self.are_whole { 0.4 } else { f64::NEG_INFINITY };
        let per_length = self.template.deviations.sqrt().recip();
        let product_error = self.errors.product * per_length;
        let windows = sums.products.iter().zip(sums.squares);
        for ((score, error), (product, &squares)) in scores.iter_mut().zip(errors).zip(windows) {
            let (deviations, doubt) = (*score, self.doubt(squares));
            let inverse = if deviations > doubt { deviations } else { doubt }.sqrt().recip();
            let inverse = if deviations + doubt < flat_below { 0.0 } else { inverse };
            *score = product * inverse * per_length;
            *error = 2.0 * inverse * (product_error + doubt * inverse) + LAST_STEPS;
        }
    }

    /// Turns the deviations in `scores` and the gaps in `errors` into 2C / (Vp + Vt + D).
    #[inline(always)]
    fn concordances(&self, sums: &RowSums<'_, f64>, scores: &mut [f64], errors: &mut [f64]) {
        let (own, ratio) = (self.template.deviations, self.ratio);
        let by_means = self.errors.means * ratio / own.sqrt() + self.errors.relative;
        let windows = sums.products.iter().zip(sums.squares);
        for ((score, error), (product, &squares)) in scores.iter_mut().zip(errors).zip(windows) {
            let deviations = if *score < 0.0 { 0.0 } else { *score };
            let inverse = (own + (deviations + *error) * ratio * ratio).recip();
            let by_sums =
                (2.0 * self.errors.product + self.doubt(squares) * ratio) * ratio * inverse;
            *score = 2.0 * product * ratio * inverse;
            *error = 2.0 * (by_sums + by_means) + LAST_STEPS;
        }
    }
}
