//! Cutting a box of ends into tiles. An end is named here by the cell before it.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};

/// Tiles are not cut below this many cells just to give threads more of them.
pub(crate) const LEAST_TILE_CELLS: usize = 1 << 16;

/// With this many tasks each, threads finish at about the same time.
pub(crate) const TASKS_PER_THREAD: usize = 8;

/// Tiles differ in their work, so the last thread ends about this many tasks late. By hand.
const IDLE_TASKS: f64 = 0.5;

/// A cell of context costs this share of an end, as it is only read. Tuned on the benchmark's jobs
/// on two threads: 1 was worse for mismatches, and 0.25 for `rc`.
const CONTEXT_COST: f64 = 0.5;

/// A box of ends: a range for each axis.
pub(crate) type Ends = Vec<Range<usize>>;

pub(crate) fn lengths(ends: &[Range<usize>]) -> Coords {
    ends.iter().map(Range::len).collect()
}

/// What a tile's shape depends on, for each axis.
pub(crate) struct Sizing<'a> {
    /// The ends to cover.
    pub ends: &'a [usize],
    /// The cells that one end needs.
    pub context: &'a [usize],
    /// The text's sides.
    pub text: &'a [usize],
    /// What a cut costs besides the context, in cells: short rows leave vectors part empty.
    pub cut_costs: &'a [usize],
}

impl Sizing<'_> {
    /// The cells that a tile of `ends` reads.
    pub fn cells(&self, ends: &[usize]) -> Coords {
        let padded =
            coords::zip_with(ends, self.context, |ends, context| ends.saturating_add(context - 1));
        coords::zip_with(&padded, self.text, usize::min)
    }

    /// What a tile of `ends` reads for each of them.
    pub fn cells_per_end(&self, ends: &[usize]) -> f64 {
        coords::volume(&self.cells(ends)) as f64 / coords::volume(ends) as f64
    }

    /// A large tile whose cells are accepted by `fits`, or else a single end.
    pub fn tile(&self, fits: impl Fn(&[usize]) -> bool) -> Coords {
        let mut tile: Coords = self.ends.iter().map(|&ends| ends.max(1)).collect();
        while !fits(&self.cells(&tile)) && self.cut(&mut tile) {}
        tile
    }

    /// `tile`, or a smaller one with which `threads` are done sooner. Each tile is `groups` tasks.
    ///
    /// More tiles keep all threads busy to the end, but each reads its context again.
    pub fn shared(&self, mut tile: Coords, threads: usize, groups: usize) -> Coords {
        let tasks = |tile: &[usize]| {
            let tiles = coords::volume(&coords::zip_with(self.ends, tile, usize::div_ceil));
            tiles.saturating_mul(groups)
        };
        let time = |tile: &[usize]| {
            let sides = self.cells(tile).into_iter().zip(tile).zip(self.cut_costs);
            let side = |((cells, &ends), &cut): ((usize, &usize), &usize)| {
                (ends + cut) as f64 + CONTEXT_COST * cells.saturating_sub(ends) as f64
            };
            sides.map(side).product::<f64>()
                * ((tasks(tile) as f64 / threads as f64).max(1.0) + IDLE_TASKS)
        };
        let mut best = tile.clone();
        while tasks(&tile) < threads.saturating_mul(TASKS_PER_THREAD)
            && self.cut(&mut tile)
            && coords::volume(&self.cells(&tile)) >= LEAST_TILE_CELLS
        {
            if time(&tile) < time(&best) {
                best = tile.clone();
            }
        }
        best
    }

    /// Makes `tile` smaller where that costs least, unless it is one end.
    fn cut(&self, tile: &mut [usize]) -> bool {
        let slack =
            |axis: usize| tile[axis] as f64 / (self.context[axis] + self.cut_costs[axis]) as f64;
        let cuttable = (0..tile.len()).filter(|&axis| tile[axis] > 1);
        let Some(axis) = cuttable.max_by(|&a, &b| slack(a).total_cmp(&slack(b))) else {
            return false;
        };
        // A quarter more parts each time, chosen by hand, reaches any size in few steps and
        // stops near the largest that fits.
        let parts = self.ends[axis].div_ceil(tile[axis]);
        tile[axis] = self.ends[axis].div_ceil(parts + parts.div_ceil(4)).min(tile[axis] - 1);
        true
    }
}

