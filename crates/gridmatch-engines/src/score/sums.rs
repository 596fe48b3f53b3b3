//! Sums of floats in one fixed order, so that a score is the same on every CPU.

/// Independent sums, which the compiler can keep in vectors.
const STRANDS: usize = 8;

/// The sum of `term` over the pairs of `a` and `b`.
#[inline(always)]
pub(super) fn sum_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    let ((whole_a, last_a), (whole_b, last_b)) =
        (a.as_chunks::<STRANDS>(), b.as_chunks::<STRANDS>());
    let mut sums = [0.0; STRANDS];
    for (a, b) in whole_a.iter().zip(whole_b) {
        (0..STRANDS).for_each(|strand| sums[strand] += term(a[strand], b[strand]));
    }
    sums.iter().sum::<f64>() + last_a.iter().zip(last_b).map(|(&a, &b)| term(a, b)).sum::<f64>()
}

#[inline(always)]
pub(super) fn sum(values: &[f64]) -> f64 {
    sum_pairs(values, values, |value, _| value)
}

#[inline(always)]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    sum_pairs(a, b, |a, b| a * b)
}

/// The greatest magnitude, passing over NaN.
#[inline(always)]
pub(super) fn greatest(values: &[f64]) -> f64 {
    let larger = |most: f64, value: f64| if value.abs() > most { value.abs() } else { most };
    let (whole, last) = values.as_chunks::<STRANDS>();
    let mut most = [0.0; STRANDS];
    for values in whole {
        (0..STRANDS).for_each(|strand| most[strand] = larger(most[strand], values[strand]));
    }
    most.iter().chain(last).copied().fold(0.0, larger)
}

/// Scales `values` by a power of two if their squares could overflow or vanish. Returns the factor.
#[inline(always)]
pub(super) fn bring_into_range(values: &mut [f64]) -> f64 {
    // 2⁶⁰⁰ is about 10¹⁸⁰, so either step leaves the greatest between 10⁻¹⁴⁴ and 10¹²⁸.
    let scale = match greatest(values) {
        0.0 | 1e-100..1e100 => return 1.0,
        ..1.0 => 2f64.powi(600),
        _ => 2f64.powi(-600),
    };
    values.iter_mut().for_each(|value| *value *= scale);
    scale
}

/// Subtracts the mean from `values`, and returns the mean.
#[inline(always)]
pub(super) fn centre(values: &mut [f64]) -> f64 {
    let mean = sum(values) / values.len() as f64;
    values.iter_mut().for_each(|value| *value -= mean);
    mean
}
