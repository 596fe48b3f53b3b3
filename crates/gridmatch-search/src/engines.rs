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

/// A variant's engine, with its needs in the engines' frame.
pub(crate) struct Member<K> {
    pub variant: usize,
    pub engine: Box<dyn Engine<K>>,
    pub context: Coords,
    /// The least end along each axis.
    pub first_end: Coords,
}

pub(crate) struct Engines<K> {
    reading: Reading,
    members: Vec<Member<K>>,
    context: Coords,
    /// The buffers of threads that are between tiles.
    idle: Mutex<Vec<(Vec<K>, Scratch<K>)>>,
}

impl<K: VectorKey> Engines<K> {
    pub fn new(reading: Reading, members: Vec<Member<K>>, context: Coords) -> Self {
        Self { reading, members, context, idle: Mutex::default() }
    }
}

impl<K: VectorKey> TileSearch for Engines<K> {
    fn search(&self, task: &Task<'_>, sink: &mut HitSink<'_>) -> Result<()> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut buffer, mut scratch) = idle().pop().unwrap_or_default();
        let cells = |first_end: &[usize], context: &[usize]| -> Vec<Range<usize>> {
            let axes = first_end.iter().zip(context).zip(task.ends);
            axes.map(|((first, &context), ends)| first.saturating_sub(context)..ends.end).collect()
        };
        let first_end: Coords = task.ends.iter().map(|ends| ends.start + 1).collect();
        let loaded = cells(&first_end, &self.context);
        let tile = self.reading.tile(&task.text.crop(&loaded)?, &mut buffer);

        for member in self.members.iter().filter(|member| task.variants.contains(&member.variant)) {
            let first_end = coords::zip_with(&first_end, &member.first_end, usize::max);
            let has_ends = first_end.iter().zip(task.ends).all(|(&first, ends)| first <= ends.end);
            let Some(max_errors) =
                task.max_errors[member.variant].filter(|_| has_ends && !(task.cancelled)())
            else {
                continue;
            };
            let own = cells(&first_end, &member.context);
            let origin: Coords = own.iter().map(|range| range.start).collect();
            let inner: Vec<_> = own
                .iter()
                .zip(&loaded)
                .map(|(own, all)| own.start - all.start..own.end - all.start)
                .collect();
            let job = Job {
                tile: tile.crop(&inner),
                first_end: &coords::zip_with(&first_end, &origin, |end, origin| end - origin),
                max_errors,
                cancelled: task.cancelled,
            };
            let (corner, back) =
                (coords::offset(&origin, task.strides), task.strides.iter().sum::<usize>());
            member.engine.search(&job, &mut scratch, &mut |end, distance| {
                sink(corner + coords::offset(end, task.strides) - back, member.variant, distance)
            })?;
        }
        idle().push((buffer, scratch));
        Ok(())
    }
}

/// The compiled variants, in the engines' frame.
pub(crate) type Rules<K> = Vec<Arc<Rule<K>>>;
