//! The engine for `ncc` and `ccc`: a pyramid that cannot miss.
//!
//! An ordinary pyramid looks closer only where a small copy scores well, and so can lose a match.
//! This one looks closer wherever it cannot prove that nothing is there.
//!
//! ```text
//!   tier 3   one product bounds 8×8 positions, and several poses    9 terms for a 32×32 pattern
//!   tier 2   ... 4×4 positions, of those left                      49
//!   tier 1   ... 2×2                                              225
//!   tier 0   one position, on the shadow                         1024
//!   exact    one position, on every channel                      3072
//! ```
//!
//! Each tier costs 16 times as much for a position as the one above, and gets only what that left.
//! [`cone`] has the bound, and at tier 1 each of a node's positions gets a cone of its own too. Where
//! a tier is left with much, it [takes its sums](sift) from running totals and transforms. So does
//! the [last stage](decide), which makes the worst case O(N log M), and O(M) for each match.
//!
//! Only the correlation is bounded. Where the concordance is positive, it is no greater.

// From the bottom up.
mod nodes;
mod spare;
mod stencil;
mod sums;
mod template;
mod text;

// The definition.
mod exact;

// The bounds.
mod cone;
mod flat;
mod groups;
mod library;
mod pyramid;
mod shadow;
mod shifts;
mod totals;

// Transforms.
mod correlator;
mod correlators;
mod estimate;
mod fourier;
mod patch;
mod spectra;

// The search.
mod decide;
mod descent;
mod report;
mod sift;

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::Tile;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Result, Score};
use gridmatch_simd::VectorKey;

use self::correlators::Correlators;
use self::descent::{Buffers, Descent, Part, Shared};
use self::library::Library;
use self::report::{Counter, Outlet};
use self::spare::Spare;
use self::text::Text;
use crate::algorithm::Algorithm;
use crate::compiled::Compiled;
use crate::request::Request;
use crate::task::{HitSink, Member, ScoreSink, Share, Task, TileSearch};

static SPARE: Spare<Buffers> = Spare::new();

/// The part that knows the type of the keys: it reads tiles and counts errors.
pub(crate) struct Scoring<K> {
    core: Core,
    compiled: Arc<Compiled>,
    /// The buffers of threads that are between tiles.
    idle: Mutex<Vec<(Vec<K>, Buffers)>>,
}

struct Core {
    shared: Shared,
    library: Arc<Library>,
    members: Vec<Member>,
    context: Coords,
}

impl Core {
    fn new(request: Request<'_>, score: Score) -> Result<Self> {
        let Request { algorithm, members, context, largest_tile, kernels, max_memory, .. } =
            request;
        if !matches!(
            algorithm,
            Algorithm::Auto | Algorithm::Pyramid | Algorithm::Fft | Algorithm::Naive
        ) {
            return Err(algorithm.refusal());
        }
        // A grey text meets up to three colours and alpha.
        let channels = request.compiled.reading().lanes().max(4);
        let correlators = Correlators::new(max_memory, algorithm == Algorithm::Fft);
        if algorithm == Algorithm::Fft
            && correlators.shape(&context, channels, &largest_tile).is_none()
        {
            return Err(Error::unsupported(algorithm.name(), "no patch fits the memory limit"));
        }
        Ok(Self {
            library: request.compiled.extra(Library::new)?,
            shared: Shared { algorithm, score, kernels, largest_tile, max_memory, correlators },
            members,
            context,
        })
    }

    /// Each variant's share of the `loaded` cells.
    fn parts(&self, task: &Task<'_>, loaded: &[Range<usize>]) -> Vec<Option<Part>> {
        let mut parts = vec![None; self.library.outlines.len()];
        let corner: Coords = loaded.iter().map(|range| range.start).collect();
        for member in &self.members {
            parts[member.variant] =
                task.share_of(member, loaded).map(|Share { cells, limit, .. }| {
                    let shape = &member.context;
                    let positions = cells
                        .iter()
                        .zip(shape)
                        .map(|(cells, side)| cells.start..cells.end + 1 - side);
                    let last = coords::zip_with(&corner, shape, |corner, side| corner + side - 1);
                    let first_cell = task.first_cell + coords::offset(&last, task.strides) as u64;
                    Part { positions: positions.collect(), limit, first_cell }
                });
        }
        parts
    }

