//! One cone against the nodes of one tier, by the cheapest of three methods.
//!
//! A few nodes each add up their own blocks. Many take their lengths from running totals, so that
//! only the product is left. Where they are dense and the cone is large, transforms give that too.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{Bound, Kernels, NODE_LANES, Products, Totals};

use super::cone::Cone;
use super::nodes::{Nodes, Ranges};
use super::patch::{Patch, Stretch};
use super::pyramid::Tier;
use super::spectra::Spectra;
use super::totals::RunningTotals;

/// About the cycles that running totals take for each block. An estimate by hand.
const TOTALS_CYCLES: usize = 8;

/// Likewise what a node costs by transforms at the least, with the overlap of the patches.
const LEAST_TRANSFORM_CYCLES: usize = 10;

/// What is worked out from one tier for all the cones, each part on first use.
#[derive(Default)]
pub(super) struct Aids {
    totals: RunningTotals,
    has_totals: bool,
    /// The cycles that totals would have saved so far in this tile.
    missed: usize,
    spectra: Option<Spectra>,
}

impl Aids {
    /// Forgets the tile.
    pub fn clear(&mut self) {
        (self.has_totals, self.missed) = (false, 0);
        self.spectra.iter_mut().for_each(Spectra::clear);
    }

    /// Forgets the search, and returns the bytes of its buffers.
    pub fn retire(&mut self) -> usize {
        self.spectra.iter_mut().for_each(Spectra::retire);
        self.totals.held_bytes() + self.spectra.as_ref().map_or(0, Spectra::held_bytes)
    }
}

pub(super) struct Sifter<'a> {
    pub cone: &'a Cone,
    pub bound: Bound,
    pub tier: &'a Tier,
    /// The shape of this tier in the largest tile.
    pub largest: Coords,
    /// What the totals may take, and the spectra as well.
    pub max_memory: usize,
    /// A node that costs more cycles than this is better left to the next stage.
    pub max_cycles: usize,
    /// Whether no cone has had these nodes yet, so that many may be flat.
    pub is_first: bool,
    pub kernels: Kernels,
    pub cancelled: &'a dyn Fn() -> bool,
}

/// Sifts the nodes of a row from a position on, given their products.
type SiftRow<'a> = dyn Fn(&[usize], Products<'_>, &mut [u64]) + 'a;

/// How nodes were sifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sifted {
    Directly,
    ByTransforms,
    /// It would have cost too much.
    Not,
}

