//! The planner: from a searcher and a text to engines, tiles and threads.

use std::num::NonZero;
use std::sync::{Arc, OnceLock};

use gridmatch_core::cells::Reading;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Family, Grid, Result};
use gridmatch_engines::{Appetite, Compiled, Limit, Member, Request};

use crate::figures::TextKind;
use crate::frame::Frame;
use crate::needs::Needs;
use crate::overlap::largest_shape;
use crate::room::{POSE_BYTES_IN_THREAD, Room};
use crate::search::Search;
use crate::sweep::{MAX_BAND_BYTES, Memory, Sharing, Sweep, WORTH_THREADS};
use crate::tiling::{Ends, LEAST_TILE_CELLS, Sizing, TASKS_PER_THREAD, lengths};
use crate::{Algorithm, Plan};

/// A task reads its tile for at least this many variants, if there are as many.
const VARIANTS_PER_TASK: usize = 4;

/// A tile for threads holds about this many contexts, and then reads each cell under twice.
const CONTEXTS_IN_SHARED_TILE: usize = 16;

/// What the caller of a pass keeps of it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Holding {
    /// It needs only so many hits, the first by rank.
    pub wanted: Option<usize>,
    /// The bytes that it holds meanwhile.
    pub bytes: usize,
    /// It would like this many more, and gets a share of what is left at most.
    pub growth: usize,
}

impl<'a> Search<'a> {
    /// Plans a pass with a limit for each variant.
    pub fn sweep_with(&self, limits: &[Limit], holding: Holding) -> Result<Sweep<'a>> {
        let options = &self.searcher.options;
        let family = self.simplest_family(limits);
        let frame = match Appetite::wants_rows(options.algorithm, family) {
            true => Frame::for_vectors(family, &self.text, &largest_shape(&self.locator.shapes)),
            false => Frame::identity(self.text.ndim()),
        };
        let text = frame.apply(self.text.clone())?;
        let (compiled, room) = self.searcher.compiled(TextKind {
            reading: Reading::new(&text, self.searcher.criteria),
            frame: frame.clone(),
            trailing_axes: self.trailing_axes,
        })?;
        let threads = if options.threads == 0 { cores() } else { options.threads };
        let (search, is_frugal) = (self, false);
        let mut planner = Planner {
            search,
            family,
            frame,
            text,
            compiled,
            room,
            limits,
            holding,
            threads,
            is_frugal,
        };
        loop {
            match planner.plan() {
                Ok(Some(sweep)) => return Ok(sweep),
                Ok(None) => planner.threads /= 2,
                // Threads share the memory, so fewer may fit.
                Err(Error::Memory { .. }) if planner.threads > 1 => planner.threads /= 2,
                Err(Error::Memory { .. }) if !planner.is_frugal => planner.is_frugal = true,
                Err(error) => return Err(room.restate(error)),
            }
        }
    }

    /// The family with the cheapest engine, of those that find the same matches here.
    fn simplest_family(&self, limits: &[Limit]) -> Family {
        let options = &self.searcher.options;
        if options.algorithm != Algorithm::Auto {
            return options.model.family();
        }
        let is_one_row = |shape: &[usize]| shape[..shape.len() - 1].iter().all(|&side| side == 1);
        options.model.family().simplest(
            limits.iter().all(|limit| limit.max_errors == 0),
            is_one_row(self.text.shape())
                && self.locator.shapes.iter().all(|shape| is_one_row(shape)),
        )
    }

    fn has_room_for(&self, shape: &[usize], family: Family) -> bool {
        first_end(shape, family).iter().zip(self.text.shape()).all(|(end, side)| end <= side)
    }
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
    /// In the frame.
    cells: Coords,
    /// Whether it is so small for want of memory that it takes over twice the reading.
    is_cramped: bool,
}

