//! A pattern's probes, and what they are laid on.

use fearless_simd::prelude::*;

/// The rows of positions in a panel. Their words fill a vector of 512 bits, and their bits a byte
/// of a spread.
pub const PANEL_ROWS: usize = 8;

/// Probes are summed this many at a time, by a tree of carry-save adders. It is what the four low
/// digits of a [counter](super::counter) take for one carry out.
pub(super) const BATCH: usize = 16;

/// A limit has at most this many bits; a greater one rules nothing out. Chosen by hand: it sizes
/// the counters, which are on the stack.
pub(super) const LIMIT_BITS: usize = 20;

/// The 64 columns of a panel, and the 63 more that a probe can reach, rounded up.
pub(super) const SPREAD_COLUMNS: usize = 128;
/// Chosen by hand. A spread then takes 16 KiB at most, and a place in it fits 16 bits.
pub(super) const SPREAD_ROWS: usize = 128;

/// Cells of one pattern row that look at the same two words, and so share their loads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bundle<const N: usize> {
    /// The nearer word, from the panel's first.
    pub(super) offset: u32,
    /// For each cell, its column in that word, and 63 minus that.
    pub(super) shifts: [[u32; 2]; N],
    /// For each cell, its place in a [spread](super::spread).
    pub(super) places: [u16; N],
}

impl<const N: usize> Bundle<N> {
    #[inline]
    fn new(offset: u32, columns: [u32; N]) -> Self {
        let shifts = columns.map(|column| [column, 63 - column]);
        let place =
            |column| ((offset as usize % SPREAD_ROWS) * SPREAD_COLUMNS) as u16 + column as u16;
        Self { offset, shifts, places: columns.map(place) }
    }
}

/// The cells in a full bundle. Chosen by hand on real pictures.
pub(super) const BUNDLE: usize = 4;

#[derive(Clone, Debug, Default)]
pub(super) struct Class {
    pub(super) bundles: Vec<Bundle<BUNDLE>>,
    pub(super) singles: Vec<Bundle<1>>,
}

/// The probes of a pattern: of the cells that need a clear bit, and of those that need a set one.
#[derive(Clone, Debug)]
pub struct Probes {
    pub(super) classes: [Class; 2],
    /// The distance between the plane's word columns.
    pub(super) stride: usize,
    /// The greatest offset of any probe.
    pub(super) reach: usize,
    /// One more than the greatest column of any probe in its word.
    pub(super) width: usize,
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

/// The text under one vector of positions.
pub(super) trait Panel<S: Simd> {
    /// The bit under cell `index` of `bundle`, at each position.
    fn bits<const N: usize>(&self, bundle: &Bundle<N>, index: usize) -> S::u64s;
}
