//! The `r`, `c` and `rc` models: lower bounds rule out most ends, and the table decides the
//! rest, a cluster at a time.

mod counting;
mod table;

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use gridmatch_core::cells::Rule;
use gridmatch_core::{Model, Result, Sink};
use gridmatch_simd::{Kernels, VectorKey};

use self::counting::Counting;
use self::table::Table;
pub(crate) use self::table::TableScratch;
use crate::cluster::search_boxes;
use crate::cover::Cover;
use crate::{Engine, Job, Scratch, Setup};

/// The engine for `r`, `c` and `rc`: O(text cells × pattern cells / vector lanes) at worst.
#[derive(Debug)]
pub struct Wavefront<K> {
    rule: Arc<Rule<K>>,
    kernels: Kernels,
    cover: Option<Cover<K>>,
    counting: OnceLock<Counting<K>>,
    table: Table<K>,
}

impl<K: VectorKey> Wavefront<K> {
    /// Refuses a search in which even one end's table does not fit the setup's memory.
    pub fn new(setup: &Setup<K>) -> Result<Self> {
        Ok(Self {
            table: Table::new(setup)?,
            rule: setup.rule.clone(),
            kernels: setup.kernels,
            cover: Cover::new(setup),
            counting: OnceLock::new(),
        })
    }

    fn run(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let counting = || self.counting.get_or_init(|| Counting::new(&self.rule));
        let is_counted = !self.cover.as_ref().is_some_and(|cover| cover.filter(job, scratch));
        if is_counted {
            counting().filter(self.kernels, job, &mut scratch.survivors)?;
        }
        if let Some(cover) = &self.cover
            && let Some(settled) = cover.refine(job, &mut scratch.survivors)
        {
            return settled.iter().try_for_each(|(end, distance)| sink(end, *distance));
        }
        let cost = |shape: &[usize]| self.table.cost(shape);
        let tabulate = |job: &Job<'_, K>, scratch: &mut Scratch<K>, sink: &mut Sink<'_>| {
            let search = |part: &Job<'_, K>, scratch: &mut _, sink: &mut Sink<'_>| {
                self.table.search(part, scratch, sink)
            };
            search_boxes(job, self.table.context(), scratch, cost, sink, search)
        };
        if is_counted {
            return tabulate(job, scratch, sink);
        }
        search_boxes(job, self.table.context(), scratch, cost, sink, |part, scratch, sink| {
            counting().filter(self.kernels, part, &mut scratch.survivors)?;
            tabulate(part, scratch, sink)
        })
    }
}

impl<K: VectorKey> Engine<K> for Wavefront<K> {
    fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let _ = self.run(job, scratch, sink);
        Ok(())
    }
}

/// The mask of the axes along which `model` peels the whole pattern.
pub(crate) fn peeled_axes(model: Model, ndim: usize) -> usize {
    match model {
        Model::R => 0b01,
        Model::C => 0b10,
        _ => (1 << ndim) - 1,
    }
}
