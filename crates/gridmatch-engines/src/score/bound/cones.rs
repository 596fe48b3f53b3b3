//! One bound for a box of positions, and for several poses at once.
//!
//! The text is cut into blocks once, for all positions. Some of those blocks lie under the pattern
//! wherever in a node it begins. Over them, each side is the sum of a *coarse* part, which is constant
//! in each block, and a *residual*, whose mean is 0 in each. The two are orthogonal, so
//!
//! ```text
//! pattern · text = coarse · coarse + residual · residual
//! ```
//!
//! **The residuals.** By the Cauchy–Schwarz inequality, their product in a block is at most that of
//! their lengths. So ink in the pattern gains nothing where the text is blank.
//!
//! **The coarse parts.** The pattern has another one at each shift, but neighbours are alike. In a
//! row, with blocks of 4 cells and a pattern of 16:
//!
//! ```text
//! text's blocks  |       |   A   |   B   |   C   |        sums under A, B, C
//! shift 0         0 0 0 0 1 1 2 4 9 9 5 3 2 2 1 1            8  26   6
//! shift 1           0 0 0 0 1 1 2 4 9 9 5 3 2 2 1 1          4  27   8
//! ```
//!
//! Less their means, the two lists of sums are vectors 15° apart. Their mean is the *axis* of a cone,
//! and each is within 8° of it. If the text's own sums are 60° from the axis, they are 52° or more from
//! both, which one product has shown. Further poses are only further vectors in the cone.
//!
//! A node has a cone for each of its children, the nodes of the next finer level. Here the second is
//! for shifts 2 and 3. Those cones are half as wide as one for the whole node, and share one reading.

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{Cone, Kernels, SPARE};

use super::least::least_correlation;
use super::shifts::{BoxSums, Pose, blocks_under};
use crate::score::stencil::Stencil;
use crate::score::sums::{centre, dot, sum};

/// The most by which a block's squared deviations are off, as a share of its squares. Its sums have
/// been through up to 28 roundings in `f32`, and enter three times.
const BOX_ROUNDING: f64 = 44.0 * f32::EPSILON as f64;

/// With more blocks, the error of a sum in `f32` is no longer small.
const MAX_BLOCKS: usize = 1 << 20;

/// At or below this cosine, a cone is widened to all directions.
const LEAST_COSINE: f64 = 0.05;

/// A part is made of stretches of up to this many blocks, which one vector holds.
const STRETCH: usize = 16;

/// The cones of one group of poses at one level.
#[derive(Debug)]
pub(in crate::score) struct Cones {
    pub stencil: Stencil,
    /// From a node's own block to the stencil's corner.
    pub corner: Vec<isize>,
    /// The cone of each child, in row-major order.
    pub children: Vec<Cone>,
    /// The least share of a pose's variance that the blocks hold.
    share: f64,
}

impl Cones {
    /// How many blocks a pattern of `shape` covers, if it has no wildcards.
    pub fn most_blocks(block: &[usize], shape: &[usize], anchor: &[usize]) -> usize {
        blocks_under(block, shape, anchor).iter().map(|range| range.len()).product()
    }

