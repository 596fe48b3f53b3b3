//! The table of the R, C and RC models in a plane, a column of each *stripe* of rows at a time.
//!
//! Each element of a vector has a stripe of consecutive text rows, and is one column behind the
//! element before. So the cell above is in the vector before, and only a stripe's first row needs a
//! shift. Counters saturate, so a distance below their greatest is exact.

use fearless_simd::prelude::*;

use crate::lanes::{VectorKey, load, store};
use crate::level::{Kernels, dispatch};

/// The lanes of a cell, at most.
pub const STRIPED_LANES: usize = 3;

/// For each lane of a pattern cell: the least key that it accepts, and how many more. Each is
/// repeated to fill 32 bits, which every CPU spreads to a vector as it loads them.
pub type StripedCell = [[u32; 2]; STRIPED_LANES];

/// A pattern, and the slices by which it may be peeled.
#[derive(Clone, Copy, Debug)]
pub struct StripedPattern<'a> {
    /// Its cells in row-major order.
    pub cells: &'a [StripedCell],
    /// The length of a row.
    pub width: usize,
    /// Whether only the first lane counts.
    pub is_grey: bool,
    /// The mask of the axes: 1 for rows, 2 for columns.
    pub peeled_axes: usize,
}

/// The table at the columns that were taken last. Every length here is in vectors.
#[derive(Debug)]
pub struct Stripes<'a, C> {
    /// The text rows in a stripe.
    pub rows: usize,
    /// For each pattern row, each text row of a stripe and each pattern column: the distance of that
    /// part of the row along the text's row, and the distance of the whole prefix.
    pub table: &'a mut [C],
    /// For each pattern cell, the distance down the text's column at each stripe's last row.
    pub bottoms: &'a mut [C],
    /// Room for the distance down the column and that of the prefix, at each column of two pattern
    /// rows, and at each row of a stripe and the one above it.
    pub recent: &'a mut [C],
}

impl<C: VectorKey> Stripes<'_, C> {
    /// The lengths of the three buffers, for a pattern of this shape and stripes of so many `rows`.
    pub fn lengths([height, width]: [usize; 2], rows: usize) -> [usize; 3] {
        [2 * height * rows * width, height * width, 4 * (rows + 1) * width]
    }

    /// Makes it the table before any text, for vectors of `len` counters: every cell is an error.
    pub fn reset(&mut self, width: usize, len: usize) {
        for (row, pairs) in self.table.chunks_exact_mut(2 * len * width).enumerate() {
            for (column, pair) in (1..).zip(pairs.chunks_exact_mut(2 * len)) {
                pair[..len].fill(saturated(column));
                pair[len..].fill(saturated(column * (row / self.rows + 1)));
            }
        }
        for (row, bottoms) in (1..).zip(self.bottoms.chunks_exact_mut(len * width)) {
            bottoms.fill(saturated(row));
        }
    }

    /// The distances of the whole pattern at this `row` of each stripe.
    pub fn distances(&self, width: usize, row: usize, len: usize) -> &[C] {
        let end = self.table.len() - 2 * len * width * (self.rows - 1 - row);
        &self.table[end - len..end]
    }
}

#[inline(always)]
fn saturated<C: VectorKey>(count: usize) -> C {
    C::truncate((count as u64).min(C::MAX.into()))
}

impl Kernels {
    /// Moves each stripe on by a column. `text` has four vectors for each row of a stripe: the three
    /// lanes of its cells, and one that is not 0 where a cell is left of the text.
    #[inline(never)]
    pub fn advance_stripes<C: VectorKey>(
        self,
        pattern: &StripedPattern<'_>,
        text: &[C],
        stripes: &mut Stripes<'_, C>,
    ) {
        dispatch!(self, simd => match (pattern.peeled_axes, pattern.is_grey) {
            (1, _) => advance::<_, C, 1, 3>(simd, pattern, text, stripes),
            (2, _) => advance::<_, C, 2, 3>(simd, pattern, text, stripes),
            (_, true) => advance::<_, C, 3, 1>(simd, pattern, text, stripes),
            (_, false) => advance::<_, C, 3, 3>(simd, pattern, text, stripes),
        });
    }
}

