//! Search with mismatches: a cascade of filters, and a verifier with a safe worst case.
//!
//! Each filter reads more of the text than the one before, and rules out more. A filter that
//! leaves more survivors than the next would cost hands over to it, for this tile and the rest.

mod anchors;
mod level;
mod plane;
mod sliding;
mod split;
mod verify;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};

use gridmatch_core::cells::Rule;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Result, Sink};
use gridmatch_simd::{Kernels, VectorKey};

use self::anchors::Anchors;
use self::plane::Plane;
use self::split::Split;
use self::verify::Verifier;
use crate::fold::{FOLDED_ROWS, folded};
use crate::scatter::scatter;
use crate::survivors::Word;
use crate::{Engine, Job, Scratch, Setup};

/// The filter with which a [`Hamming`] search begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HammingFilter {
    /// Looks for the edges of the pattern's rows in a few rows of the text. Exact search only.
    Anchors,
    /// Counts sure mismatches on one bit a cell, for 512 positions at a time.
    BitPlane,
    /// None: every position is counted, from its neighbour's count where the pattern repeats.
    None,
}

/// The engine for `hamming`, with any number of errors.
#[derive(Debug)]
pub struct Hamming<K> {
    rule: Arc<Rule<K>>,
    kernels: Kernels,
    max_errors: usize,
    largest_tile: Coords,
    sample: Vec<K>,
    anchors: Option<Anchors<K>>,
    /// Built on first use: most exact searches never get here.
    plane: OnceLock<Option<Plane<K>>>,
    /// A second plane, chosen to show the mismatches that the first one hid.
    second_plane: OnceLock<Option<Plane<K>>>,
    /// The first filter that still pays: 0 for the anchors, then the plane's levels from 1.
    level: AtomicUsize,
    verifier: Verifier<K>,
}

impl<K: VectorKey> Hamming<K> {
    /// An engine that begins with `first`, or with the next filter that suits the pattern.
    pub fn new(setup: &Setup<'_, K>, first: HammingFilter) -> Self {
        let rule = &setup.rule;
        let mut largest_tile = Coords::from_slice(setup.largest_tile);
        // A tile of one row is folded, and even a taller text can end in such a tile.
        if let ([rows, _], [1, _]) = (&mut largest_tile[..], rule.shape()) {
            *rows = FOLDED_ROWS.max(*rows);
        }
        let anchors = (first == HammingFilter::Anchors && setup.max_errors == 0)
            // A split that would serve a few errors has both classes in many rows.
            .then(|| Split::choose(rule, setup.sample, rule.significant_cells() / 16))
            .and_then(|split| Anchors::new(rule, split, setup.kernels));
        Self {
            rule: rule.clone(),
            kernels: setup.kernels,
            max_errors: setup.max_errors,
            largest_tile,
            sample: setup.sample.to_vec(),
            anchors,
            plane: if first == HammingFilter::None { None.into() } else { OnceLock::new() },
            second_plane: OnceLock::new(),
            level: AtomicUsize::new(0),
            verifier: Verifier::new(rule.clone(), setup.kernels),
        }
    }

    /// The filter with which the search really begins.
    pub fn first_filter(&self) -> HammingFilter {
        if self.anchors.is_some() {
            HammingFilter::Anchors
        } else if self.plane().is_some() {
            HammingFilter::BitPlane
        } else {
            HammingFilter::None
        }
    }

    pub(crate) fn max_errors(&self) -> usize {
        self.max_errors
    }

    fn plane(&self) -> Option<&Plane<K>> {
        let build = || {
            let split = Split::choose(&self.rule, &self.sample, self.max_errors);
            Plane::new(&self.rule, split, self.kernels, self.max_errors, &self.largest_tile)
        };
        self.plane.get_or_init(build).as_ref()
    }

    /// Leaves in `scratch` the survivors of the first filter that pays.
    fn filter(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> ControlFlow<()> {
        let mut level = self.level.load(Ordering::Relaxed);
        loop {
            scratch.survivors.clear();
            let paid = if level == 0 {
                self.anchors
                    .as_ref()
                    .is_some_and(|anchors| anchors.filter(self.kernels, job, scratch))
            } else if let Some(plane) = self.plane() {
                plane.filter(level - 1, self.kernels, job, scratch)?
            } else {
                let ends = job.ends();
                let (rows, width) = ends.split_at(ends.len() - 1);
                scratch.survivors.fill(coords::volume(rows), width[0]);
                true
            };
            if paid {
                return ControlFlow::Continue(());
            }
            level += 1;
            self.level.fetch_max(level, Ordering::Relaxed);
        }
    }

    /// One split cannot tell apart two backgrounds and the ink on them. Where the
    /// survivors cost more than another reading of the tile, a second split has a go at them.
    fn refine(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> ControlFlow<()> {
        let is_costly = scratch.survivors.count().saturating_mul(32 + job.max_errors)
            > coords::volume(job.tile.shape());
        let Some(Some(first)) = self.plane.get().filter(|_| is_costly) else {
            return ControlFlow::Continue(());
        };
        let build = || {
            let split = Split::separating(
                &self.rule,
                &self.sample_mismatches(job, scratch.survivors.words()),
            )?;
            (split != first.split()).then(|| {
                Plane::new(&self.rule, split, self.kernels, self.max_errors, &self.largest_tile)
            })?
        };
        match self.second_plane.get_or_init(build) {
            Some(second) => second.refine(self.kernels, job, scratch),
            None => ControlFlow::Continue(()),
        }
    }

    /// Some pattern cells that mismatch at `survivors`, each with the text cell under it.
    fn sample_mismatches<'a>(&self, job: &Job<'a, K>, survivors: &[Word]) -> Vec<(usize, &'a [K])> {
        let (rule, ends) = (&self.rule, job.ends());
        let pair = |(word, cell): (usize, usize)| {
            let mut start = coords::unravel(survivors[word].row, &ends[..ends.len() - 1]);
            start.push(survivors[word].first_column());
            (cell, job.tile.from(&coords::add(&start, &coords::unravel(cell, rule.shape()))))
        };
        let cells: Vec<_> =
            scatter(rule.cells()).filter(|&cell| !rule.is_wildcard(cell)).take(2048).collect();
        let pairs =
            scatter(survivors.len()).cycle().zip(cells.into_iter().cycle()).take(2048).map(pair);
        pairs.filter(|&(cell, keys)| !rule.accepts(cell, keys)).take(128).collect()
    }

    pub(crate) fn run(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        folded(job, self.rule.width(), sink, |job, sink| {
            self.filter(job, scratch)?;
            self.refine(job, scratch)?;
            self.verifier.verify(job, scratch, sink)
        })
    }
}

impl<K: VectorKey> Engine<K> for Hamming<K> {
    fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let _ = self.run(job, scratch, sink);
        Ok(())
    }
}
