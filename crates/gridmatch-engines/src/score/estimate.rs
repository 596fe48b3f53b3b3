//! Scores by transforms, each with the most by which it can be wrong.

use gridmatch_core::Score;
use gridmatch_core::coords::{self, Coords};

use super::correlator::{Correlator, Sums, both};
use super::fourier::Pair;
use super::patch::Patch;
use super::template::Template;
use super::text::Text;

/// The last steps of a score, here and in the definition, round it by less than this.
const LAST_STEPS: f64 = 1e-13;

/// For the window at each cell of a pair of patches, a score and its error.
pub(super) struct Estimates<'a> {
    scores: &'a [Pair],
    errors: &'a [Pair],
    holes: &'a [Pair],
}

impl<'a> Estimates<'a> {
    pub fn new(
        (template, correlator, score): (&Template, &Correlator, Score),
        text: &Text<'_>,
        patches: &[Patch],
        sums: &'a mut Sums,
    ) -> Self {
        let corners: Vec<Coords> = patches
            .iter()
            .map(|patch| coords::add(&patch.first, &template.stencil.corner))
            .collect();
        correlator.correlate((template, score), text, &corners, sums);

        let Sums { products, squares, centring, gaps, holes, errors, .. } = sums;
        let rounding = 2.0 * f64::EPSILON * (template.channels.len() + 1) as f64;
        // Whole numbers that are not all equal have a spread of a half or more. Floats are left in
        // doubt, as are numbers so small that their squares lose digits.
        let flat_below = if text.decoder.is_whole() { 0.4 } else { -1.0 };
        let (own, errors) = (template.spread, *errors);
        let (per_length, ratio) = (own.sqrt().recip(), text.decoder.unit() / template.unit);
        let doubt = |squares: f64| errors.spread + rounding * squares + 1e-280;
        let windows = products.iter_mut().zip(squares.iter_mut()).zip(centring.iter());
        match score {
            Score::Correlation => windows.for_each(|((product, squares), &centring)| {
                let (spread, doubt) =
                    (*squares - centring, both(*squares, *squares, |all, _| doubt(all)));
                let inverse = both(spread, doubt, |spread, doubt| {
                    let inverse = spread.max(doubt).sqrt().recip();
                    if spread + doubt < flat_below { 0.0 } else { inverse }
                });
                *product =
                    both(*product, inverse, |product, inverse| product * inverse * per_length);
                *squares = both(inverse, doubt, |inverse, doubt| {
                    2.0 * inverse * (errors.product * per_length + doubt * inverse) + LAST_STEPS
                });
            }),
            Score::Concordance => {
                windows.zip(gaps.iter()).for_each(|(((product, squares), &centring), &gap)| {
                    let inverse = both(*squares - centring, gap, |spread, gap| {
                        (own + (spread.max(0.0) + gap) * ratio * ratio).recip()
                    });
                    *product =
                        both(*product, inverse, |product, inverse| 2.0 * product * ratio * inverse);
                    *squares = both(inverse, *squares, |inverse, squares| {
                        let by_sums =
                            (2.0 * errors.product + doubt(squares) * ratio) * ratio * inverse;
                        2.0 * (by_sums + errors.gap * ratio * per_length) + LAST_STEPS
                    });
                })
            }
        }
        Self { scores: products, errors: squares, holes }
    }

    /// The score and the error of the window at cell `at` of a patch, unless it has no score. The
    /// error is NaN or large where nothing is known.
    #[inline]
    pub fn get(&self, patch: usize, at: usize) -> Option<(f64, f64)> {
        let part = |pair: &Pair| if patch == 0 { pair.re } else { pair.im };
        let has_hole = self.holes.get(at).is_some_and(|holes| part(holes) > 0.5);
        (!has_hole).then(|| (part(&self.scores[at]), part(&self.errors[at])))
    }
}
