//! Search with mismatches: a cascade of filters, and a verifier with a safe worst case.
//!
//! ```text
//! anchor rows ┄┄▶ bit plane, some rows ┄┄▶ bit plane        ┄┄▶ hands over
//!      └───────────────────┼───────────────────┘
//!                          ▼ survivors
//!             second split, key index, hull                 only if there are many
//!                          ▼
//!                       verifier
//! ```
//!
//! Each filter in the top row reads more of the text than the one before, and rules out more. One
//! that leaves more survivors than the next would cost hands over to it, for this tile and the
//! rest. The four `hamming` algorithms are this one engine, entered at the [anchors], at the [bit
//! plane](plane), at the [key index](index) or at the [verifier](verify).
//!
//! Both filters see the text as one bit a cell, through a [split](crate::filter::split). Where many
//! survivors are left, a second split, chosen to show their mismatches, has a go at their rows. The
//! key index decides those that lie thick, and the [hull] rules out others by the square. With many
//! errors in a smooth picture, the index of that hull goes over all the [squares](Squares) first.

mod anchors;
mod dictionary;
mod hull;
mod index;
mod plane;
mod rows;
mod sieve;
mod sliding;
mod verify;

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use gridmatch_core::coords;
use gridmatch_core::{Result, Sink};
use gridmatch_simd::VectorKey;

use self::anchors::Anchors;
pub(crate) use self::dictionary::Dictionary;
use self::hull::Hull;
pub(crate) use self::index::BYTES_PER_CELL as INDEX_BYTES_PER_CELL;
use self::index::{Index, Squares};
use self::plane::BitPlane;
pub(crate) use self::sieve::most_probes;
use self::verify::{Price, Verifier};
use crate::choice::Choice;
use crate::counting::engine::{Engine, Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::axes::split_axes;
use crate::filter::fold::{FOLDED_ROWS, folded};
use crate::filter::scatter::{scatter, scattered_cells};
use crate::filter::screen::Screen;
use crate::filter::split::Split;
use crate::filter::survivors::{Survivors, Word};
use crate::log::Step;

/// Choosing a second split costs about as much as reading this many cells. An estimate by hand.
const SPLIT_CELLS: usize = 1 << 19;

/// Building its bit plane adds about this many for each pattern cell. An estimate by hand.
const SPLIT_CELLS_PER_CELL: usize = 32;

/// Building a hull pays once verifying costs as much as reading this many cells for each of its
/// own. Chosen by hand.
const HULL_CELLS: usize = 64;

/// A hull that suits the pattern divides the cost of verifying by about this. An estimate by hand.
const HULL_GAIN: usize = 8;

/// Fewer survivors than this do not pay for the planes of the key index. Chosen by hand.
const INDEX_SURVIVORS: usize = 256;

/// The mismatches from which a second split is chosen. [`Split::separating`] counts them in a byte.
const SAMPLED_MISMATCHES: usize = 128;

/// The cells compared to find them: enough where one in 16 mismatches.
const SAMPLED_PAIRS: usize = 16 * SAMPLED_MISMATCHES;

/// The filter with which a [`Hamming`] search begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum HammingFilter {
    /// Looks for the edges of the pattern's rows in a few rows of the text. Few errors only.
    Anchors,
    /// Counts sure mismatches on one bit a cell, for 512 positions at a time.
    BitPlane,
    /// Counts true mismatches on one bit a comparison, at every position.
    Index,
    /// None: every position is counted, from its neighbour's count where the pattern repeats.
    None,
}

