//! Some places of a grid, as runs along its rows.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::Run;

/// The cells of a pattern that count, or the blocks that a bound reads. Values that go with a stencil are
/// listed in its order, which is row-major, with no gaps.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Stencil {
    /// The near corner of its bounding box.
    pub corner: Coords,
    /// The shape of that box.
    pub extent: Coords,
    /// The first place of each run, from the corner, and then its length.
    runs: Vec<usize>,
    count: usize,
}

impl Stencil {
    /// The places of a grid of `shape` that are `true`, unless there is none.
    pub fn new(places: &[bool], shape: &[usize]) -> Option<Self> {
        let last = shape.len() - 1;
        let (mut corner, mut end) = (Coords::from_slice(shape), coords::zeros(shape.len()));
        let (mut runs, mut count, mut at) = (Vec::new(), 0, coords::zeros(shape.len()));
        for row in places.chunks_exact(shape[last]) {
            at[last] = 0;
            for run in row.chunk_by(|a, b| a == b) {
                if run[0] {
                    for axis in 0..=last {
                        let len = if axis == last { run.len() } else { 1 };
                        corner[axis] = corner[axis].min(at[axis]);
                        end[axis] = end[axis].max(at[axis] + len);
                    }
                    runs.extend(at.iter().copied().chain([run.len()]));
                    count += run.len();
                }
                at[last] += run.len();
            }
            coords::advance(&mut at[..last], &shape[..last]);
        }
        for run in runs.chunks_exact_mut(last + 2) {
            run.iter_mut().zip(&corner).for_each(|(at, corner)| *at -= corner);
        }
        let extent = coords::zip_with(&end, &corner, usize::saturating_sub);
        (count > 0).then_some(Self { corner, extent, runs, count })
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn run_count(&self) -> usize {
        self.runs.len() / (self.extent.len() + 1)
    }

    pub fn is_box(&self) -> bool {
        self.count == coords::volume(&self.extent)
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.runs[..])
    }

    /// Its runs in an array with these strides, where its corner is at `corner`.
    pub fn runs(&self, strides: &[usize], corner: isize) -> Vec<Run> {
        let mut first = 0;
        let place = |run: &[usize]| {
            let len = run[strides.len()];
            first += len;
            Run { offset: corner + coords::offset(run, strides) as isize, first: first - len, len }
        };
        self.runs.chunks_exact(strides.len() + 1).map(place).collect()
    }

    /// The parts of its runs in a box that begins at `first` from its corner. Each is its place in
    /// that box, and where its values are.
    pub fn runs_in_box<'a>(
        &'a self,
        first: &'a [usize],
        sides: &'a [usize],
    ) -> impl Iterator<Item = (Coords, Range<usize>)> + 'a {
        let last = first.len() - 1;
        let mut done = 0;
        self.runs.chunks_exact(last + 2).filter_map(move |run| {
            let start = run[last].max(first[last]);
            let end = (run[last] + run[last + 1]).min(first[last] + sides[last]);
            let index = done + start - run[last];
            done += run[last + 1];
            let mut place = coords::zip_with(&run[..=last], first, usize::wrapping_sub);
            place[last] = start - first[last];
            let is_inside = start < end && place.iter().zip(sides).all(|(at, side)| at < side);
            is_inside.then(|| (place, index..index + end - start))
        })
    }

    /// Its runs in an array with these strides, whose first place is the grid's.
    pub fn runs_in_grid(&self, strides: &[usize]) -> Vec<Run> {
        self.runs(strides, coords::offset(&self.corner, strides) as isize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_are_placed_from_the_bounding_box() {
        let places = Vec::from_iter(["....", ".#.#", ".##."].concat().chars().map(|c| c == '#'));
        let stencil = Stencil::new(&places, &[3, 4]).unwrap();
        assert_eq!((&stencil.corner[..], &stencil.extent[..]), (&[1, 1][..], &[2, 3][..]));
        let runs = stencil.runs_in_grid(&[10, 1]);
        let runs = Vec::from_iter(runs.iter().map(|run| (run.offset, run.first, run.len)));
        assert_eq!(runs, [(11, 0, 1), (13, 1, 1), (21, 2, 2)]);
        assert_eq!(Stencil::new(&[false; 4], &[2, 2]), None);
    }
}
