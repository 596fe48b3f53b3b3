//! The vector of each key type, and the loads and tests that kernels share.

use fearless_simd::prelude::*;
use gridmatch_core::cells::Key;

/// The most lanes in any vector.
pub(crate) const MAX_LANES: usize = 64;

/// A [`Key`] with a vector type at every level.
pub trait VectorKey: Key + SimdIntElement {
    #[doc(hidden)]
    type Vector<S: Simd>: SimdInt<S, Element = Self, ByteVector = S::u8s>;
}

impl VectorKey for u8 {
    type Vector<S: Simd> = S::u8s;
}

impl VectorKey for u16 {
    type Vector<S: Simd> = S::u16s;
}

impl VectorKey for u32 {
    type Vector<S: Simd> = S::u32s;
}

impl VectorKey for u64 {
    type Vector<S: Simd> = S::u64s;
}

pub(crate) type Mask<K, S> = <<K as VectorKey>::Vector<S> as SimdBase<S>>::Mask;

/// The vector at `keys[at..]`.
#[inline(always)]
pub(crate) fn load<S: Simd, V: SimdBase<S>>(simd: S, keys: &[V::Element], at: usize) -> V {
    V::from_slice(simd, &keys[at..][..V::LEN])
}

/// As [`load`], with no bounds check.
///
/// # Safety
///
/// `keys` must hold a whole vector from `at` on.
#[inline(always)]
#[expect(unsafe_code, reason = "for the few kernels whose bounds are checked once, up front")]
pub(crate) unsafe fn load_unchecked<S: Simd, V: SimdBase<S>>(
    simd: S,
    keys: &[V::Element],
    at: usize,
) -> V {
    // SAFETY: The caller vouches for the range.
    V::from_slice(simd, unsafe { keys.get_unchecked(at..at + V::LEN) })
}

/// As [`load`], with zeros for what lies past the end.
#[inline(always)]
pub(crate) fn load_padded<S: Simd, K: VectorKey>(simd: S, keys: &[K], at: usize) -> K::Vector<S> {
    let lanes = K::Vector::<S>::LEN;
    match keys.get(at..at + lanes) {
        Some(keys) => K::Vector::from_slice(simd, keys),
        None => load(simd, &padded(keys, at), 0),
    }
}

/// The keys from `at` on, with zeros for what lies past the end.
#[cold]
#[inline(never)]
pub(crate) fn padded<K: VectorKey>(keys: &[K], at: usize) -> [K; MAX_LANES] {
    std::array::from_fn(|lane| keys.get(at + lane).copied().unwrap_or_default())
}

#[inline(always)]
pub(crate) fn store<S: Simd, V: SimdBase<S>>(vector: V, keys: &mut [V::Element], at: usize) {
    vector.store_slice(&mut keys[at..][..V::LEN]);
}

/// Which keys are in `low..=high`.
#[inline(always)]
pub(crate) fn inside<S: Simd, V: SimdBase<S>>(keys: V, low: V, high: V) -> V::Mask {
    keys.simd_ge(low) & keys.simd_le(high)
}

/// A word whose lowest `count` bits are set, for `count` in `1..=64`.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    u64::MAX >> (64 - count)
}