    /// The cones of `poses` on blocks of this shape, for children of the shape `finer`, unless too
    /// little is always covered. With a `part`, they read only the blocks of most contrast that hold
    /// about that share of the variance.
    pub fn new(
        poses: &[Pose<'_>],
        block: &[usize],
        finer: &[usize],
        part: Option<f64>,
        kernels: Kernels,
    ) -> Option<Self> {
        let under =
            poses.iter().map(|pose| blocks_under(block, &pose.projection.shape, pose.anchor));
        let common = under.reduce(|a, b| {
            a.iter().zip(b).map(|(a, b)| a.start.max(b.start)..a.end.min(b.end)).collect()
        })?;
        let shape: Coords = common.iter().map(|range| range.len()).collect();
        if !(2..=MAX_BLOCKS).contains(&coords::volume(&shape)) {
            return None;
        }
        let mut boxes = BoxSums::new(block, &common, kernels);
        // A part only asks whether any child can pass, so those of a volume share cones.
        let joined = if part.is_some() { block.len().saturating_sub(2) } else { 0 };
        let finer = &[&block[..joined], &finer[joined..]].concat();
        let children = coords::positions(&coords::zip_with(block, finer, |a, b| a / b));
        let shifts = Vec::from_iter(
            children
                .map(|child| boxes.offsets(&coords::zip_with(&child, finer, |a, b| a * b), finer)),
        );

        // A wildcard under a block, at any shift of any pose, makes one of its totals NaN.
        boxes.load(poses);
        let totals = |shifts: &Vec<usize>| {
            let total =
                |&at: &usize| shifts.iter().map(|shift| boxes.sums[at + shift]).sum::<f32>();
            Vec::from_iter(boxes.blocks.iter().map(total).map(f64::from))
        };
        let mut axes = Vec::from_iter(shifts.iter().map(totals));
        let is_covered = |block: usize| axes.iter().all(|axis| !axis[block].is_nan());
        let mut is_covered = Vec::from_iter((0..boxes.blocks.len()).map(is_covered));
        if let Some(part) = part {
            // The squares are those of the sum of the poses.
            let wanted = part * poses.len().pow(2) as f64;
            keep_most_contrast(&boxes, shape[shape.len() - 1], wanted, &mut is_covered);
        }
        let stencil = Stencil::new(&is_covered, &shape)?;
        keep(&mut boxes.blocks, &is_covered);
        for axis in &mut axes {
            keep(axis, &is_covered);
            normalise(axis);
        }

        let mut worst = Worst::new(stencil.count(), axes.len(), coords::volume(block));
        for pose in poses.chunks(1) {
            if poses.len() > 1 {
                boxes.load(pose);
            }
            kernels.vectorised(
                #[inline(always)]
                || {
                    for (child, (shifts, axis)) in shifts.iter().zip(&axes).enumerate() {
                        for &shift in shifts {
                            worst.widen(child, axis, &boxes, shift);
                        }
                    }
                },
            );
        }
        Some(Self {
            corner: common
                .iter()
                .zip(&stencil.corner)
                .map(|(all, &at)| all.start + at as isize)
                .collect(),
            children: worst.cones.iter().zip(&axes).map(|(own, axis)| own.rounded(axis)).collect(),
            share: worst.share,
            stencil,
        })
    }

    /// The correlation that the blocks need for a score of `min_score`, if that can rule out any.
    pub fn least(&self, min_score: f64) -> Option<f64> {
        least_correlation(min_score, self.share)
    }

    pub fn size(&self) -> usize {
        let cone = size_of::<Cone>() + 2 * size_of_val(&self.children[0].axis[..]);
        size_of::<Self>() + self.children.len() * cone + self.stencil.bytes()
    }
}

/// The worst case among the poses and shifts so far, each scaled to a length of 1.
struct Worst {
    cones: Vec<WorstCone>,
    share: f64,
    block_cells: f64,
    /// Those of the shift at hand.
    sums: Vec<f64>,
    squares: Vec<f64>,
}

/// A [`Cone`], with its lengths squared.
#[derive(Clone)]
struct WorstCone {
    cosine: f64,
    coarse: f64,
    residual: f64,
    residuals: Vec<f64>,
}

impl WorstCone {
    fn rounded(&self, axis: &[f64]) -> Cone {
        Cone {
            axis: padded(axis.iter().copied()),
            residuals: padded(self.residuals.iter().map(|own| own.sqrt())),
            // The sine comes from the cosine in `f32`, and must not be rounded down.
            cosine: if self.cosine > LEAST_COSINE { (self.cosine - 1e-6) as f32 } else { -1.0 },
            coarse: self.coarse.sqrt() as f32,
            residual: self.residual.sqrt() as f32,
        }
    }
}

impl Worst {
    fn new(blocks: usize, children: usize, block_cells: usize) -> Self {
        let cone =
            WorstCone { cosine: 1.0, coarse: 0.0, residual: 0.0, residuals: vec![0.0; blocks] };
        Self {
            cones: vec![cone; children],
            share: 1.0,
            block_cells: block_cells as f64,
            sums: vec![0.0; blocks],
            squares: vec![0.0; blocks],
        }
    }

