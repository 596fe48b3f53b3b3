//! A tile's shadow, and the sums of its blocks at each tier.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{Blocks, BlocksMut, Kernels, MAX_SUMMED_LANES, NODE_LANES};

use super::shadow::Direction;
use super::spare::held_bytes;
use super::sums::greatest;
use super::text::Text;

/// An axis is halved while the pattern keeps this many blocks along it. One of them is lost to the
/// shifts within a node, and with fewer than three left a bound tells little.
const LEAST_BLOCKS: usize = 4;

/// The squares of larger blocks could overflow.
const MAX_BLOCK_CELLS: usize = 1 << 18;

/// `f32` holds every whole number up to this.
const EXACT_IN_F32: f64 = (1u32 << f32::MANTISSA_DIGITS) as f64;

/// The most by which rounding moves a cell or the mean of a block, as a share of the greatest
/// magnitude: half a unit in the last place for the cell and each of 18 merges, and a margin.
const ROUNDING: f64 = 12.0 * f32::EPSILON as f64;

/// The shape of a block at each tier, for patterns of up to this `shape`. Tier 0 is the cells.
pub(super) fn block_shapes(shape: &[usize]) -> Vec<Coords> {
    let grow = |block: &Coords| {
        let grown =
            |block: usize, side| if side >= 2 * block * LEAST_BLOCKS { 2 * block } else { block };
        let next = coords::zip_with(block, shape, grown);
        (next != *block && coords::volume(&next) <= MAX_BLOCK_CELLS).then_some(next)
    };
    std::iter::successors(Some(Coords::from_elem(1, shape.len())), grow).collect()
}

/// The whole blocks of a tile, in row-major order.
#[derive(Debug, Default)]
pub(super) struct Tier {
    pub shape: Coords,
    sums: Vec<f32>,
    rests: Vec<f32>,
    has_rests: bool,
}

impl Tier {
    pub fn blocks(&self) -> Blocks<'_> {
        Blocks { sums: &self.sums, rests: if self.has_rests { &self.rests } else { &[] } }
    }

    /// What the blocks held is left in them.
    fn reshape(&mut self, shape: Coords, has_rests: bool) {
        let len = coords::volume(&shape) + NODE_LANES;
        crate::planar::grow(&mut self.sums, len);
        crate::planar::grow(&mut self.rests, if has_rests { len } else { 0 });
        (self.shape, self.has_rests) = (shape, has_rests);
    }

    fn room(&mut self, first: usize, len: usize) -> BlocksMut<'_> {
        BlocksMut { sums: &mut self.sums[first..][..len], rests: &mut self.rests[first..][..len] }
    }

    /// Makes this `finer` with its blocks merged in twos along `axis`, and along the last axis too
    /// if `row` is given as room for one row.
    fn merge(&mut self, finer: &Self, axis: usize, mut row: Option<&mut Self>, kernels: Kernels) {
        let (last, mut shape) = (finer.shape.len() - 1, finer.shape.clone());
        let width = shape[last];
        shape[axis] /= 2;
        if let Some(row) = &mut row {
            shape[last] /= 2;
            row.reshape(Coords::from_elem(width, 1), true);
        }
        self.reshape(shape.clone(), true);
        let (mut strides, len) = (coords::strides(&finer.shape), shape[last]);
        let far = strides[axis];
        strides[axis] *= 2;
        for (index, at) in coords::offsets(&shape[..last], &strides).into_iter().enumerate() {
            let (near, out) = (finer.blocks().from(at), self.room(index * len, len));
            match &mut row {
                _ if axis == last => kernels.merge_pairs(near, out),
                None => kernels.merge(near, near.from(far), out),
                Some(row) => {
                    kernels.merge(near, near.from(far), row.room(0, width));
                    kernels.merge_pairs(row.blocks(), out);
                }
            }
        }
    }
}

/// The tiers of one tile along one direction. Its buffers serve the next tile too.
#[derive(Debug, Default)]
pub(super) struct Pyramid {
    tiers: Vec<Tier>,
    /// How many of the tiers are of this tile.
    built: usize,
    spare: [Tier; 2],
    /// No cell is further from 0.
    magnitude: f64,
    is_whole: bool,
}

impl Pyramid {
    /// Forgets the tile.
    pub fn clear(&mut self) {
        self.built = 0;
    }

    pub fn held_bytes(&self) -> usize {
        let tiers = self.tiers.iter().chain(&self.spare);
        tiers.flat_map(|tier| [&tier.sums, &tier.rests]).map(held_bytes).sum()
    }

    /// Builds the tiers of `text` that have these `blocks`, unless they are there.
    pub fn build(
        &mut self,
        text: &Text<'_>,
        direction: &Direction,
        blocks: &[Coords],
        kernels: Kernels,
    ) {
        self.tiers.resize_with(self.tiers.len().max(blocks.len()), Tier::default);
        for tier in self.built..blocks.len() {
            match tier {
                0 => self.project(text, direction, kernels),
                _ => self.halve(tier, &blocks[tier - 1], &blocks[tier], kernels),
            }
            self.built += 1;
        }
    }

    pub fn tier(&self, tier: usize) -> &Tier {
        debug_assert!(tier < self.built);
        &self.tiers[tier]
    }

    /// The most by which rounding has moved the sum of a block of so many `cells`.
    pub fn error(&self, cells: usize) -> f64 {
        let magnitude = self.magnitude * cells as f64;
        if self.is_whole && magnitude <= EXACT_IN_F32 { 0.0 } else { ROUNDING * magnitude }
    }

