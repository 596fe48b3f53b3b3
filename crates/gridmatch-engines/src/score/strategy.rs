//! Which stages pay. Everything here is an estimate of cycles, and changes only the speed.
//!
//! The constants are by hand, from profiles of the benchmark's jobs.
//!
//! The rule is the same at each stage: it runs if it costs less than finishing without it. Finishing
//! never costs more than a transform, and each level of the pyramid costs several times the one
//! above. So all that is spent on bounds that fail is about one transform more.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};

use super::bound::least_correlation;
use super::exact::Exact;
use super::fft::{Patch, Problem, Sizing};
use super::nodes::{self, Rows};
use super::stencil::Stencil;
use super::text::Text;
use crate::algorithm::Algorithm;
use crate::choice::{Choice, Forced};
use crate::filter::survivors::Survivors;

/// Making cones, for each cell of each pose.
const CONE_CYCLES: f64 = 8.0;

/// The bound on the projection, for each position, without a mask and with one. On the jobs and
/// the tail, half as much was 3% slower, and up to twice as much no faster.
const PROJECTED_CYCLES: [f64; 2] = [18.0, 36.0];

/// Finding the flat windows: for each key of the tile once, and then for each cell and variant.
const CHANGES_CYCLES: f64 = 0.7;
const DILATION_CYCLES: f64 = 0.5;

/// Transforms take whole patches. They are taken to cover this many positions for each survivor, and
/// one patch at least.
const COVERED_PER_SURVIVOR: f64 = 16.0;
const PATCH_CELLS: f64 = 65536.0;

/// A part of the pattern is tried first if its own correlation must reach this.
const LEAST_FOR_A_PART: f64 = 0.6;

/// A projection that needs this much less correlation than the pattern leaves too many positions.
const MOST_LOST_TO_PROJECTION: f64 = 0.1;

/// A search for the best, with no threshold yet, is taken to end at this score or more.
const LOW_BEST_SCORE: f64 = 0.35;

/// A level that costs over this share of finishing is first tried on a sample of its nodes.
const SHARE_WORTH_A_SAMPLE: f64 = 0.12;

#[derive(Clone, Copy)]
pub(super) struct Strategy {
    pub algorithm: Algorithm,
    pub forced: Forced,
    /// For one thread's transforms, or for making cones.
    pub max_memory: usize,
}

/// One level of the pyramid, for one group of poses in one tile.
pub(super) struct LevelWork<'a> {
    pub text: &'a Text<'a>,
    pub nodes: &'a Survivors,
    pub level: usize,
    /// The nodes in the tile, and the positions in a node.
    pub all_nodes: usize,
    pub block_cells: usize,
    /// The children of a node.
    pub children: usize,
    pub poses: usize,
    /// Of all the poses together.
    pub cells: usize,
    pub channels: usize,
}

/// What to do with a level.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LevelPlan {
    Skip,
    Sample,
    Run,
}

impl LevelWork<'_> {
    /// Of finishing the poses from single positions, if this `share` of the nodes' positions is left.
    fn finishing(&self, share: f64) -> f64 {
        let positions = self.block_cells as f64 * self.nodes.count() as f64 * share;
        let each = Exact::cycles(self.text, self.cells / self.poses, self.channels) as f64;
        let patch = PATCH_CELLS.max(4.0 * (self.cells / self.poses) as f64);
        let covered =
            (COVERED_PER_SURVIVOR * positions + patch).min(coords::volume(&self.text.shape) as f64);
        let by_transforms = PROJECTED_CYCLES[usize::from(self.poses > 1)] * covered;
        self.poses as f64 * (positions * each).min(by_transforms)
    }

    /// Of bounding the nodes by so many `blocks` in so many `runs`.
    fn bounding(&self, blocks: usize, runs: usize) -> f64 {
        let kernels = self.text.kernels;
        let cycles = kernels.bound_cycles(blocks, runs);
        let vectors = self.nodes.words().len() * 32 / kernels.lanes::<f32>();
        let vectors = vectors.max(self.nodes.count() / kernels.lanes::<f32>());
        let each = (self.nodes.count() as f64 * cycles.alone as f64)
            .min(vectors as f64 * cycles.together as f64);
        each * self.children.div_ceil(gridmatch_simd::CONES) as f64
    }
}

impl Strategy {
    fn answer(&self, choice: Choice) -> Option<bool> {
        match (self.algorithm, choice) {
            (Algorithm::Naive, _) => Some(false),
            (Algorithm::Pyramid, Choice::Pyramid) | (Algorithm::Fft, Choice::Fft) => Some(true),
            (Algorithm::Fft, Choice::Pyramid | Choice::Projection) => Some(false),
            _ => self.forced.answer(choice),
        }
    }

    pub fn allows(&self, choice: Choice) -> bool {
        self.answer(choice) != Some(false)
    }

    /// Whether cones of up to so many `blocks` are worth making, which takes so many `bytes`.
    pub fn makes_cones(&self, work: &LevelWork<'_>, blocks: usize, bytes: usize) -> bool {
        if blocks < 2 || bytes > self.max_memory {
            return false;
        }
        let making = if bytes == 0 { 0.0 } else { CONE_CYCLES * work.cells as f64 };
        // Masks and flat windows may save half.
        let own = work.bounding(blocks, 1) / 2.0;
        // A level saves no more than the next would cost, where poses part into groups.
        let next = 2.0 * own * (work.children.pow(2) * work.poses.min(2)) as f64;
        let pays = || making + own < work.finishing(1.0) && (work.level == 1 || making < next);
        self.answer(Choice::Pyramid).unwrap_or_else(pays)
    }