#[inline(always)]
fn advance<S: Simd, C: VectorKey, const AXES: usize, const LANES: usize>(
    simd: S,
    &StripedPattern { cells, width, .. }: &StripedPattern<'_>,
    text: &[C],
    Stripes { rows, table, bottoms, recent }: &mut Stripes<'_, C>,
) {
    let len = C::Vector::<S>::LEN;
    let line = 2 * len * width;
    let (mut shorter, mut own) = recent.split_at_mut((*rows + 1) * line);
    // The empty prefix costs nothing.
    shorter.fill(C::default());
    let pattern_rows = cells.chunks_exact(width).zip(bottoms.chunks_exact_mut(len * width));
    for (height, ((cells, bottoms), table)) in
        (1..).zip(pattern_rows.zip(table.chunks_exact_mut(*rows * line)))
    {
        // Above a stripe is the last row of the one before, which was at this column a step ago.
        let last = table[table.len() - line..].chunks_exact(2 * len).zip(bottoms.chunks_exact(len));
        for (column, ((last, bottom), above)) in (1..).zip(last.zip(own.chunks_exact_mut(2 * len)))
        {
            let (down, whole): (C::Vector<S>, C::Vector<S>) =
                (load(simd, bottom, 0), load(simd, last, len));
            store(down.shift_elements_right::<1>(saturated(height)), above, 0);
            store(whole.shift_elements_right::<1>(saturated(height * column)), above, len);
        }
        for (row, (table, text)) in
            table.chunks_exact_mut(line).zip(text.chunks_exact(4 * len)).enumerate()
        {
            let (above, here) = own[row * line..].split_at_mut(line);
            let (both, shorter) = shorter[row * line..].split_at(line);
            let lines = Lines { table, here, above, shorter, both };
            lines.advance::<S, AXES, LANES>(simd, cells, text, saturated(height));
        }
        for (bottom, last) in
            bottoms.chunks_exact_mut(len).zip(own[*rows * line..].chunks_exact(2 * len))
        {
            bottom.copy_from_slice(&last[..len]);
        }
        std::mem::swap(&mut shorter, &mut own);
    }
}

/// The prefixes that end in one pattern row, at one row of each stripe. Each has two vectors.
struct Lines<'a, C> {
    /// Along the row, and whole: at the column before, until it is made this one.
    table: &'a mut [C],
    /// Down the column, and whole.
    here: &'a mut [C],
    /// The same at the text row above, for the prefix that is a row shorter, and for both.
    above: &'a [C],
    shorter: &'a [C],
    both: &'a [C],
}

impl<C: VectorKey> Lines<'_, C> {
    #[inline(always)]
    fn advance<S: Simd, const AXES: usize, const LANES: usize>(
        self,
        simd: S,
        cells: &[StripedCell],
        text: &[C],
        height: C,
    ) {
        let len = C::Vector::<S>::LEN;
        let (zero, one) =
            (C::Vector::splat(simd, C::default()), C::Vector::splat(simd, C::truncate(1)));
        let keys: [C::Vector<S>; 3] =
            [load(simd, text, 0), load(simd, text, len), load(simd, text, 2 * len)];
        let (outside, height): (C::Vector<S>, _) =
            (load(simd, text, 3 * len), C::Vector::splat(simd, height));
        // Of the prefix that is a column narrower: at this text column, and at the one before.
        let [mut along, mut whole, mut along_before, mut whole_before, mut width] = [zero; 5];

        let outputs = self.table.chunks_exact_mut(2 * len).zip(self.here.chunks_exact_mut(2 * len));
        let shorter = self.shorter.chunks_exact(2 * len).zip(self.both.chunks_exact(2 * len));
        let inputs = self.above.chunks_exact(2 * len).zip(shorter);
        for ((cell, (table, here)), (above, (shorter, both))) in
            cells.iter().zip(outputs).zip(inputs)
        {
            let mut excess = outside;
            for lane in 0..LANES {
                let (low, span) =
                    (spread::<S, C>(simd, cell[lane][0]), spread::<S, C>(simd, cell[lane][1]));
                excess |= (keys[lane] - low).saturating_sub(span);
            }
            let error = excess.min(one);
            let (left_along, left_whole) = (load(simd, table, 0), load(simd, table, len));
            let mut best = !zero;
            if AXES & 1 != 0 {
                along = step::<S, C>(along_before, error, along, left_along, one);
                width = width.saturating_add(one);
                let (shorter, above) = (load(simd, shorter, len), load(simd, above, len));
                best = step::<S, C>(load(simd, both, len), along, shorter, above, width);
                store(along, table, 0);
            }
            if AXES & 2 != 0 {
                let (shorter, above) = (load(simd, shorter, 0), load(simd, above, 0));
                let down = step::<S, C>(load(simd, both, 0), error, shorter, above, one);
                best = best.min(step::<S, C>(whole_before, down, whole, left_whole, height));
                store(down, here, 0);
            }
            (whole, along_before, whole_before) = (best, left_along, left_whole);
            store(whole, table, len);
            store(whole, here, len);
        }
    }
}

/// The cheapest of pairing two slices at their `distance`, and of dropping either for its `size`.
#[inline(always)]
fn step<S: Simd, C: VectorKey>(
    paired: C::Vector<S>,
    distance: C::Vector<S>,
    deleted: C::Vector<S>,
    inserted: C::Vector<S>,
    size: C::Vector<S>,
) -> C::Vector<S> {
    paired.saturating_add(distance).min(deleted.min(inserted).saturating_add(size))
}

#[inline(always)]
fn spread<S: Simd, C: VectorKey>(simd: S, repeated: u32) -> C::Vector<S> {
    Bytes::from_bytes(S::u32s::splat(simd, repeated).to_bytes())
}