    fn search<'a>(
        &self,
        (task, loaded): (&Task<'_>, &[Range<usize>]),
        mut text: Text<'_>,
        buffers: &mut Buffers,
        outlet: &mut Outlet<'_, '_>,
        make_counter: &dyn Fn(usize) -> Result<Counter<'a>>,
    ) -> ControlFlow<Result<()>> {
        let (parts, mut last) = (self.parts(task, loaded), None);
        buffers.changes = None;
        for poses in &self.library.patterns {
            let (decoder, direction) = (poses.decoder, &poses.direction);
            if last.replace((decoder, direction)) != Some((decoder, direction)) {
                buffers.clear();
            }
            text.decoder = decoder;
            let (shared, library, parts) = (&self.shared, &*self.library, &parts[..]);
            let make_counter = &|variant| make_counter(variant);
            let mut descent = Descent {
                shared,
                library,
                task,
                text: &text,
                direction,
                parts,
                buffers,
                outlet,
                make_counter,
            };
            poses.roots.iter().try_for_each(|root| descent.descend(root, None))?;
        }
        ControlFlow::Continue(())
    }
}

impl<K: VectorKey> Scoring<K> {
    pub fn build(request: Request<'_>, score: Score) -> Result<(Algorithm, Box<dyn TileSearch>)> {
        let compiled = request.compiled.clone();
        let chosen = match request.algorithm {
            Algorithm::Auto if request.members.is_empty() => Algorithm::Auto,
            Algorithm::Auto if request.members[0].limit.min_score > 0.0 => Algorithm::Pyramid,
            Algorithm::Auto => Algorithm::Fft,
            forced => forced,
        };
        Ok((
            chosen,
            Box::new(Self { core: Core::new(request, score)?, compiled, idle: Mutex::default() }),
        ))
    }

    fn run(&self, task: &Task<'_>, outlet: Outlet<'_, '_>) -> Result<()> {
        let Some(first) = self.core.library.patterns.first() else { return Ok(()) };
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut keys, mut buffers) = idle()
            .pop()
            .unwrap_or_else(|| (Vec::new(), SPARE.take(self.core.shared.max_memory / 8)));
        let loaded = task.loaded(&self.core.context);
        let outcome = {
            let (tile, mut outlet) =
                (self.compiled.reading().tile(&task.text.crop(&loaded)?, &mut keys), outlet);
            let (text, make_counter) =
                (Text::new(&tile, first.decoder), |variant| self.counter(variant, &tile));
            let outcome =
                self.core.search((task, &loaded), text, &mut buffers, &mut outlet, &make_counter);
            outcome
        };
        idle().push((keys, buffers));
        outcome.break_value().unwrap_or(Ok(()))
    }

    fn counter<'a>(&self, variant: usize, tile: &Tile<'a, K>) -> Result<Counter<'a>> {
        let (rule, keys, kernels) =
            (self.compiled.rule::<K>(variant)?, tile.keys(), self.core.shared.kernels);
        let rows = coords::offsets(&rule.shape()[..rule.shape().len() - 1], tile.strides());
        let rows: Vec<_> = rows.into_iter().enumerate().collect();
        Ok(Box::new(move |at, limit| kernels.count_at(&rule, &rows, &keys[at..], limit).0))
    }
}

impl<K> Drop for Scoring<K> {
    fn drop(&mut self) {
        for (_, mut buffers) in self.idle.get_mut().into_iter().flat_map(std::mem::take) {
            let bytes = buffers.retire();
            SPARE.offer(buffers, bytes);
        }
    }
}

impl<K: VectorKey> TileSearch for Scoring<K> {
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()> {
        self.run(task, Outlet::Hits(sink))
    }

    fn map(&self, task: &Task<'_>, sink: &mut ScoreSink<'_>) -> Result<()> {
        self.run(task, Outlet::Map(sink))
    }
}

pub(crate) fn score_of<K: VectorKey>(
    compiled: &Compiled,
    variant: usize,
    tile: &Tile<'_, K>,
    score: Score,
    kernels: gridmatch_simd::Kernels,
) -> Result<Option<f64>> {
    let template = compiled.extra(Library::new)?.template(variant)?;
    let Some(template) = &*template else { return Ok(None) };
    Ok(exact::Exact::new(template, &Text::new(tile, template.decoder), score, kernels).score(0))
}
