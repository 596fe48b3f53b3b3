//! What each stage of a search did, so that a slow search explains itself.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

macro_rules! steps {
    ($($variant:ident $name:literal,)*) => {
        /// The stages of every engine, in the order in which a position meets them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Step { $($variant),* }

        const NAMES: &[&str] = &[$($name),*];
    };
}

steps! {
    Dictionary "dictionary",
    AnchorRows "anchor-rows",
    Squares "squares",
    SampledPlane "bit-plane, some rows",
    BitPlane "bit-plane",
    SecondSplit "second split",
    KeyIndex "key-index",
    Hull "hull",
    SlidingCount "sliding-count",
    Pieces "pieces",
    BoxCounts "box counts",
    Diagonal "diagonal",
    LineCover "line cover",
    CountingBound "counting bound",
    CoarseRows "coarse rows",
    MyersLanes "myers-lanes",
    Wavefront "wavefront",
    Pyramid "pyramid",
    FlatWindows "flat windows",
    Projection "projection",
    Transform "fft",
    ExactScore "exact score",
    Forced "forced algorithm",
}

/// The stages that can stop paying.
const HANDING_OVER: &[Step] = &[
    Step::Dictionary,
    Step::AnchorRows,
    Step::Squares,
    Step::SampledPlane,
    Step::Pieces,
    Step::BoxCounts,
    Step::Diagonal,
    Step::Pyramid,
];

/// One stage of a search: a filter, or the step that decides what the filters left.
///
/// A position counts once for each pattern and pass. The stages and their names depend on the
/// engines, and may differ between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stage {
    name: &'static str,
    received: u64,
    passed: u64,
    hand_overs: u64,
}

impl Stage {
    /// Its name, for people.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The positions that it looked at.
    pub fn received(&self) -> u64 {
        self.received
    }

    /// The positions that it could not rule out, and passed on.
    pub fn passed(&self) -> u64 {
        self.passed
    }

    /// How often it stopped paying, and left a piece of the text to another stage.
    pub fn hand_overs(&self) -> u64 {
        self.hand_overs
    }
}

/// The totals of each stage, which any thread can add to.
#[derive(Debug, Default)]
pub struct Log([Totals; NAMES.len()]);

#[derive(Debug, Default)]
struct Totals {
    received: AtomicU64,
    passed: AtomicU64,
    hand_overs: AtomicU64,
}

impl Log {
    /// The name of every stage there is, and whether it can hand over. Tests must reach them all.
    pub fn every_stage() -> impl Iterator<Item = (&'static str, bool)> {
        let hands_over = |index| HANDING_OVER.iter().any(|&step| step as usize == index);
        NAMES.iter().enumerate().map(move |(index, &name)| (name, hands_over(index)))
    }

    pub(crate) fn passed(&self, step: Step, received: usize, passed: usize) {
        let totals = &self.0[step as usize];
        totals.received.fetch_add(received as u64, Relaxed);
        totals.passed.fetch_add(passed as u64, Relaxed);
    }

    pub(crate) fn handed_over(&self, step: Step) {
        debug_assert!(HANDING_OVER.contains(&step), "{step:?} is not listed as handing over");
        self.0[step as usize].hand_overs.fetch_add(1, Relaxed);
    }

    /// The stages that ran.
    pub fn stages(&self) -> Vec<Stage> {
        let stage = |(&name, totals): (&&'static str, &Totals)| Stage {
            name,
            received: totals.received.load(Relaxed),
            passed: totals.passed.load(Relaxed),
            hand_overs: totals.hand_overs.load(Relaxed),
        };
        let ran = |stage: &Stage| stage.received + stage.hand_overs > 0;
        NAMES.iter().zip(&self.0).map(stage).filter(ran).collect()
    }
}
