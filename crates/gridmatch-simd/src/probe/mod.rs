//! Bit-sliced counting of sure mismatches, for 64 columns by 8 rows of positions at a time.
//!
//! The plane holds one bit for each text cell. A word is 64 cells of a row, and the words of
//! consecutive rows are adjacent, so one pattern cell against a panel of positions is a funnel
//! shift of two vectors.
//!
//! AVX-512 has that shift as one instruction. AVX2 and SSE have none, so there a panel that needs
//! many probes is first [spread] to a byte a cell.

mod counter;
mod spread;

use fearless_simd::prelude::*;

use self::counter::Counter;
pub use self::spread::Spread;
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use crate::avx512;
use crate::lanes::{load, load_unchecked, store};
use crate::level::{Kernels, dispatch};

/// The rows of positions in a panel. Their words fill a vector of 512 bits, and their bits a byte
/// of a [`Spread`].
pub const PANEL_ROWS: usize = 8;

/// Probes are summed this many at a time, by a tree of carry-save adders. It is what the four low
/// digits of a [`Counter`] take for one carry out.
const BATCH: usize = 16;

/// A limit has at most this many bits; a greater one rules nothing out. Chosen by hand: it sizes
/// the counters, which are on the stack.
const LIMIT_BITS: usize = 20;

/// Cells of one pattern row that look at the same two words, and so share their loads.
#[derive(Clone, Copy, Debug)]
struct Bundle<const N: usize> {
    /// The nearer word, from the panel's first.
    offset: u32,
    /// For each cell, its column in that word, and 63 minus that.
    shifts: [[u32; 2]; N],
    /// For each cell, its place in a [`Spread`].
    places: [u16; N],
}

impl<const N: usize> Bundle<N> {
    #[inline]
    fn new(offset: u32, columns: [u32; N]) -> Self {
        let shifts = columns.map(|column| [column, 63 - column]);
        Self { offset, shifts, places: columns.map(|column| Spread::place(offset, column)) }
    }
}

/// The cells in a full bundle. Chosen by hand on real pictures.
const BUNDLE: usize = 4;

#[derive(Clone, Debug, Default)]
struct Class {
    bundles: Vec<Bundle<BUNDLE>>,
    singles: Vec<Bundle<1>>,
}

/// The probes of a pattern: of the cells that need a clear bit, and of those that need a set one.
#[derive(Clone, Debug)]
pub struct Probes {
    classes: [Class; 2],
    /// The distance between the plane's word columns.
    stride: usize,
    /// The greatest offset of any probe.
    reach: usize,
    /// One more than the greatest column of any probe in its word.
    width: usize,
}

impl Probes {
    /// No probes, for a plane whose word columns are `stride` words apart.
    pub fn new(stride: usize) -> Self {
        Self { classes: Default::default(), stride, reach: 0, width: 0 }
    }

    /// Adds up to four of the cells in `columns`, far apart, and clears their bits. They surely
    /// mismatch where the word at `offset`, continued by the next column's, is not `class`.
    #[inline]
    pub fn take(&mut self, class: bool, offset: usize, columns: &mut u64) {
        debug_assert_ne!(*columns, 0, "there is a cell to take");
        self.reach = self.reach.max(offset);
        self.width = self.width.max(64 - columns.leading_zeros() as usize);
        let offset = u32::try_from(offset).expect("a plane has fewer than 2^32 words");
        let class = &mut self.classes[usize::from(class)];
        let rest = without_lowest(*columns, BUNDLE - 1);
        // Taking from both ends in turn keeps a bundle's cells from being all neighbours.
        let next = |index: usize, columns: &mut u64| {
            let column =
                if index.is_multiple_of(2) { columns.trailing_zeros() } else { columns.ilog2() };
            *columns &= !(1 << column);
            column
        };
        if rest != 0 {
            class
                .bundles
                .push(Bundle::new(offset, std::array::from_fn(|index| next(index, columns))));
        }
        while rest == 0 && *columns != 0 {
            class.singles.push(Bundle::new(offset, [next(0, columns)]));
        }
    }

    /// `some` of the cells in `all`, and as many others as fill the last four.
    #[inline]
    pub fn rounded_up(some: u64, all: u64) -> u64 {
        let missing = (some.count_ones() as usize).wrapping_neg() % BUNDLE;
        all & !without_lowest(all & !some, missing)
    }

    /// The number of probes of `class`.
    #[inline]
    pub fn count(&self, class: bool) -> usize {
        let class = &self.classes[usize::from(class)];
        BUNDLE * class.bundles.len() + class.singles.len()
    }
}

#[inline]
fn without_lowest(bits: u64, count: usize) -> u64 {
    (0..count).fold(bits, |bits, _| bits & bits.wrapping_sub(1))
}

/// Which class of probes to try first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProbeOrder {
    /// Every probe of this class, then the others.
    First(bool),
    /// Both in turn.
    Alternate,
}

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

/// Counts the probes of `panel` until none is left, or no position.
#[inline(always)]
fn survivors<S: Simd>(
    mut counter: Counter<'_, S>,
    panel: &impl Panel<S>,
    probes: &Probes,
    order: ProbeOrder,
    limit: u32,
) -> S::u64s {
    let mut left = probes.classes.each_ref().map(|class| (&class.bundles[..], &class.singles[..]));
    let mut class = usize::from(order != ProbeOrder::First(false));
    let mut spent_classes = 0;
    while spent_classes < 2 && counter.alive.simd_ne(0).any_true() {
        counter
            .set_polarity(S::u64s::splat(counter.alive.token(), 0u64.wrapping_sub(class as u64)));
        let (bundles, singles) = &mut left[class];
        if let Some((batch, rest)) = bundles.split_first_chunk::<{ BATCH / BUNDLE }>() {
            *bundles = rest;
            let first = counter.sum(panel, batch);
            // With many errors allowed, nothing is lost by looking half as often. The limit was
            // chosen by hand.
            if limit >= 64
                && let Some((batch, rest)) = bundles.split_first_chunk::<{ BATCH / BUNDLE }>()
            {
                *bundles = rest;
                let second = counter.sum(panel, batch);
                counter.carry_two(first, second);
            } else {
                counter.carry(0, first);
            }
        } else if !bundles.is_empty() {
            counter.add(panel, std::mem::take(bundles));
        } else if !singles.is_empty() {
            let (batch, rest) = singles.split_at(singles.len().min(BATCH));
            *singles = rest;
            counter.add(panel, batch);
        } else {
            (class, spent_classes) = (class ^ 1, spent_classes + 1);
            continue;
        }
        spent_classes = 0;
        class ^= usize::from(order == ProbeOrder::Alternate);
    }
    counter.alive
}

/// The text under one vector of positions.
trait Panel<S: Simd> {
    /// The bit under cell `index` of `bundle`, at each position.
    fn bits<const N: usize>(&self, bundle: &Bundle<N>, index: usize) -> S::u64s;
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
