//! Matching the bits around each edge in a row against a set of signatures.

use fearless_simd::prelude::*;

use crate::lanes::load;
use crate::level::{Kernels, dispatch};

/// The most signatures in a set. Those that match are the bits of one word.
pub const MAX_SIGNATURES: usize = 64;

/// Patterns of 64 bits, each with an edge between its bits 31 and 32.
#[derive(Clone, Debug)]
pub struct Signatures {
    values: [u64; MAX_SIGNATURES],
    cares: [u64; MAX_SIGNATURES],
    len: usize,
}

impl Signatures {
    /// The bit of a signature that follows its edge.
    pub const EDGE: usize = 32;

    /// Adds a signature that needs the bits in `care` to be as in `value`.
    pub fn push(&mut self, value: u64, care: u64) {
        (self.values[self.len], self.cares[self.len]) = (value & care, care);
        self.len += 1;
    }
}

impl Default for Signatures {
    fn default() -> Self {
        // An unused entry needs a bit that it does not look at, so it never matches.
        Self { values: [1; MAX_SIGNATURES], cares: [0; MAX_SIGNATURES], len: 0 }
    }
}

impl Kernels {
    /// At each bit of a row that is `class` and follows one that is not, looks for `signatures`.
    /// Appends each such column where some match, with a mask of those that do.
    ///
    /// The row's words are `padded[1..]`, and one more word follows them.
    pub fn match_edges(
        self,
        padded: &[u64],
        class: bool,
        signatures: &Signatures,
        hits: &mut Vec<(usize, u64)>,
    ) {
        if signatures.len > 0 {
            dispatch!(self, simd => match_edges(simd, padded, class, signatures, hits));
        }
    }
}

#[inline(always)]
fn match_edges<S: Simd>(
    simd: S,
    padded: &[u64],
    class: bool,
    signatures: &Signatures,
    hits: &mut Vec<(usize, u64)>,
) {
    let flip = if class { 0 } else { u64::MAX };
    let len = signatures.len.min(MAX_SIGNATURES);
    for (word, around) in padded.windows(3).enumerate() {
        let (before, bits, after) = (around[0], around[1], around[2]);
        let mut edges = (bits ^ flip) & !((bits << 1 | before >> 63) ^ flip);
        while edges != 0 {
            let bit = edges.trailing_zeros() as usize;
            edges &= edges - 1;
            let span = u128::from(before >> 32) | u128::from(bits) << 32 | u128::from(after) << 96;
            let window = S::u64s::splat(simd, (span >> bit) as u64);
            let (mut matched, mut entry) = (0, 0);
            while entry < len {
                let (care, value): (S::u64s, S::u64s) =
                    (load(simd, &signatures.cares, entry), load(simd, &signatures.values, entry));
                matched |= (window & care).simd_eq(value).to_bitmask() << entry;
                entry += S::u64s::LEN;
            }
            if matched != 0 {
                hits.push((64 * word + bit, matched));
            }
        }
    }
}
