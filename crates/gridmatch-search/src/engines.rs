//! One engine for each variant, behind an interface that no longer shows the type of the keys.

use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex, PoisonError};

use gridmatch_core::cells::{Reading, Rule};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Grid, Model, Result};
use gridmatch_scan::{
    Engine, Hamming, HammingFilter, Job, MyersLanes, Naive, Scratch, Setup, Wavefront,
};
use gridmatch_simd::VectorKey;

use crate::Algorithm;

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

impl Algorithm {
    /// Whether this is one of the vector engines, or the choice among them.
    pub(crate) fn is_vectorised(self) -> bool {
        use Algorithm::{AnchorRows, Auto, BitPlane, MyersLanes, SlidingCount, Wavefront};
        matches!(self, Auto | AnchorRows | BitPlane | SlidingCount | MyersLanes | Wavefront)
    }
}

/// The engine that `wanted` names, and if it `names_choice`, which one the planner chose. That
/// takes building its first filter, which is otherwise left to the thread that needs it.
pub(crate) fn build<K: VectorKey>(
    wanted: Algorithm,
    setup: &Setup<K>,
    names_choice: bool,
) -> Result<(Algorithm, Box<dyn Engine<K>>)> {
    let refusal =
        || Err(Error::unsupported(wanted.name(), format!("it accepts {}", wanted.accepts())));
    let hamming = |filter| {
        let engine = Hamming::new(setup, filter);
        if wanted == Algorithm::Auto && !names_choice {
            return Ok((wanted, Box::new(engine) as _));
        }
        let algorithm = match engine.first_filter() {
            HammingFilter::Anchors => Algorithm::AnchorRows,
            HammingFilter::BitPlane => Algorithm::BitPlane,
            HammingFilter::None => Algorithm::SlidingCount,
        };
        if wanted == algorithm || wanted == Algorithm::Auto {
            Ok((algorithm, Box::new(engine) as _))
        } else {
            refusal()
        }
    };
    match (wanted, setup.model) {
        (Algorithm::Naive, _) => Ok((wanted, Box::new(Naive::new(setup)?))),
        (Algorithm::Auto | Algorithm::AnchorRows, Model::Hamming) => {
            hamming(HammingFilter::Anchors)
        }
        (Algorithm::BitPlane, Model::Hamming) => hamming(HammingFilter::BitPlane),
        (Algorithm::SlidingCount, Model::Hamming) => hamming(HammingFilter::None),
        (Algorithm::Auto | Algorithm::MyersLanes, Model::Ks) => {
            Ok((Algorithm::MyersLanes, Box::new(MyersLanes::new(setup))))
        }
        (Algorithm::Auto | Algorithm::Wavefront, Model::R | Model::C | Model::Rc) => {
            Ok((Algorithm::Wavefront, Box::new(Wavefront::new(setup)?)))
        }
        _ if wanted.is_vectorised() => refusal(),
        _ => Ok((wanted, crate::papers::build(wanted, setup)?)),
    }
}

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
