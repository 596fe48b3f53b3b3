//! The one place where a pass's [budget](crate::memory) goes to its hits, engines and threads.

use gridmatch_core::Result;
use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::{Costs, Hit, Limit};

use crate::memory::{Budget, charged};

/// The bytes of the engines, and of each thread, that are [not counted](charged) in full.
const FREE_BYTES: usize = 128 << 10;

/// A hit takes three times its size while its list doubles, is joined to another, or is sorted.
const HIT_BYTES: usize = 3 * size_of::<Hit>();

/// The hits of a band are sorted before they are given out. A band with more is cut smaller.
const MAX_BAND_HITS: usize = 1 << 20;

/// The memory that the caller of a pass uses meanwhile.
#[derive(Clone, Copy, Default)]
pub(crate) struct Holding {
    pub bytes: usize,
    /// It would like this many more, and gets a share of what is left at most.
    pub growth: usize,
}

/// The memory for the hits of a pass.
#[derive(Clone, Copy)]
pub(crate) struct HitShares {
    /// The most hits in one band.
    pub band_hits: usize,
    /// The bytes that the caller may hold during the pass.
    pub held: usize,
    /// All that the caller has once the pass is dropped.
    pub budget: Budget,
}

/// The costs of the engines of all the variants, added up.
pub(super) struct Demand<'a> {
    costs: Costs<'a>,
    /// The longest side of any variant along each axis.
    shape: Coords,
    max_errors: usize,
    all_engines: usize,
    largest_engine: usize,
    optional_tables: usize,
    least_tables: usize,
}

/// What each part of a pass gets.
pub(super) struct Shares {
    pub hits: HitShares,
    /// For the engines that are kept from tile to tile.
    pub kept_engines: usize,
    /// For the tables that those can do without.
    pub optional_tables: usize,
    /// For each thread's tile and tables.
    pub thread: usize,
    /// The least that a thread's tables need of that.
    pub least_tables: usize,
    /// For an engine that is not kept, and that each thread makes for itself.
    remade_engine: usize,
}

impl<'a> Demand<'a> {
    pub fn new(costs: Costs<'a>, ndim: usize) -> Self {
        Self {
            costs,
            shape: Coords::from_elem(1, ndim),
            max_errors: 0,
            all_engines: 0,
            largest_engine: 0,
            optional_tables: 0,
            least_tables: 0,
        }
    }

    /// Adds a variant of which one end needs `context`, and returns the bytes of its engine.
    pub fn add(&mut self, shape: &[usize], context: &[usize], limit: Limit) -> usize {
        let bytes = self.costs.engine_bytes(shape, limit.max_errors);
        self.shape = coords::zip_with(&self.shape, shape, usize::max);
        self.max_errors = self.max_errors.max(limit.max_errors);
        self.all_engines = self.all_engines.saturating_add(bytes);
        self.largest_engine = self.largest_engine.max(bytes);
        self.optional_tables = self.optional_tables.saturating_add(self.costs.spare_bytes(shape));
        self.least_tables = self.least_tables.max(self.costs.table_bytes(shape, context, limit));
        bytes
    }

    /// Shares out `whole`. A pass that `is_frugal` gives up what only saves time.
    pub fn share(
        &self,
        whole: Budget,
        holding: Holding,
        threads: usize,
        is_frugal: bool,
    ) -> Result<Shares> {
        let mut budget = whole.without(holding.bytes)?;
        let parts = if is_frugal { 64 } else { 8 };
        let held = holding.bytes + budget.take(holding.growth, parts);
        let band_hits = budget.take(MAX_BAND_HITS * HIT_BYTES, parts) / HIT_BYTES;

        // A single engine that was not kept would take as much again in each thread.
        let is_single = self.all_engines == self.largest_engine;
        let wanted = charged(self.all_engines, FREE_BYTES);
        let granted = budget.take(wanted, if is_single { 1 } else { 3 });
        let are_all_kept = granted == wanted;
        // A published algorithm cannot do without its tables.
        let has_tables = !is_frugal || !Costs::wants_rows(self.costs.algorithm, self.costs.family);
        let optional_tables = if has_tables { budget.take(self.optional_tables, 3) } else { 0 };
        Ok(Shares {
            hits: HitShares { band_hits, held, budget: whole },
            kept_engines: if are_all_kept { self.all_engines } else { granted },
            optional_tables,
            thread: budget.left() / threads,
            // An engine that a thread makes gives half to its optional tables.
            least_tables: self.least_tables.saturating_mul(if are_all_kept { 1 } else { 2 }),
            remade_engine: if are_all_kept { 0 } else { self.largest_engine },
        })
    }

    /// What one thread takes for a `tile`, before its tables.
    pub fn tile_bytes(&self, shares: &Shares, tile: &[usize]) -> usize {
        let bytes = self.costs.thread_bytes(&self.shape, tile, self.max_errors);
        charged(bytes.saturating_add(shares.remade_engine), FREE_BYTES)
    }
}
