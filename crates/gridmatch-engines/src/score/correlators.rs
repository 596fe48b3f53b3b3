//! Where survivors are so many that transforms cost less than taking them one by one.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::coords::{self, Coords};

use super::correlator::{BUFFERS, Correlator};
use super::fourier::{Pair, patch_shape};
use super::nodes::Nodes;
use super::patch::Patch;
use super::template::Template;
use crate::cache::Cache;

/// A patch of more cells gains little, but where the pattern itself is that large.
const MAX_CELLS: usize = 1 << 22;

/// The correlators of one search, as far as they fit.
pub(super) struct Correlators {
    kept: Mutex<HashMap<usize, Arc<Correlator>>>,
    budget: Cache,
    /// What one thread may take for its buffers and one correlator.
    max_memory: usize,
    /// Whether transforms are used even where they do not pay.
    is_forced: bool,
}

/// A template that could be correlated with some positions.
pub(super) struct Offer<'a> {
    pub variant: usize,
    pub template: &'a Template,
    /// The shape of the largest tile.
    pub largest: &'a [usize],
    /// What a position costs without transforms.
    pub cycles: usize,
}

impl Correlators {
    pub fn new(max_memory: usize, is_forced: bool) -> Self {
        let (kept, budget) = (Mutex::default(), Cache::new(max_memory / 8));
        Self { kept, budget, max_memory: max_memory / 8 * 3, is_forced }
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
        let (stencil, channels) = (&offer.template.stencil, offer.template.channels.len());
        let extent = &stencil.extent;
        // No patch is smaller than the weights, and choosing one takes some 20,000 cycles.
        let least = Correlator::cycles(stencil, channels, extent)[0] + 2e4;
        if !self.is_forced && (count as f64) * (offer.cycles as f64) < 4.0 * least {
            return None;
        }
        let kept = || self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let known = kept().get(&offer.variant).cloned();
        let shape = match &known {
            Some(correlator) => correlator.shape().into(),
            None => self.shape(extent, channels, offer.largest)?,
        };
        let [each, making] = Correlator::cycles(stencil, channels, &shape);
        let steps = coords::zip_with(&shape, extent, |side, extent| side + 1 - extent);
        let counts: Coords =
            ranges.iter().zip(&steps).map(|(range, &step)| range.len().div_ceil(step)).collect();

        let (mut patches, mut saved) = (Vec::new(), if known.is_some() { 0.0 } else { -making });
        for index in coords::positions(&counts) {
            let first: Coords = (0..shape.len())
                .map(|axis| ranges[axis].start + index[axis] * steps[axis])
                .collect();
            let sides = (0..shape.len())
                .map(|axis| steps[axis].min(ranges[axis].end - first[axis]))
                .collect();
            let patch = Patch { first, sides };
            let inside = patch.count(nodes);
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
            let made = Arc::new(Correlator::new(offer.template, shape));
            if self.budget.take(made.size()) {
                kept().insert(offer.variant, made.clone());
            }
            made
        });
        Some((correlator, patches))
    }
}
