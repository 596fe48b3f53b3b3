//! The tree of poses. Those that are near enough share one bound at a level of the pyramid.
//!
//! A bound already allows for the shifts within half a block. Poses whose corners are no further
//! apart than that loosen it little, so each coarser level can take in more of them.

use std::collections::BTreeMap;

use gridmatch_core::coords::{self, Coords};

use crate::variants::VariantInfo;

/// How far apart the corners of a group's poses may be, in blocks. By hand.
const REACH: f64 = 0.75;

#[derive(Debug)]
pub(in crate::score) struct Group {
    /// Its number among all the groups.
    pub number: usize,
    pub level: usize,
    pub variants: Vec<usize>,
    /// The groups of the next finer level. At level 0 there are none, and one variant.
    pub children: Vec<Group>,
}

/// Sorts the variants of a search into groups.
pub(in crate::score) struct Grouper<'a> {
    info: &'a [VariantInfo],
    blocks: &'a [Coords],
    /// The groups so far.
    pub count: usize,
    /// For each variant, the cell that lies on a node. It lines up a group's poses by their middles.
    pub anchors: Vec<Coords>,
}

impl<'a> Grouper<'a> {
    pub fn new(info: &'a [VariantInfo], blocks: &'a [Coords]) -> Self {
        Self { info, blocks, count: 0, anchors: vec![Coords::new(); info.len()] }
    }

    /// The groups of the coarsest level, for the variants of one pattern.
    pub fn roots(&mut self, variants: &[usize]) -> Vec<Group> {
        // Half the diagonal at size 1, taken from the variant with the tightest box.
        let radius = |&variant: &usize| {
            let VariantInfo { shape, transform, .. } = &self.info[variant];
            shape.iter().map(|&side| (side as f64).powi(2)).sum::<f64>().sqrt()
                / 2.0
                / transform.scale()
        };
        let radius = variants.iter().map(radius).fold(f64::INFINITY, f64::min);
        let roots = self.split(variants, self.blocks.len() - 1, radius);
        for root in &roots {
            let shapes = || root.variants.iter().map(|&variant| &self.info[variant].shape);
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

    fn split(&mut self, variants: &[usize], level: usize, radius: f64) -> Vec<Group> {
        let reach = REACH * self.blocks[level].iter().copied().max().unwrap_or(1) as f64;
        let scales = variants.iter().map(|&variant| self.info[variant].transform.scale());
        let largest = scales.fold(0.0, f64::max);
        let mut bins = BTreeMap::<_, Vec<usize>>::new();
        for &variant in variants {
            let transform = self.info[variant].transform;
            let along = [transform.degrees().to_radians() * largest, transform.scale()];
            let alone = if level == 0 { variant } else { 0 };
            let bin =
                (transform.is_mirrored(), along.map(|at| (at * radius / reach) as usize), alone);
            bins.entry(bin).or_default().push(variant);
        }
        let group = |variants: Vec<usize>| {
            let children =
                if level == 0 { Vec::new() } else { self.split(&variants, level - 1, radius) };
            self.count += 1;
            Group { number: self.count - 1, level, variants, children }
        };
        bins.into_values().map(group).collect()
    }
}
