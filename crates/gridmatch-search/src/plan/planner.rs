//! The planner: from the patterns and a text to a [`Schedule`].
//!
//! It adds up what the engines cost, shares out the memory, and sizes a tile to one thread's share.
//! If that does not fit, it tries again with fewer threads, and last without what only saves time.

use std::num::NonZero;
use std::sync::OnceLock;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Family, Result};
use gridmatch_engines::{Algorithm, Costs, Limit, Member, Request};

use super::schedule::{Schedule, Sharing, WORTH_THREADS};
use super::shares::{Demand, Holding};
use super::summary::Plan;
use super::tiles::{Ends, LEAST_TILE_CELLS, Sizing, TASKS_PER_THREAD, lengths};
use crate::memory::POSE_BYTES_IN_THREAD;
use crate::pattern::Prepared;
use crate::search::{Arranged, Search};

/// A task reads its tile for at least this many variants, if there are as many.
const VARIANTS_PER_TASK: usize = 4;

/// A tile for threads holds about this many contexts, and then reads each cell under twice.
const CONTEXTS_IN_SHARED_TILE: usize = 16;

/// Plans a pass with a limit for each variant.
pub(crate) fn schedule(
    search: &Search<'_>,
    limits: &[Limit],
    holding: Holding,
) -> Result<Schedule> {
    let family = simplest_family(search, limits);
    let planner = Planner { search, family, arranged: search.arrange(family)?, limits, holding };
    let mut threads =
        NonZero::new(search.prepared.options.threads).map_or_else(cores, NonZero::get);
    let mut is_frugal = false;
    loop {
        match planner.plan(threads, is_frugal) {
            Ok(Some(schedule)) => return Ok(schedule),
            Ok(None) => threads /= 2,
            Err(Error::Memory { .. }) if threads > 1 => threads /= 2,
            Err(Error::Memory { .. }) if !is_frugal => is_frugal = true,
            Err(error) => return Err(planner.arranged.budget.restate(error)),
        }
    }
}

/// The family with the cheapest engine, of those that find the same matches here.
fn simplest_family(search: &Search<'_>, limits: &[Limit]) -> Family {
    let options = &search.prepared.options;
    if options.algorithm != Algorithm::Auto {
        return options.model.family();
    }
    let is_one_row = |shape: &[usize]| shape[..shape.len() - 1].iter().all(|&side| side == 1);
    options.model.family().simplest(
        limits.iter().all(|limit| limit.max_errors == 0),
        is_one_row(search.text.shape())
            && search.locator.shapes.iter().all(|shape| is_one_row(shape)),
    )
}

/// Whether a pattern of `shape` has any end in `text`.
fn fits(shape: &[usize], text: &[usize], family: Family) -> bool {
    first_end(shape, family).iter().zip(text).all(|(end, side)| end <= side)
}

/// The least end of a pattern of `shape`, along each axis.
fn first_end(shape: &[usize], family: Family) -> Coords {
    let first = |(axis, &side)| if family.stretches(axis, shape.len()) { 1 } else { side };
    shape.iter().enumerate().map(first).collect()
}

fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZero::get))
}

struct Tile {
    /// On the text's own axes.
    ends: Coords,
    /// In the engines' order.
    cells: Coords,
    /// Whether memory made it so small that over twice as much is read for each end.
    is_cramped: bool,
}

struct Planner<'s, 'a> {
    search: &'s Search<'a>,
    family: Family,
    arranged: Arranged<'a>,
    limits: &'s [Limit],
    holding: Holding,
}

impl Planner<'_, '_> {
    /// The schedule, unless fewer threads with more memory each would be faster.
    fn plan(&self, threads: usize, is_frugal: bool) -> Result<Option<Schedule>> {
        let Arranged { order, text, compiled, budget } = &self.arranged;
        let Search { prepared, locator, .. } = self.search;
        let options = &prepared.options;
        let mut demand = Demand::new(self.costs(), text.ndim());
        let (members, context) = self.members(&mut demand);
        let shares = demand.share(*budget, self.holding, threads, is_frugal)?;

        let for_poses =
            prepared.posing_bytes.saturating_add(self.limits.len() * POSE_BYTES_IN_THREAD);
        let tile_bytes =
            |tile: &[usize]| demand.tile_bytes(&shares, tile).saturating_add(for_poses);
        let ends = self.ends();
        let sharing = self.sharing(&context, threads);
        let for_tile = shares.thread.saturating_sub(shares.least_tables);
        let tile =
            self.choose_tile(&lengths(&ends), &context, (threads, sharing), &tile_bytes, for_tile);
        let taken = tile_bytes(&tile.cells);
        Error::check_memory(taken.saturating_add(shares.least_tables), shares.thread)?;
        if threads > 1 && tile.is_cramped && options.tile_side.is_none() {
            return Ok(None);
        }

        let (algorithm, engines) = gridmatch_engines::build(Request {
            algorithm: options.algorithm,
            model: options.model,
            family: self.family,
            text,
            compiled: compiled.clone(),
            members,
            context,
            largest_tile: tile.cells,
            kernels: prepared.kernels,
            forced: options.forced,
            kept_memory: shares.kept_engines,
            spare_memory: shares.optional_tables,
            max_memory: shares.thread - taken,
        })?;
        let fits = |shape: &Coords| fits(shape, self.search.text.shape(), options.model.family());
        let plan = Plan {
            algorithm,
            simd: prepared.kernels.level(),
            threads,
            tile: tile.ends,
            poses: prepared.variants.chunk_by(|a, b| a.has_pose_of(b)).count(),
            pattern_fits: locator.shapes.iter().any(fits),
        };
        Ok(Some(Schedule {
            plan,
            engines,
            order: order.clone(),
            ends,
            sharing,
            memory: shares.hits,
        }))
    }

