//! One number for each cell of a window, and the filters on those. Past an edge, the last cell repeats.

use gridmatch_core::coords::{self, Coords};

/// It has two axes or more, and is in row-major order.
#[derive(Clone, Debug)]
pub(super) struct Plane {
    pub shape: Coords,
    pub cells: Vec<f32>,
}

impl Plane {
    pub fn filled(shape: &[usize], value: f32) -> Self {
        Self { shape: shape.into(), cells: vec![value; coords::volume(shape)] }
    }

    pub fn width(&self) -> usize {
        self.shape[self.shape.len() - 1]
    }

    pub fn row(&self, row: usize) -> &[f32] {
        &self.cells[row * self.width()..][..self.width()]
    }

    pub fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<f32>()
    }

    /// The axes along which a cell has neighbours.
    pub fn long_axes(&self) -> impl Iterator<Item = usize> + use<'_> {
        (0..self.shape.len()).filter(|&axis| self.shape[axis] > 1)
    }

    #[inline(always)]
    pub fn map(mut self, change: impl Fn(f32) -> f32) -> Self {
        self.cells.iter_mut().for_each(|cell| *cell = change(*cell));
        self
    }

    #[inline(always)]
    pub fn zip(mut self, other: &Self, join: impl Fn(f32, f32) -> f32) -> Self {
        let pairs = self.cells.iter_mut().zip(&other.cells);
        pairs.for_each(|(cell, &other)| *cell = join(*cell, other));
        self
    }

    /// `join` of the cell `reach` before each along `axis`, the cell itself, and that as far after.
    #[inline(always)]
    pub fn along(&self, axis: usize, reach: usize, join: impl Fn(f32, f32, f32) -> f32) -> Self {
        let side = self.shape[axis];
        let step = coords::volume(&self.shape[axis + 1..]);
        let mut joined = Self::filled(&self.shape, 0.0);
        // As if all lines were one. The cells near their ends are then put right.
        let far = (reach * step).min(self.cells.len() / 2);
        let around = self.cells.iter().zip(&self.cells[far..]).zip(&self.cells[2 * far..]);
        for (cell, ((&before, &own), &after)) in joined.cells[far..].iter_mut().zip(around) {
            *cell = join(before, own, after);
        }
        let blocks = joined.cells.chunks_exact_mut(side * step);
        for (new, old) in blocks.zip(self.cells.chunks_exact(side * step)) {
            for at in (0..reach.min(side)).chain(side.saturating_sub(reach)..side) {
                let [before, own, after] =
                    [at.saturating_sub(reach), at, (at + reach).min(side - 1)].map(|at| at * step);
                for cell in 0..step {
                    new[own + cell] = join(old[before + cell], old[own + cell], old[after + cell]);
                }
            }
        }
        joined
    }

    /// [`along`](Self::along) every axis in turn.
    #[inline(always)]
    pub fn around(&self, reach: usize, join: impl Fn(f32, f32, f32) -> f32 + Copy) -> Self {
        let mut joined = None::<Self>;
        for axis in self.long_axes() {
            joined = Some(joined.as_ref().unwrap_or(self).along(axis, reach, join));
        }
        joined.unwrap_or_else(|| self.clone())
    }

    /// Each cell gives this `share` of itself to each neighbour along an axis.
    pub fn blurred(&self, share: f32) -> Self {
        self.around(1, |before, own, after| own + share * (before + after - 2.0 * own))
    }

    pub fn dilated(&self, reach: usize) -> Self {
        self.around(reach, |before, own, after| greater(greater(before, own), after))
    }

    pub fn eroded(&self, reach: usize) -> Self {
        self.around(reach, |before, own, after| less(less(before, own), after))
    }

    /// The area averages in a `shape` that is no larger along any axis.
    pub fn reduced(self, shape: &[usize]) -> Self {
        (0..shape.len()).fold(self, |plane, axis| plane.reduced_along(axis, shape[axis]))
    }

    fn reduced_along(self, axis: usize, new: usize) -> Self {
        let old = self.shape[axis];
        if old == new {
            return self;
        }
        // An old cell is `new` units long, and a new cell is `old` units long.
        let shares = |at: usize| {
            let [from, to] = [at, at + 1].map(|at| at as u64 * old as u64);
            (from / new as u64..to.div_ceil(new as u64)).map(move |cell| {
                let shared = to.min((cell + 1) * new as u64) - from.max(cell * new as u64);
                (at, cell as usize, shared as f32 / old as f32)
            })
        };
        let shares = Vec::from_iter((0..new).flat_map(shares));
        let step = coords::volume(&self.shape[axis + 1..]);
        let mut shape = self.shape.clone();
        shape[axis] = new;
        let mut reduced = Self::filled(&shape, 0.0);
        let blocks = reduced.cells.chunks_exact_mut(new * step);
        for (sums, cells) in blocks.zip(self.cells.chunks_exact(old * step)) {
            if step == 1 {
                shares.iter().for_each(|&(to, from, share)| sums[to] += share * cells[from]);
                continue;
            }
            for &(to, from, share) in &shares {
                add_scaled(&mut sums[to * step..][..step], &cells[from * step..], share);
            }
        }
        reduced
    }

    /// The mean of each two neighbours along every axis, which is then shorter by one.
    pub fn paired(self) -> Self {
        let axes = Vec::from_iter(self.long_axes());
        axes.into_iter().fold(self, |Self { mut shape, cells }, axis| {
            let step = coords::volume(&shape[axis + 1..]);
            let blocks = cells.chunks_exact(shape[axis] * step);
            let mut means = Vec::with_capacity(cells.len());
            for block in blocks {
                means.extend(block.iter().zip(&block[step..]).map(|(a, b)| 0.5 * (a + b)));
            }
            shape[axis] -= 1;
            Self { shape, cells: means }
        })
    }

    /// The greatest cell less the least.
    pub fn range(&self) -> f32 {
        let most = fold(&self.cells, f32::NEG_INFINITY, greater);
        most - fold(&self.cells, f32::INFINITY, less)
    }

    /// The greatest cell, and the first place that has it. No cell is below 0.
    pub fn peak(&self) -> (f32, usize) {
        let most = fold(&self.cells, 0.0, greater);
        (most, self.cells.iter().position(|&cell| cell == most).unwrap_or(0))
    }
}

