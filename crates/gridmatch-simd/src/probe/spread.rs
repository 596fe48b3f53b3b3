//! A panel's part of the plane with a byte for each cell: its bit, and those of the 7 rows below.
//!
//! A probe is then one load, with no shift. That pays where the CPU has no funnel shift, and a
//! panel takes many probes for each row that they look at.

use fearless_simd::prelude::*;

use super::counter::{Counter, survivors};
use super::probes::{
    Bundle, LIMIT_BITS, PANEL_ROWS, Panel, ProbeOrder, Probes, SPREAD_COLUMNS, SPREAD_ROWS,
};
use crate::SimdLevel;
use crate::lanes::{load_unchecked, store};

/// Working memory for [`Kernels::probe`](crate::Kernels::probe).
#[derive(Debug, Default)]
pub struct Spread(Vec<u8>);

impl Spread {
    /// Whether the errors allowed, and so the probes, are many for the rows to spread. The 2.5 for
    /// each row was chosen by hand. Dense probing on AVX2 was measured at 0.7 to 0.85 of its time
    /// without a spread.
    pub(super) fn pays(level: SimdLevel, probes: &Probes, limit: u32) -> bool {
        matches!(level, SimdLevel::Sse4_2 | SimdLevel::Avx2)
            && probes.reach < SPREAD_ROWS
            && 2 * limit as usize > 5 * (probes.reach + PANEL_ROWS)
    }

    #[inline(always)]
    pub(super) fn probe<S: Simd>(
        &mut self,
        simd: S,
        plane: &[u64],
        probes: &Probes,
        order: ProbeOrder,
        limit: u32,
        alive: &mut [u64; PANEL_ROWS],
    ) {
        let per_vector = S::u8s::LEN;
        let len = (probes.reach + 1) * SPREAD_COLUMNS;
        self.0.resize(self.0.len().max(len + 64), 0);
        let aligned = self.0.as_ptr().align_offset(64).min(64);
        let spread = &mut self.0[aligned..][..len];
        for column in (0..63 + probes.width).step_by(per_vector) {
            let words = &plane[column / 64 * probes.stride..][..probes.reach + PANEL_ROWS];
            let (words, below) = words.split_at(probes.reach + 1);
            let mut bytes = bytes_of(simd, below, column % 64);
            for (&word, row) in words.iter().zip(spread.chunks_exact_mut(SPREAD_COLUMNS)).rev() {
                bytes = push_row(simd, bytes, word >> (column % 64));
                store(bytes, row, column);
            }
        }

        let mut high = [S::u64s::splat(simd, 0); LIMIT_BITS - 4];
        let before = std::mem::take(alive);
        for column in (0..64).step_by(per_vector) {
            let counter = Counter::new(
                simd,
                limit,
                Bytes::from_bytes(bytes_of(simd, &before, column)),
                &mut high,
            );
            let panel = Columns { simd, bytes: &spread[column..] };
            let left = survivors(counter, &panel, probes, order, limit).to_bytes();
            if left.simd_ne(0).any_true() {
                for (row, word) in alive.iter_mut().enumerate() {
                    *word |= (left & (1u8 << row)).simd_ne(0).to_bitmask() << column;
                }
            }
        }
    }
}

/// For a vector of columns from `column` on, the bits of up to 8 rows, the first lowest.
#[inline(always)]
fn bytes_of<S: Simd>(simd: S, rows: &[u64], column: usize) -> S::u8s {
    let mut bytes = S::u8s::splat(simd, 0);
    for word in rows.iter().rev() {
        bytes = push_row(simd, bytes, word >> column);
    }
    bytes
}

#[inline(always)]
fn push_row<S: Simd>(simd: S, bytes: S::u8s, bits: u64) -> S::u8s {
    let (zero, minus_one) = (S::u8s::splat(simd, 0), S::u8s::splat(simd, u8::MAX));
    bytes + bytes - S::mask8s::from_bitmask(simd, bits).select(minus_one, zero)
}

/// A spread from some columns of positions on.
struct Columns<'a, S: Simd> {
    simd: S,
    bytes: &'a [u8],
}

impl<S: Simd> Panel<S> for Columns<'_, S> {
    #[inline(always)]
    #[expect(unsafe_code, reason = "bounds checks cost as much as the rest of a probe")]
    fn bits<const N: usize>(&self, bundle: &Bundle<N>, index: usize) -> S::u64s {
        // SAFETY: A place is in the first 64 bytes of a row that is at most `Probes::reach`, and
        // the spread holds those rows, of 128 bytes each. The bytes skipped and a vector's length
        // add up to 64 at most.
        let bytes = unsafe { load_unchecked(self.simd, self.bytes, bundle.places[index].into()) };
        Bytes::from_bytes(bytes)
    }
}
