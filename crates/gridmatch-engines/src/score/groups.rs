//! Poses that are near enough to share a cone, as a tree with one depth for each tier.
//!
//! A node already spans shifts of up to a block. Poses whose rims are less far apart widen its cone
//! little, so each coarser tier can take in more of them.

use std::collections::BTreeMap;

use gridmatch_core::coords::{self, Coords};

use super::cone::Cone;
use crate::cache::Slot;
use crate::variants::VariantInfo;

/// How far apart the corners of a group's poses may be, in blocks.
const REACH: f64 = 1.0;

#[derive(Debug)]
pub(super) struct Group {
    pub tier: usize,
    pub variants: Vec<usize>,
    /// The groups of the next finer tier. At tier 0 there are none, and one variant.
    pub children: Vec<Group>,
    pub cone: Slot<Option<Cone>>,
    /// At tier 1, the cone of each shift alone.
    pub singles: Vec<Slot<Option<Cone>>>,
}

/// Sorts the variants of a search into groups.
pub(super) struct Grouper<'a> {
    outlines: &'a [VariantInfo],
    blocks: &'a [Coords],
    /// For each variant, the [anchor](super::shifts::Pose) that lines it up with its group's others.
    pub anchors: Vec<Coords>,
}

impl<'a> Grouper<'a> {
    pub fn new(outlines: &'a [VariantInfo], blocks: &'a [Coords]) -> Self {
        Self { outlines, blocks, anchors: vec![Coords::new(); outlines.len()] }
    }

    /// The groups of the coarsest tier, for the variants of one pattern.
    pub fn roots(&mut self, variants: &[usize]) -> Vec<Group> {
        // Half the diagonal at size 1, taken from the variant with the tightest box.
        let radius = |&variant: &usize| {
            let VariantInfo { shape, transform, .. } = &self.outlines[variant];
            shape.iter().map(|&side| (side as f64).powi(2)).sum::<f64>().sqrt()
                / 2.0
                / transform.scale()
        };
        let radius = variants.iter().map(radius).fold(f64::INFINITY, f64::min);
        let roots = self.split(variants, self.blocks.len() - 1, radius);
        for root in &roots {
            let shapes = || root.variants.iter().map(|&variant| &self.outlines[variant].shape);
            let least = shapes().fold(None, |least: Option<Coords>, shape| {
                Some(coords::zip_with(least.as_ref().unwrap_or(shape), shape, usize::min))
            });
            for (&variant, shape) in root.variants.iter().zip(shapes()) {
                let least = least.as_ref().unwrap_or(shape);
                self.anchors[variant] =
                    coords::zip_with(shape, least, |own, least| (own - least) / 2);
            }
        }
        roots
    }

    fn split(&self, variants: &[usize], tier: usize, radius: f64) -> Vec<Group> {
        let reach = REACH * self.blocks[tier].iter().copied().max().unwrap_or(1) as f64;
        let scales = variants.iter().map(|&variant| self.outlines[variant].transform.scale());
        let largest = scales.fold(0.0, f64::max);
        let mut bins = BTreeMap::<_, Vec<usize>>::new();
        for &variant in variants {
            let transform = self.outlines[variant].transform;
            let along = [transform.degrees().to_radians() * largest, transform.scale()];
            let alone = if tier == 0 { variant } else { 0 };
            let bin =
                (transform.is_mirrored(), along.map(|at| (at * radius / reach) as usize), alone);
            bins.entry(bin).or_default().push(variant);
        }
        let group = |variants: Vec<usize>| {
            let children =
                if tier == 0 { Vec::new() } else { self.split(&variants, tier - 1, radius) };
            let shifts = if tier == 1 { coords::volume(&self.blocks[1]) } else { 0 };
            let singles = (0..shifts).map(|_| Slot::default()).collect();
            Group { tier, variants, children, singles, cone: Slot::default() }
        };
        bins.into_values().map(group).collect()
    }
}
