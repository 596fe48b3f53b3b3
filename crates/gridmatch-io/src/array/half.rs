//! Floats of 16 bits: a sign, 5 bits of exponent and 10 of fraction.

const SIGN: u16 = 0x8000;
const INFINITY: u16 = 0x7c00;
const NAN: u16 = 0x7e00;

/// The least normal value, and the step between the values below it.
const LEAST_NORMAL: f32 = 1.0 / (1 << 14) as f32;
const STEP: f32 = LEAST_NORMAL / 1024.0;

/// An `f32` has this many more bits of fraction, and an exponent that is biased by this much more.
const SHIFT: u32 = 13;
const BIAS: u32 = (127 - 15) << 23;

/// Fills `floats` with an `f32` for each of `halves`, both in native byte order.
pub(crate) fn widen_halves(halves: &[u8], floats: &mut [u8]) {
    for (float, half) in floats.as_chunks_mut().0.iter_mut().zip(halves.as_chunks().0) {
        *float = widen(u16::from_ne_bytes(*half)).to_ne_bytes();
    }
}

fn widen(half: u16) -> f32 {
    let magnitude = half & !SIGN;
    let bits = match magnitude {
        ..0x400 => (f32::from(magnitude) * STEP).to_bits(),
        0x400..INFINITY => (u32::from(magnitude) << SHIFT) + BIAS,
        INFINITY.. => (u32::from(magnitude) << SHIFT) | f32::INFINITY.to_bits(),
    };
    f32::from_bits(bits | u32::from(half & SIGN) << 16)
}

/// The bits of the half that is nearest to `value`; of two, the even one.
pub(crate) fn nearest_half(value: f32) -> u16 {
    let magnitude = if value.is_nan() {
        NAN
    } else if value.abs() < LEAST_NORMAL {
        (value.abs() / STEP).round_ties_even() as u16
    } else {
        let halves = f64::from(value.abs().to_bits() - BIAS) / f64::from(1 << SHIFT);
        (halves.round_ties_even() as u16).min(INFINITY)
    };
    if value.is_sign_negative() { magnitude | SIGN } else { magnitude }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_half_has_its_value() {
        for half in 0..INFINITY {
            let (exponent, fraction) = (i32::from(half >> 10), f32::from(half & 0x3ff) / 1024.0);
            let value = (fraction + exponent.min(1) as f32) * 2f32.powi(exponent.max(1) - 15);
            assert_eq!((widen(half), widen(half | SIGN)), (value, -value));
            assert_eq!((nearest_half(value), nearest_half(-value)), (half, half | SIGN));
        }
        assert_eq!(widen(INFINITY), f32::INFINITY);
        assert!((INFINITY + 1..SIGN).all(|half| widen(half).is_nan()));
    }

    #[test]
    fn other_values_are_rounded() {
        for half in 0..INFINITY - 1 {
            let tie = widen(half).midpoint(widen(half + 1));
            let rounded = [tie.next_down(), tie, tie.next_up()].map(nearest_half);
            assert_eq!(rounded, [half, half + half % 2, half + 1]);
        }
        let large = [65519.0, 65520.0, f32::INFINITY, f32::NAN].map(nearest_half);
        assert_eq!(large, [INFINITY - 1, INFINITY, INFINITY, NAN]);
    }
}
