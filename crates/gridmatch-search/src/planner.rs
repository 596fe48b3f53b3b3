//! The planner: from a searcher and a text to engines, tiles and threads.

use std::num::NonZero;
use std::sync::OnceLock;

use gridmatch_core::cells::Reading;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Family, Grid, Result};
use gridmatch_engines::{Appetite, Limit, Member, Request};

use crate::figures::TextKind;
use crate::frame::Frame;
use crate::overlap::largest_shape;
use crate::search::Search;
use crate::sweep::{Sharing, Sweep, WORTH_THREADS};
use crate::tiling::{Ends, Sizing, lengths};
use crate::{Algorithm, Plan};

/// Tiles are not cut below this many cells just to give threads more of them.
const LEAST_TILE_CELLS: usize = 1 << 16;

/// With this many tasks each, threads finish at about the same time.
const TASKS_PER_THREAD: usize = 8;

/// A task reads its tile for at least this many variants, if there are as many.
const VARIANTS_PER_TASK: usize = 4;

impl<'a> Search<'a> {
    /// Plans a pass with a limit for each variant. It need give only the `wanted` first hits by rank.
    pub fn sweep_with(&self, limits: &[Limit], wanted: Option<usize>) -> Result<Sweep<'a>> {
        let options = &self.searcher.options;
        let family = self.simplest_family(limits);
        let frame = match Appetite::wants_rows(options.algorithm, family) {
            true => Frame::for_vectors(family, &self.text, &largest_shape(&self.locator.shapes)),
            false => Frame::identity(self.text.ndim()),
        };
        let text = frame.apply(self.text.clone())?;
        let reading = Reading::new(&text, self.searcher.criteria);
        let mut planner = Planner {
            search: self,
            family,
            frame,
            text,
            reading,
            limits,
            wanted,
            threads: options.threads,
        };
        if planner.threads == 0 {
            static CORES: OnceLock<usize> = OnceLock::new();
            planner.threads =
                *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, NonZero::get));
        }
        loop {
            match planner.plan() {
                // Threads share the memory, so fewer may fit.
                Err(Error::Memory { .. }) if planner.threads > 1 => planner.threads /= 2,
                Err(Error::Memory { needed, limit }) => {
                    let reserved = options.max_memory.saturating_sub(limit);
                    return Err(Error::Memory {
                        needed: needed.saturating_add(reserved),
                        limit: options.max_memory,
                    });
                }
                planned => return planned,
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

struct Planner<'s, 'a> {
    search: &'s Search<'a>,
    family: Family,
    frame: Frame,
    /// The text, in the frame.
    text: Grid<'a>,
    reading: Reading,
    limits: &'s [Limit],
    wanted: Option<usize>,
    threads: usize,
}

impl<'a> Planner<'_, 'a> {
    fn plan(&self) -> Result<Sweep<'a>> {
        let (search, options) = (self.search, &self.search.searcher.options);
        let shapes = &search.locator.shapes;
        let first_ends: Vec<_> = shapes.iter().map(|shape| first_end(shape, self.family)).collect();
        let ends = self.ends(first_ends.iter());
        let contexts: Vec<_> = shapes
            .iter()
            .zip(self.limits)
            .map(|(shape, limit)| {
                self.family.context(&self.frame.arrange::<_, Coords>(shape, 1), limit.max_errors)
            })
            .collect();
        let widest_context = largest_shape(&contexts);

        let largest_pattern = self.frame.arrange(&largest_shape(shapes), 1);
        let sharing = self.sharing(&widest_context);
        let (tile, largest_tile, tile_bytes) =
            self.choose_tile(&lengths(&ends), &widest_context, &largest_pattern, sharing);
        let share = options.max_memory / self.threads;
        Error::check_memory(tile_bytes, share)?;

        let mut members = Vec::new();
        for (variant, context) in contexts.into_iter().enumerate() {
            // A published algorithm says what it cannot serve even where there is nothing to do.
            if search.has_room_for(&shapes[variant], self.family)
                || !Appetite::wants_rows(options.algorithm, self.family)
            {
                let first_end = self.frame.arrange(&first_ends[variant], 1);
                members.push(Member { variant, context, first_end, limit: self.limits[variant] });
            }
        }
        let compiled = search.searcher.compiled(TextKind {
            reading: self.reading.clone(),
            frame: self.frame.clone(),
            trailing_axes: search.trailing_axes,
        })?;
        let (algorithm, engines) = gridmatch_engines::build(Request {
            algorithm: options.algorithm,
            model: options.model,
            family: self.family,
            text: &self.text,
            compiled,
            members,
            context: widest_context,
            largest_tile,
            wanted: self.wanted,
            kernels: search.searcher.kernels,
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
        let (frame, text) = (self.frame.clone(), self.text.clone());
        Ok(Sweep::new(search, plan, engines, frame, text, ends, self.limits, sharing))
    }

    fn appetite(&self) -> Appetite<'_> {
        let algorithm = self.search.searcher.options.algorithm;
        Appetite { algorithm, family: self.family, reading: &self.reading }
    }

    /// Many variants give threads work enough, without the smaller tiles that each pay for context.
    /// But each group reads the tile anew, so a text that must be converted has only one, and so has
    /// one with tiles enough.
    fn sharing(&self, context: &[usize]) -> Sharing {
        let groups = match self.reading.borrows(&self.text) {
            true => (self.limits.len() / VARIANTS_PER_TASK).max(1),
            false => 1,
        };
        let least_tile =
            coords::volume(context).saturating_mul(self.appetite().contexts_in_tile(true));
        let tiles = (self.text.layout().len() / least_tile.max(LEAST_TILE_CELLS)).max(1);
        let tasks =
            if self.threads > 1 { self.threads.saturating_mul(TASKS_PER_THREAD) } else { 1 };
        let wanted = tasks.div_ceil(tiles);
        let is_forced = self.search.searcher.options.tile_side.is_some();
        let is_slow = self.threads > 1 && (is_forced || self.looks_slow());
        Sharing { is_slow, groups: groups.min(wanted) }
    }

    /// Whether a rough guess at the search's time calls for threads from the start.
    fn looks_slow(&self) -> bool {
        let for_each_cell = self.limits.iter().map(|&limit| self.appetite().nanoseconds(limit));
        let nanoseconds = for_each_cell.sum::<f64>() * self.text.layout().len() as f64;
        nanoseconds > WORTH_THREADS.as_nanos() as f64
    }

    /// The cells that are last in some end, on the text's own axes.
    fn ends<'e>(&self, first_ends: impl Iterator<Item = &'e Coords>) -> Ends {
        let sides = self.search.text.shape();
        let mut first = first_ends.fold(Coords::from_slice(sides), |least, end| {
            coords::zip_with(&least, end, |least, end| least.min(end - 1))
        });
        first[0] = first[0].max(self.search.searched_rows);
        first.iter().zip(sides).map(|(&first, &side)| first..side).collect()
    }

    /// The ends in a tile on the text's own axes; its cells in the frame; and their bytes.
    fn choose_tile(
        &self,
        ends: &[usize],
        context: &[usize],
        pattern: &Coords,
        Sharing { is_slow: is_shared, groups }: Sharing,
    ) -> (Coords, Coords, usize) {
        let options = &self.search.searcher.options;
        let (ndim, appetite) = (context.len(), self.appetite());
        let cut_costs: Coords = (0..ndim)
            .map(|axis| {
                [appetite.cost_of_cutting_rows(), 16].get(ndim - 1 - axis).copied().unwrap_or(0)
            })
            .collect();
        let framed_ends: Coords = self.frame.arrange(ends, 1);
        let sizing =
            Sizing { ends: &framed_ends, context, text: self.text.shape(), cut_costs: &cut_costs };

        let for_threads = if is_shared {
            (self.text.layout().len() / TASKS_PER_THREAD / self.threads)
                .max(1)
                .saturating_mul(groups)
                .max(LEAST_TILE_CELLS)
        } else {
            usize::MAX
        };
        let for_context =
            coords::volume(context).saturating_mul(appetite.contexts_in_tile(is_shared));
        let preferred = appetite.cached_cells().min(for_threads).max(for_context);
        let budget = options.max_memory / self.threads / 2;
        let framed_tile = match options.tile_side {
            Some(side) => framed_ends.iter().map(|&ends| ends.clamp(1, side)).collect(),
            None => sizing.tile(|cells| {
                coords::volume(cells) <= preferred
                    && appetite
                        .tile_bytes(cells)
                        .saturating_add(appetite.table_bytes(pattern, cells))
                        <= budget
            }),
        };

        let mut tile: Coords = ends.iter().map(|_| 1).collect();
        for (axis, &side) in self.frame.axes().zip(&framed_tile) {
            if let Some(axis) = axis {
                tile[axis] = side;
            }
        }
        let cells = sizing.cells(&framed_tile);
        let bytes = appetite.tile_bytes(&cells);
        (tile, cells, bytes)
    }
}
