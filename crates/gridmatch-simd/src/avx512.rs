//! Instructions that the compiler does not find from portable code, and that halve a probe's cost.

#[cfg(target_arch = "x86")]
use std::arch::x86::{_mm512_set1_epi32, _mm512_shrdv_epi64, _mm512_ternarylogic_epi64};
#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::{_mm512_set1_epi32, _mm512_shrdv_epi64, _mm512_ternarylogic_epi64};

use fearless_simd::prelude::*;
use fearless_simd::{Avx512, kernel, u64x8};

type Words = u64x8<Avx512>;

kernel!(
    /// Each word of `near` shifted down, with the bits of `far` coming in at the top.
    #[inline(always)]
    pub(crate) fn funnel_shift(avx512: Avx512, near: Words, far: Words, shift: u32) -> Words {
        // Only the low six bits of each count are read.
        _mm512_shrdv_epi64(near.into(), far.into(), _mm512_set1_epi32(shift as i32))
            .simd_into(avx512)
    }
);

kernel!(
    /// The sum and the carry of three bits.
    #[inline(always)]
    pub(crate) fn full_add(avx512: Avx512, digit: Words, a: Words, b: Words) -> (Words, Words) {
        const PARITY: i32 = 0x96;
        // `a` where it equals `b`, and otherwise not the sum. This way no input needs a copy.
        const CARRY: i32 = 0xd4;
        let sum = _mm512_ternarylogic_epi64::<PARITY>(digit.into(), a.into(), b.into());
        let carry = _mm512_ternarylogic_epi64::<CARRY>(a.into(), b.into(), sum);
        (sum.simd_into(avx512), carry.simd_into(avx512))
    }
);
