//! What the engines of all the variants need of the [memory](crate::room).

use gridmatch_core::coords::{self, Coords};
use gridmatch_engines::Appetite;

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
    /// Whether some engines are not kept, so that each thread makes its own.
    are_remade: bool,
}

impl Needs {
    pub fn new(ndim: usize) -> Self {
        let (shape, [max_errors, all_engines, largest_engine, spare]) =
            (Coords::from_elem(1, ndim), [0; 4]);
        Self { shape, max_errors, all_engines, largest_engine, spare, are_remade: false }
    }

    /// Adds a variant, and returns the bytes of its engine.
    pub fn add(&mut self, appetite: Appetite<'_>, shape: &[usize], max_errors: usize) -> usize {
        let bytes = appetite.engine_bytes(shape, max_errors);
        self.shape = coords::zip_with(&self.shape, shape, usize::max);
        self.max_errors = self.max_errors.max(max_errors);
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

    /// The least of those tables, for a refusal to tell.
    pub fn least_table(&self, appetite: Appetite<'_>, tile: &[usize]) -> usize {
        appetite.least_table_bytes(&self.shape, tile, self.max_errors)
    }
}
