//! Moving redrawn lettering back into place.
//!
//! At another size each glyph is snapped to other pixels. Words drift by a few cells, and the height
//! of small letters changes by one. So in each strip of the pattern, about a line of lettering, the
//! rows move up or down, then the columns sideways, and last each column up or down. No such move
//! turns one letter into another.

use std::ops::Range;

use gridmatch_simd::Kernels;

use super::path::{Freedom, PARTS};
use super::plane::{Plane, sum_pairs};

/// These were tuned on lettering of 12 to 16 pixels at 110% to 200%.
const ROWS: Freedom = Freedom { reach: 8, jump: 6, price: 0.2 };
const COLUMNS: Freedom = Freedom { reach: 20, jump: 6, price: 0.2 };
const LIFTS: Freedom = Freedom { reach: 6, jump: 4, price: 0.2 };

/// Both sides are blurred by this share, so that a near move costs less than a far one.
const BLUR: f32 = 0.15;

/// A strip has at least and at most so many rows, unless the pattern ends.
const STRIP_ROWS: [usize; 2] = [10, 64];

/// A row parts two lines of lettering if it has under this share of the detail of each.
const QUIET: f32 = 0.1;

/// What a window is laid against.
pub(super) struct Guide {
    /// The pattern, blurred, with a range of 1.
    plane: Plane,
    range: f32,
    /// Rows are counted through all slices.
    strips: Vec<Range<usize>>,
}

/// For each strip of a [`Guide`], the moves that were found.
pub(super) struct Warp(Vec<Strip>);

struct Strip {
    rows: Range<usize>,
    /// For each row, the row that it is read from. Likewise for each column.
    from_rows: Vec<f32>,
    from_columns: Vec<f32>,
    /// For each column, how much further down it is read.
    lifts: Vec<f32>,
}

impl Guide {
    pub fn new(pattern: &Plane) -> Self {
        let range = pattern.range().max(1e-6);
        Self {
            plane: pattern.blurred(BLUR).map(|cell| cell / range),
            range,
            strips: strips(pattern),
        }
    }

    pub fn bytes(&self) -> usize {
        self.plane.bytes() + self.strips.capacity() * size_of::<Range<usize>>()
    }

    /// The moves that lay `window` best on the pattern, whose mean and contrast it has.
    pub fn warp(&self, window: &Plane, kernels: Kernels) -> Warp {
        let window = window.blurred(BLUR).map(|cell| cell / self.range);
        let strip = |rows: &Range<usize>| {
            kernels.vectorised(
                #[inline(always)]
                || self.strip(rows.clone(), &window),
            )
        };
        Warp(self.strips.iter().map(strip).collect())
    }

    #[inline(always)]
    fn strip(&self, rows: Range<usize>, window: &Plane) -> Strip {
        let slice = slice_of(window, rows.start);
        let from_rows = self.move_rows(&rows, window, &slice);
        let from_columns = self.move_columns(&rows, window, &slice, &from_rows);
        let mut strip = Strip { rows, from_rows, from_columns, lifts: Vec::new() };
        strip.lifts = self.lift_columns(&strip, window, &slice);
        strip
    }

    #[inline(always)]
    fn move_rows(&self, rows: &Range<usize>, window: &Plane, slice: &Range<usize>) -> Vec<f32> {
        let mut line = vec![0.0; window.width()];
        let mut costs = Vec::with_capacity(rows.len() * ROWS.moves());
        for row in rows.clone() {
            for index in 0..ROWS.moves() {
                read_row(window, slice, (row - slice.start) as f32 + ROWS.cells(index), &mut line);
                costs.push(sum_pairs(self.plane.row(row), &line, |a, b| (a - b) * (a - b)));
            }
        }
        let moves = ROWS.cheapest(costs);
        rows.clone().zip(moves).map(|(row, by)| (row - slice.start) as f32 + by).collect()
    }

    #[inline(always)]
    fn move_columns(
        &self,
        rows: &Range<usize>,
        window: &Plane,
        slice: &Range<usize>,
        from_rows: &[f32],
    ) -> Vec<f32> {
        let width = window.width();
        let mut line = vec![0.0; width];
        // A row at every part of a cell, with its ends drawn out, so that a column's moves lie together.
        let mut fine = vec![0.0; PARTS * width + 2 * COLUMNS.reach];
        let mut costs = vec![0.0; width * COLUMNS.moves()];
        for (row, &from) in rows.clone().zip(from_rows) {
            read_row(window, slice, from, &mut line);
            fine[..COLUMNS.reach].fill(line[0]);
            fine[COLUMNS.reach + PARTS * (width - 1)..].fill(line[width - 1]);
            for (parts, pair) in
                fine[COLUMNS.reach..].as_chunks_mut::<PARTS>().0.iter_mut().zip(line.windows(2))
            {
                *parts =
                    std::array::from_fn(|part| mix(pair[0], pair[1], part as f32 / PARTS as f32));
            }
            let columns = costs.chunks_exact_mut(COLUMNS.moves()).zip(self.plane.row(row));
            for (column, (costs, own)) in columns.enumerate() {
                for (cost, seen) in costs.iter_mut().zip(&fine[PARTS * column..]) {
                    *cost += (own - seen) * (own - seen);
                }
            }
        }
        let moves = COLUMNS.cheapest(costs);
        moves.iter().enumerate().map(|(column, by)| column as f32 + by).collect()
    }