    fn halve(&mut self, tier: usize, finer: &[usize], coarser: &[usize], kernels: Kernels) {
        let last = finer.len() - 1;
        let mut axes: Vec<_> = (0..=last).filter(|&axis| finer[axis] < coarser[axis]).collect();
        let takes_pairs_too = axes.len() > 1 && axes.pop_if(|axis| *axis == last).is_some();
        let ([.., source, target], [between, row]) = (&mut self.tiers[..=tier], &mut self.spare)
        else {
            unreachable!("tier 0 is not made by halving");
        };
        for (step, &axis) in axes.iter().enumerate() {
            let row = (takes_pairs_too && step + 1 == axes.len()).then_some(&mut *row);
            if step > 0 {
                std::mem::swap(target, between);
            }
            target.merge(if step == 0 { source } else { between }, axis, row, kernels);
        }
    }

    fn project(&mut self, text: &Text<'_>, direction: &Direction, kernels: Kernels) {
        work::count(coords::volume(&text.shape));
        self.tiers[0].reshape(text.shape.clone(), false);
        self.is_whole = text.decoder.is_whole();
        let Some(bytes) = text.bytes().filter(|_| text.lanes() <= MAX_SUMMED_LANES) else {
            self.magnitude = self.project_numbers(text, direction, 1.0);
            // Outside this range, the squares of sums could overflow or vanish in `f32`.
            if self.magnitude > 0.0 && !(1e-6..1e9).contains(&self.magnitude) {
                let scale = (-self.magnitude.log2().round().clamp(-1000.0, 1030.0)).exp2();
                (self.magnitude, self.is_whole) =
                    (self.project_numbers(text, direction, scale), false);
            }
            return;
        };
        let mut weights = vec![0; text.lanes()];
        for &(lane, weight) in &direction.0 {
            lane.into_iter().for_each(|lane| weights[lane] += weight);
        }
        self.magnitude = weights.iter().map(|weight| 255.0 * f64::from(weight.abs())).sum();
        for (at, out) in
            text.rows().into_iter().zip(self.tiers[0].sums.chunks_exact_mut(text.width()))
        {
            kernels.project(&bytes[at..], &weights, out);
        }
    }

    /// Returns the magnitude. A cell that is not finite becomes NaN.
    fn project_numbers(&mut self, text: &Text<'_>, direction: &Direction, scale: f64) -> f64 {
        /// The cells that are converted together, in the first cache.
        const PIECE: usize = 512;
        let origins = Vec::from_iter(direction.0.iter().map(|&(lane, _)| text.origin(0, lane)));
        let (mut values, mut sums, mut magnitude) = ([0.0; PIECE], [0.0; PIECE], 0f64);
        for (at, out) in
            text.rows().into_iter().zip(self.tiers[0].sums.chunks_exact_mut(text.width()))
        {
            for (piece, out) in out.chunks_mut(PIECE).enumerate() {
                let (values, sums) = (&mut values[..out.len()], &mut sums[..out.len()]);
                let mut most = 0.0;
                sums.fill(0.0);
                for (&(lane, weight), &origin) in direction.0.iter().zip(&origins) {
                    text.read(at + piece * PIECE * text.lanes(), lane, origin, values);
                    if !text.decoder.is_whole() {
                        // An infinity times 0 is NaN.
                        values.iter_mut().for_each(|value| *value += *value * 0.0);
                    }
                    let weight = f64::from(weight) * scale;
                    sums.iter_mut().zip(&*values).for_each(|(sum, value)| *sum += weight * value);
                    most += weight.abs() * greatest(values);
                }
                magnitude = magnitude.max(most);
                out.iter_mut().zip(&*sums).for_each(|(out, &sum)| *out = sum as f32);
            }
        }
        magnitude
    }
}

#[cfg(test)]
mod tests {
    use gridmatch_core::cells::{Criteria, Reading, Tile, Values};
    use gridmatch_core::{Grid, View};

    use super::*;

    #[test]
    fn a_short_axis_stops_being_halved_first() {
        let shapes = Vec::from_iter(block_shapes(&[1, 9, 35]).iter().map(|block| block.to_vec()));
        assert_eq!(shapes, [[1, 1, 1], [1, 2, 2], [1, 2, 4], [1, 2, 8]]);
    }

    #[test]
    fn a_block_has_its_sum_and_its_squares_about_its_mean() {
        let (keys, shape) =
            (Vec::from_iter((0..3 * 5 * 4).map(|at| (at * at % 23) as u8)), [3, 5, 4]);
        let grid = Grid::from(View::new(&keys, &shape).unwrap());
        let values = Values::new(&grid, None, &Reading::new(&grid, Criteria::default())).unwrap();
        let text = Text::new(&Tile::packed(&keys, &shape, 1), values.decoder);
        let (mut pyramid, blocks) =
            (Pyramid::default(), [[1, 1, 1], [2, 2, 2]].map(Coords::from_iter));
        pyramid.build(&text, &Direction(vec![(Some(0), 1)]), &blocks, Kernels::best());

        let tier = pyramid.tier(1);
        assert_eq!((&tier.shape[..], pyramid.error(8)), (&[1, 2, 2][..], 0.0));
        let cells = [10, 11, 14, 15, 30, 31, 34, 35].map(|at| f32::from(keys[at]));
        let (sum, squares): (f32, f32) =
            (cells.iter().sum(), cells.iter().map(|cell| cell * cell).sum());
        assert_eq!((tier.sums[3], tier.rests[3]), (sum, 8.0 * squares - sum * sum));
    }
}