    /// Whether enough nodes are left at a level to take out the flat ones first.
    pub fn skips_flat_blocks(&self, work: &LevelWork<'_>) -> bool {
        self.answer(Choice::FlatBlocks).unwrap_or(work.nodes.count() > work.all_nodes / 8)
    }

    /// The smallest of the `parts` that would rule out most of what the whole `stencil` does, if
    /// trying it first pays. At level 1 a bound has much to spare, and costs most.
    pub fn part_to_try(
        &self,
        work: &LevelWork<'_>,
        stencil: &Stencil,
        parts: &[f64],
        min_score: f64,
    ) -> Option<usize> {
        let least = |&part: &f64| least_correlation(min_score, part).unwrap_or(0.0);
        let part = parts.iter().position(|part| least(part) >= LEAST_FOR_A_PART)?;
        let whole = work.bounding(stencil.count(), stencil.run_count());
        let pays = stencil.count() >= 64
            && whole * (1.0 - parts[part]) > CONE_CYCLES * work.cells as f64
            && whole * parts[part] / 2.0 < work.finishing(1.0);
        self.answer(Choice::Parts).unwrap_or(pays).then_some(part)
    }

    /// Whether a part still pays, now that a sample has shown the `share` of nodes that pass it.
    pub fn keeps_part(&self, work: &LevelWork<'_>, stencils: [&Stencil; 2], share: f64) -> bool {
        let [part, whole] = stencils.map(|own| work.bounding(own.count(), own.run_count()));
        // A part has no more cones than one reading serves.
        let part = part / work.children.div_ceil(gridmatch_simd::CONES) as f64;
        self.answer(Choice::Parts).unwrap_or(part + share * whole < whole)
    }

    pub fn plan_level(&self, work: &LevelWork<'_>, stencil: &Stencil) -> LevelPlan {
        let share = work.bounding(stencil.count(), stencil.run_count()) / work.finishing(1.0);
        match self.answer(Choice::Pyramid) {
            _ if self.answer(Choice::LevelSample) == Some(true) => LevelPlan::Sample,
            Some(true) => LevelPlan::Run,
            _ if share > 1.0 => LevelPlan::Skip,
            _ if share > SHARE_WORTH_A_SAMPLE && self.allows(Choice::LevelSample) => {
                LevelPlan::Sample
            }
            _ => LevelPlan::Run,
        }
    }

    /// Whether a level still pays, now that a sample has shown the `share` of children that pass.
    pub fn goes_on(&self, work: &LevelWork<'_>, stencil: &Stencil, share: f64) -> bool {
        let own = work.bounding(stencil.count(), stencil.run_count());
        // A finer level has more nodes, and as many times the blocks in each.
        let next = if work.level == 1 {
            f64::INFINITY
        } else {
            2.0 * own * share * work.children.pow(2) as f64
        };
        own + work.finishing(share).min(next) < work.finishing(1.0)
    }

    /// Whether the flat windows are worth taking out of so many `positions`.
    pub fn skips_flat_windows(
        &self,
        text: &Text<'_>,
        positions: usize,
        each: usize,
        has_changes: bool,
    ) -> bool {
        let for_changes = if has_changes {
            0.0
        } else {
            CHANGES_CYCLES * (text.lanes() * text.shape.len()) as f64
        };
        let cycles = (for_changes + DILATION_CYCLES) * coords::volume(&text.shape) as f64;
        self.answer(Choice::FlatWindows).unwrap_or(positions as f64 * each as f64 > 8.0 * cycles)
    }

    /// Whether the transforms in `f32` take every channel, as the projection holds only this `share`
    /// of the variance.
    pub fn bounds_all_channels(&self, min_score: f64, share: f64) -> bool {
        let score = min_score.max(LOW_BEST_SCORE);
        let least = least_correlation(score, share).unwrap_or(0.0);
        self.answer(Choice::AllChannels).unwrap_or(least < score - MOST_LOST_TO_PROJECTION)
    }

    /// The patches in which the transforms of `choice` cost less than so many cycles for `each` of
    /// the `positions`, which all lie in `ranges`.
    pub fn patches(
        &self,
        choice: Choice,
        (stencil, channels): (&Stencil, usize),
        (rows, positions, ranges): (&Rows, &Survivors, &[Range<usize>]),
        each: usize,
    ) -> Option<(Sizing, Vec<Patch>)> {
        let each = match self.answer(choice) {
            Some(false) => return None,
            Some(true) => f64::MAX / nodes::count(ranges) as f64,
            None => each as f64,
        };
        let sides: Coords = coords::map(ranges, Range::len);
        let problem = Problem {
            extent: &stencil.extent,
            is_box: stencil.is_box(),
            channels,
            positions: &sides,
            number_bytes: if choice == Choice::Projection {
                size_of::<f32>()
            } else {
                size_of::<f64>()
            },
            max_memory: self.max_memory,
            least_pieces: if self.answer(Choice::FftPieces) == Some(true) { 3 } else { 1 },
        };
        if positions.count() as f64 * each <= problem.least_cycles() {
            return None;
        }
        let sizing = problem.size()?;
        let patches = Patch::that_pay(&sizing, rows, positions, ranges, each);
        (!patches.is_empty()).then_some((sizing, patches))
    }
}