struct Planner<'s, 'a> {
    search: &'s Search<'a>,
    family: Family,
    frame: Frame,
    /// The text, in the frame.
    text: Grid<'a>,
    compiled: Arc<Compiled>,
    /// What the searcher and its caches leave.
    room: Room,
    limits: &'s [Limit],
    holding: Holding,
    threads: usize,
    /// Whether it gives up what only saves time, to fit.
    is_frugal: bool,
}

impl<'a> Planner<'_, 'a> {
    /// The pass, unless fewer threads with more memory each would be faster.
    fn plan(&self) -> Result<Option<Sweep<'a>>> {
        let (search, options) = (self.search, &self.search.searcher.options);
        let (shapes, appetite) = (&search.locator.shapes, self.appetite());
        let ends = self.ends();
        let (mut members, mut context) = (Vec::new(), coords::zeros(self.text.ndim()));
        let mut needs = Needs::new(self.text.ndim());
        for (variant, (shape, &limit)) in shapes.iter().zip(self.limits).enumerate() {
            let framed: Coords = self.frame.arrange(shape, 1);
            let own = self.family.context(&framed, limit.max_errors);
            context = coords::zip_with(&context, &own, usize::max);
            // A published algorithm says what it cannot serve even where there is nothing to do.
            if search.has_room_for(shape, self.family)
                || !Appetite::wants_rows(options.algorithm, self.family)
            {
                let in_text = coords::zip_with(&own, self.text.shape(), usize::min);
                let engine_bytes = needs.add(appetite, [&framed, &in_text], limit);
                let first_end = self.frame.arrange(&first_end(shape, self.family), 1);
                members.push(Member { variant, context: own, first_end, limit, engine_bytes });
            }
        }

        let mut room = self.room.without(self.holding.bytes)?;
        let parts = if self.is_frugal { 64 } else { 8 };
        let growth = room.take(self.holding.growth, parts);
        let band_bytes = room.take(MAX_BAND_BYTES, parts);
        // A published algorithm cannot do without its tables.
        let wants_spare = !self.is_frugal || !Appetite::wants_rows(options.algorithm, self.family);
        let [kept_memory, spare_memory] = needs.take_engines(&mut room, wants_spare);
        let (share, own) = (room.left() / self.threads, search.searcher.posing_bytes);
        let own = own.saturating_add(shapes.len() * POSE_BYTES_IN_THREAD);
        let thread_bytes = |tile: &[usize]| needs.in_thread(appetite, tile).saturating_add(own);
        let sharing = self.sharing(&context);
        let [least_tables, useful_tables] = needs.tables();
        let for_tile = share.saturating_sub(least_tables);
        let Tile { ends: tile, cells: largest_tile, is_cramped } =
            self.choose_tile(&lengths(&ends), &context, sharing, &thread_bytes, for_tile);
        let tile_bytes = thread_bytes(&largest_tile);
        Error::check_memory(tile_bytes.saturating_add(least_tables), share)?;
        let is_forced = options.tile_side.is_some();
        if self.threads > 1 && !is_forced && (is_cramped || share - tile_bytes < useful_tables) {
            return Ok(None);
        }

        let (algorithm, engines) = gridmatch_engines::build(Request {
            algorithm: options.algorithm,
            model: options.model,
            family: self.family,
            text: &self.text,
            compiled: self.compiled.clone(),
            members,
            context,
            largest_tile,
            wanted: self.holding.wanted,
            kernels: search.searcher.kernels,
            forced: options.forced,
            kept_memory,
            spare_memory,
            max_memory: share - tile_bytes,
        })?;

        let plan = Plan {
            algorithm,
            simd: search.searcher.kernels.level(),
            threads: self.threads,
            tile,
            poses: shapes.len(),
            pattern_fits: shapes
                .iter()
                .any(|shape| search.has_room_for(shape, options.model.family())),
        };
        let memory = Memory { band_bytes, held: self.holding.bytes + growth, room: self.room };
        let placed = (self.frame.clone(), self.text.clone(), ends);
        Ok(Some(Sweep::new(search, plan, engines, placed, self.limits, sharing, memory)))
    }

    fn appetite(&self) -> Appetite<'_> {
        let algorithm = self.search.searcher.options.algorithm;
        Appetite { algorithm, family: self.family, reading: self.compiled.reading() }
    }

    /// Many variants give threads work enough, without the smaller tiles that each pay for context.
    /// But each group reads the tile anew, so a text that must be converted has only one, and so has
    /// one with tiles enough.
    fn sharing(&self, context: &[usize]) -> Sharing {
        if self.threads == 1 {
            return Sharing { is_slow: false, groups: 1 };
        }
        let groups = match self.compiled.reading().borrows(&self.text) {
            true => (self.limits.len() / VARIANTS_PER_TASK).max(1),
            false => 1,
        };
        let least_tile = coords::volume(context).saturating_mul(CONTEXTS_IN_SHARED_TILE);
        let tiles = (self.text.layout().len() / least_tile.max(LEAST_TILE_CELLS)).max(1);
        let wanted = self.threads.saturating_mul(TASKS_PER_THREAD).div_ceil(tiles);
        let is_forced = self.search.searcher.options.tile_side.is_some();
        Sharing { is_slow: is_forced || self.looks_slow(), groups: groups.min(wanted) }
    }

    /// Whether a rough guess at the search's time calls for threads from the start.
    fn looks_slow(&self) -> bool {
        let for_each_cell = self.limits.iter().map(|&limit| self.appetite().nanoseconds(limit));
        let nanoseconds = for_each_cell.sum::<f64>() * self.text.layout().len() as f64;
        nanoseconds > WORTH_THREADS.as_nanos() as f64
    }

    /// The cells that are last in some end, on the text's own axes.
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

    /// A thread has `share` of the memory, and takes `bytes` for a tile.
    fn choose_tile(
        &self,
        ends: &[usize],
        context: &[usize],
        sharing: Sharing,
        bytes: &dyn Fn(&[usize]) -> usize,
        share: usize,
    ) -> Tile {
        let (ndim, appetite) = (context.len(), self.appetite());
        let cut_costs: Coords = (0..ndim)
            .map(|axis| {
                [appetite.cost_of_cutting_rows(), 16].get(ndim - 1 - axis).copied().unwrap_or(0)
            })
            .collect();
        let framed_ends: Coords = self.frame.arrange(ends, 1);
        let sizing =
            Sizing { ends: &framed_ends, context, text: self.text.shape(), cut_costs: &cut_costs };

        let for_context = coords::volume(context).saturating_mul(appetite.contexts_in_tile());
        let preferred = appetite.cached_cells().max(for_context);
        let mut fitting = sizing.tile(|cells| coords::volume(cells) <= preferred);
        let mut is_cramped = false;
        if bytes(&sizing.cells(&fitting)) > share / 2 {
            // Half of what a single end leaves is for the tables that are cut to fit.
            let budget = share.midpoint(bytes(&sizing.cells(&Coords::from_elem(1, ndim))));
            let free = sizing.cells_per_end(&fitting);
            fitting =
                sizing.tile(|cells| coords::volume(cells) <= preferred && bytes(cells) <= budget);
            is_cramped = sizing.cells_per_end(&fitting) > 2.0 * free;
        }
        let framed_tile = match self.search.searcher.options.tile_side {
            Some(side) => framed_ends.iter().map(|&ends| ends.clamp(1, side)).collect(),
            None if sharing.is_slow => sizing.shared(fitting, self.threads, sharing.groups),
            None => fitting,
        };

        let mut tile: Coords = ends.iter().map(|_| 1).collect();
        for (axis, &side) in self.frame.axes().zip(&framed_tile) {
            if let Some(axis) = axis {
                tile[axis] = side;
            }
        }
        Tile { ends: tile, cells: sizing.cells(&framed_tile), is_cramped }
    }
}
