//! What the engines of each family want of a tile. The planner sizes tiles and threads from it.

use gridmatch_core::Family;
use gridmatch_core::cells::Reading;

use crate::algorithm::Algorithm;
use crate::task::Limit;

/// The cells in a tile, unless the pattern calls for more. Their bit plane is 256 KiB, which stays
/// in the second-level cache.
const TILE_CELLS: usize = 2 << 20;

/// The cells under a pyramid, which then takes 3 MiB and stays in the last cache.
const PYRAMID_CELLS: usize = 1 << 19;

/// The needs of one search's engines.
#[derive(Clone, Copy, Debug)]
pub struct Appetite<'a> {
    /// The algorithm that was asked for.
    pub algorithm: Algorithm,
    /// The family that is searched.
    pub family: Family,
    /// How the text is read.
    pub reading: &'a Reading,
}

impl Appetite<'_> {
    /// Whether the engines want two axes or more, and contiguous rows. If not, they see the text's
    /// own axes.
    pub fn wants_rows(algorithm: Algorithm, family: Family) -> bool {
        // A score must add its terms in one order, whichever algorithm asks for it.
        algorithm.is_vectorised() || !family.counts_errors()
    }

    /// The cells in a tile that suits the caches.
    pub fn cached_cells(&self) -> usize {
        match self.family {
            Family::Mismatches | Family::RowEdits | Family::SliceEdits(_) => TILE_CELLS,
            Family::Scores(_) => PYRAMID_CELLS,
        }
    }

    /// How many contexts a tile holds at least. With 16, a square tile reads each cell under twice.
    /// Mismatches and scores cost little but that reading, so they want more.
    pub fn contexts_in_tile(&self) -> usize {
        match self.family {
            Family::Mismatches => 128,
            Family::RowEdits | Family::SliceEdits(_) => 16,
            Family::Scores(_) => 64,
        }
    }

    /// What it costs to cut a tile's rows, in cells. Short rows leave vectors part empty, the more
    /// so where a cell is a bit. By hand.
    pub fn cost_of_cutting_rows(&self) -> usize {
        match self.family {
            Family::Mismatches | Family::RowEdits | Family::SliceEdits(_) => 2048,
            Family::Scores(_) => 96,
        }
    }

    /// A rough time for one variant at one text cell, fitted to the benchmark's jobs. It only
    /// decides whether threads start at once.
    pub fn nanoseconds(&self, limit: Limit) -> f64 {
        if !self.algorithm.is_vectorised() {
            return 100.0;
        }
        match self.family {
            Family::Mismatches => 0.06 + limit.max_errors as f64 / 700.0,
            Family::RowEdits | Family::SliceEdits(_) => 0.1 + limit.max_errors as f64 / 16.0,
            Family::Scores(_) => 1.0 / (limit.min_score * limit.min_score.abs()).max(0.1),
        }
    }
}
