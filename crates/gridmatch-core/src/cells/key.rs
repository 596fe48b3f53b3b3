use std::hash::Hash;

use crate::{Number, Sample, SampleType};

/// An unsigned integer that stands for a sample of its own size, and sorts as the samples do.
pub trait Key: Sample + Ord + Hash + Default + Into<u64> {
    /// The greatest key.
    const MAX: Self;

    /// The low bits of `value`.
    fn truncate(value: u64) -> Self;

    /// The least and greatest keys within `reach` of this one.
    fn near(self, reach: Self) -> (Self, Self);

    /// The memory of `keys`.
    fn as_bytes(keys: &mut [Self]) -> &mut [u8];
}

macro_rules! keys {
    ($($type:ty),*) => {$(
        impl Key for $type {
            const MAX: Self = Self::MAX;

            #[inline(always)]
            fn truncate(value: u64) -> Self {
                value as Self
            }

            #[inline(always)]
            fn near(self, reach: Self) -> (Self, Self) {
                (self.saturating_sub(reach), self.saturating_add(reach))
            }

            fn as_bytes(keys: &mut [Self]) -> &mut [u8] {
                bytemuck::cast_slice_mut(keys)
            }
        }
    )*};
}

keys!(u8, u16, u32, u64);

/// The key of a sample. Both zeros share one, and every NaN has the greatest.
#[inline(always)]
pub(super) fn key_of<T: Sample>(sample: T) -> u64 {
    let sign = 1u64 << (8 * size_of::<T>() - 1);
    let all = sign | (sign - 1);
    match sample.to_number() {
        Number::Int(value) => {
            let is_signed = matches!(
                T::TYPE,
                SampleType::I8 | SampleType::I16 | SampleType::I32 | SampleType::I64
            );
            (value as u64 ^ if is_signed { sign } else { 0 }) & all
        }
        Number::Float(value) if value.is_nan() => all,
        Number::Float(value) => {
            // Adding zero turns -0 into +0.
            let bits = match T::TYPE {
                SampleType::F32 => u64::from((value as f32 + 0.0).to_bits()),
                _ => (value + 0.0).to_bits(),
            };
            if bits & sign == 0 { bits | sign } else { !bits & all }
        }
    }
}

/// The `f32` that has this key.
#[inline(always)]
pub(super) fn f32_of(key: u32) -> f32 {
    f32::from_bits(if key >> 31 == 1 { key ^ 1 << 31 } else { !key })
}

/// The `f64` that has this key.
#[inline(always)]
pub(super) fn f64_of(key: u64) -> f64 {
    f64::from_bits(if key >> 63 == 1 { key ^ 1 << 63 } else { !key })
}
