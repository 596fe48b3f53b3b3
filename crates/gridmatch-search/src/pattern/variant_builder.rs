//! From a pattern and the options to its variants: one for each polarity, turn and size.

use std::collections::HashSet;
use std::sync::Arc;

use gridmatch_core::cells::{Alpha, Criteria, Values};
use gridmatch_core::coords::{self, display};
use gridmatch_core::{Error, Grid, Result};
use gridmatch_engines::{Cache, Limit, Slot};

use super::masked::Masked;
use super::negative::negative;
use super::outline::outline;
use super::scale::scaled_shape;
use super::source::Pattern;
use super::step::Steps;
use super::variant::{Size, Variant};
use crate::memory::{Budget, POSE_BYTES, charged};
use crate::options::{MaxErrors, Options, Orient, Polarity, check_count};

/// Distances are counted in 31 bits.
const MAX_CELLS: usize = i32::MAX as usize;

/// The least score, unless one is given or the best are asked for.
const DEFAULT_MIN_SCORE: f64 = 0.9;

/// The least score of a search that verifies. Thin lettering that is shifted by half a cell along both
/// axes scores about 0.73.
const VERIFIED_MIN_SCORE: f64 = 0.7;

/// Likewise at another size, where redrawn lettering scores from about 0.56.
const RESIZED_MIN_SCORE: f64 = 0.55;

/// A pattern in one polarity.
struct Form {
    original: Arc<Masked>,
    is_inverted: bool,
    is_outline: bool,
}

/// Makes the variants of one pattern.
pub(crate) struct VariantBuilder<'a> {
    /// The pattern's number.
    pub index: usize,
    pub options: &'a Options,
    pub criteria: Criteria,
    /// For the cells of all the patterns' poses.
    pub cache: &'a Arc<Cache>,
    /// What the patterns so far have left.
    pub budget: Budget,
}

