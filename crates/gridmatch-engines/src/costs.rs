//! What the engines cost: the tiles that suit them, a guess at their time, and their memory. The
//! planner sizes tiles and threads from this, and gives each engine its share of the limit.
//!
//! Each count of bytes adds up the buffers that it names, with room for a `Vec` to double. They are upper
//! bounds, and most searches stay far below them. `gridmatch-search/tests/memory.rs` holds every
//! engine to them with a counting allocator. Tables that an engine can cut smaller or do without are
//! not here: they take from its [`Setup`](crate::counting::engine::Setup).

use gridmatch_core::cells::Reading;
use gridmatch_core::{Family, coords};

use crate::algorithm::Algorithm;
use crate::counting::naive::naive_bytes;
use crate::edit;
use crate::filter::split;
use crate::hamming::{self, INDEX_BYTES_PER_CELL};
use crate::published;
use crate::score;
use crate::task::Limit;

/// The cells in a tile, unless the pattern calls for more. Their bit plane is 256 KiB, which stays
/// in the second-level cache.
const TILE_CELLS: usize = 2 << 20;

/// The cells under a pyramid, which then takes 3 MiB and stays in the last cache.
const PYRAMID_CELLS: usize = 1 << 19;

/// The costs of one search's engines.
#[derive(Clone, Copy, Debug)]
pub struct Costs<'a> {
    /// The algorithm that was asked for.
    pub algorithm: Algorithm,
    /// The family that is searched.
    pub family: Family,
    /// How the text is read.
    pub reading: &'a Reading,
    /// The most channels in any pattern.
    pub pattern_channels: usize,
}

/// The sizes of a box that buffers grow with. They are floats, which do not overflow.
#[derive(Clone, Copy)]
struct Sizes {
    cells: f64,
    width: f64,
    height: f64,
    /// Of 64 cells, or fewer at the end of a row.
    words: f64,
    rows: f64,
}

impl Sizes {
    fn of(shape: &[usize]) -> Self {
        let (&width, leading) = shape.split_last().expect("there is an axis");
        let (rows, height) = (coords::volume(leading) as f64, leading.last().map_or(1, |&h| h));
        let words = rows * width.div_ceil(64) as f64;
        Self { cells: rows * width as f64, width: width as f64, height: height as f64, words, rows }
    }
}

/// Which engines run.
enum Kind {
    Own(Family),
    Naive,
    Published,
}

