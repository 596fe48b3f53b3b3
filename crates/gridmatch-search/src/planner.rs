//! The planner: from a searcher and a text to engines, tiles and threads.

use std::num::NonZero;
use std::sync::{Arc, OnceLock};

use gridmatch_core::cells::Reading;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Grid, Model, Result};
use gridmatch_engines::EngineKey;
use gridmatch_scan::{Naive, Setup, context};

use crate::engines::{Engines, Member, TileSearch, with_key_type};
use crate::frame::Frame;
use crate::overlap::largest_shape;
use crate::search::Search;
use crate::sweep::{Sharing, Sweep, WORTH_THREADS};
use crate::tiling::{Ends, Sizing, lengths};
use crate::{Algorithm, Plan};

/// The cells in a tile, unless the pattern calls for more: its bit plane stays in cache.
const TILE_CELLS: usize = 2 << 20;

/// The keys in a tile that is copied, as under `ks`: the copy stays in cache.
const COPIED_TILE_BYTES: usize = 256 << 10;

/// Tiles are not cut below this many cells just to give threads more of them.
const LEAST_TILE_CELLS: usize = 1 << 16;

/// With this many tasks each, threads finish at about the same time.
const TASKS_PER_THREAD: usize = 8;

/// A task reads its tile for at least this many variants, if there are as many.
const VARIANTS_PER_TASK: usize = 4;

impl<'a> Search<'a> {
    /// Plans a pass that allows each variant these errors.
    pub fn sweep_with(&self, max_errors: &[usize]) -> Result<Sweep<'a>> {
        let options = &self.searcher.options;
        let model = self.simplest_model(max_errors);
        let frame = match options.algorithm.is_vectorised() {
            true => Frame::for_vectors(model, &self.text, &largest_shape(&self.locator.shapes)),
            false => Frame::identity(self.text.ndim()),
        };
        let text = frame.apply(self.text.clone())?;
        let reading = Reading::new(&text, self.searcher.criteria);
        let mut planner = Planner {
            search: self,
            model,
            frame,
            text,
            reading,
            max_errors,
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

    /// The model with the cheapest engine, of those that find the same matches here.
    fn simplest_model(&self, max_errors: &[usize]) -> Model {
        let options = &self.searcher.options;
        let is_one_row = |shape: &[usize]| shape[..shape.len() - 1].iter().all(|&side| side == 1);
        if options.algorithm != Algorithm::Auto || options.model == Model::Hamming {
            options.model
        } else if max_errors.iter().all(|&errors| errors == 0) {
            Model::Hamming
        } else if is_one_row(self.text.shape())
            && self.locator.shapes.iter().all(|shape| is_one_row(shape))
        {
            Model::Ks
        } else {
            options.model
        }
    }

    fn has_room_for(&self, shape: &[usize], model: Model) -> bool {
        first_end(shape, model).iter().zip(self.text.shape()).all(|(end, side)| end <= side)
    }
}

/// The least end of a pattern of `shape`, along each axis.
fn first_end(shape: &[usize], model: Model) -> Coords {
    let first = |(axis, &side)| if model.stretches(axis, shape.len()) { 1 } else { side };
    shape.iter().enumerate().map(first).collect()
}

struct Planner<'s, 'a> {
    search: &'s Search<'a>,
    model: Model,
    frame: Frame,
    /// The text, in the frame.
    text: Grid<'a>,
    reading: Reading,
    max_errors: &'s [usize],
    threads: usize,
}

impl<'a> Planner<'_, 'a> {
    fn plan(&self) -> Result<Sweep<'a>> {
        let (search, options) = (self.search, &self.search.searcher.options);
        let shapes = &search.locator.shapes;
        let first_ends: Vec<_> = shapes.iter().map(|shape| first_end(shape, self.model)).collect();
        let ends = self.ends(first_ends.iter());
        let contexts: Vec<_> = shapes
            .iter()
            .zip(self.max_errors)
            .map(|(shape, &errors)| {
                context(self.model, &self.frame.arrange::<_, Coords>(shape, 1), errors)
            })
            .collect();
        let widest_context = largest_shape(&contexts);

        let largest_pattern = self.frame.arrange(&largest_shape(shapes), 1);
        let sharing = self.sharing();
        let (tile, largest_tile, tile_bytes) =
            self.choose_tile(&lengths(&ends), &widest_context, &largest_pattern, sharing);
        let share = options.max_memory / self.threads;
        Error::check_memory(tile_bytes, share)?;

        let mut members = Vec::new();
        for (variant, context) in contexts.into_iter().enumerate() {
            // A published algorithm says what it cannot serve even where there is nothing to do.
            if search.has_room_for(&shapes[variant], self.model)
                || !options.algorithm.is_vectorised()
            {
                let first_end = self.frame.arrange(&first_ends[variant], 1);
                members.push(Member { variant, context, first_end });
            }
        }
        let (algorithm, engines) = with_key_type!(self.reading, K => {
            self.engines::<K>(members, widest_context, &largest_tile, share - tile_bytes)
        })?;