impl VariantBuilder<'_> {
    /// The variants of `pattern`, by polarity, then by turn, and then by size.
    pub fn variants(&mut self, pattern: &Pattern<'_>) -> Result<Vec<Variant>> {
        self.check_pattern(&pattern.cells)?;
        let outline = self.outline(pattern)?;
        let is_outline = outline.is_some();
        let original = Arc::new(outline.map_or_else(|| self.original(pattern), Ok)?);
        let form = Form { original, is_inverted: false, is_outline };
        let mut variants = self.poses(&form)?;
        if is_outline || self.options.polarity == Polarity::Either {
            let original = Arc::new(negative(&form.original)?);
            variants.extend(self.poses(&Form { original, is_inverted: true, is_outline })?);
        }
        Ok(variants)
    }

    fn poses(&mut self, form: &Form) -> Result<Vec<Variant>> {
        let options = self.options;
        let original = &form.original;
        self.budget = self.budget.without(original.bytes())?;
        let has_open_step = options.scales.0.has_open_step()
            || options.angles.as_ref().is_some_and(|angles| angles.0.has_open_step());
        let is_optional = self.has_range();
        let is_scored = !options.model.counts_errors();
        let values =
            (is_optional || is_scored).then(|| original.values(self.criteria)).transpose()?;
        if let Some(values) = values.as_ref().filter(|_| is_scored) {
            check_scorable(values, self.index)?;
        }
        let steps = values
            .as_ref()
            .filter(|_| has_open_step)
            .map(|values| Steps::of(values, &original.shape()));
        let (sizes, turns) = (self.sizes(form, steps)?, self.turns(steps)?);
        check_count(
            if turns.len() > 8 { "angle" } else { "scale" },
            sizes.len() as f64 * turns.len() as f64,
        )?;
        let free = if self.index == 0 && !form.is_inverted { 16 * POSE_BYTES } else { 0 };
        self.budget = self.budget.without(charged(sizes.len() * turns.len() * POSE_BYTES, free))?;

        // Where errors are not counted, no pose of a range need be looked at before a search.
        let is_percent = matches!(options.max_errors, Some(MaxErrors::Percent(_)));
        let is_lazy = is_optional && is_scored && !is_percent;
        let drops_flat = is_optional && !values.is_some_and(|values| values.are_flat());
        let mut variants: Vec<Variant> = Vec::new();
        for &turn in &turns {
            for size in &sizes {
                let mut variant = Variant::new(self.index, size, turn, is_optional);
                self.check_size(&original.cells.grid(), &variant.shape)?;
                if (is_lazy || self.count_cells(&mut variant, drops_flat)?)
                    && !self.repeats(&variant, &variants)?
                {
                    variant.limit = self.limit(&variant);
                    variants.push(variant);
                }
            }
        }
        if variants.is_empty() {
            let option = if options.scales.0.is_range() { "scale" } else { "angle" };
            return Err(Error::invalid(option, "every pose leaves the pattern flat or empty"));
        }
        Ok(variants)
    }

    fn check_pattern(&self, cells: &Grid<'_>) -> Result<()> {
        let options = self.options;
        if cells.layout().is_empty() {
            return Err(Error::EmptyPattern { pattern: self.index });
        }
        if (options.orient != Orient::None || options.angles.is_some()) && cells.ndim() < 2 {
            let option = if options.angles.is_some() { "angle" } else { "orient" };
            return Err(Error::invalid(option, "a pattern needs two axes to be turned"));
        }
        self.check_size(cells, cells.shape())
    }

    /// A packed copy of the pattern, with its wildcards.
    fn packed(&self, pattern: &Pattern<'_>, alpha: Alpha) -> Result<Masked> {
        let cells = pattern.cells.to_buf();
        let wildcards = pattern.find_wildcards(self.index, alpha)?;
        pattern.check_intact()?;
        Ok(Masked { cells, wildcards })
    }

    /// What is sought in place of a pattern of one colour on transparency, which has no score.
    fn outline(&self, pattern: &Pattern<'_>) -> Result<Option<Masked>> {
        let Options { model, alpha, .. } = *self.options;
        if model.counts_errors() || alpha != Alpha::Mask || !pattern.cells.has_alpha() {
            return Ok(None);
        }
        outline(&self.packed(pattern, Alpha::Ignore)?)
    }

    fn original(&self, pattern: &Pattern<'_>) -> Result<Masked> {
        let masked = self.packed(pattern, self.options.alpha)?;
        if masked.wildcards.is_some() && masked.significant_cells() == 0 {
            return Err(Error::AllWildcards { pattern: self.index, by_alpha: false });
        }
        Ok(masked)
    }

    /// Sizes that round to one shape have the same cells, so only one of them is kept.
    fn sizes(&self, form: &Form, steps: Option<Steps>) -> Result<Vec<Arc<Size>>> {
        let Form { ref original, is_inverted, is_outline } = *form;
        let scales = &self.options.scales;
        self.check_size(&original.cells.grid(), &scaled_shape(original, self.largest_scale()))?;
        let values = scales.values(|scale| steps.map_or(0.0, |steps| steps.growth(scale)))?;
        let prefers_one = scales.0.is_range() && values.contains(&1.0);
        let (mut sizes, mut seen) = (Vec::new(), HashSet::new());
        for scale in values {
            let shape = scaled_shape(original, scale);
            let stands_for_one = prefers_one && scale != 1.0 && shape == original.shape();
            if stands_for_one || !seen.insert(shape.clone()) {
                continue;
            }
            let size = |is_smooth| {
                Arc::new(Size {
                    original: original.clone(),
                    is_inverted,
                    is_outline,
                    scale,
                    is_smooth,
                    shape: shape.clone(),
                    masked: Slot::default(),
                    cache: self.cache.clone(),
                })
            };
            let is_smooth = scale > 1.0 && !self.options.model.counts_errors();
            sizes.push(size(is_smooth));
            // Pixel art is enlarged by repeating its cells.
            if is_smooth && scale.fract() == 0.0 && !scales.0.is_range() {
                sizes.push(size(false));
            }
        }
        Ok(sizes)
    }

    fn has_range(&self) -> bool {
        let Options { scales, angles, .. } = self.options;
        scales.0.is_range() || angles.as_ref().is_some_and(|angles| angles.0.is_range())
    }

    fn largest_scale(&self) -> f64 {
        self.options.scales.0.given().into_iter().fold(0.0, f64::max)
    }

    /// Whether each turn is mirrored, and its degrees.
    fn turns(&self, steps: Option<Steps>) -> Result<Vec<(bool, f64)>> {
        let Some(angles) = &self.options.angles else {
            let forms = self.options.orient.forms();
            return Ok(forms
                .map(|(mirrored, quarters)| (mirrored, 90.0 * f64::from(quarters)))
                .collect());
        };
        let step = steps.map_or(0.0, |steps| steps.turn(self.largest_scale()));
        Ok(angles.values(step)?.into_iter().map(|degrees| (false, degrees)).collect())
    }

    /// Counts the cells of `variant`. Returns whether it has any to search for.
    fn count_cells(&self, variant: &mut Variant, drops_flat: bool) -> Result<bool> {
        let masked = variant.masked()?;
        variant.significant_cells = masked.significant_cells();
        if variant.is_optional {
            return Ok(variant.significant_cells > 0
                && !(drops_flat && masked.values(self.criteria)?.are_flat()));
        }
        if variant.significant_cells == 0 {
            return Err(Error::AllWildcards { pattern: self.index, by_alpha: false });
        }
        if !self.options.model.counts_errors() && !std::ptr::eq(&*masked, variant.original()) {
            check_scorable(&masked.values(self.criteria)?, self.index)?;
        }
        Ok(true)
    }

    /// Whether `variant` is a quarter turn or a mirror image that gives a `known` pattern again.
    fn repeats(&self, variant: &Variant, known: &[Variant]) -> Result<bool> {
        let known = if self.options.orient == Orient::None { &[] } else { known };
        for known in known.iter().filter(|known| known.shape == variant.shape) {
            if known.masked()?.equals(&*variant.masked()?, self.options.alpha) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn limit(&self, variant: &Variant) -> Limit {
        let Options { model, best, max_errors, min_score, .. } = *self.options;
        let unset = if model.counts_errors() && best.is_none() { 0 } else { usize::MAX };
        let max_errors =
            max_errors.unwrap_or(MaxErrors::Count(unset)).of(variant.significant_cells);
        let unset = match self.options.max_flaw {
            Some(_) if variant.is_resized() => RESIZED_MIN_SCORE,
            Some(_) => VERIFIED_MIN_SCORE,
            None if model.counts_errors() || best.is_some() => f64::NEG_INFINITY,
            None => DEFAULT_MIN_SCORE,
        };
        Limit {
            max_errors: max_errors.min(coords::volume(&variant.shape)),
            min_score: min_score.unwrap_or(unset),
        }
    }

    /// Refuses a variant of `shape` that is too large to count in, or to make and look at.
    fn check_size(&self, cells: &Grid<'_>, shape: &[usize]) -> Result<()> {
        let count = coords::volume(shape);
        let (options, making) = (self.options, Masked::making_bytes(cells, shape));
        let is_posed = options.orient != Orient::None
            || options.angles.is_some()
            || options.scales.0.given().iter().any(|&scale| scale != 1.0);
        // The pattern's own values are held while those of a pose are made, and so is the cache.
        let poses = match is_posed {
            true => making.saturating_add(self.budget.for_poses()),
            false => Masked::bytes_like(cells, count).saturating_add(count.saturating_mul(2)),
        };
        let values = match self.has_range() || !options.model.counts_errors() {
            true => count.max(cells.layout().len()).saturating_mul(32 * cells.channels()),
            false => 0,
        };
        self.budget.without(poses.saturating_add(values))?;
        if count > MAX_CELLS {
            return Err(Error::Layout(format!(
                "a pattern can have {MAX_CELLS} cells, not {}",
                display(shape)
            )));
        }
        Ok(())
    }
}

/// Refuses values that correlate with nothing.
pub(crate) fn check_scorable(values: &Values, pattern: usize) -> Result<()> {
    match (values.are_finite(), values.are_flat()) {
        (true, false) => Ok(()),
        (_, is_flat) => Err(Error::Unscorable { pattern, is_flat }),
    }
}
