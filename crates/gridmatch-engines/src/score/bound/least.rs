//! From the least score of a whole pattern to that of a [part](super) of it.

/// A bound that asks for less correlation than this rules out only what is flat.
const LEAST_CORRELATION: f64 = 0.02;

/// With a smaller share of the variance, the rounding of the projection to `f32` would show.
const LEAST_SHARE: f64 = 1e-3;

/// Taken from the correlation. It covers that rounding, and the last steps of a bound in `f32`.
const MARGIN: f64 = 1e-4;

/// The correlation that a part with this `share` of the variance needs, unless it is next to nothing.
pub(in crate::score) fn least_correlation(min_score: f64, share: f64) -> Option<f64> {
    // Allow for scores that round up to `min_score`.
    let unexplained = 1.0 - (min_score - 1e-8).max(0.0).powi(2);
    let least = (1.0 - unexplained / (share * (1.0 + 1e-5)).min(1.0)).max(0.0).sqrt() - MARGIN;
    (share >= LEAST_SHARE && least >= LEAST_CORRELATION).then_some(least)
}
