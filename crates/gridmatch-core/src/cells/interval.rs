//! The keys within a tolerance of a value, with nothing lost to rounding.

use super::key::key_of;
use crate::{Number, SampleType};

/// Inclusive bounds on keys. None lies inside when the first is above the second.
pub(super) type Interval = (u64, u64);

pub(super) const EMPTY: Interval = (u64::MAX, 0);

/// Beyond every 64-bit integer, and far from overflowing an `i128`.
const HUGE: f64 = (1u128 << 100) as f64;

pub(super) fn integer_range(sample_type: SampleType) -> Option<(i128, i128)> {
    let bits = 8 * sample_type.size();
    match sample_type {
        SampleType::U8 | SampleType::U16 | SampleType::U32 | SampleType::U64 => {
            Some((0, (1 << bits) - 1))
        }
        SampleType::I8 | SampleType::I16 | SampleType::I32 | SampleType::I64 => {
            Some((-(1 << (bits - 1)), (1 << (bits - 1)) - 1))
        }
        SampleType::F32 | SampleType::F64 => None,
    }
}

/// The least and greatest integers within `tolerance` of `value`.
pub(super) fn integers_near(value: Number, tolerance: f64) -> (i128, i128) {
    match value {
        Number::Int(value) => {
            let reach = tolerance.min(HUGE) as i128;
            (value - reach, value + reach)
        }
        Number::Float(value) if value.is_finite() => {
            (-floor_of_sum(-value, tolerance), floor_of_sum(value, tolerance))
        }
        Number::Float(_) => (1, 0),
    }
}

/// The keys of `sample_type`, an integer type, whose values are in `low..=high`.
pub(super) fn integer_keys((low, high): (i128, i128), (min, max): (i128, i128)) -> Interval {
    let (low, high) = (low.max(min), high.min(max));
    if low > high { EMPTY } else { ((low - min) as u64, (high - min) as u64) }
}

/// The keys of `sample_type`, a float type, whose values are within `tolerance` of `value`.
pub(super) fn float_keys(value: Number, tolerance: f64, sample_type: SampleType) -> Interval {
    let (low, high) = match value {
        Number::Float(value) if !value.is_finite() => (value, value),
        Number::Float(value) => {
            (-float_below_sum(-value, tolerance), float_below_sum(value, tolerance))
        }
        Number::Int(value) => {
            (-float_below_int_sum(-value, tolerance), float_below_int_sum(value, tolerance))
        }
    };
    if sample_type == SampleType::F64 {
        return (key_of(low), key_of(high));
    }
    let single_below = |value: f64| {
        let single = value as f32;
        if f64::from(single) > value { single.next_down() } else { single }
    };
    (key_of(-single_below(-low)), key_of(single_below(high)))
}

/// Knuth's two-sum: the rounded sum, and what the rounding lost.
fn exact_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_part = sum - a;
    (sum, (a - (sum - b_part)) + (b - b_part))
}

fn floor_of_sum(a: f64, b: f64) -> i128 {
    let (sum, lost) = exact_sum(a, b);
    if sum.abs() >= HUGE {
        HUGE.copysign(sum) as i128
    } else if sum.fract() == 0.0 {
        sum as i128 + lost.floor() as i128
    } else {
        sum.floor() as i128
    }
}

/// The greatest finite float that is not above `a + b`, where `b` is not negative.
fn float_below_sum(a: f64, b: f64) -> f64 {
    let (sum, lost) = exact_sum(a, b);
    if lost < 0.0 { sum.next_down() } else { sum.min(f64::MAX) }
}

/// As [`float_below_sum`], for an integer that a float may not hold.
fn float_below_int_sum(a: i128, b: f64) -> f64 {
    if b >= HUGE * (1u64 << 20) as f64 {
        // Floats are further apart here than any 64-bit integer reaches.
        return if a < 0 { b.next_down() } else { b };
    }
    let whole = a + b as i128;
    let rounded = whole as f64;
    match (rounded as i128).cmp(&whole) {
        std::cmp::Ordering::Greater => rounded.next_down(),
        std::cmp::Ordering::Equal => float_below_sum(rounded, b.fract()),
        std::cmp::Ordering::Less => rounded,
    }
}
