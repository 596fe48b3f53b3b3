//! What the engines of all the variants need of the [memory](crate::room).

use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::{Appetite, Limit};

use crate::room::{Room, charged};

/// What is [let off](charged) the engines, and each thread.
const FREE_BYTES: usize = 128 << 10;

pub(crate) struct Needs {
    /// The longest side of any variant along each axis, and the most errors.
    shape: Coords,
    max_errors: usize,
    all_engines: usize,
    largest_engine: usize,
    spare: usize,
    tables: [usize; 2],
    /// Whether some engines are not kept, so that each thread makes its own.
    are_remade: bool,
}

impl Needs {
    pub fn new(ndim: usize) -> Self {
        let (shape, [max_errors, all_engines, largest_engine, spare]) =
            (Coords::from_elem(1, ndim), [0; 4]);
        Self {
            shape,
            max_errors,
            all_engines,
            largest_engine,
            spare,
            tables: [0; 2],
            are_remade: false,
        }
    }

    /// Adds a variant of which one end needs `context`, and returns the bytes of its engine.
    pub fn add(
        &mut self,
        appetite: Appetite<'_>,
        [shape, context]: [&[usize]; 2],
        limit: Limit,
    ) -> usize {
        let tables = appetite.table_bytes(shape, context, limit);
        self.tables = [0, 1].map(|which| self.tables[which].max(tables[which]));
        let bytes = appetite.engine_bytes(shape, limit.max_errors);
        self.shape = coords::zip_with(&self.shape, shape, usize::max);
        self.max_errors = self.max_errors.max(limit.max_errors);
        self.all_engines = self.all_engines.saturating_add(bytes);
        self.largest_engine = self.largest_engine.max(bytes);
        self.spare = self.spare.saturating_add(appetite.spare_bytes(shape));
        bytes
    }

    /// Takes the memory for the engines that are kept, and for their spare tables.
    pub fn take_engines(&mut self, room: &mut Room, wants_spare: bool) -> [usize; 2] {
        // One that is alone would take as much in each thread.
        let is_alone = self.all_engines == self.largest_engine;
        let charge = charged(self.all_engines, FREE_BYTES);
        let taken = room.take(charge, if is_alone { 1 } else { 3 });
        self.are_remade = taken < charge;
        let kept = if self.are_remade { taken } else { self.all_engines };
        [kept, if wants_spare { room.take(self.spare, 3) } else { 0 }]
    }

    /// What one thread takes for a `tile`, before the tables that are cut to fit.
    pub fn in_thread(&self, appetite: Appetite<'_>, tile: &[usize]) -> usize {
        let engine = if self.are_remade { self.largest_engine } else { 0 };
        let bytes = appetite.thread_bytes(&self.shape, tile, self.max_errors);
        charged(bytes.saturating_add(engine), FREE_BYTES)
    }

    /// The least that a thread needs for those, and the least with which they are of use.
    pub fn tables(&self) -> [usize; 2] {
        // An engine that a thread makes gives half to its spare tables.
        self.tables.map(|bytes| bytes.saturating_mul(1 + usize::from(self.are_remade)))
    }
}
