//! The engine as the search sees it: from a task to a tile, and each pattern's search of that.

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::Tile;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Result, Score};
use gridmatch_simd::{Kernels, VectorKey};

use super::buffers::Buffers;
use super::exact::Exact;
use super::finish::{Region, Search};
use super::nodes::Rows;
use super::prepared::Prepared;
use super::report::{Counter, Output};
use super::strategy::Strategy;
use super::text::{Changes, Text};
use crate::algorithm::Algorithm;
use crate::compiled::Compiled;
use crate::request::Request;
use crate::task::{HitSink, Member, ScoreSink, Share, Task, TileSearch};

/// The part that knows the type of the keys: it reads tiles and counts errors.
pub(crate) struct Scoring<K> {
    untyped: Untyped,
    compiled: Arc<Compiled>,
    /// The buffers of threads that are between tiles.
    idle: Mutex<Vec<(Vec<K>, Buffers)>>,
}

/// The rest, which is compiled once.
struct Untyped {
    prepared: Arc<Prepared>,
    strategy: Strategy,
    score: Score,
    kernels: Kernels,
    members: Vec<Member>,
    context: Coords,
}

impl<K: VectorKey> Scoring<K> {
    pub fn build(request: Request<'_>, score: Score) -> Result<(Algorithm, Box<dyn TileSearch>)> {
        let Request { algorithm, compiled, members, context, kernels, forced, max_memory, .. } =
            request;
        let chosen = match algorithm {
            Algorithm::Auto if members.is_empty() => Algorithm::Auto,
            Algorithm::Auto if members[0].limit.min_score > 0.0 => Algorithm::Pyramid,
            Algorithm::Auto => Algorithm::Fft,
            Algorithm::Pyramid | Algorithm::Fft | Algorithm::Naive => algorithm,
            _ => return Err(algorithm.refusal()),
        };
        let strategy = Strategy { algorithm, forced, max_memory };
        let untyped = Untyped {
            prepared: compiled.kept(Prepared::new)?,
            strategy,
            score,
            kernels,
            members,
            context,
        };
        Ok((chosen, Box::new(Self { untyped, compiled, idle: Mutex::default() })))
    }

    fn run(&self, task: &Task<'_>, mut output: Output<'_>) -> Result<()> {
        let Untyped { prepared, context, kernels, .. } = &self.untyped;
        let Some(first) = prepared.patterns.first() else { return Ok(()) };
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut keys, mut buffers) =
            idle().pop().unwrap_or_else(|| (Vec::new(), prepared.pool.take()));
        let loaded = task.loaded(context);
        let outcome = {
            let tile = self.compiled.reading().tile(&task.text.crop(&loaded)?, &mut keys);
            let text = Text::new(&tile, first.decoder, *kernels);
            self.untyped.search((task, &loaded), text, &mut buffers, &mut output, &|variant| {
                self.counter(variant, &tile)
            })
        };
        idle().push((keys, buffers));
        outcome.break_value().unwrap_or(Ok(()))
    }

    fn counter<'a>(&self, variant: usize, tile: &Tile<'a, K>) -> Result<Counter<'a>> {
        let rule = self.compiled.rule::<K>(variant)?;
        let rows = coords::offsets(&rule.shape()[..rule.shape().len() - 1], tile.strides());
        let rows = Vec::from_iter(rows.into_iter().enumerate());
        let (keys, kernels) = (tile.keys(), self.untyped.kernels);
        Ok(Box::new(move |at, limit| kernels.count_at(&rule, &rows, &keys[at..], limit).0))
    }
}

impl<K> Drop for Scoring<K> {
    fn drop(&mut self) {
        for (_, buffers) in self.idle.get_mut().into_iter().flat_map(std::mem::take) {
            self.untyped.prepared.pool.offer(buffers);
        }
    }
}

impl<K: VectorKey> TileSearch for Scoring<K> {
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()> {
        self.run(task, Output::Hits(sink))
    }

    fn map(&self, task: &Task<'_>, sink: &mut ScoreSink<'_>) -> Result<()> {
        self.run(task, Output::Map(sink))
    }
}

impl Untyped {
    /// Each variant's share of the `loaded` cells.
    fn regions(&self, task: &Task<'_>, loaded: &[Range<usize>]) -> Vec<Option<Region>> {
        let mut regions = vec![None; self.prepared.info.len()];
        let corner = coords::map(loaded, |range| range.start);
        for member in &self.members {
            regions[member.variant] =
                task.share_of(member, loaded).map(|Share { cells, limit, .. }| {
                    let shape = &member.context;
                    let positions = cells
                        .iter()
                        .zip(shape)
                        .map(|(cells, side)| cells.start..cells.end + 1 - side);
                    let last = coords::zip_with(&corner, shape, |corner, side| corner + side - 1);
                    let first_cell = task.first_cell + coords::offset(&last, task.strides) as u64;
                    Region { positions: positions.collect(), limit, first_cell }
                });
        }
        regions
    }

    fn search<'a>(
        &self,
        (task, loaded): (&Task<'_>, &[Range<usize>]),
        mut text: Text<'_>,
        buffers: &mut Buffers,
        output: &mut Output<'_>,
        make_counter: &dyn Fn(usize) -> Result<Counter<'a>>,
    ) -> ControlFlow<Result<()>> {
        let regions = self.regions(task, loaded);
        let rows = Rows::new(&text.shape);
        let mut last = None;
        buffers.changes = Changes::default();
        for poses in &self.prepared.patterns {
            let projection = (poses.decoder, &poses.weights);
            if last.replace(projection) != Some(projection) {
                buffers.pyramid.clear();
            }
            text.decoder = poses.decoder;
            let mut search = Search {
                prepared: &self.prepared,
                strategy: self.strategy,
                score: self.score,
                task,
                text: &text,
                rows: &rows,
                weights: &poses.weights,
                regions: &regions,
                buffers,
                output,
                make_counter: &|variant| make_counter(variant),
            };
            poses.roots.iter().try_for_each(|root| search.descend(root, None))?;
        }
        ControlFlow::Continue(())
    }
}

/// The score of `variant` on a `tile` of its own shape, if it has one.
pub(crate) fn score_of<K: VectorKey>(
    compiled: &Compiled,
    variant: usize,
    tile: &Tile<'_, K>,
    score: Score,
    kernels: Kernels,
) -> Result<Option<f64>> {
    let template = compiled.kept(Prepared::new)?.template(variant)?;
    let Some(template) = &*template else { return Ok(None) };
    Ok(Exact::new(template, &Text::new(tile, template.decoder, kernels), score).score(0))
}
