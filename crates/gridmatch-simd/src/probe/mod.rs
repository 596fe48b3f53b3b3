//! Bit-sliced counting of sure mismatches, for 64 columns by 8 rows of positions at a time.
//!
//! The plane holds one bit for each text cell. A word is 64 cells of a row, and the words of
//! consecutive rows are adjacent, so one pattern cell against a panel of positions is a funnel
//! shift of two vectors.
//!
//! AVX-512 has that shift as one instruction. AVX2 and SSE have none, so there a panel that needs
//! many probes is first [spread] to a byte a cell.

mod counter;
mod probes;
mod spread;

use fearless_simd::prelude::*;

use self::counter::{Counter, survivors};
use self::probes::{Bundle, LIMIT_BITS, Panel};
pub use self::probes::{PANEL_ROWS, ProbeOrder, Probes};
pub use self::spread::Spread;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use crate::avx512;
use crate::lanes::{load, load_unchecked, store};
use crate::level::{Kernels, dispatch};

impl Kernels {
    /// Sets `counts[i + 1]` to `counts[i]` plus the bits set in `words[i]`, wrapping.
    pub fn running_counts(self, words: &[u64], counts: &mut [u32]) {
        dispatch!(self, _simd => {
            let mut total = counts[0];
            for (count, word) in counts[1..].iter_mut().zip(words) {
                total = total.wrapping_add(word.count_ones());
                *count = total;
            }
        });
    }

    /// Clears the bit in `alive` of each position at which more than `limit` probes mismatch.
    /// `plane` begins at the panel's first word. A limit of 2²⁰ or more clears none.
    pub fn probe(
        self,
        plane: &[u64],
        probes: &Probes,
        order: ProbeOrder,
        limit: u32,
        alive: &mut [u64; PANEL_ROWS],
        spread: &mut Spread,
    ) {
        assert!(
            probes.reach.saturating_add(probes.stride) < plane.len().saturating_sub(PANEL_ROWS),
            "the plane holds every probe"
        );
        if limit >> LIMIT_BITS != 0 {
            return;
        }
        if Spread::pays(self.level(), probes, limit) {
            dispatch!(self, simd => spread.probe(simd, plane, probes, order, limit, alive));
        } else {
            dispatch!(self, simd => probe_rows(simd, plane, probes, order, limit, alive));
        }
    }
}

#[inline(always)]
fn probe_rows<S: Simd>(
    simd: S,
    plane: &[u64],
    probes: &Probes,
    order: ProbeOrder,
    limit: u32,
    alive: &mut [u64; PANEL_ROWS],
) {
    let mut high = [S::u64s::splat(simd, 0); LIMIT_BITS - 4];
    for row in (0..PANEL_ROWS).step_by(S::u64s::LEN) {
        let counter = Counter::new(simd, limit, load(simd, alive, row), &mut high);
        let panel = PlaneRows { simd, words: &plane[row..], stride: probes.stride };
        store(survivors(counter, &panel, probes, order, limit), alive, row);
    }
}

/// The plane from some rows of positions on.
struct PlaneRows<'a, S: Simd> {
    simd: S,
    words: &'a [u64],
    stride: usize,
}

impl<S: Simd> Panel<S> for PlaneRows<'_, S> {
    #[inline(always)]
    fn bits<const N: usize>(&self, bundle: &Bundle<N>, index: usize) -> S::u64s {
        // The compiler loads these once for all the cells of a bundle.
        let near = self.load(bundle.offset as usize);
        let far = self.load(bundle.offset as usize + self.stride);
        let [down, up] = bundle.shifts[index];
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        if let Some(avx512) = self.simd.level().as_avx512() {
            let (near, far) = (load(avx512, near.as_slice(), 0), load(avx512, far.as_slice(), 0));
            return load(self.simd, avx512::funnel_shift(avx512, near, far, down).as_slice(), 0);
        }
        // Two steps up, since a shift by 64 is not portable.
        near >> down | far << 1 << up
    }
}

impl<S: Simd> PlaneRows<'_, S> {
    #[inline(always)]
    #[expect(unsafe_code, reason = "bounds checks cost as much as the rest of a probe")]
    fn load(&self, offset: usize) -> S::u64s {
        // SAFETY: No offset is above `Probes::reach` plus the stride, and `Kernels::probe` asserts
        // that the plane holds a whole panel from there. `words` skips `row` words of that panel,
        // and `row` plus a vector's length is at most `PANEL_ROWS`.
        unsafe { load_unchecked(self.simd, self.words, offset) }
    }
}
