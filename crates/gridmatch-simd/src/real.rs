//! The two kinds of float, for code that is written once for both.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Mul, Sub};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, f64x8};

/// `f32` or `f64`.
pub trait Real:
    Copy
    + Debug
    + Default
    + PartialOrd
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + AddAssign
    + Into<f64>
    + fearless_simd::SimdFloatElement
{
    /// How many fill a cache line.
    const LANES: usize;
    /// The most by which one rounding moves a number, as a share of it.
    const ROUNDING: f64;
    /// A cache line of them.
    type Line: Copy + Debug + Default + AsRef<[Self]> + AsMut<[Self]>;
    /// That line as a vector.
    type Vector<S: Simd>: SimdFloat<S, Element = Self>;

    /// The nearest to `value`.
    fn nearest(value: f64) -> Self;
}

macro_rules! real {
    ($($type:ty: $lanes:literal in $vector:ident),*) => {$(
        impl Real for $type {
            const LANES: usize = $lanes;
            const ROUNDING: f64 = <$type>::EPSILON as f64 / 2.0;
            type Line = [$type; $lanes];
            type Vector<S: Simd> = $vector<S>;

            #[inline(always)]
            fn nearest(value: f64) -> Self {
                value as $type
            }
        }
    )*};
}

real!(f32: 16 in f32x16, f64: 8 in f64x8);
