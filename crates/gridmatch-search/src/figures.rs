//! The variants as the engines see them, compiled once for each kind of text.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::Reading;
use gridmatch_core::coords;
use gridmatch_core::{Layout, Result, View};
use gridmatch_engines::{Compiled, FigureSink, Figures, Outline, Twin};

use crate::SearcherBuilder;
use crate::frame::{Axes, Frame, lift};
use crate::pose::{Variant, check_scorable, in_quarters};
use crate::room::{POSE_BYTES, Room};

/// The kinds of text for which compiled patterns are kept. A folder seldom mixes more.
const CACHED_KINDS: usize = 4;

/// All that compiled patterns depend on, of a text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextKind {
    pub reading: Reading,
    pub frame: Frame,
    pub trailing_axes: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Cache(Mutex<Vec<(TextKind, Arc<Compiled>)>>);

impl Cache {
    /// The variants for this `kind` of text, and what is left of `room` once they are all kept.
    pub fn compiled(
        &self,
        variants: &Arc<[Variant]>,
        kind: TextKind,
        options: &SearcherBuilder,
        room: Room,
    ) -> Result<(Arc<Compiled>, Room)> {
        let rule_bytes =
            |variant: &Variant| kind.reading.rule_bytes(coords::volume(&variant.shape));
        let rules = variants.iter().map(rule_bytes).fold(0, usize::saturating_add);
        let scores = if options.model.counts_errors() { 0 } else { room.for_scores() };
        let shares = [rules.min(room.for_rules()), scores];
        let room = room.without(shares[0] + shares[1])?;

        let mut cache = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = cache.iter().position(|(known, _)| *known == kind) {
            cache[..=known].rotate_right(1);
        } else {
            admit(variants, &kind.reading, options)?;
            let framed =
                Framed { variants: variants.clone(), kind: kind.clone(), twins: twins(variants) };
            let compiled = Compiled::new(kind.reading.clone(), Arc::new(framed), shares);
            cache.insert(0, (kind, Arc::new(compiled)));
        }
        // Other kinds stay while they are small.
        let (mut kinds, mut others) = (1, 0);
        while let Some((_, other)) = cache.get(kinds).filter(|_| kinds < CACHED_KINDS) {
            let more = others + other.kept_bytes() + variants.len() * POSE_BYTES / 2;
            if more > room.for_other_texts().min(room.left()) {
                break;
            }
            (kinds, others) = (kinds + 1, more);
        }
        cache.truncate(kinds);
        Ok((cache[0].1.clone(), room.without(others)?))
    }
}

/// Refuses a pattern that cannot be laid on such a text, even if it would not fit.
fn admit(variants: &[Variant], reading: &Reading, options: &SearcherBuilder) -> Result<()> {
    for own in variants.chunk_by(|a, b| a.pattern == b.pattern) {
        let (original, pattern) = (own[0].original(), own[0].pattern);
        reading.admit(&original.cells.grid())?;
        // Rounding can leave a pattern flat.
        if !options.model.counts_errors() && reading.rounds(&original.cells.grid()) {
            check_scorable(&original.values_for(reading)?, pattern)?;
        }
    }
    Ok(())
}

struct Framed {
    variants: Arc<[Variant]>,
    kind: TextKind,
    twins: Vec<Option<Twin>>,
}

/// For each variant, an earlier one that has the same cells but for whole quarter turns.
fn twins(variants: &[Variant]) -> Vec<Option<Twin>> {
    let mut firsts = BTreeMap::new();
    let twin = |(index, own): (usize, &Variant)| {
        let (degrees, quarters) = in_quarters(own.transform.degrees());
        // Those are resized after they are turned.
        if own.is_quarter_turn() {
            return None;
        }
        let key = (own.pattern, own.transform.scale().to_bits(), degrees.to_bits());
        let (variant, before) = *firsts.entry(key).or_insert((index, quarters));
        (variant != index).then_some(Twin { variant, quarters: (4 + quarters - before) % 4 })
    };
    variants.iter().enumerate().map(twin).collect()
}

impl Framed {
    fn place<A: Axes>(&self, array: A) -> Result<A> {
        let TextKind { frame, trailing_axes, .. } = &self.kind;
        frame.apply(lift(array, frame.text_axes(), *trailing_axes)?)
    }
}

impl Figures for Framed {
    fn count(&self) -> usize {
        self.variants.len()
    }

    fn outline(&self, variant: usize) -> Outline {
        let Variant { pattern, transform, ref shape, .. } = self.variants[variant];
        let layout = Layout::row_major(shape).and_then(|layout| self.place(layout));
        let layout = layout.expect("the search has placed it");
        let keeps_last_axes = matches!(
            (&shape[..], layout.strides()),
            (&[.., height, width], &[.., stride, 1]) if height.min(width) > 1 && stride == width as isize
        ) && layout.shape().last_chunk::<2>() == shape.last_chunk();
        let twin = self.twins[variant].filter(|_| keeps_last_axes);
        Outline { pattern, transform, shape: layout.shape().into(), twin }
    }

    fn show(&self, variant: usize, sink: &mut FigureSink<'_>) -> Result<()> {
        let figure = self.variants[variant].figure()?;
        let wildcards = figure.wildcards.as_ref().map(|flags| {
            View::with_layout(flags.as_slice(), self.place(flags.view().layout().clone())?)
        });
        sink(&self.place(figure.cells.grid())?, wildcards.transpose()?.as_ref())
    }
}
