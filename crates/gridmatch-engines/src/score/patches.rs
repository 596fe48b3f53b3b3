//! Where survivors are so many that transforms cost less than taking them one by one.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::coords::{self, Coords};

use super::correlator::{BUFFERS, Correlator};
use super::fourier::{Pair, patch_shape};
use super::nodes::Nodes;
use super::stencil::Stencil;
use crate::stash::Budget;

/// A patch of more cells gains little, but where the pattern itself is that large.
const MAX_CELLS: usize = 1 << 22;

/// The correlators of one search, as far as they fit.
pub(super) struct Correlators {
    kept: Mutex<HashMap<usize, Arc<Correlator>>>,
    budget: Budget,
    /// What one thread may take for its buffers and one correlator.
    max_memory: usize,
    /// Whether transforms are used even where they do not pay.
    is_forced: bool,
}

/// Weights that could be correlated with some nodes.
pub(super) struct Offer<'a> {
    /// Tells these weights from the search's others.
    pub name: usize,
    pub stencil: &'a Stencil,
    pub channels: usize,
    /// The shape of the largest text that they will meet.
    pub largest: &'a [usize],
    /// What a node costs without transforms.
    pub cycles: usize,
    pub make: &'a dyn Fn(Coords) -> Correlator,
}

/// The nodes whose windows lie in one patch.
#[derive(Clone, Debug)]
pub(super) struct Patch {
    pub first: Coords,
    sides: Coords,
}

/// Up to 64 nodes in one row of a patch.
pub(super) struct Stretch<'a> {
    /// The position of the first, and its row in the set.
    pub position: &'a [usize],
    pub row: usize,
    /// Where the first is in the patch.
    pub at: usize,
    pub len: usize,
}

impl Patch {
    /// Visits all its nodes, in a patch of `shape` and in a set like `nodes`.
    pub fn each_stretch(
        &self,
        shape: &[usize],
        rows: &[usize],
        mut visit: impl FnMut(Stretch<'_>),
    ) {
        let (last, strides, row_strides) =
            (shape.len() - 1, coords::strides(shape), coords::strides(rows));
        let mut inside = coords::zeros(shape.len());
        loop {
            let (mut position, at) =
                (coords::add(&self.first, &inside), coords::offset(&inside, &strides));
            let row = coords::offset(&position, &row_strides);
            for done in (0..self.sides[last]).step_by(64) {
                position[last] = self.first[last] + done;
                visit(Stretch {
                    position: &position,
                    row,
                    at: at + done,
                    len: (self.sides[last] - done).min(64),
                });
            }
            if !coords::advance(&mut inside[..last], &self.sides[..last]) {
                return;
            }
        }
    }
}

impl Correlators {
    pub fn new(max_memory: usize, is_forced: bool) -> Self {
        let (kept, budget) = (Mutex::default(), Budget::new(max_memory / 4));
        Self { kept, budget, max_memory: max_memory / 2, is_forced }
    }

    /// The shape of the patches for these weights, unless none fits the memory.
    pub fn shape(&self, extent: &[usize], channels: usize, largest: &[usize]) -> Option<Coords> {
        let places = coords::zip_with(largest, extent, |side, extent| {
            (side + 1).saturating_sub(extent).max(1)
        });
        let max_cells = self.max_memory / (size_of::<Pair>() * (BUFFERS + channels + 1));
        patch_shape(extent, &places, max_cells.min(MAX_CELLS.max(4 * coords::volume(extent))))
    }

    /// The patches in which the offer pays, of those that cover `ranges`. They hold all `count` nodes.
    pub fn choose(
        &self,
        offer: &Offer<'_>,
        nodes: &Nodes,
        count: usize,
        ranges: &[Range<usize>],
    ) -> Option<(Arc<Correlator>, Vec<Patch>)> {
        let extent = &offer.stencil.extent;
        // No patch is smaller than the weights, and choosing one takes some 20,000 cycles.
        let least = Correlator::cycles(offer.stencil, offer.channels, extent)[0] + 2e4;
        if !self.is_forced && (count as f64) * (offer.cycles as f64) < 4.0 * least {
            return None;
        }
        let kept = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept().get(&offer.name).cloned();
        let shape = match &known {
            Some(correlator) => correlator.shape().into(),
            None => self.shape(extent, offer.channels, offer.largest)?,
        };
        let [each, making] = Correlator::cycles(offer.stencil, offer.channels, &shape);
        let steps = coords::zip_with(&shape, extent, |side, extent| side + 1 - extent);
        let counts: Coords =
            ranges.iter().zip(&steps).map(|(range, &step)| range.len().div_ceil(step)).collect();

        let (mut patches, mut saved) = (Vec::new(), if known.is_some() { 0.0 } else { -making });
        let rows = &nodes.shape()[..shape.len() - 1];
        for index in coords::positions(&counts) {
            let first: Coords = (0..shape.len())
                .map(|axis| ranges[axis].start + index[axis] * steps[axis])
                .collect();
            let sides = (0..shape.len())
                .map(|axis| steps[axis].min(ranges[axis].end - first[axis]))
                .collect();
            let (patch, mut inside) = (Patch { first, sides }, 0);
            patch.each_stretch(&shape, rows, |Stretch { position, row, len, .. }| {
                inside += nodes.bits(row, position[rows.len()], len).count_ones() as usize;
            });
            let saving = inside as f64 * offer.cycles as f64 - each;
            if saving > 0.0 || (self.is_forced && inside > 0) {
                saved += saving;
                patches.push(patch);
            }
        }
        // An odd patch costs as much as a pair.
        if patches.is_empty() || (saved < each * (patches.len() % 2) as f64 && !self.is_forced) {
            return None;
        }
        let correlator = known.unwrap_or_else(|| {
            let made = Arc::new((offer.make)(shape));
            if self.budget.take(made.size()) {
                kept().insert(offer.name, made.clone());
            }
            made
        });
        Some((correlator, patches))
    }
}
