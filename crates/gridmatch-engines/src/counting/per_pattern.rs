//! The search of a tile by one [`Engine`] for each variant, in turn. Many may share a [`Dictionary`].

use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Family, Result, share_matched};
use gridmatch_simd::VectorKey;

use crate::algorithm::Algorithm;
use crate::cache::Cache;
use crate::compiled::Compiled;
use crate::counting::engine::{Engine, Job, Setup};
use crate::counting::scratch::Scratch;
use crate::hamming::Dictionary;
use crate::log::Step;
use crate::request::Request;
use crate::task::{Hit, HitSink, Member, Share, Task, TileSearch};

/// Builds an engine, and says which algorithm it begins with if the flag asks for that.
pub(crate) type Factory<K> =
    fn(Algorithm, &Setup<K>, bool) -> Result<(Algorithm, Box<dyn Engine<K>>)>;

pub(crate) struct PerPattern<K> {
    compiled: Arc<Compiled>,
    factory: Factory<K>,
    wanted: Algorithm,
    /// All that the members' setups have in common.
    common: Option<Setup<K>>,
    /// Those past the memory that is kept have no engine, and get one for each task.
    members: Vec<(Member, Option<Equipped<K>>)>,
    context: Coords,
    /// It has the first of the members, or none.
    dictionary: Dictionary,
    /// The buffers of threads that are between tiles.
    idle: Mutex<Vec<(Vec<K>, Scratch<K>)>>,
}

struct Equipped<K> {
    engine: Box<dyn Engine<K>>,
    significant_cells: usize,
}

impl<K: VectorKey> PerPattern<K> {
    /// An engine for each member, and the algorithm of the first.
    pub fn build(
        request: Request<'_>,
        factory: Factory<K>,
    ) -> Result<(Algorithm, Box<dyn TileSearch>)> {
        let Request { compiled, model, family, kernels, largest_tile, max_memory, .. } = request;
        let cells = request.text.layout().len();
        // Enough cells to see a class that has a few percent of the text. Each is a cache miss, which
        // an exact search is short enough to feel. By hand.
        let is_exact = request.members.iter().all(|member| member.limit.max_errors == 0);
        let most = if is_exact { 128 } else { 384 };
        let sample =
            compiled.reading().sample(request.text, cells.min(64 + cells / 4096).min(most)).into();
        let rule =
            request.members.first().map(|member| compiled.rule(member.variant)).transpose()?;
        let mut search = Self {
            common: rule.map(|rule| Setup {
                rule,
                model,
                family,
                max_errors: 0,
                kernels,
                forced: request.forced,
                largest_tile,
                sample,
                max_memory,
                spare: Arc::new(Cache::new(request.spare_memory)),
            }),
            compiled,
            factory,
            wanted: request.algorithm,
            members: Vec::new(),
            context: request.context,
            dictionary: Dictionary::default(),
            idle: Mutex::default(),
        };
        let (mut algorithm, mut room) = (None, Some(request.kept_memory));
        let is_shared = (search.wanted, family) == (Algorithm::Auto, Family::Mismatches)
            && Dictionary::may_pay(
                request.forced,
                request.members.iter().map(|member| member.limit.max_errors),
            );
        for member in request.members {
            room = room.and_then(|room| room.checked_sub(member.engine_bytes));
            let (mut kept, has_room) = (None, room.is_some());
            // A forced algorithm must say now what it cannot serve.
            if has_room || algorithm.is_none() || search.wanted != Algorithm::Auto {
                let (chosen, equipped) = search.equip(&member, has_room, algorithm.is_none())?;
                kept = has_room.then_some(equipped);
                algorithm.get_or_insert(chosen);
            }
            if is_shared && has_room {
                search
                    .dictionary
                    .add::<K>(&*search.compiled.rule(member.variant)?, member.limit.max_errors);
            }
            search.members.push((member, kept));
        }
        search.dictionary.close();
        Ok((algorithm.unwrap_or(search.wanted), Box::new(search)))
    }

    fn equip(
        &self,
        member: &Member,
        is_kept: bool,
        names_choice: bool,
    ) -> Result<(Algorithm, Equipped<K>)> {
        let mut common = self.common.clone().expect("there is a member");
        if !is_kept {
            // All that it takes is its thread's.
            common.max_memory /= 2;
            common.spare = Arc::new(Cache::new(common.max_memory));
        }
        let setup = Setup {
            rule: self.compiled.rule(member.variant)?,
            max_errors: member.limit.max_errors,
            ..common
        };
        let (chosen, engine) = (self.factory)(self.wanted, &setup, names_choice)?;
        Ok((chosen, Equipped { engine, significant_cells: setup.rule.significant_cells() }))
    }
}

impl<K: VectorKey> TileSearch for PerPattern<K> {
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut buffer, mut scratch) = idle().pop().unwrap_or_default();
        let loaded = task.loaded(&self.context);
        let tile = self.compiled.reading().tile(&task.text.crop(&loaded)?, &mut buffer);
        let back: usize = task.strides.iter().sum();
        let is_wanted = &|index: usize| task.limit_of(&self.members[index].0).is_some();
        let candidates = self.common.as_ref().and_then(|common| {
            self.dictionary.read(common.kernels, common.forced, &tile, is_wanted)
        });

        for (index, (member, kept)) in self.members.iter().enumerate() {
            let Some(Share { cells, first_end, limit, corner }) = task.share_of(member, &loaded)
            else {
                continue;
            };
            let made;
            let Equipped { engine, significant_cells } = match kept {
                Some(kept) => kept,
                None => {
                    made = self.equip(member, false, false)?.1;
                    &made
                }
            };
            let job = Job {
                tile: tile.crop(&cells),
                first_end: &first_end,
                max_errors: limit.max_errors,
                cancelled: task.cancelled,
                log: task.log,
            };
            let sink = &mut |end: &[usize], distance: usize| {
                sink(Hit {
                    cell: corner + (coords::offset(end, task.strides) - back) as u64,
                    variant: member.variant as u32,
                    distance: distance as u32,
                    score: share_matched(distance, *significant_cells),
                })
            };
            let starts = |axis: usize| cells[axis].start..cells[axis].start + job.ends()[axis];
            if candidates
                .as_ref()
                .is_some_and(|all| all.give(index, [0, 1].map(starts), &mut scratch.survivors))
            {
                task.log.passed(Step::Dictionary, job.end_count(), scratch.survivors.count());
                engine.search_survivors(&job, &mut scratch, sink)?;
            } else {
                if candidates.is_some() && self.dictionary.has(index) {
                    task.log.handed_over(Step::Dictionary);
                }
                engine.search(&job, &mut scratch, sink)?;
            }
        }
        idle().push((buffer, scratch));
        Ok(())
    }
}
