//! One group's cones, laid on one level of a tile's pyramid.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{Bound, CONES, Kernels, Run};

use super::cones::Cones;
use crate::filter::survivors::{Survivors, Word};
use crate::score::nodes::Rows;
use crate::score::text::Level;

/// Rounding changes the coarse part and the residual, each on both sides of the inequality.
const ERRORS_IN_BOUND: f64 = 4.0;

pub(in crate::score) struct Pruner<'a> {
    cones: &'a Cones,
    level: &'a Level,
    strides: Coords,
    runs: Vec<Run>,
    least: f64,
    kernels: Kernels,
}

impl<'a> Pruner<'a> {
    /// A node passes if its blocks can have the `least` correlation.
    pub fn new(cones: &'a Cones, level: &'a Level, least: f64, kernels: Kernels) -> Self {
        let strides = coords::strides(&level.shape);
        let corner = cones.corner.iter().zip(&strides).map(|(&at, &stride)| at * stride as isize);
        let runs = cones.stencil.runs(&strides, corner.sum());
        Self { cones, level, strides, runs, least, kernels }
    }

    /// Drops the `nodes` of which no child can reach the bound.
    pub fn thin(&self, rows: &Rows, nodes: &mut Survivors, cancelled: &dyn Fn() -> bool) {
        let mut passed = vec![0; self.cones.children.len()];
        nodes.thin(|words| {
            for word in words.iter_mut().take_while(|_| !cancelled()) {
                self.prune(&rows.position(word.row), *word, &mut passed);
                word.bits = passed.iter().fold(0, |any, bits| any | bits);
            }
        });
    }

    /// Fills `passed` with a word for each child: the `nodes` whose child can reach the bound. They
    /// are in the `row` at this position.
    pub fn prune(&self, row: &[usize], nodes: Word, passed: &mut [u64]) {
        let blocks = self.cones.stencil.count();
        work::count(nodes.bits.count_ones() as usize * blocks);
        let at = coords::offset(row, &self.strides) + 64 * nodes.word;
        let text = self.level.blocks();
        for (children, passed) in self.cones.children.chunks(CONES).zip(passed.chunks_mut(CONES)) {
            let child = |index: usize| &children[index.min(children.len() - 1)];
            let absolute_error = self.level.absolute_error * (blocks as f64).sqrt();
            let bound = Bound {
                runs: &self.runs,
                cones: std::array::from_fn(child),
                least: self.least as f32,
                relative_error: (ERRORS_IN_BOUND * self.level.relative_error) as f32,
                absolute_error: (ERRORS_IN_BOUND * absolute_error) as f32,
            };
            passed
                .copy_from_slice(&self.kernels.prune(text, at, &bound, nodes.bits)[..passed.len()]);
        }
    }
}
