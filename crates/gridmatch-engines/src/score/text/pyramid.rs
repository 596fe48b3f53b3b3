//! The pyramid of a tile's projection: at each level, the sum and the residual of every block.
//!
//! A block's *residual* is what its cells have besides their mean. Only its norm is kept, times
//! the square root of the block's cells.
//!
//! ```text
//! cells          5  5  1  3  9  9  9  9
//! blocks of 2     10     4    18    18      squared deviations  0  2  0  0
//! blocks of 4        14          36                               11     0
//! ```

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{Blocks, SPARE};

use super::bits::Bits;
use super::flat::Changes;
use super::projector::Projector;
use super::tile::Text;
use crate::filter::planar::grow;
use crate::score::pattern::ChannelWeights;

/// An axis is halved while the pattern keeps this many blocks along it. One of them is lost to the
/// shifts within a node, and with fewer than three left a bound tells little.
const LEAST_BLOCKS: usize = 4;

/// The squares of larger blocks could overflow.
const MAX_BLOCK_CELLS: usize = 1 << 18;

/// The axes that one level halves. Each doubles a node's cones, and the rounding of a residual.
const MAX_HALVED: usize = 3;

/// `f32` holds every whole number up to this.
const EXACT_IN_F32: f64 = (1u32 << f32::MANTISSA_DIGITS) as f64;

/// The most by which one level's rounding moves a window, as a share of its magnitude: a block is
/// the sum of up to 8 differences.
const ROUNDING: f64 = 10.0 * f32::EPSILON as f64;

/// The shape of a block at each level, for patterns of up to this `shape`. Level 0 is the cells.
pub(crate) fn block_shapes(shape: &[usize]) -> Vec<Coords> {
    let grow = |block: &Coords| {
        let blocks = |axis: usize| shape[axis] / block[axis];
        let mut axes = Vec::from_iter((0..shape.len()).rev());
        axes.retain(|&axis| blocks(axis) >= 2 * LEAST_BLOCKS);
        axes.sort_by_key(|&axis| std::cmp::Reverse(blocks(axis)));
        let mut next = block.clone();
        axes.iter().take(MAX_HALVED).for_each(|&axis| next[axis] *= 2);
        (next != *block && coords::volume(&next) <= MAX_BLOCK_CELLS).then_some(next)
    };
    std::iter::successors(Some(Coords::from_elem(1, shape.len())), grow).collect()
}

/// The whole blocks of a tile, in row-major order.
#[derive(Debug, Default)]
pub(in crate::score) struct Level {
    pub shape: Coords,
    sums: Vec<f32>,
    residuals: Vec<f32>,
    /// The most by which rounding moves a window: as a share of its magnitude, and for each block.
    pub relative_error: f64,
    pub absolute_error: f64,
    uneven: Option<Bits>,
}

impl Level {
    pub fn blocks(&self) -> Blocks<'_> {
        Blocks { sums: &self.sums, residuals: &self.residuals }
    }
}

/// The levels of one tile, each built on first use. Their buffers serve the next tile too.
#[derive(Debug, Default)]
pub(in crate::score) struct Pyramid {
    projector: Option<Projector>,
    /// From level 1 on. Level 0 is never stored.
    levels: Vec<Level>,
    built: usize,
    /// The projected rows under one row of level 1.
    rows: Vec<f32>,
}

impl Pyramid {
    /// Forgets the tile, or its projection.
    pub fn clear(&mut self) {
        self.projector = None;
        self.built = 0;
        self.levels.iter_mut().for_each(|level| level.uneven = None);
    }

    pub fn bytes(&self) -> usize {
        let blocks: usize = self.levels.iter().map(|level| level.sums.capacity()).sum();
        (2 * blocks + self.rows.capacity()) * size_of::<f32>()
    }

    pub fn projector(&mut self, text: &Text<'_>, weights: &ChannelWeights) -> &Projector {
        self.projector.get_or_insert_with(|| Projector::new(text, weights))
    }

    /// Builds the levels that have these `blocks`, unless they are there.
    pub fn build(&mut self, text: &Text<'_>, weights: &ChannelWeights, blocks: &[Coords]) {
        self.projector(text, weights);
        self.levels.resize_with(self.levels.len().max(blocks.len() - 1), Level::default);
        while self.built + 1 < blocks.len() {
            self.add_level(text, &blocks[self.built], &blocks[self.built + 1]);
            self.built += 1;
        }
    }

    pub fn level(&self, level: usize) -> &Level {
        &self.levels[..self.built][level - 1]
    }

