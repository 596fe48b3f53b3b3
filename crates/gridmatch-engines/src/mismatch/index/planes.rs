//! Which planes a pattern needs, and where each of its cells reads them.

use std::collections::HashMap;

use gridmatch_simd::{IndexedRow, Kernels};

/// A cell of the pattern: the ranks that it accepts in each indexed lane, unless it accepts nothing.
pub(super) type Cell = Option<[[u8; 2]; LANES]>;

/// The lanes that are indexed. A colour has three.
pub(super) const LANES: usize = 3;

/// The interval of a wildcard, which needs no plane.
pub(super) const ANY: [u8; 2] = [0, u8::MAX];

/// A colour with this many cells gets a plane of its own. It is made once for each text row, and
/// saves two loads for one cell in 8.
const COMMON_CELLS: usize = 24;

/// The planes lie `stride` bytes apart: a clear one, those of each lane's intervals, and then those
/// of the common colours.
#[derive(Debug)]
pub(super) struct Planes {
    pub stride: usize,
    intervals: [Vec<[u8; 2]>; LANES],
    /// The places of the three planes of each common colour.
    colours: Vec<[u32; LANES]>,
    pub rows: Vec<IndexedRow>,
    /// The cells that mismatch everywhere.
    pub sure_errors: usize,
}

impl Planes {
    /// The planes for rows of `width` cells, unless they take over `max_bytes`.
    pub fn new(cells: &[Cell], width: usize, stride: usize, max_bytes: usize) -> Option<Self> {
        let mut counts = HashMap::<_, usize>::new();
        for run in cells.chunk_by(|a, b| a == b) {
            run[0].into_iter().for_each(|kind| *counts.entry(kind).or_default() += run.len());
        }
        let intervals: [Vec<_>; LANES] = std::array::from_fn(|lane| {
            let mut own = Vec::from_iter(counts.keys().map(|kind| kind[lane]));
            own.sort_unstable();
            own.dedup();
            own.retain(|&interval| interval != ANY);
            own
        });
        let plain = 1 + intervals.iter().map(Vec::len).sum::<usize>();
        let most = plain + counts.len().min(cells.len() / COMMON_CELLS);
        if most.saturating_mul(stride) > max_bytes.min(u32::MAX as usize) {
            return None;
        }

        let mut colours = Vec::new();
        let places_of = |(kind, count): ([[u8; 2]; LANES], usize)| {
            let (mut places, mut first) = ([0; LANES], 1);
            for (lane, own) in intervals.iter().enumerate() {
                if let Ok(index) = own.binary_search(&kind[lane]) {
                    places[lane] = ((first + index) * stride) as u32;
                }
                first += own.len();
            }
            places.sort_unstable_by(|a, b| b.cmp(a));
            if places[1] != 0 && count >= COMMON_CELLS {
                colours.push(places);
                places = [((plain + colours.len() - 1) * stride) as u32, 0, 0];
            }
            (kind, places)
        };
        let places: HashMap<_, _> = counts.into_iter().map(places_of).collect();

        let row = |cells: &[Cell]| {
            let (mut singles, mut triples) = (Vec::new(), Vec::new());
            for (column, kind) in (0..).zip(cells) {
                match kind.map_or([0; LANES], |kind| places[&kind]) {
                    [0, ..] => {}
                    [place, 0, _] => singles.push([place + column]),
                    places => triples.push(places.map(|place| place + column)),
                }
            }
            IndexedRow::new(&singles, &triples)
        };
        let rows = cells.chunks_exact(width).map(row).collect();
        let sure_errors = cells.iter().filter(|cell| cell.is_none()).count();
        Some(Self { stride, intervals, colours, rows, sure_errors })
    }

    pub fn count(&self) -> usize {
        1 + self.intervals.iter().map(Vec::len).sum::<usize>() + self.colours.len()
    }

    /// Moves the planes in `bytes` down by a text row, of which `ranks` has a stride for each lane.
    pub fn push(&self, kernels: Kernels, ranks: &[u8], bytes: &mut [u8]) {
        let mut at = self.stride;
        for (intervals, ranks) in self.intervals.iter().zip(ranks.chunks_exact(self.stride)) {
            kernels.push_indexed_row(ranks, intervals, &mut bytes[at..]);
            at += intervals.len() * self.stride;
        }
        let (plain, merged) = bytes[..self.count() * self.stride].split_at_mut(at);
        kernels.merge_indexed(plain, &self.colours, merged);
    }
}
