//! The two ways in which the bit plane saves work by taking rows several at a time.
//!
//! With few errors allowed, a share of the pattern's rows is enough to rule a position out, so only
//! one text row in `s` is read. The positions then fall into `s` phases, by which of the pattern's
//! rows lie on the rows that are read. Mismatches in some rows are at most those in all.
//!
//! With more errors, the probes cost most. A cell that keeps its class over `s` rows mismatches
//! at `s` rows of positions or at none, so a count of such cells serves them all. The text's rows
//! are dealt into `s` layers, so that those `s` apart lie together.
//!
//! ```text
//! text row       0 1 2 3 4 5 6 7 8
//! Sampled(3)     . . a . . a . . a     one layer, a
//! Shared(3)      a b c a b c a b c     three layers
//! ```

use std::ops::Range;

use gridmatch_core::coords;
use gridmatch_simd::{PANEL_ROWS, VectorKey};

use crate::choice::Choice;
use crate::counting::engine::Setup;
use crate::filter::axes::split_axes;
use crate::filter::classes::Classes;

/// With more errors than this, the rows are taken one at a time. Chosen by hand on real pictures.
pub(super) const MAX_ERRORS: usize = 255;

/// At least one text row in this many is read. Chosen by hand.
pub(super) const MAX_STRIDE: usize = 32;

/// Few cells of a photo keep their class over more rows than this. Chosen by hand.
const MAX_SHARED: usize = 3;

/// With fewer errors, a panel takes too few probes to gain by sharing or ordering them. Chosen by
/// hand.
pub(super) const MANY_ERRORS: usize = 24;

/// A tile of up to this many bytes is read about as fast as it is probed. Chosen by hand: the CPU
/// is not asked for the size of its caches.
const CACHED_BYTES: usize = 3 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rows {
    /// Only the last text row of so many is read.
    Sampled(usize),
    /// So many rows of positions share one count.
    Shared(usize),
}

impl Rows {
    pub const PLAIN: Self = Self::Sampled(1);

    /// The way that saves most, of those that leave cells enough to rule a text out.
    pub fn choose<K: VectorKey>(setup: &Setup<K>, classes: &Classes) -> Self {
        let Setup { ref rule, ref largest_tile, max_errors, forced, .. } = *setup;
        let height = split_axes(rule.shape()).1;
        let end_rows = (split_axes(largest_tile).1 + 1).saturating_sub(height);
        // The memory limit counts on one sieve past so many errors.
        let longest = if max_errors > MAX_ERRORS { 1 } else { height };
        let fills_panel = |rows: usize| rows <= end_rows / PANEL_ROWS;
        let is_cached = coords::volume(largest_tile).saturating_mul(rule.lanes() * size_of::<K>())
            <= CACHED_BYTES;

        // A class that can rule out a flat text alone must still do so, with a margin. A thin
        // margin risks a second pass, which is worth it only where reading is slow. All the
        // margins here were chosen by hand.
        let (row_cells, totals) = (classes.counts(height), classes.totals());
        let keeps = |left: [usize; 2], margin: usize| {
            let is_enough = left.map(|cells| cells >= max_errors + 8 + margin);
            is_enough.contains(&true)
                && (0..2).all(|class| totals[class] <= max_errors || is_enough[class])
        };
        let can_sample = |&stride: &usize| {
            if !forced.or(Choice::SampledRows, fills_panel(stride)) {
                return false;
            }
            let cells = |class: usize, first: usize| -> usize {
                row_cells[first..].iter().step_by(stride).map(|cells| cells[class]).sum()
            };
            if forced.or(Choice::SampledRows, false) {
                return (0..stride).all(|first| cells(0, first) + cells(1, first) > max_errors);
            }
            let least = |class| (0..stride).map(|first| cells(class, first)).min().unwrap_or(0);
            let thin = max_errors.min(48 + max_errors / 8);
            keeps([0, 1].map(least), if is_cached { max_errors + max_errors / 2 } else { thin })
        };
        let can_share = |&rows: &usize| {
            let left = classes.eroded(rows, height).totals();
            let pays = left[0] + left[1] >= 4 * max_errors && keeps(left, max_errors / 2);
            left[0] + left[1] > max_errors && forced.or(Choice::SharedRows, pays)
        };

        let stride = (2..=longest.min(MAX_STRIDE)).rev().find(can_sample).unwrap_or(1);
        let may_replace = stride == 1 || is_cached && !forced.or(Choice::SampledRows, false);
        let may_share = |&rows: &usize| {
            forced.or(
                Choice::SharedRows,
                max_errors >= MANY_ERRORS && may_replace && fills_panel(rows),
            )
        };
        let shared = (2..=longest.min(MAX_SHARED)).rev().filter(may_share).find(can_share);
        shared.map_or(Self::Sampled(stride), Self::Shared)
    }

    /// The way to take the rows once `failures` ways, from this on, have left too many survivors.
    pub fn after(self, failures: usize) -> Self {
        debug_assert!(failures <= self.failures_to_plain(), "the plain way never fails");
        match self {
            _ if failures == 0 => self,
            Self::Sampled(stride) => Self::Sampled(stride >> failures),
            Self::Shared(_) => Self::PLAIN,
        }
    }

    /// The failures that lead to [`PLAIN`](Self::PLAIN).
    pub fn failures_to_plain(self) -> usize {
        if let Self::Sampled(stride) = self { stride.ilog2() as usize } else { 1 }
    }

    /// The distance between the text rows that lie one after another in the plane.
    #[inline]
    pub fn stride(self) -> usize {
        let (Self::Sampled(rows) | Self::Shared(rows)) = self;
        rows
    }

    /// The rows of positions that one count serves.
    #[inline]
    pub fn sharing(self) -> usize {
        if let Self::Shared(rows) = self { rows } else { 1 }
    }

    /// The first text row of each layer of the plane.
    pub fn layers(self) -> Range<usize> {
        self.stride() - self.sharing()..self.stride()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_lead_to_the_plain_way() {
        for rows in (1..=MAX_STRIDE).map(Rows::Sampled).chain((2..=MAX_SHARED).map(Rows::Shared)) {
            let last = rows.failures_to_plain();
            assert_eq!(rows.after(last), Rows::PLAIN);
            assert!((0..last).all(|failures| rows.after(failures) != Rows::PLAIN));
        }
    }

    #[test]
    fn sampling_reads_one_layer_and_sharing_all() {
        assert_eq!(Rows::Sampled(3).layers(), 2..3);
        assert_eq!(Rows::Shared(3).layers(), 0..3);
    }
}
