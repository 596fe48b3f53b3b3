//! All that a searcher knows before it sees a text.

use std::sync::Arc;

use gridmatch_core::cells::Criteria;
use gridmatch_core::coords::Coords;
use gridmatch_core::{Error, Layout, Result};
use gridmatch_engines::{Cache, Compiled};
use gridmatch_simd::Kernels;

use super::compiled::{ByKind, TextKind};
use super::kept::Kept;
use super::source::Pattern;
use super::variant::Variant;
use super::variant_builder::VariantBuilder;
use crate::axes::{largest_shape, lift};
use crate::memory::Budget;
use crate::options::Options;

#[derive(Debug)]
pub(crate) struct Prepared {
    pub options: Options,
    pub criteria: Criteria,
    pub kernels: Kernels,
    pub variants: Arc<[Variant]>,
    /// The most channels in any pattern.
    pub channels: usize,
    /// What the variants leave of the memory limit.
    pub budget: Budget,
    /// The most that making the cells of a variant takes.
    pub posing_bytes: usize,
    /// What verdicts keep of each variant.
    pub for_verdicts: Kept,
    /// Whether some pose has two variants, of which the better is the match.
    pub has_alternatives: bool,
    /// For each pass that a search takes, whether it is the one for outlines, which are sought in grey.
    pub passes: &'static [bool],
    compiled: ByKind,
}

impl Prepared {
    pub fn new(options: &Options, patterns: &[Pattern<'_>]) -> Result<Self> {
        options.check()?;
        let (criteria, kernels) = (options.criteria()?, options.kernels()?);
        if patterns.is_empty() {
            return Err(Error::invalid("patterns", "give at least one"));
        }
        let (mut variants, mut budget) = (Vec::new(), Budget::new(options.max_memory));
        let cache = &Arc::new(Cache::new(budget.for_poses()));
        for (index, pattern) in patterns.iter().enumerate() {
            let mut builder = VariantBuilder { index, options, criteria, cache, budget };
            variants.extend(builder.variants(pattern)?);
            budget = builder.budget;
        }
        let [kept, posing_bytes] = variants
            .iter()
            .map(Variant::cell_bytes)
            .fold([0usize; 2], |[all, most], [kept, making]| {
                [all.saturating_add(kept), most.max(making)]
            });
        budget = budget.without(kept.min(budget.for_poses()))?;
        let for_verdicts = match options.max_flaw {
            Some(_) => Kept::new(&variants, posing_bytes, &mut budget)?,
            None => Kept::default(),
        };
        let passes: &[bool] = match variants.iter().filter(|own| own.is_outline()).count() {
            0 => &[false],
            outlines if outlines == variants.len() => &[true],
            _ => &[false, true],
        };
        Ok(Self {
            for_verdicts,
            has_alternatives: variants.windows(2).any(|pair| pair[0].has_pose_of(&pair[1])),
            passes,
            options: options.clone(),
            criteria,
            kernels,
            channels: patterns.iter().map(|pattern| pattern.cells.channels()).fold(1, usize::max),
            variants: variants.into(),
            budget,
            posing_bytes,
            compiled: ByKind::default(),
        })
    }

    /// How the cells of a text are read, for outlines or for other patterns.
    pub fn criteria_for(&self, outlines: bool) -> Criteria {
        if outlines { self.criteria.with_gray(true) } else { self.criteria }
    }

    /// Whether no match can be given out before all are known.
    pub fn holds_back(&self) -> bool {
        self.options.selects_by_rank() || self.passes.len() > 1
    }

    /// Along each axis of a text of shape `text`, how many cells before an end's own can affect it.
    pub fn overlap(&self, text: &[usize], trailing_axes: bool) -> Result<Vec<usize>> {
        let shapes = self.shapes_in(text, trailing_axes)?;
        let context = |(shape, variant): (&Coords, &Variant)| {
            self.options.model.family().context(shape, variant.limit.max_errors)
        };
        let contexts: Vec<_> = shapes.iter().zip(&*self.variants).map(context).collect();
        Ok(largest_shape(&contexts).iter().map(|cells| cells - 1).collect())
    }

    /// Each variant's shape, with as many axes as a text of shape `text`.
    pub fn shapes_in(&self, text: &[usize], trailing_axes: bool) -> Result<Vec<Coords>> {
        self.options.check_axes(text.len())?;
        let lifted = |variant: &Variant| {
            if variant.shape.len() > text.len() {
                return Err(Error::TooManyAxes {
                    pattern: variant.shape.to_vec(),
                    text: text.to_vec(),
                });
            }
            Ok(lift(Layout::row_major(&variant.shape)?, text.len(), trailing_axes)?.shape().into())
        };
        self.variants.iter().map(lifted).collect()
    }

    /// The variants, compiled for texts of this kind, and the memory that is left beside them.
    pub fn compiled(&self, kind: TextKind) -> Result<(Arc<Compiled>, Budget)> {
        self.compiled.compiled(&self.variants, kind, &self.options, self.budget)
    }
}