    /// An icon and the word beside it need not move alike.
    #[inline(always)]
    fn lift_columns(&self, strip: &Strip, window: &Plane, slice: &Range<usize>) -> Vec<f32> {
        let width = window.width();
        let (moved, first) = strip.with_columns_moved(window, slice);
        let mut line = vec![0.0; width];
        let mut sums = vec![0.0; width];
        let mut costs = vec![0.0; width * LIFTS.moves()];
        for index in 0..LIFTS.moves() {
            sums.fill(0.0);
            for (row, from) in strip.rows.clone().zip(&strip.from_rows) {
                read_row(
                    &moved,
                    &(0..moved.shape[0]),
                    from - first + LIFTS.cells(index),
                    &mut line,
                );
                for ((sum, own), seen) in sums.iter_mut().zip(self.plane.row(row)).zip(&line) {
                    *sum += (own - seen) * (own - seen);
                }
            }
            for (costs, &sum) in costs.chunks_exact_mut(LIFTS.moves()).zip(&sums) {
                costs[index] = sum;
            }
        }
        LIFTS.cheapest(costs)
    }
}

impl Strip {
    /// The rows of `slice` that the strip can draw on, and the place in the slice of the first.
    fn with_columns_moved(&self, plane: &Plane, slice: &Range<usize>) -> (Plane, f32) {
        let margin = (ROWS.reach + LIFTS.reach).div_ceil(PARTS);
        let rows = self.rows.start.saturating_sub(margin).max(slice.start)
            ..(self.rows.end + margin).min(slice.end);
        let sources =
            Vec::from_iter(self.from_columns.iter().map(|&from| between(from, plane.width())));
        let mut cells = Vec::with_capacity(rows.len() * plane.width());
        for row in rows.clone().map(|row| plane.row(row)) {
            cells.extend(sources.iter().map(|&(a, b, share)| mix(row[a], row[b], share)));
        }
        (
            Plane { shape: [rows.len(), plane.width()][..].into(), cells },
            (rows.start - slice.start) as f32,
        )
    }
}

impl Warp {
    pub fn apply(&self, plane: &Plane) -> Plane {
        let width = plane.width();
        let mut cells = Vec::with_capacity(plane.cells.len());
        for strip in &self.0 {
            let (moved, first) =
                strip.with_columns_moved(plane, &slice_of(plane, strip.rows.start));
            for from in &strip.from_rows {
                cells.extend(strip.lifts.iter().enumerate().map(|(column, lift)| {
                    let (a, b, share) = between(from - first + lift, moved.shape[0]);
                    mix(moved.cells[a * width + column], moved.cells[b * width + column], share)
                }));
            }
        }
        Plane { shape: plane.shape.clone(), cells }
    }
}

/// The rows of the slice that holds `row`.
fn slice_of(plane: &Plane, row: usize) -> Range<usize> {
    let height = plane.shape[plane.shape.len() - 2];
    row / height * height..(row / height + 1) * height
}

/// The cells on either side of a place along a line of `len`, and the share of the second.
#[inline(always)]
fn between(place: f32, len: usize) -> (usize, usize, f32) {
    let place = place.max(0.0);
    let before = (place as u32 as usize).min(len - 1);
    (before, (before + 1).min(len - 1), place - before as u32 as f32)
}

#[inline(always)]
fn mix(a: f32, b: f32, share: f32) -> f32 {
    a + share * (b - a)
}

/// Makes `line` the row at this `place` in `slice`.
#[inline(always)]
fn read_row(plane: &Plane, slice: &Range<usize>, place: f32, line: &mut [f32]) {
    let (a, b, share) = between(place, slice.len());
    let pairs = plane.row(slice.start + a).iter().zip(plane.row(slice.start + b));
    line.iter_mut().zip(pairs).for_each(|(cell, (&a, &b))| *cell = mix(a, b, share));
}

/// Cuts `pattern` at the quiet rows between lines of lettering, which drift each in its own way.
fn strips(pattern: &Plane) -> Vec<Range<usize>> {
    let steps = |row: &[f32]| sum_pairs(&row[1..], &row[..row.len() - 1], |a, b| (a - b).abs());
    let detail = Vec::from_iter(pattern.cells.chunks_exact(pattern.width()).map(steps));
    let most = |rows: Range<usize>| detail[rows].iter().copied().fold(0.0, f32::max);
    let [shortest, longest] = STRIP_ROWS;
    let mut strips = Vec::new();
    let mut start = 0;
    while start < detail.len() {
        let last = slice_of(pattern, start).end;
        let cuts = start + shortest..(start + longest).min((last + 1).saturating_sub(shortest));
        let is_gap = |&row: &usize| {
            let ink = most(start..row).min(most(row..row + shortest));
            detail[row - 1].max(detail[row]) < QUIET * ink
        };
        let quietest = || cuts.clone().rev().min_by(|&a, &b| detail[a].total_cmp(&detail[b]));
        let forced = || quietest().filter(|_| last - start > longest);
        let end = cuts.clone().find(is_gap).or_else(forced).unwrap_or(last);
        strips.push(start..end);
        start = end;
    }
    strips
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two lines of one upright stroke each, in these columns.
    fn strokes(columns: [usize; 2]) -> Plane {
        let mut plane = Plane::filled(&[28, 20], 0.0);
        for (top, column) in [3, 17].into_iter().zip(columns) {
            (top..top + 8).for_each(|row| plane.cells[row * 20 + column] = 1.0);
        }
        plane
    }

    #[test]
    fn two_lines_drift_each_in_its_own_way() {
        let pattern = strokes([10, 10]);
        let window = strokes([7, 12]);
        let moved = Guide::new(&pattern).warp(&window, Kernels::best()).apply(&window);
        // The rows move first, and shorten a stroke that has no partner yet.
        for rows in [6..9, 19..22] {
            rows.for_each(|row| assert_eq!(moved.row(row), pattern.row(row)));
        }
        assert!(moved.cells.iter().enumerate().all(|(at, &cell)| cell == 0.0 || at % 20 == 10));
    }
}