impl Sifter<'_> {
    /// Drops the nodes that cannot reach the bound. All of them are inside `ranges`.
    pub fn sift(&self, nodes: &mut Nodes, ranges: &[Range<usize>], aids: &mut Aids) -> Sifted {
        let (cone, strides) = (self.cone, coords::strides(&self.tier.shape));
        let ranges = self.fitting(ranges);
        nodes.clip(&ranges);
        let (runs, (count, vectors)) = (cone.runs(&strides), nodes.count_with_vectors());
        let mut direct =
            gridmatch_simd::Cone { runs: &runs, weights: &cone.weights, bound: self.bound };
        let cycles = |[alone, together]: [usize; 2]| (count * alone).min(vectors * together);
        let (plain, lengths) =
            (cycles(direct.cycles()) + 80 * vectors, vectors * Totals::cycles(cone.tap_count()));
        let by_transforms = LEAST_TRANSFORM_CYCLES * coords::volume(&self.tier.shape);
        let aided = lengths + cycles(direct.product_cycles()).min(by_transforms);
        aids.missed += plain.saturating_sub(aided);
        let can_aid =
            aids.has_totals || aids.missed > TOTALS_CYCLES * coords::volume(&self.tier.shape);
        let is_aided = can_aid && aided < plain;
        if (if is_aided { aided } else { plain }) > count.saturating_mul(self.max_cycles) {
            return Sifted::Not;
        }
        if !is_aided {
            work::count(count * cone.stencil.count());
            self.each_busy_row(nodes, &mut |row, words| {
                self.kernels.sift(self.tier.blocks(), coords::offset(row, &strides), &direct, words)
            });
            return Sifted::Directly;
        }

        if !std::mem::replace(&mut aids.has_totals, true) {
            aids.totals.build(self.tier);
        }
        let (places, taps) = (&aids.totals.strides[..], cone.taps(&aids.totals.strides));
        // Errors in the squared lengths move a window by their root at most.
        direct.bound.slack += 3.0
            * aids.totals.error(&taps, cone.stencil.count(), self.bound.slack == 0.0).sqrt() as f32;
        let totals = aids.totals.with(&taps);
        let by_totals = |position: &[usize], products: Products<'_>, words: &mut [u64]| {
            self.kernels.sift_by_totals(
                (&totals, coords::offset(position, places)),
                products,
                &direct,
                words,
            );
        };
        let mut passed = None;
        if cycles(direct.product_cycles()) > lengths + self.least_for_transforms()
            && let Some(spectra) = self.spectra(&mut aids.spectra)
        {
            if self.is_first {
                self.each_busy_row(nodes, &mut |row, words| {
                    by_totals(row, Products::Unknown, words)
                });
            }
            let (count, vectors) = nodes.count_with_vectors();
            let [alone, together] = direct.product_cycles();
            let each = (alone as f64).min((vectors * together) as f64 / count.max(1) as f64);
            passed = self.by_transforms(nodes, &ranges, (spectra, each), &by_totals);
        }
        work::count(nodes.count() * cone.stencil.count());
        let sums = self.tier.blocks().sums;
        self.each_busy_row(nodes, &mut |row, words| {
            by_totals(row, Products::Direct(sums, coords::offset(row, &strides)), words)
        });
        passed
            .inspect(|passed| nodes.combine(passed, |a, b| a | b))
            .map_or(Sifted::Directly, |_| Sifted::ByTransforms)
    }

    /// The cycles that planning transforms takes, and the fewest that they could.
    fn least_for_transforms(&self) -> usize {
        100_000 + 4 * Spectra::cycles(&self.cone.stencil.extent) as usize
    }

    fn each_busy_row(&self, nodes: &mut Nodes, visit: &mut dyn FnMut(&[usize], &mut [u64])) {
        nodes.each_row(|row, words| {
            if words.iter().any(|&word| word != 0) && !(self.cancelled)() {
                visit(row, words);
            }
        });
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

    fn spectra<'s>(&self, kept: &'s mut Option<Spectra>) -> Option<&'s mut Spectra> {
        let extent = &self.cone.stencil.extent;
        if !kept.as_ref().is_some_and(|spectra| spectra.serves(extent)) {
            let mut new = Spectra::new(extent, &self.largest, self.max_memory)?;
            if let Some(old) = kept.take() {
                new.inherit(old);
            }
            *kept = Some(new);
        }
        kept.as_mut()
    }

    /// Takes from `nodes` those of the patches where transforms cost less than so many cycles for
    /// `each` node, and returns those of them that pass.
    fn by_transforms(
        &self,
        nodes: &mut Nodes,
        ranges: &[Range<usize>],
        (spectra, each): (&mut Spectra, f64),
        by_totals: &SiftRow<'_>,
    ) -> Option<Nodes> {
        let (shape, steps, last) =
            (Coords::from_slice(spectra.shape()), spectra.steps.clone(), ranges.len() - 1);
        let counts = coords::zip_with(&self.tier.shape, &steps, usize::div_ceil);
        let corners: Vec<_> = coords::positions(&counts)
            .map(|index| coords::zip_with(&index, &steps, |a, b| a * b))
            .collect();
        // The nodes whose cones begin in the patch at `corner`, and where the first one's does.
        let patch = |corner: &Coords| {
            let (mut patch, mut at) = (Patch { first: corner.clone(), sides: corner.clone() }, 0);
            for (axis, range) in ranges.iter().enumerate() {
                let own = corner[axis] as isize - self.cone.corner[axis];
                let (start, end) = (
                    own.max(range.start as isize),
                    (own + steps[axis] as isize).min(range.end as isize),
                );
                (patch.first[axis], patch.sides[axis]) =
                    (start as usize, (end - start).max(0) as usize);
                at = at * shape[axis] + (start - own) as usize;
            }
            (patch, at)
        };
        let transform = Spectra::cycles(&shape);
        let saving = |(pair, corners): (usize, &[Coords])| {
            let count: usize = corners.iter().map(|corner| patch(corner).0.count(nodes)).sum();
            count as f64 * (each - 1.5) - transform * if spectra.has(pair) { 1.0 } else { 2.0 }
        };
        let savings: Vec<_> = corners.chunks(2).enumerate().map(saving).collect();
        if savings.iter().map(|saving| saving.max(0.0)).sum::<f64>() <= transform {
            return None;
        }

        spectra.choose(self.cone);
        let (mut passed, rows) =
            (Nodes::none(nodes.shape()), Coords::from_slice(&nodes.shape()[..last]));
        let mut given = [0.0; 64 + NODE_LANES];
        for (pair, corners) in corners
            .chunks(2)
            .enumerate()
            .filter(|(pair, _)| savings[*pair] > 0.0 && !(self.cancelled)())
        {
            let (products, error) = spectra.products(self.tier, pair, corners);
            for (index, (patch, first)) in corners.iter().map(patch).enumerate() {
                patch.each_stretch(&shape, &rows, &mut |Stretch { position, row, at, len }| {
                    let mut alive = [nodes.bits(row, position[last], len)];
                    if alive == [0] {
                        return;
                    }
                    let products = given.iter_mut().zip(&products[first + at..][..len]);
                    match index {
                        0 => products.for_each(|(given, pair)| *given = pair.re + error),
                        _ => products.for_each(|(given, pair)| *given = pair.im + error),
                    }
                    nodes.flip(row, position[last], alive[0]);
                    by_totals(position, Products::Given(&given), &mut alive);
                    passed.flip(row, position[last], alive[0]);
                });
            }
        }
        Some(passed)
    }
}
