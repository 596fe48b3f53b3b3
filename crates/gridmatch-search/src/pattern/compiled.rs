//! The variants as the engines see them, compiled once for each kind of text.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::Reading;
use gridmatch_core::coords;
use gridmatch_core::{Layout, Result, View};
use gridmatch_engines::{CellSink, Compiled, QuarterTurn, VariantInfo, Variants};

use super::turn::in_quarters;
use super::variant::Variant;
use super::variant_builder::check_scorable;
use crate::axes::{Axes, AxisOrder, lift};
use crate::memory::{Budget, POSE_BYTES};
use crate::options::Options;

/// The kinds of text for which compiled patterns are kept. A folder seldom mixes more.
const CACHED_KINDS: usize = 4;

/// All that compiled patterns depend on, of a text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextKind {
    pub reading: Reading,
    pub order: AxisOrder,
    pub trailing_axes: bool,
    pub is_for_outlines: bool,
}

/// The compiled variants for the last few kinds of text, the latest first.
#[derive(Debug, Default)]
pub(crate) struct ByKind(Mutex<Vec<(TextKind, Arc<Compiled>)>>);

impl ByKind {
    /// The variants for this `kind` of text, and what is left of `budget` once they are all kept.
    pub fn compiled(
        &self,
        variants: &Arc<[Variant]>,
        kind: TextKind,
        options: &Options,
        budget: Budget,
    ) -> Result<(Arc<Compiled>, Budget)> {
        let rule_bytes =
            |variant: &Variant| kind.reading.rule_bytes(coords::volume(&variant.shape));
        let rules = variants.iter().map(rule_bytes).fold(0, usize::saturating_add);
        let scores = if options.model.counts_errors() { 0 } else { budget.for_scores() };
        let shares = [rules.min(budget.for_rules()), scores];
        let budget = budget.without(shares[0] + shares[1])?;

        let mut cache = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache.iter().position(|(known, _)| *known == kind) {
            cache[..=known].rotate_right(1);
        } else {
            admit(variants, &kind, options)?;
            let arranged = Arranged {
                variants: variants.clone(),
                kind: kind.clone(),
                turns_of: turns_of(variants),
            };
            let compiled = Compiled::new(kind.reading.clone(), Arc::new(arranged), shares);
            cache.insert(0, (kind, Arc::new(compiled)));
        }
        // Other kinds stay while they are small.
        let (mut kinds, mut others) = (1, 0);
        while let Some((_, other)) = cache.get(kinds).filter(|_| kinds < CACHED_KINDS) {
            other.free_buffers();
            let more = others + other.kept_bytes() + variants.len() * POSE_BYTES / 2;
            if more > budget.for_other_texts().min(budget.left()) {
                break;
            }
            (kinds, others) = (kinds + 1, more);
        }
        cache.truncate(kinds);
        Ok((cache[0].1.clone(), budget.without(others)?))
    }
}

/// Refuses a pattern that cannot be laid on such a text, even if it would not fit.
fn admit(variants: &[Variant], kind: &TextKind, options: &Options) -> Result<()> {
    let reading = &kind.reading;
    for own in variants.chunk_by(|a, b| a.pattern == b.pattern) {
        let (original, pattern) = (own[0].original(), own[0].pattern);
        // Outlines are read in grey, in a pass that leaves the other patterns out.
        if own[0].is_outline() != kind.is_for_outlines {
            continue;
        }
        reading.admit(&original.cells.grid())?;
        // Rounding can leave a pattern flat.
        if !options.model.counts_errors() && reading.rounds(&original.cells.grid()) {
            check_scorable(&original.values_for(reading)?, pattern)?;
        }
    }
    Ok(())
}

/// The variants in the engines' axis order.
struct Arranged {
    variants: Arc<[Variant]>,
    kind: TextKind,
    turns_of: Vec<Option<QuarterTurn>>,
}

/// For each variant, an earlier one that has the same cells but for whole quarter turns.
fn turns_of(variants: &[Variant]) -> Vec<Option<QuarterTurn>> {
    let mut firsts = BTreeMap::new();
    let turn_of = |(index, own): (usize, &Variant)| {
        let (degrees, quarters) = in_quarters(own.transform.degrees());
        // Those are resized after they are turned.
        if own.is_quarter_turn() {
            return None;
        }
        let size = (own.transform.scale().to_bits(), own.is_smooth());
        let key = (own.pattern, own.transform.is_inverted(), size, degrees.to_bits());
        let (variant, before) = *firsts.entry(key).or_insert((index, quarters));
        (variant != index).then_some(QuarterTurn { variant, quarters: (4 + quarters - before) % 4 })
    };
    variants.iter().enumerate().map(turn_of).collect()
}

impl Arranged {
    fn place<A: Axes>(&self, array: A) -> Result<A> {
        let TextKind { order, trailing_axes, .. } = &self.kind;
        order.apply(lift(array, order.text_axes(), *trailing_axes)?)
    }
}

impl Variants for Arranged {
    fn count(&self) -> usize {
        self.variants.len()
    }

    fn info(&self, variant: usize) -> VariantInfo {
        let Variant { pattern, transform, ref shape, .. } = self.variants[variant];
        let layout = Layout::row_major(shape).and_then(|layout| self.place(layout));
        let layout = layout.expect("the search has placed it");
        let keeps_last_axes = matches!(
            (&shape[..], layout.strides()),
            (&[.., height, width], &[.., stride, 1]) if height.min(width) > 1 && stride == width as isize
        ) && layout.shape().last_chunk::<2>() == shape.last_chunk();
        let turn_of = self.turns_of[variant].filter(|_| keeps_last_axes);
        // To the engines, a negative is a pattern of its own.
        let pattern = 2 * pattern + usize::from(transform.is_inverted());
        VariantInfo { pattern, transform, shape: layout.shape().into(), turn_of }
    }

    fn show(&self, variant: usize, sink: &mut CellSink<'_>) -> Result<()> {
        let masked = self.variants[variant].masked()?;
        let wildcards = masked.wildcards.as_ref().map(|flags| {
            View::with_layout(flags.as_slice(), self.place(flags.view().layout().clone())?)
        });
        sink(&self.place(masked.cells.grid())?, wildcards.transpose()?.as_ref())
    }
}