/// The engine for `hamming`, with any number of errors.
#[derive(Debug)]
pub(crate) struct Hamming<K> {
    setup: Setup<K>,
    /// Each filter is built on first use, and is `None` if it does not suit the pattern.
    anchors: OnceLock<Option<Anchors<K>>>,
    squares: OnceLock<Option<Squares<K>>>,
    are_squares_weak: AtomicBool,
    plane: OnceLock<Option<BitPlane<K>>>,
    /// A second plane, chosen to show the mismatches that the first one hid.
    second_plane: OnceLock<Option<BitPlane<K>>>,
    index: OnceLock<Option<Index<K>>>,
    is_index_forced: bool,
    hull: OnceLock<Option<Hull<K>>>,
    /// In place of all those, for a pattern of few cells.
    screen: Option<Screen<K>>,
    /// The first filter that still pays: 0 for the anchors, then the plane's sieves from 1.
    stage: AtomicUsize,
    verifier: Verifier<K>,
}

impl<K: VectorKey> Hamming<K> {
    /// An engine that begins with `first`, or with the next filter that suits the pattern.
    pub fn new(setup: &Setup<K>, first: HammingFilter) -> Self {
        let mut setup = setup.clone();
        // A tile of one row is folded, and even a taller text can end in such a tile.
        if let ([rows, _], [1, _]) = (&mut setup.largest_tile[..], setup.rule.shape()) {
            *rows = FOLDED_ROWS.max(*rows);
        }
        fn unless_skipped<T>(first: HammingFilter, own: HammingFilter) -> OnceLock<Option<T>> {
            if first <= own { OnceLock::new() } else { None.into() }
        }
        Self {
            anchors: unless_skipped(first, HammingFilter::Anchors),
            squares: unless_skipped(first, HammingFilter::Anchors),
            are_squares_weak: false.into(),
            plane: unless_skipped(first, HammingFilter::BitPlane),
            index: unless_skipped(first, HammingFilter::Index),
            is_index_forced: first == HammingFilter::Index,
            second_plane: OnceLock::new(),
            hull: OnceLock::new(),
            screen: None,
            stage: AtomicUsize::new(0),
            verifier: Verifier::new(&setup),
            setup,
        }
    }

    /// An engine that begins with the anchors, if the pattern has any.
    pub(crate) fn with_anchors(setup: &Setup<K>) -> Option<Self> {
        Some(Self::new(setup, HammingFilter::Anchors)).filter(|engine| engine.anchors().is_some())
    }

    /// An engine for a pattern that is nearly all wildcards, which reports only what passes `screen`.
    pub(crate) fn with_screen(setup: &Setup<K>, screen: Screen<K>) -> Self {
        Self { screen: Some(screen), hull: None.into(), ..Self::new(setup, HammingFilter::None) }
    }

    /// The filter with which the search really begins.
    pub fn first_filter(&self) -> HammingFilter {
        if self.anchors().is_some() {
            HammingFilter::Anchors
        } else if self.plane().is_some() {
            HammingFilter::BitPlane
        } else if self.is_index_forced {
            HammingFilter::Index
        } else {
            HammingFilter::None
        }
    }

    /// The errors that the filters were built for. A job may allow fewer.
    pub(crate) fn max_errors(&self) -> usize {
        self.setup.max_errors
    }

    fn anchors(&self) -> Option<&Anchors<K>> {
        self.anchors.get_or_init(|| Anchors::new(&self.setup)).as_ref()
    }

    fn plane(&self) -> Option<&BitPlane<K>> {
        let setup = &self.setup;
        let build = || BitPlane::new(setup, Split::choose(setup, setup.max_errors));
        self.plane.get_or_init(|| setup.forced.or(Choice::BitPlane, true).then(build)?).as_ref()
    }

    /// Leaves in `scratch` the survivors of the squares, and of the bit plane if they are many.
    fn filter_by_squares(
        &self,
        squares: &Squares<K>,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
    ) -> ControlFlow<()> {
        squares.filter(job, scratch)?;
        let (forced, received) = (self.setup.forced, scratch.survivors.count());
        job.log.passed(Step::Squares, job.end_count(), received);
        if forced.or(Choice::SquaresHandOver, 2 * received > job.end_count()) {
            job.log.handed_over(Step::Squares);
            self.are_squares_weak.store(true, Ordering::Relaxed);
        }
        if received > 0
            && forced.or(
                Choice::PlaneAfterSquares,
                self.second_split_pays(job, &scratch.survivors, HULL_GAIN),
            )
            && let Some(plane) = self.plane()
        {
            plane.refine(
                self.setup.kernels,
                job,
                scratch.survivors.rows(job.ends()[0]),
                scratch,
            )?;
            job.log.passed(Step::BitPlane, received, scratch.survivors.count());
        }
        ControlFlow::Continue(())
    }

