use fearless_simd::prelude::*;

use super::probes::{BATCH, BUNDLE, Bundle, Panel, ProbeOrder, Probes};
#[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
use crate::{avx512, lanes::load};

/// A binary counter for each position, one vector a digit, that overflows past the limit.
pub(super) struct Counter<'a, S: Simd> {
    /// Complemented while set bits are wanted. Adders commute with complements, so the text's bits
    /// can then be added as they are.
    low: [S::u64s; 4],
    polarity: S::u64s,
    high: &'a mut [S::u64s],
    pub alive: S::u64s,
}

impl<'a, S: Simd> Counter<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, limit: u32, alive: S::u64s, high: &'a mut [S::u64s]) -> Self {
        // Counting up from the complement of the limit carries out of the top at `limit + 1`.
        let start = |digit: usize| u64::from(limit >> digit & 1).wrapping_sub(1);
        let digits = (u32::BITS - limit.leading_zeros()).max(4) as usize;
        let mut low = [S::u64s::splat(simd, 0); 4];
        let high = &mut high[..digits - 4];
        for (digit, vector) in low.iter_mut().enumerate() {
            *vector = S::u64s::splat(simd, start(digit));
        }
        for (digit, vector) in high.iter_mut().enumerate() {
            *vector = S::u64s::splat(simd, start(digit + 4));
        }
        Self { low, polarity: S::u64s::splat(simd, 0), high, alive }
    }

    #[inline(always)]
    pub fn set_polarity(&mut self, wanted: S::u64s) {
        let change = std::mem::replace(&mut self.polarity, wanted) ^ wanted;
        for digit in &mut self.low {
            *digit ^= change;
        }
    }

    #[inline(always)]
    pub fn add<const N: usize>(&mut self, panel: &impl Panel<S>, batch: &[Bundle<N>]) {
        let sixteens = self.sum(panel, batch);
        self.carry(0, sixteens);
    }

    /// Adds a batch to the low digits, and returns the carry out of them.
    #[inline(always)]
    pub fn sum<const N: usize>(&mut self, panel: &impl Panel<S>, batch: &[Bundle<N>]) -> S::u64s {
        debug_assert!(batch.len() * N <= BATCH, "later probes would not be counted");
        let eights = (self.add_eight(panel, batch, 0), self.add_eight(panel, batch, 8));
        full_add::<S>(&mut self.low[3], eights) ^ self.polarity
    }

    #[inline(always)]
    pub fn carry(&mut self, from: usize, mut carry: S::u64s) {
        for digit in &mut self.high[from..] {
            (*digit, carry) = (*digit ^ carry, *digit & carry);
        }
        self.alive &= !carry;
    }

    #[inline(always)]
    pub fn carry_two(&mut self, first: S::u64s, second: S::u64s) {
        let carry = full_add::<S>(&mut self.high[0], (first, second));
        self.carry(1, carry);
    }

    #[inline(always)]
    fn add_eight<const N: usize>(
        &mut self,
        panel: &impl Panel<S>,
        batch: &[Bundle<N>],
        at: usize,
    ) -> S::u64s {
        let fours = (self.add_four(panel, batch, at), self.add_four(panel, batch, at + 4));
        full_add::<S>(&mut self.low[2], fours)
    }

    #[inline(always)]
    fn add_four<const N: usize>(
        &mut self,
        panel: &impl Panel<S>,
        batch: &[Bundle<N>],
        at: usize,
    ) -> S::u64s {
        let first = (self.bits(panel, batch, at), self.bits(panel, batch, at + 1));
        let first = full_add::<S>(&mut self.low[0], first);
        let second = (self.bits(panel, batch, at + 2), self.bits(panel, batch, at + 3));
        let second = full_add::<S>(&mut self.low[0], second);
        full_add::<S>(&mut self.low[1], (first, second))
    }

    /// The text's bits under cell `index` of `batch`; the wanted ones if there is no such cell.
    #[inline(always)]
    fn bits<const N: usize>(
        &self,
        panel: &impl Panel<S>,
        batch: &[Bundle<N>],
        index: usize,
    ) -> S::u64s {
        match batch.get(index / N) {
            Some(bundle) => panel.bits(bundle, index % N),
            None => self.polarity,
        }
    }
}

/// Adds two bits to a digit, and returns the carry.
#[inline(always)]
fn full_add<S: Simd>(digit: &mut S::u64s, (a, b): (S::u64s, S::u64s)) -> S::u64s {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx512) = a.token().level().as_avx512() {
        let (sum, carry) = avx512::full_add(
            avx512,
            load(avx512, digit.as_slice(), 0),
            load(avx512, a.as_slice(), 0),
            load(avx512, b.as_slice(), 0),
        );
        *digit = load(a.token(), sum.as_slice(), 0);
        return load(a.token(), carry.as_slice(), 0);
    }
    let (before, odd) = (*digit, a ^ b);
    *digit = before ^ odd;
    (a & b) | (before & odd)
}

/// Counts the probes of `panel` until none is left, or no position.
#[inline(always)]
pub(super) fn survivors<S: Simd>(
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