        let plan = Plan {
            algorithm,
            simd: search.searcher.kernels.level(),
            threads: self.threads,
            tile,
            pattern_fits: shapes.iter().any(|shape| search.has_room_for(shape, options.model)),
        };
        let (frame, text) = (self.frame.clone(), self.text.clone());
        Ok(Sweep::new(search, plan, engines, frame, text, ends, self.max_errors, sharing))
    }

    /// An engine for each of `members`, and the algorithm of the first.
    #[inline(never)]
    fn engines<K: EngineKey>(
        &self,
        members: Vec<Member>,
        context: Coords,
        largest_tile: &Coords,
        max_memory: usize,
    ) -> Result<(Algorithm, Box<dyn TileSearch>)> {
        let (search, searcher) = (self.search, self.search.searcher);
        let rules = searcher.rules::<K>(
            &self.reading,
            &self.frame,
            search.text.ndim(),
            search.trailing_axes,
        )?;
        let cells = self.text.layout().len();
        let sample: Arc<[K]> =
            self.reading.sample(&self.text, cells.min(64 + cells / 4096).min(384)).into();
        let (wanted, mut algorithm, mut engines) = (searcher.options.algorithm, None, Vec::new());
        for member in members {
            let setup = Setup {
                rule: rules[member.variant].clone(),
                model: self.model,
                max_errors: self.max_errors[member.variant],
                kernels: searcher.kernels,
                largest_tile: largest_tile.clone(),
                sample: sample.clone(),
                max_memory,
            };
            let (chosen, engine) = gridmatch_engines::build(wanted, &setup, algorithm.is_none())?;
            algorithm.get_or_insert(chosen);
            engines.push((member, engine));
        }
        Ok((
            algorithm.unwrap_or(wanted),
            Box::new(Engines::new(self.reading.clone(), engines, context)),
        ))
    }

    /// Many variants give threads work enough, without the smaller tiles that each pay for context.
    /// But each group reads the tile anew, so a text that must be converted has only one.
    fn sharing(&self) -> Sharing {
        let groups = match self.reading.borrows(&self.text) {
            true => (self.max_errors.len() / VARIANTS_PER_TASK).max(1),
            false => 1,
        };
        let wanted =
            if self.threads > 1 { self.threads.saturating_mul(TASKS_PER_THREAD) } else { 1 };
        Sharing { is_slow: self.threads > 1 && self.looks_slow(), groups: groups.min(wanted) }
    }

    /// Whether a rough guess at the search's time calls for threads from the start.
    fn looks_slow(&self) -> bool {
        let is_vectorised = self.search.searcher.options.algorithm.is_vectorised();
        let nanoseconds_per_cell = |&errors: &usize| match self.model {
            _ if !is_vectorised => 100.0,
            Model::Hamming => 0.06 + errors as f64 / 700.0,
            _ => 0.1 + errors as f64 / 16.0,
        };
        let nanoseconds = self.max_errors.iter().map(nanoseconds_per_cell).sum::<f64>()
            * self.text.layout().len() as f64;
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
        let ndim = context.len();
        let cut_costs: Coords =
            (0..ndim).map(|axis| [2048, 16].get(ndim - 1 - axis).copied().unwrap_or(0)).collect();
        let framed_ends: Coords = self.frame.arrange(ends, 1);
        let sizing =
            Sizing { ends: &framed_ends, context, text: self.text.shape(), cut_costs: &cut_costs };

        // A converted copy, a planar copy, and a few bytes of planes, survivors and symbols.
        let bytes = |cells: &[usize]| {
            coords::volume(cells)
                .saturating_mul(2 * self.reading.lanes() * self.reading.key_size() + 5)
        };
        let table_bytes = |cells: &[usize]| {
            if options.algorithm == Algorithm::Naive {
                Naive::<u8>::memory(self.model, pattern, cells)
            } else {
                0
            }
        };
        let for_threads = if is_shared {
            (self.text.layout().len() / TASKS_PER_THREAD / self.threads)
                .max(1)
                .saturating_mul(groups)
                .max(LEAST_TILE_CELLS)
        } else {
            usize::MAX
        };
        let for_cache = match self.model {
            Model::Ks if self.reading.lanes() > 1 => {
                COPIED_TILE_BYTES / (self.reading.lanes() * self.reading.key_size())
            }
            _ => TILE_CELLS,
        };
        let for_context = coords::volume(context)
            .saturating_mul(if !is_shared && self.model == Model::Hamming { 128 } else { 16 });
        let preferred = for_cache.min(for_threads).max(for_context);
        let budget = options.max_memory / self.threads / 2;
        let framed_tile = match options.tile_side {
            Some(side) => framed_ends.iter().map(|&ends| ends.clamp(1, side)).collect(),
            None => sizing.tile(|cells| {
                coords::volume(cells) <= preferred
                    && bytes(cells).saturating_add(table_bytes(cells)) <= budget
            }),
        };

        let mut tile: Coords = ends.iter().map(|_| 1).collect();
        for (axis, &side) in self.frame.axes().zip(&framed_tile) {
            if let Some(axis) = axis {
                tile[axis] = side;
            }
        }
        let cells = sizing.cells(&framed_tile);
        let bytes = bytes(&cells);
        (tile, cells, bytes)
    }
}
