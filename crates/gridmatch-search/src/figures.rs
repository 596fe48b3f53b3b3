//! The variants as the engines see them, compiled once for each kind of text.

use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::Reading;
use gridmatch_core::{Result, View};
use gridmatch_engines::{Compiled, FigureSink, Figures};

use crate::frame::{Axes, Frame, lift};
use crate::pattern::Variant;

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
    pub fn compiled(&self, variants: &Arc<[Variant]>, kind: TextKind) -> Arc<Compiled> {
        let mut cache = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, compiled)) = cache.iter().find(|(known, _)| *known == kind) {
            return compiled.clone();
        }
        let framed = Framed { variants: variants.clone(), kind: kind.clone() };
        let compiled = Arc::new(Compiled::new(kind.reading.clone(), Box::new(framed)));
        cache.insert(0, (kind, compiled.clone()));
        cache.truncate(CACHED_KINDS);
        compiled
    }
}

struct Framed {
    variants: Arc<[Variant]>,
    kind: TextKind,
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

    fn show(&self, variant: usize, sink: &mut FigureSink<'_>) -> Result<()> {
        let figure = &self.variants[variant].figure;
        let wildcards = figure.wildcards.as_ref().map(|flags| {
            View::with_layout(flags.as_slice(), self.place(flags.view().layout().clone())?)
        });
        sink(&self.place(figure.cells.grid())?, wildcards.transpose()?.as_ref())
    }
}