    /// The blocks of the last of these levels that may differ within, or from the next along some
    /// axis. Floats can be equal by rounding alone, so for them the `changes` of the keys tell.
    pub fn uneven(&mut self, text: &Text<'_>, blocks: &[Coords], changes: &mut Changes) -> &Bits {
        let is_exact = self.projector.as_ref().is_some_and(|own| own.exact_up_to.is_some());
        let level = &mut self.levels[blocks.len() - 2];
        let own = Blocks { sums: &level.sums, residuals: &level.residuals };
        level.uneven.get_or_insert_with(|| {
            if !is_exact {
                return changes
                    .along_any_axis(text)
                    .coarsened(&blocks[blocks.len() - 1], text.kernels);
            }
            let strides = coords::strides(&level.shape);
            let mut uneven = Bits::none(&level.shape);
            uneven.each_row(|row, words| {
                text.kernels.uneven_blocks(own, coords::offset(row, &strides), &strides, words);
            });
            uneven
        })
    }

    fn add_level(&mut self, text: &Text<'_>, finer: &[usize], block: &[usize]) {
        let Self { projector: Some(projector), levels, built, rows } = self else {
            unreachable!("the projector comes first");
        };
        let (level, below) = levels[..=*built].split_last_mut().expect("it has a place");
        level.shape = coords::zip_with(&text.shape, block, |side, block| side / block);
        let len = coords::volume(&level.shape) + SPARE;
        grow(&mut level.sums, len);
        grow(&mut level.residuals, len);
        let cells = coords::volume(block) as f64;
        let is_exact = projector.exact_up_to.is_some_and(|most| 2.0 * most * cells <= EXACT_IN_F32);
        level.relative_error = if is_exact { 0.0 } else { ROUNDING * (*built + 2) as f64 };
        level.absolute_error = projector.noise * cells;

        let ratios = coords::zip_with(block, finer, |own, finer| own / finer);
        let (&width, leading) = level.shape.split_last().expect("there is an axis");
        let (&across, down) = ratios.split_last().expect("there is an axis");
        let strides =
            below.last().map_or_else(|| text.strides.clone(), |own| coords::strides(&own.shape));
        let merged = coords::offsets(down, &strides);
        let steps = coords::zip_with(&strides, &ratios, |stride, ratio| stride * ratio);
        let projected = Vec::from_iter((0..merged.len()).map(|row| row * across * width));
        if below.is_empty() {
            work::count(coords::volume(&text.shape));
            grow(rows, merged.len() * across * width + SPARE);
        }
        for (index, at) in coords::offsets(leading, &steps).into_iter().enumerate() {
            let (finer, merged) = match below.last() {
                Some(own) => {
                    (Blocks { sums: &own.sums[at..], residuals: &own.residuals[at..] }, &merged)
                }
                None => {
                    for (row, &place) in merged.iter().zip(&projected) {
                        projector.read(text, at + row, &mut rows[place..][..across * width]);
                    }
                    (Blocks { sums: rows, residuals: &[] }, &projected)
                }
            };
            let out = [&mut level.sums[index * width..], &mut level.residuals[index * width..]];
            text.kernels.merge(finer, (merged, across == 2), width, out);
        }
    }
}

#[cfg(test)]
mod tests {
    use gridmatch_core::cells::{Criteria, Reading, Tile, Values};
    use gridmatch_core::{Grid, View};
    use gridmatch_simd::Kernels;

    use super::*;

    #[test]
    fn a_short_axis_stops_being_halved_first() {
        let shapes = Vec::from_iter(block_shapes(&[1, 9, 35]).iter().map(|block| block.to_vec()));
        assert_eq!(shapes, [[1, 1, 1], [1, 2, 2], [1, 2, 4], [1, 2, 8]]);
    }

    #[test]
    fn the_worked_example() {
        let keys = [5u8, 5, 1, 3, 9, 9, 9, 9];
        let grid = Grid::from(View::new(&keys, &[1, 8]).unwrap());
        let values = Values::new(&grid, None, &Reading::new(&grid, Criteria::default())).unwrap();
        let text = Text::new(&Tile::packed(&keys, &[1, 8], 1), values.decoder, Kernels::best());
        let mut pyramid = Pyramid::default();
        let blocks = [[1, 1], [1, 2], [1, 4]].map(Coords::from_iter);
        pyramid.build(&text, &ChannelWeights(vec![(Some(0), 1)]), &blocks);

        let level = pyramid.level(2);
        assert_eq!(level.sums[..2], [14.0, 36.0]);
        assert_eq!(level.residuals[..2], [(4.0f32 * 11.0).sqrt(), 0.0]);
    }
}