impl Costs<'_> {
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

    fn kind(&self) -> Kind {
        match self.algorithm {
            own if own.is_vectorised() || !self.family.counts_errors() => Kind::Own(self.family),
            Algorithm::Naive => Kind::Naive,
            _ => Kind::Published,
        }
    }

    fn cell_bytes(&self) -> f64 {
        (self.reading.lanes() * self.reading.key_size()) as f64
    }

    /// What the engine of one pattern of `shape` holds for as long as it lives, with its rule.
    pub fn engine_bytes(&self, shape: &[usize], max_errors: usize) -> usize {
        let (pattern, cell) = (Sizes::of(shape), self.cell_bytes());
        let rule = self.reading.rule_bytes(pattern.cells as usize) as f64;
        let hamming = |max_errors: usize| {
            let probes = hamming::most_probes(pattern.cells as usize, max_errors) as f64;
            let snippets = (pattern.cells / 16.0).min(max_errors as f64 + 1.0);
            // The engine itself, the probes, two planes' classes, and a share of the dictionary.
            8192.0 + 24.0 * probes + 48.0 * pattern.words + 128.0 * snippets
        };
        // Copies of the rule for the cover, their engines, and the rows that Myers' search reads.
        let by_rows = || {
            2.0 * rule
                + 4.0 * hamming(0).min(16384.0)
                + hamming(0)
                + pattern.cells * (40.0 + 4.0 * cell)
                + 320.0 * pattern.rows
        };
        let tables = match self.kind() {
            Kind::Own(Family::Mismatches) => hamming(max_errors),
            Kind::Own(Family::RowEdits) => by_rows(),
            Kind::Own(Family::SliceEdits(_)) => {
                let prefixes: f64 = shape.iter().map(|&side| 2.0 * (side + 1) as f64).product();
                let groups = 2048.0 * cell + pattern.cells * 16.0 * (cell - 1.0);
                // The rule and the rows once more for `c`, the counting bound, and both tables.
                let rows =
                    rule + 320.0 * pattern.height.max(pattern.width).min(pattern.cells / 2.0);
                by_rows() + rows + groups + pattern.cells * (64.0 + 4.0 * cell) + 4.0 * prefixes
            }
            // They keep nothing of their own.
            Kind::Own(Family::Scores(_)) => return 0,
            Kind::Naive => 0.0,
            Kind::Published => {
                pattern.cells * published::bytes_per_pattern_cell(self.reading.lanes())
            }
        };
        (rule + tables) as usize
    }

    /// The most that an engine for `shape` would like to add to that.
    pub fn spare_bytes(&self, shape: &[usize]) -> usize {
        match self.kind() {
            // The key index, the squares and the hull.
            Kind::Own(Family::Mismatches | Family::RowEdits | Family::SliceEdits(_)) => {
                let each = 2.0 * INDEX_BYTES_PER_CELL as f64 + 16.0 * self.cell_bytes();
                (Sizes::of(shape).cells * each + 65536.0) as usize
            }
            Kind::Own(Family::Scores(_)) | Kind::Naive => 0,
            Kind::Published => usize::MAX,
        }
    }

    /// The least memory for the tables that are cut to fit, where one end needs `context`.
    pub fn table_bytes(&self, shape: &[usize], context: &[usize], limit: Limit) -> usize {
        match self.kind() {
            Kind::Own(Family::SliceEdits(_)) => {
                edit::least_memory(shape, context, limit.max_errors)
            }
            Kind::Own(Family::Mismatches | Family::RowEdits | Family::Scores(_))
            | Kind::Naive
            | Kind::Published => 0,
        }
    }

    /// What one thread takes while it searches a `tile` for a pattern of `shape`.
    pub fn thread_bytes(&self, shape: &[usize], tile: &[usize], max_errors: usize) -> usize {
        let (pattern, cell, text) = (Sizes::of(shape), self.cell_bytes(), Sizes::of(tile));
        // Choosing a split, ordering the probes, and the offsets of the rows.
        let preparing = (16.0 + 4.0 * self.reading.key_size() as f64)
            * pattern.cells.min(2.0 * split::MAX_CELLS as f64)
            + 256.0 * pattern.words;
        let hamming = || {
            // A text of one row is folded, and each of its rows repeats a context.
            let folded =
                if text.height == 1.0 { 16.0 * pattern.width.min(text.width / 4.0) } else { 0.0 };
            let columns = text.rows / text.height * (text.words / text.rows + 2.0);
            // A planar copy and the dictionary's candidates. For each word, the plane, its
            // survivors and their counters; and each column of the plane has spare rows.
            preparing + (text.cells + folded) * (cell + 3.0) + 256.0 * text.words + 352.0 * columns
        };
        // The lines through each cell, the strip's state, its sums and bounds, and coarse planes.
        let by_rows = |[side, longest]: [f64; 2]| {
            let window = if pattern.height.min(pattern.width) == 1.0 { 16384.0 } else { 2048.0 };
            let columns = longest.min(window + 10.0 * side);
            // One row under `ks` has no bounds from coarse planes.
            let is_plain = pattern.height == 1.0 && self.family == Family::RowEdits;
            let for_each_column = match self.family {
                Family::SliceEdits(_) => 1728.0,
                _ if is_plain => 192.0,
                _ => 768.0,
            };
            let lines = pattern.cells * (32.0 + 8.0 * shape.len() as f64);
            hamming()
                + lines
                + 640.0 * side
                + for_each_column * columns
                + 3.0 * text.cells
                + 128.0 * text.words
        };
        let tables = match self.kind() {
            Kind::Own(Family::Mismatches) => hamming(),
            Kind::Own(Family::RowEdits) => by_rows([pattern.width, text.width]),
            Kind::Own(Family::SliceEdits(_)) => {
                let longest = [pattern, text].map(|sizes| sizes.width.max(sizes.height));
                // A transposed window, the counting bound's kinds and columns, and the table's rows.
                let counting = 64.0 * pattern.cells.min(65536.0) + 128.0 * (text.width + 64.0);
                by_rows(longest) + text.cells * cell + counting + 128.0 * text.rows
            }
            Kind::Own(Family::Scores(_)) => {
                // A template and a window for each channel, and the projections on the way.
                let channels = self.reading.lanes().max(self.pattern_channels) as f64;
                let values = pattern.cells * (32.0 + 20.0 * channels);
                let rule = self.reading.rule_bytes(pattern.cells as usize) as f64;
                // Each level has half the blocks of the one before at most, at 8 bytes each.
                let first = score::block_shapes(shape).get(1).map_or(2, |own| coords::volume(own));
                let pyramid = 16.0 * text.cells / first as f64 + 32.0 * text.width;
                // The survivors of each level and the flat ones, and the changes along each axis.
                let bits = (256.0 + 8.0 * shape.len() as f64) * text.words;
                values + rule + 128.0 * pattern.rows + pyramid + bits
            }
            Kind::Naive => naive_bytes(self.family, shape, tile) as f64,
            Kind::Published => published::thread_bytes(self.algorithm, shape, tile, max_errors),
        };
        // The first term is a converted copy of the tile.
        (text.cells * cell + tables) as usize
    }
}