/// Sums are kept in this many parts at every vector level, so that they round alike.
const LANES: usize = 16;

/// Unlike `f32::max`, this is one instruction.
#[inline(always)]
pub(super) fn greater(a: f32, b: f32) -> f32 {
    if b > a { b } else { a }
}

#[inline(always)]
pub(super) fn less(a: f32, b: f32) -> f32 {
    if b < a { b } else { a }
}

#[inline(always)]
pub(super) fn add_scaled(sums: &mut [f32], cells: &[f32], weight: f32) {
    sums.iter_mut().zip(cells).for_each(|(sum, cell)| *sum += weight * cell);
}

/// `join` of all `cells`, where `start` changes nothing that it is joined with.
#[inline(always)]
pub(super) fn fold(cells: &[f32], start: f32, join: impl Fn(f32, f32) -> f32 + Copy) -> f32 {
    let (chunks, rest) = cells.as_chunks::<LANES>();
    let mut parts = [start; LANES];
    for chunk in chunks {
        parts.iter_mut().zip(chunk).for_each(|(part, &cell)| *part = join(*part, cell));
    }
    parts.iter().chain(rest).copied().fold(start, join)
}

/// The sum of `term` over the pairs of cells of two equally long rows.
#[inline(always)]
pub(super) fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b.as_chunks::<LANES>();
    let mut parts = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        (0..LANES).for_each(|lane| parts[lane] += term(a[lane], b[lane]));
    }
    for ((part, &a), &b) in parts.iter_mut().zip(a_rest).zip(b_rest) {
        *part += term(a, b);
    }
    let quarters: [f32; 4] =
        std::array::from_fn(|at| (parts[at] + parts[at + 8]) + (parts[at + 4] + parts[at + 12]));
    (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plane(shape: &[usize], cells: &[f32]) -> Plane {
        Plane { shape: shape.into(), cells: cells.to_vec() }
    }

    #[test]
    fn a_filter_never_reaches_into_the_next_row() {
        let rows = plane(&[2, 3], &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        let digits = |before, own, after| 100.0 * before + 10.0 * own + after;
        assert_eq!(rows.along(1, 1, digits).cells, [112.0, 123.0, 233.0, 445.0, 456.0, 566.0]);
        assert_eq!(rows.along(0, 2, digits).cells, [114.0, 225.0, 336.0, 144.0, 255.0, 366.0]);
    }

    #[test]
    fn a_reduced_cell_is_the_mean_of_what_it_covers() {
        let rows = plane(&[2, 3], &[0.0, 3.0, 6.0, 6.0, 9.0, 12.0]);
        assert_eq!(rows.reduced(&[1, 2]).cells, [4.0, 8.0]);
    }
}