/// The tiles of a box, by number.
pub(crate) struct Tiles<'a> {
    ends: &'a [Range<usize>],
    tile: &'a [usize],
    counts: Coords,
}

impl<'a> Tiles<'a> {
    pub fn new(ends: &'a [Range<usize>], tile: &'a [usize]) -> Self {
        Self { ends, tile, counts: coords::zip_with(&lengths(ends), tile, usize::div_ceil) }
    }

    pub fn len(&self) -> usize {
        coords::volume(&self.counts)
    }

    pub fn get(&self, index: usize) -> Ends {
        let position = coords::unravel(index, &self.counts);
        let range = |((ends, side), at): ((&Range<usize>, &usize), usize)| {
            let start = ends.start + at * side;
            start..ends.end.min(start + side)
        };
        self.ends.iter().zip(self.tile).zip(position).map(range).collect()
    }
}

/// A box of about `budget` ends or fewer, that holds the ends of `all` from number `done` on with
/// no gap in row-major order. Where it can, it holds whole tiles.
pub(crate) fn next_band(all: &[Range<usize>], tile: &[usize], done: usize, budget: usize) -> Ends {
    let shape = lengths(all);
    let (cursor, strides) = (coords::unravel(done, &shape), coords::strides(&shape));
    let can_lead = |&axis: &usize| strides[axis] <= budget && done.is_multiple_of(strides[axis]);
    let axis = (0..shape.len()).find(can_lead).unwrap_or(shape.len() - 1);
    let affordable = (budget / strides[axis]).max(1);
    let thickness =
        if affordable > tile[axis] { affordable - affordable % tile[axis] } else { affordable };
    let range = |(index, (all, at)): (usize, (&Range<usize>, usize))| match index.cmp(&axis) {
        std::cmp::Ordering::Less => all.start + at..all.start + at + 1,
        std::cmp::Ordering::Equal => {
            all.start + at..all.end.min((all.start + at).saturating_add(thickness))
        }
        std::cmp::Ordering::Greater => all.clone(),
    };
    all.iter().zip(cursor).enumerate().map(range).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ends of a box, in row-major order.
    fn ends_of(ends: &[Range<usize>]) -> Vec<Coords> {
        let corner: Coords = ends.iter().map(|range| range.start).collect();
        coords::positions(&lengths(ends)).map(|at| coords::add(&at, &corner)).collect()
    }

    #[test]
    fn tiles_hold_each_end_once() {
        let all = [2..9, 1..6];
        let tiles = Tiles::new(&all, &[3, 2]);
        let mut ends =
            Vec::from_iter((0..tiles.len()).flat_map(|index| ends_of(&tiles.get(index))));
        ends.sort();
        assert_eq!(ends, ends_of(&all));
    }

    #[test]
    fn bands_follow_one_another_within_any_budget() {
        let all = [1..4, 2..6, 0..5];
        for budget in 1..70 {
            let mut ends = Vec::new();
            while ends.len() < 60 {
                let band = ends_of(&next_band(&all, &[2, 3, 2], ends.len(), budget));
                assert!((1..=budget).contains(&band.len()));
                ends.extend(band);
            }
            assert_eq!(ends, ends_of(&all));
        }
    }

    #[test]
    fn a_tile_is_cut_where_that_costs_least() {
        let sizing = Sizing {
            ends: &[100, 100],
            context: &[5, 5],
            text: &[104, 104],
            cut_costs: &[0, 1000],
        };
        assert_eq!(sizing.tile(|cells| coords::volume(cells) <= 54 * 104)[..], [50, 100]);
        assert_eq!(sizing.tile(|_| false)[..], [1, 1]);
    }

    #[test]
    fn threads_get_fewer_tiles_where_the_context_is_wide() {
        let tiles = |context: usize| {
            let (ends, context) = ([1080, 1920], [context; 2]);
            let sizing =
                Sizing { ends: &ends, context: &context, text: &ends, cut_costs: &[0, 2048] };
            let tile = sizing.shared(ends[..].into(), 2, 1);
            assert_eq!(tile[1], 1920);
            1080_usize.div_ceil(tile[0])
        };
        assert!(tiles(4) > tiles(80) && tiles(80) > tiles(800) && tiles(800) > 1);
    }
}
