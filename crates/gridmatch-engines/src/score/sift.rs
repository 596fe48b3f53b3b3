//! One cone against the nodes of one tier: by transforms where they are dense, and else directly.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{Bound, Kernels, NODE_LANES};

use super::cone::Cone;
use super::correlator::{Correlator, Planes, Sums};
use super::fourier::Pair;
use super::nodes::{Nodes, Ranges};
use super::patches::{Correlators, Offer, Patch, Stretch};
use super::pyramid::Tier;

pub(super) struct Sifter<'a> {
    pub cone: &'a Cone,
    /// The name of the cone's group.
    pub name: usize,
    pub bound: Bound,
    pub tier: &'a Tier,
    /// The shape of this tier in the largest tile.
    pub largest: Coords,
    pub correlators: &'a Correlators,
    pub kernels: Kernels,
    pub cancelled: &'a dyn Fn() -> bool,
}

impl Sifter<'_> {
    /// Drops the nodes that cannot reach the bound. All of them are inside `ranges`. Returns whether
    /// it took transforms.
    pub fn sift(&self, nodes: &mut Nodes, ranges: &[Range<usize>], sums: &mut Sums) -> bool {
        let (cone, strides) = (self.cone, coords::strides(&self.tier.shape));
        let ranges = self.fitting(ranges);
        nodes.clip(&ranges);
        let runs = cone.runs(&strides);
        let direct =
            gridmatch_simd::Cone { runs: &runs, weights: &cone.weights, bound: self.bound };
        let [alone, together] = direct.cycles();
        let make = |shape| {
            let weights =
                Vec::from_iter(cone.weights[..cone.stencil.count()].iter().map(|&w| f64::from(w)));
            Correlator::new(&cone.stencil, std::iter::once(&weights[..]), shape)
        };
        let offer = Offer {
            name: self.name,
            stencil: &cone.stencil,
            channels: 1,
            largest: &self.largest,
            // Where transforms are in question, the nodes fill most of a vector.
            cycles: alone.min(together * 4 / 3 / NODE_LANES),
            make: &make,
        };
        let count = nodes.count();
        let passed =
            self.correlators.choose(&offer, nodes, count, &ranges).map(|(correlator, patches)| {
                let mut passed = Nodes::none(nodes.shape());
                for pair in patches.chunks(2).take_while(|_| !(self.cancelled)()) {
                    self.transform(&correlator, pair, sums, nodes, &mut passed);
                }
                passed
            });
        nodes.each_row(|row, words| {
            if words.iter().any(|&word| word != 0) && !(self.cancelled)() {
                work::count(
                    words.iter().map(|word| word.count_ones() as usize).sum::<usize>()
                        * cone.stencil.count(),
                );
                self.kernels.sift(
                    self.tier.blocks(),
                    coords::offset(row, &strides),
                    &direct,
                    words,
                );
            }
        });
        passed.inspect(|passed| nodes.combine(passed, |a, b| a | b)).is_some()
    }

    /// The part of `ranges` where the cone's blocks are in the tile. No pose fits anywhere else.
    fn fitting(&self, ranges: &[Range<usize>]) -> Ranges {
        let along = |(axis, range): (usize, &Range<usize>)| {
            let (corner, extent) = (self.cone.corner[axis], self.cone.stencil.extent[axis]);
            let end = (self.tier.shape[axis] + 1).saturating_sub(extent);
            let end = if end == 0 { 0 } else { end.saturating_add_signed(-corner) };
            range.start.max(0usize.saturating_add_signed(-corner))..range.end.min(end)
        };
        ranges.iter().enumerate().map(along).collect()
    }

    /// Moves the nodes of one or two patches to `passed`, or drops them.
    fn transform(
        &self,
        correlator: &Correlator,
        patches: &[Patch],
        sums: &mut Sums,
        nodes: &mut Nodes,
        passed: &mut Nodes,
    ) {
        let corner = |patch: &Patch| -> Coords {
            patch
                .first
                .iter()
                .zip(&self.cone.corner)
                .map(|(at, &by)| at.wrapping_add_signed(by))
                .collect()
        };
        let is_exact = self.bound.slack == 0.0;
        let strides = coords::strides(&self.tier.shape);
        let mut planes = TierPlanes { tier: self.tier, strides, is_exact, origins: [0.0; 2] };
        correlator.correlate(&mut planes, &Vec::from_iter(patches.iter().map(corner)), sums);

        // Errors in the squared lengths move a window by their root at most.
        let doubt = sums.errors.spread + sums.errors.extra;
        let slack = self.bound.slack + (3.0 * doubt.sqrt() + sums.errors.product) as f32;
        let bound = Bound { slack, ..self.bound };
        // The weights, whose mean is 0 only to within `f32`, and the squares before centring.
        let (lean, rounding) = (f32::EPSILON * 2.0, 4.0 * f64::EPSILON);
        let rows = Coords::from_slice(&nodes.shape()[..nodes.shape().len() - 1]);
        let has_rests = planes.has_extra();
        for (index, patch) in patches.iter().enumerate() {
            let part = |pair: &Pair| if index == 0 { pair.re } else { pair.im };
            patch.each_stretch(correlator.shape(), &rows, |Stretch { position, row, at, len }| {
                let column = position[rows.len()];
                let alive = nodes.bits(row, column, len);
                if alive == 0 {
                    return;
                }
                let (mut windows, mut is_uneven) = ([[0.0; 64]; 3], 0);
                for lane in 0..len {
                    let squares = part(&sums.squares[at + lane]);
                    let low = (squares - part(&sums.centring[at + lane])).max(0.0);
                    let rest = if has_rests { part(&sums.extras[at + lane]).max(0.0) } else { 0.0 };
                    // Whole numbers that are not all equal have a spread of a half or more.
                    let is_flat = is_exact && low + rest + doubt + rounding * squares < 0.4;
                    is_uneven |= u64::from(!is_flat) << lane;
                    windows[0][lane] =
                        part(&sums.products[at + lane]) as f32 + lean * (squares as f32).sqrt();
                    (windows[1][lane], windows[2][lane]) = (low as f32, rest as f32);
                }
                nodes.flip(row, column, alive);
                passed.flip(row, column, alive & is_uneven & self.kernels.judge(&bound, &windows));
            });
        }
    }
}

/// The sums of a tier as one channel, and its rests as the extra plane.
struct TierPlanes<'a> {
    tier: &'a Tier,
    strides: Coords,
    is_exact: bool,
    origins: [f64; 2],
}

impl Planes for TierPlanes<'_> {
    fn shape(&self) -> &[usize] {
        &self.tier.shape
    }

    fn are_whole(&self) -> bool {
        self.is_exact
    }

    fn begin(&mut self, patch: usize, corner: &[usize]) -> Vec<f64> {
        let first = self.tier.blocks().sums[coords::offset(corner, &self.strides)];
        self.origins[patch] = if first.is_nan() { 0.0 } else { first.into() };
        Vec::new()
    }

    fn read(&self, patch: usize, channel: usize, position: &[usize], out: &mut [f64]) {
        let blocks = self.tier.blocks().from(coords::offset(position, &self.strides));
        let (values, origin) =
            if channel == 0 { (blocks.sums, self.origins[patch]) } else { (blocks.rests, 0.0) };
        out.iter_mut().zip(values).for_each(|(out, &value)| *out = f64::from(value) - origin);
    }

    fn has_extra(&self) -> bool {
        !self.tier.blocks().rests.is_empty()
    }
}
