//! The search of a tile by one [`Engine`] for each variant, in turn.

use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::Reading;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Result, share_matched};
use gridmatch_simd::VectorKey;

use crate::algorithm::Algorithm;
use crate::engine::{Engine, Job, Setup};
use crate::request::Request;
use crate::scratch::Scratch;
use crate::task::{Hit, HitSink, Member, Share, Task, TileSearch};

/// Builds an engine, and says which algorithm it begins with if the flag asks for that.
pub(crate) type Factory<'a, K> =
    dyn Fn(&Setup<K>, bool) -> Result<(Algorithm, Box<dyn Engine<K>>)> + 'a;

pub(crate) struct PerPattern<K> {
    reading: Reading,
    members: Vec<Equipped<K>>,
    context: Coords,
    /// The buffers of threads that are between tiles.
    idle: Mutex<Vec<(Vec<K>, Scratch<K>)>>,
}

struct Equipped<K> {
    member: Member,
    engine: Box<dyn Engine<K>>,
    significant_cells: usize,
}

impl<K: VectorKey> PerPattern<K> {
    /// An engine for each member, and the algorithm of the first.
    pub fn build(
        request: Request<'_>,
        factory: &Factory<'_, K>,
    ) -> Result<(Algorithm, Box<dyn TileSearch>)> {
        let (compiled, reading) = (&request.compiled, request.compiled.reading().clone());
        // A pattern that cannot be laid on this text is an error even if it does not fit.
        let rules: Vec<_> = (0..compiled.count())
            .map(|variant| compiled.rule::<K>(variant))
            .collect::<Result<_>>()?;
        let cells = request.text.layout().len();
        let sample: Arc<[K]> =
            reading.sample(request.text, cells.min(64 + cells / 4096).min(384)).into();

        let (mut algorithm, mut members) = (None, Vec::new());
        for member in request.members {
            let setup = Setup {
                rule: rules[member.variant].clone(),
                model: request.model,
                family: request.family,
                max_errors: member.limit.max_errors,
                kernels: request.kernels,
                largest_tile: request.largest_tile.clone(),
                sample: sample.clone(),
                max_memory: request.max_memory,
            };
            let (chosen, engine) = factory(&setup, algorithm.is_none())?;
            algorithm.get_or_insert(chosen);
            members.push(Equipped {
                member,
                engine,
                significant_cells: setup.rule.significant_cells(),
            });
        }
        let search = Self { reading, members, context: request.context, idle: Mutex::default() };
        Ok((algorithm.unwrap_or(request.algorithm), Box::new(search)))
    }
}

impl<K: VectorKey> TileSearch for PerPattern<K> {
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut buffer, mut scratch) = idle().pop().unwrap_or_default();
        let loaded = task.loaded(&self.context);
        let tile = self.reading.tile(&task.text.crop(&loaded)?, &mut buffer);
        let back: usize = task.strides.iter().sum();

        for Equipped { member, engine, significant_cells } in &self.members {
            let Some(Share { cells, first_end, limit, corner }) = task.share_of(member, &loaded)
            else {
                continue;
            };
            let job = Job {
                tile: tile.crop(&cells),
                first_end: &first_end,
                max_errors: limit.max_errors,
                cancelled: task.cancelled,
                log: task.log,
            };
            engine.search(&job, &mut scratch, &mut |end, distance| {
                sink(Hit {
                    cell: corner + (coords::offset(end, task.strides) - back) as u64,
                    variant: member.variant as u32,
                    distance: distance as u32,
                    score: share_matched(distance, *significant_cells),
                })
            })?;
        }
        idle().push((buffer, scratch));
        Ok(())
    }
}