    /// Takes in one `shift` of the pose in `boxes`, which belongs to `child`.
    #[inline(always)]
    fn widen(&mut self, child: usize, axis: &[f64], boxes: &BoxSums<'_>, shift: usize) {
        let Self { sums, squares, .. } = self;
        for ((sum, square), at) in sums.iter_mut().zip(&mut *squares).zip(&boxes.blocks) {
            *sum = boxes.sums[at + shift].into();
            *square = boxes.squares[at + shift].into();
        }
        let per_cell = self.block_cells.recip();
        let of_mean = sum(sums).powi(2) / sums.len() as f64 * per_cell;
        let doubt = BOX_ROUNDING * sum(squares);
        let deviations = sum(squares) - of_mean;
        let coarse = (dot(sums, sums) * per_cell - of_mean).max(0.0);
        let per_length = (deviations - doubt).recip();

        let cone = &mut self.cones[child];
        // Of a coarse part that is only rounding, the direction means nothing.
        if coarse > 1e-14 {
            cone.cosine = cone.cosine.min(dot(sums, axis) / (coarse * self.block_cells).sqrt());
        }
        cone.coarse = cone.coarse.max(coarse * per_length);
        cone.residual = cone.residual.max((deviations + doubt - coarse) * per_length);
        for ((most, sum), squares) in cone.residuals.iter_mut().zip(&*sums).zip(&*squares) {
            let own = (squares * (1.0 + BOX_ROUNDING) - sum * sum * per_cell) * per_length;
            *most = if own > *most { own } else { *most };
        }
        self.share = self.share.min(deviations - doubt);
    }
}

/// Keeps of the covered blocks, in rows of this `width`, the stretches with most contrast, until
/// their squares reach `wanted`.
fn keep_most_contrast(boxes: &BoxSums<'_>, width: usize, wanted: f64, is_covered: &mut [bool]) {
    let len = width.div_ceil(width.div_ceil(STRETCH));
    let rows = boxes.blocks.chunks(width).zip(is_covered.chunks_mut(width));
    let stretches = rows.flat_map(|(blocks, flags)| blocks.chunks(len).zip(flags.chunks_mut(len)));
    let mut stretches = Vec::from_iter(stretches.map(|(blocks, flags)| {
        let covered = blocks.iter().zip(&*flags).filter(|(_, is_covered)| **is_covered);
        (covered.map(|(&at, _)| f64::from(boxes.squares[at])).sum::<f64>(), flags)
    }));
    stretches.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut held = 0.0;
    for (squares, flags) in stretches {
        if held >= wanted {
            flags.fill(false);
        }
        held += squares;
    }
}

/// Gives `axis` a mean of 0 and a length of 1. With no length to speak of, any axis will do.
fn normalise(axis: &mut [f64]) {
    centre(axis);
    let length = dot(axis, axis).sqrt();
    let scale = if length > 1e-9 { length.recip() } else { 0.0 };
    axis.iter_mut().for_each(|weight| *weight *= scale);
}

fn keep<T>(values: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    values.retain(|_| is_kept.next() == Some(&true));
}

fn padded(values: impl Iterator<Item = f64>) -> Vec<f32> {
    values.map(|value| value as f32).chain([0.0; SPARE]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::score::pattern::Projection;

    const EXAMPLE: [u8; 16] = [0, 0, 0, 0, 1, 1, 2, 4, 9, 9, 5, 3, 2, 2, 1, 1];

    fn cones_of(cells: [f32; 16]) -> Cones {
        let projection = Projection { shape: Coords::from_slice(&[1, 16]), cells: cells.into() };
        let pose = Pose { projection: &projection, anchor: &[0, 0] };
        Cones::new(&[pose], &[1, 4], &[1, 2], None, Kernels::best()).unwrap()
    }

    #[test]
    fn the_worked_example_is_within_8_degrees_of_its_axis() {
        let cones = cones_of(EXAMPLE.map(f32::from));
        assert_eq!((&cones.corner[..], &cones.stencil.extent[..]), (&[0, 1][..], &[1, 3][..]));
        assert_eq!(cones.children[0].cosine.acos().to_degrees().ceil(), 8.0);
    }

    #[test]
    fn a_block_that_meets_a_wildcard_at_any_shift_is_left_out() {
        let mut cells = EXAMPLE.map(f32::from);
        cells[15] = f32::NAN;
        assert_eq!(cones_of(cells).stencil.count(), 2);
    }
}
