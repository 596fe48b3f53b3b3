//! The published algorithms, as engines.

mod catalogue;
mod memory;
mod symbols;

use std::ops::ControlFlow;

use crate::counting::engine::{Engine, Job, Setup};
use crate::counting::scratch::Scratch;
use crate::log::Step;
use gridmatch_core::cells::Tile;
use gridmatch_core::coords::Coords;
use gridmatch_core::{Error, Layout, Result, Sample, Sink, View};
use gridmatch_simd::VectorKey;

use self::catalogue::{Limits, Published};
pub(crate) use self::memory::{bytes_per_pattern_cell, thread_bytes};
use self::symbols::Symbols;
use crate::algorithm::Algorithm;

/// The engine for one of the published algorithms, or the reason why it cannot serve.
///
/// It sees the text's own axes, and the pattern with as many. It must accept any job whose
/// `max_errors` is the setup's or lower, and report only ends from the job's `first_end` on.
#[inline(never)]
pub(crate) fn build<K: VectorKey>(
    algorithm: Algorithm,
    setup: &Setup<K>,
) -> Result<Box<dyn Engine<K>>> {
    let rule = &*setup.rule;
    let (ignored_axes, shape) = catalogue::admit(algorithm, setup)?;
    let refusal = |cause| {
        Error::unsupported(
            algorithm.name(),
            format!("it needs cells to be equal or not, and {cause}"),
        )
    };
    if rule.significant_cells() < rule.cells() {
        return Err(refusal("the pattern has wildcards"));
    }
    let limits = Limits::of(setup);
    let keys = symbols::exact_keys(rule).unwrap_or_default();
    let compared = if let Some(keys) = u8::recover(K::erase(&keys)).filter(|keys| !keys.is_empty())
    {
        Compared::Bytes(Published::new(algorithm, View::new(keys, shape)?, &limits)?)
    } else if let Some(keys) = u32::recover(K::erase(&keys)).filter(|keys| !keys.is_empty()) {
        Compared::Words(Published::new(algorithm, View::new(keys, shape)?, &limits)?)
    } else {
        let (symbols, pattern) = Symbols::new(rule)
            .ok_or_else(|| refusal("with this tolerance a value can match unequal cells"))?;
        Compared::Symbols(symbols, Published::new(algorithm, View::new(&pattern, shape)?, &limits)?)
    };
    Ok(Box::new(PaperEngine { compared, ignored_axes }))
}

struct PaperEngine<K> {
    compared: Compared<K>,
    /// Leading axes of length 1 in both arrays, which the algorithm does not see.
    ignored_axes: usize,
}

/// What the algorithm compares. The algorithms are compiled for two types only, which keeps the
/// build short.
enum Compared<K> {
    /// The text's own keys, with no copy, so that an algorithm that skips cells never reads them.
    Bytes(Published<u8>),
    Words(Published<u32>),
    Symbols(Symbols<K>, Published<u32>),
}

impl<K: VectorKey> PaperEngine<K> {
    fn keys<'a, T: Sample>(&self, tile: &Tile<'a, K>) -> Result<View<'a, T>> {
        let keys = T::recover(K::erase(tile.keys())).expect("the pattern's keys are of this type");
        let strides: Vec<_> = tile.strides().iter().map(|&stride| stride as isize).collect();
        let from = self.ignored_axes;
        View::with_layout(keys, Layout::strided(&tile.shape()[from..], &strides[from..])?)
    }

    fn run(&self, job: &Job<'_, K>, sink: &mut Sink<'_>) -> Result<()> {
        let mut end = Coords::from_elem(1, job.first_end.len());
        let mut report = |seen: &[usize], distance| {
            end[self.ignored_axes..].copy_from_slice(seen);
            let is_owned = end.iter().zip(job.first_end).all(|(end, first)| end >= first);
            if (job.cancelled)() {
                ControlFlow::Break(())
            } else if is_owned && distance <= job.max_errors {
                sink(&end, distance)
            } else {
                ControlFlow::Continue(())
            }
        };
        match &self.compared {
            Compared::Bytes(published) => published.search(self.keys(&job.tile)?, &mut report),
            Compared::Words(published) => published.search(self.keys(&job.tile)?, &mut report),
            Compared::Symbols(symbols, published) => {
                let text = symbols.encode(&job.tile);
                published
                    .search(View::new(&text, &job.tile.shape()[self.ignored_axes..])?, &mut report)
            }
        }
    }
}

impl<K: VectorKey> Engine<K> for PaperEngine<K> {
    fn search(&self, job: &Job<'_, K>, _: &mut Scratch<K>, sink: &mut Sink<'_>) -> Result<()> {
        job.decide(Step::Forced, job.end_count(), sink, |sink| self.run(job, sink))
    }
}