    /// Leaves in `scratch` the survivors of the first filter that pays.
    #[inline(never)]
    fn filter(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> ControlFlow<()> {
        if !self.are_squares_weak.load(Ordering::Relaxed)
            && let Some(squares) = self.squares.get_or_init(|| Squares::new(&self.setup))
        {
            return self.filter_by_squares(squares, job, scratch);
        }
        let mut stage = self.stage.load(Ordering::Relaxed);
        loop {
            scratch.survivors.clear();
            let (step, paid) = if stage == 0 {
                let Some(anchors) = self.anchors() else {
                    stage += 1;
                    continue;
                };
                (Step::AnchorRows, anchors.filter(self.setup.kernels, job, scratch))
            } else if let Some(plane) = self.plane() {
                (plane.step(stage - 1), plane.filter(stage - 1, self.setup.kernels, job, scratch)?)
            } else if let Some(screen) = &self.screen {
                return screen.filter(self.setup.kernels, job, scratch);
            } else {
                let ends = job.ends();
                let (rows, width) = ends.split_at(ends.len() - 1);
                scratch.survivors.fill(coords::volume(rows), width[0]);
                return ControlFlow::Continue(());
            };
            if paid {
                job.log.passed(step, job.end_count(), scratch.survivors.count());
                return ControlFlow::Continue(());
            }
            job.log.handed_over(step);
            stage += 1;
            self.stage.fetch_max(stage, Ordering::Relaxed);
        }
    }

    /// Where survivors cost much to verify, three more stages have a go at them, the cheapest first.
    fn refine(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let Setup { rule, kernels, forced, .. } = &self.setup;
        let splits_first = forced.or(Choice::SecondSplit, true)
            && forced
                .or(Choice::EarlySplit, self.second_split_pays(job, &scratch.survivors, HULL_GAIN));
        if splits_first {
            self.split_again(job, scratch)?;
        }
        if let Some((index, price)) = self.index_that_pays(job, &scratch.survivors) {
            index.decide(job, scratch, price, sink)?;
        }
        if forced
            .or(Choice::Hull, self.verifying(job, &scratch.survivors) > HULL_CELLS * rule.cells())
            && let Some(hull) = self.hull.get_or_init(|| Hull::new(&self.setup))
        {
            let received = scratch.survivors.count();
            hull.thin(*kernels, job, &mut scratch.survivors)?;
            job.log.passed(Step::Hull, received, scratch.survivors.count());
        }
        if !splits_first
            && forced.or(Choice::SecondSplit, self.second_split_pays(job, &scratch.survivors, 1))
        {
            self.split_again(job, scratch)?;
        }
        ControlFlow::Continue(())
    }

    /// The key index and the price that it must beat, if it may.
    fn index_that_pays(
        &self,
        job: &Job<'_, K>,
        survivors: &Survivors,
    ) -> Option<(&Index<K>, Price)> {
        let answer = self.setup.forced.answer(Choice::KeyIndex);
        let price = if self.is_index_forced || answer == Some(true) {
            Price::PROHIBITIVE
        } else if answer == Some(false)
            || survivors.count() < INDEX_SURVIVORS
            || matches!(self.index.get(), Some(None))
        {
            return None;
        } else {
            self.verifier.price(job, survivors)
        };
        // The hull can do as much for a few clumps, and takes far less to build.
        let building = HULL_GAIN * Index::<K>::CYCLES_PER_CELL * self.setup.rule.cells();
        if self.index.get().is_none() && price.cycles * (survivors.count() as f64) < building as f64
        {
            return None;
        }
        Some((self.index.get_or_init(|| Index::new(&self.setup)).as_ref()?, price))
    }

    /// The cost of verifying `survivors`, in cells read.
    fn verifying(&self, job: &Job<'_, K>, survivors: &Survivors) -> usize {
        // A survivor is like the pattern, so its count goes far before it passes the limit.
        // The 64 cells to begin and the 6 for each error are estimates by hand.
        survivors.count().saturating_mul(64 + self.setup.rule.cells().min(6 * job.max_errors))
    }

    /// Whether verifying `survivors` costs over `times` another reading of their rows.
    fn second_split_pays(&self, job: &Job<'_, K>, survivors: &Survivors, times: usize) -> bool {
        let (rule, shape) = (&self.setup.rule, job.tile.shape());
        let rows = survivors.rows(split_axes(&job.ends()).1).len() + split_axes(rule.shape()).1;
        let reading = coords::volume(shape) / split_axes(shape).1 * rows;
        let choosing = if self.second_plane.get().is_some() {
            0
        } else {
            SPLIT_CELLS + SPLIT_CELLS_PER_CELL * rule.cells()
        };
        self.verifying(job, survivors) / times > reading + choosing
    }

    /// One split cannot tell apart two backgrounds and the ink on them, but a second can.
    fn split_again(&self, job: &Job<'_, K>, scratch: &mut Scratch<K>) -> ControlFlow<()> {
        let Some(Some(first)) = self.plane.get() else { return ControlFlow::Continue(()) };
        let rows = scratch.survivors.rows(split_axes(&job.ends()).1);
        if rows.is_empty() {
            return ControlFlow::Continue(());
        }
        let build = || {
            let split = Split::separating(
                &self.setup.rule,
                &self.sample_mismatches(job, scratch.survivors.words()),
            )?;
            (split != first.split()).then(|| BitPlane::new(&self.setup, split))?
        };
        if let Some(second) = self.second_plane.get_or_init(build) {
            let received = scratch.survivors.count();
            second.refine(self.setup.kernels, job, rows, scratch)?;
            job.log.passed(Step::SecondSplit, received, scratch.survivors.count());
        }
        ControlFlow::Continue(())
    }

    /// Some pattern cells that mismatch at `survivors`, each with the text cell under it.
    fn sample_mismatches<'a>(&self, job: &Job<'a, K>, survivors: &[Word]) -> Vec<(usize, &'a [K])> {
        let (rule, ends) = (&self.setup.rule, job.ends());
        let pair = |(word, cell): (usize, usize)| {
            let mut start = coords::unravel(survivors[word].row, &ends[..ends.len() - 1]);
            start.push(survivors[word].first_column());
            (cell, job.tile.from(&coords::add(&start, &coords::unravel(cell, rule.shape()))))
        };
        let cells: Vec<_> = scattered_cells(rule).take(SAMPLED_PAIRS).collect();
        let pairs = scatter(survivors.len())
            .cycle()
            .zip(cells.into_iter().cycle())
            .take(SAMPLED_PAIRS)
            .map(pair);
        pairs.filter(|&(cell, keys)| !rule.accepts(cell, keys)).take(SAMPLED_MISMATCHES).collect()
    }

    pub(crate) fn run(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        debug_assert!(job.max_errors <= self.max_errors(), "the filters allow too few errors");
        debug_assert_eq!(job.first_end, self.setup.rule.shape(), "a rigid pattern has no margin");
        folded(job, self.setup.rule.width(), self.setup.forced, sink, |job, sink| {
            self.filter(job, scratch)?;
            self.refine(job, scratch, sink)?;
            self.verify(job, scratch, sink)
        })
    }

    fn verify(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        job.decide(Step::SlidingCount, scratch.survivors.count(), sink, |sink| {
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

    fn search_survivors(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let _ = self.verify(job, scratch, sink);
        Ok(())
    }
}