    /// The variants that get an engine, and the widest context of any. Their costs join `demand`.
    fn members(&self, demand: &mut Demand<'_>) -> (Vec<Member>, Coords) {
        let Arranged { order, text, .. } = &self.arranged;
        // A published algorithm says what it cannot serve even where there is nothing to do.
        let takes_all = !Costs::wants_rows(self.search.prepared.options.algorithm, self.family);
        let mut members = Vec::new();
        let mut widest = coords::zeros(text.ndim());
        let variants = self.search.locator.shapes.iter().zip(self.limits);
        for (variant, (shape, &limit)) in variants.enumerate() {
            let arranged: Coords = order.arrange(shape, 1);
            let context = self.family.context(&arranged, limit.max_errors);
            widest = coords::zip_with(&widest, &context, usize::max);
            if takes_all || fits(shape, self.search.text.shape(), self.family) {
                let in_text = coords::zip_with(&context, text.shape(), usize::min);
                let engine_bytes = demand.add(&arranged, &in_text, limit);
                let first_end = order.arrange(&first_end(shape, self.family), 1);
                members.push(Member { variant, context, first_end, limit, engine_bytes });
            }
        }
        (members, widest)
    }

    fn costs(&self) -> Costs<'_> {
        let Prepared { options, channels, .. } = self.search.prepared;
        Costs {
            algorithm: options.algorithm,
            family: self.family,
            reading: self.arranged.compiled.reading(),
            pattern_channels: *channels,
        }
    }

    /// Threads share tiles first. Smaller tiles read more context, so where tiles are few, threads
    /// share groups of variants too. Each group reads its tile again, which rules that out for a
    /// text that must be converted.
    fn sharing(&self, context: &[usize], threads: usize) -> Sharing {
        if threads == 1 {
            return Sharing { is_slow: false, groups: 1 };
        }
        let groups = match self.arranged.compiled.reading().borrows(&self.arranged.text) {
            true => (self.limits.len() / VARIANTS_PER_TASK).max(1),
            false => 1,
        };
        let least_tile = coords::volume(context).saturating_mul(CONTEXTS_IN_SHARED_TILE);
        let tiles = (self.arranged.text.layout().len() / least_tile.max(LEAST_TILE_CELLS)).max(1);
        let wanted = threads.saturating_mul(TASKS_PER_THREAD).div_ceil(tiles);
        let is_forced = self.search.prepared.options.tile_side.is_some();
        Sharing { is_slow: is_forced || self.looks_slow(), groups: groups.min(wanted) }
    }

    /// Whether a rough guess at the search's time calls for threads from the start.
    fn looks_slow(&self) -> bool {
        let for_each_cell = self.limits.iter().map(|&limit| self.costs().nanoseconds(limit));
        let nanoseconds = for_each_cell.sum::<f64>() * self.arranged.text.layout().len() as f64;
        nanoseconds > WORTH_THREADS.as_nanos() as f64
    }

    /// The range of a match's last cell, on the text's own axes.
    fn ends(&self) -> Ends {
        let (sides, shapes) = (self.search.text.shape(), &self.search.locator.shapes);
        let mut first = shapes.iter().fold(Coords::from_slice(sides), |least, shape| {
            coords::zip_with(&least, &first_end(shape, self.family), |least, end| {
                least.min(end - 1)
            })
        });
        first[0] = first[0].max(self.search.searched_rows);
        first.iter().zip(sides).map(|(&first, &side)| first..side).collect()
    }

    /// A tile that suits the caches, and whose `bytes` fit a thread's `share` of the memory.
    fn choose_tile(
        &self,
        ends: &[usize],
        context: &[usize],
        (threads, sharing): (usize, Sharing),
        bytes: &dyn Fn(&[usize]) -> usize,
        share: usize,
    ) -> Tile {
        let (ndim, costs) = (context.len(), self.costs());
        // A cut along the last axis shortens the rows, and one along the next the strips of 16 rows.
        let from_last = [costs.cost_of_cutting_rows(), 16];
        let cut_costs: Coords =
            (0..ndim).rev().map(|axis| from_last.get(axis).copied().unwrap_or(0)).collect();
        let arranged_ends: Coords = self.arranged.order.arrange(ends, 1);
        let sizing = Sizing {
            ends: &arranged_ends,
            context,
            text: self.arranged.text.shape(),
            cut_costs: &cut_costs,
        };

        let for_context = coords::volume(context).saturating_mul(costs.contexts_in_tile());
        let preferred = costs.cached_cells().max(for_context);
        let mut fitting = sizing.tile(|cells| coords::volume(cells) <= preferred);
        let mut is_cramped = false;
        if bytes(&sizing.cells(&fitting)) > share / 2 {
            // Half of the memory beyond the smallest tile's is kept for tables that can be resized.
            let budget = share.midpoint(bytes(&sizing.cells(&Coords::from_elem(1, ndim))));
            let free = sizing.cells_per_end(&fitting);
            fitting =
                sizing.tile(|cells| coords::volume(cells) <= preferred && bytes(cells) <= budget);
            is_cramped = sizing.cells_per_end(&fitting) > 2.0 * free;
        }
        let arranged_tile = match self.search.prepared.options.tile_side {
            Some(side) => arranged_ends.iter().map(|&ends| ends.clamp(1, side)).collect(),
            None if sharing.is_slow => sizing.shared(fitting, threads, sharing.groups),
            None => fitting,
        };

        let mut tile: Coords = ends.iter().map(|_| 1).collect();
        for (axis, &side) in self.arranged.order.axes().zip(&arranged_tile) {
            if let Some(axis) = axis {
                tile[axis] = side;
            }
        }
        Tile { ends: tile, cells: sizing.cells(&arranged_tile), is_cramped }
    }
}
