//! One engine for each variant, behind an interface that no longer shows the type of the keys.

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::{Reading, Rule};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Grid, Result};
use gridmatch_scan::{Engine, Job, Scratch};
use gridmatch_simd::VectorKey;

/// Evaluates `$body` with `$key` as the key type of `$reading`.
macro_rules! with_key_type {
    ($reading:expr, $key:ident => $body:expr) => {
        match $reading.key_size() {
            1 => {
                type $key = u8;
                $body
            }
            2 => {
                type $key = u16;
                $body
            }
            4 => {
                type $key = u32;
                $body
            }
            _ => {
                type $key = u64;
                $body
            }
        }
    };
}

pub(crate) use with_key_type;

/// A box of ends to search, in the engines' frame. An end is named by the cell before it.
pub(crate) struct Task<'a> {
    pub text: &'a Grid<'a>,
    pub ends: &'a [Range<usize>],
    /// The variants to search for.
    pub variants: Range<usize>,
    /// For each variant, the errors allowed; `None` leaves it out.
    pub max_errors: &'a [Option<usize>],
    /// The weight of each axis in the number of a cell.
    pub strides: &'a [usize],
    pub cancelled: &'a dyn Fn() -> bool,
}

/// Takes the number of a match's last cell, its variant and its distance.
pub(crate) type HitSink<'a> = dyn FnMut(usize, usize, usize) -> ControlFlow<()> + 'a;

pub(crate) trait TileSearch: Send + Sync {
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()>;
}

/// What a variant needs of a tile, in the engines' frame.
pub(crate) struct Member {
    pub variant: usize,
    pub context: Coords,
    /// The least end along each axis.
    pub first_end: Coords,
}

/// A member's share of a task.
struct Share {
    /// Its cells, among those that were loaded.
    cells: Vec<Range<usize>>,
    /// Its first end, counted from the first of those cells.
    first_end: Coords,
    max_errors: usize,
    /// The number of the first of those cells.
    corner: usize,
}

impl Task<'_> {
    /// The cells that the ends from `least_end` on depend on, and the first of those ends.
    fn cells(&self, least_end: &[usize], context: &[usize]) -> (Vec<Range<usize>>, Coords) {
        let (mut cells, mut first_end) = (self.ends.to_vec(), Coords::from_slice(least_end));
        for ((cells, first), &context) in cells.iter_mut().zip(&mut first_end).zip(context) {
            *first = (*first).max(cells.start + 1);
            cells.start = first.saturating_sub(context);
        }
        (cells, first_end)
    }

    fn share_of(&self, member: &Member, loaded: &[Range<usize>]) -> Option<Share> {
        let is_wanted = self.variants.contains(&member.variant) && !(self.cancelled)();
        let max_errors = self.max_errors[member.variant].filter(|_| is_wanted)?;
        let (mut cells, mut first_end) = self.cells(&member.first_end, &member.context);
        let mut corner = 0;
        for (axis, (own, first)) in cells.iter_mut().zip(&mut first_end).enumerate() {
            if *first > own.end {
                return None;
            }
            *first -= own.start;
            corner += own.start * self.strides[axis];
            *own = own.start - loaded[axis].start..own.end - loaded[axis].start;
        }
        Some(Share { cells, first_end, max_errors, corner })
    }
}

pub(crate) struct Engines<K> {
    reading: Reading,
    members: Vec<(Member, Box<dyn Engine<K>>)>,
    context: Coords,
    /// The buffers of threads that are between tiles.
    idle: Mutex<Vec<(Vec<K>, Scratch<K>)>>,
}

impl<K: VectorKey> Engines<K> {
    /// `context` is the widest of any member's.
    pub fn new(
        reading: Reading,
        members: Vec<(Member, Box<dyn Engine<K>>)>,
        context: Coords,
    ) -> Self {
        Self { reading, members, context, idle: Mutex::default() }
    }
}

impl<K: VectorKey> TileSearch for Engines<K> {
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut buffer, mut scratch) = idle().pop().unwrap_or_default();
        let (loaded, _) = task.cells(&coords::zeros(self.context.len()), &self.context);
        let tile = self.reading.tile(&task.text.crop(&loaded)?, &mut buffer);
        let back: usize = task.strides.iter().sum();

        for (member, engine) in &self.members {
            let Some(Share { cells, first_end, max_errors, corner }) =
                task.share_of(member, &loaded)
            else {
                continue;
            };
            let job = Job {
                tile: tile.crop(&cells),
                first_end: &first_end,
                max_errors,
                cancelled: task.cancelled,
            };
            engine.search(&job, &mut scratch, &mut |end, distance| {
                sink(corner + coords::offset(end, task.strides) - back, member.variant, distance)
            })?;
        }
        idle().push((buffer, scratch));
        Ok(())
    }
}

/// The compiled variants, in the engines' frame.
pub(crate) type Rules<K> = Vec<Arc<Rule<K>>>;
