//! Which planes a pattern needs, and where each of its cells reads them.

use gridmatch_simd::{IndexedRow, Kernels};
use rustc_hash::FxHashMap;

/// A cell of the pattern: the ranks that it accepts in each indexed lane, unless it accepts nothing.
pub(super) type Cell = Option<[[u8; 2]; LANES]>;

/// A cell of the text: its rank in each indexed lane.
pub(super) type Colour = [u8; LANES];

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
    pub width: usize,
    cells: Vec<Cell>,
    intervals: [Vec<[u8; 2]>; LANES],
    /// The places of the three planes of each common colour.
    colours: Vec<[u32; LANES]>,
    pub rows: Vec<IndexedRow>,
    /// The cells that mismatch everywhere.
    pub sure_errors: usize,
}

impl Planes {
    /// The planes for rows of `width` cells, unless they take over `max_bytes`.
    pub fn new(cells: Vec<Cell>, width: usize, stride: usize, max_bytes: usize) -> Option<Self> {
        let (kinds, kind_of) = kinds(&cells);
        // Each kind's interval in each lane, as a number from 1 on.
        let mut numbers = vec![[0; LANES]; kinds.len()];
        let mut plain = 1;
        let intervals: [Vec<_>; LANES] = std::array::from_fn(|lane| {
            let (mut own, mut known) = (Vec::new(), FxHashMap::default());
            for ((kind, _), numbers) in kinds.iter().zip(&mut numbers) {
                if let Some(interval) = kind.map(|kind| kind[lane]).filter(|&own| own != ANY) {
                    numbers[lane] =
                        *known.entry(u16::from_ne_bytes(interval)).or_insert_with(|| {
                            own.push(interval);
                            plain + own.len() - 1
                        });
                }
            }
            plain += own.len();
            own
        });
        let most = plain + kinds.len().min(cells.len() / COMMON_CELLS);
        if most.saturating_mul(stride) > max_bytes.min(u32::MAX as usize) {
            return None;
        }

        let mut colours = Vec::new();
        let places_of = |(numbers, &(_, count)): (&[usize; LANES], &(Cell, usize))| {
            let mut places = [0; LANES];
            for (place, number) in places.iter_mut().zip(numbers.iter().filter(|&&own| own > 0)) {
                *place = (number * stride) as u32;
            }
            if places[1] != 0 && count >= COMMON_CELLS {
                colours.push(places);
                places = [((plain + colours.len() - 1) * stride) as u32, 0, 0];
            }
            places
        };
        let places = Vec::from_iter(numbers.iter().zip(&kinds).map(places_of));

        let (mut singles, mut triples) = (Vec::new(), Vec::new());
        let row = |kinds: &[u32]| {
            singles.clear();
            triples.clear();
            for (column, &kind) in (0..).zip(kinds) {
                match places[kind as usize] {
                    [0, ..] => {}
                    [place, 0, _] => singles.push([place + column]),
                    [a, b, c] => triples.push([a + column, b + column, c + column]),
                }
            }
            IndexedRow::new(&singles, &triples)
        };
        let rows = kind_of.chunks_exact(width).map(row).collect();
        let sure_errors = cells.iter().filter(|cell| cell.is_none()).count();
        Some(Self { stride, width, cells, intervals, colours, rows, sure_errors })
    }

    /// The cells of pattern row `row` that refuse `colour`, but for the sure errors.
    pub fn refusals(&self, row: usize, colour: Colour) -> u32 {
        let refuses = |cell: &&[[u8; 2]; LANES]| {
            cell.iter().zip(colour).any(|(&[low, high], rank)| rank < low || high < rank)
        };
        self.cells[row * self.width..][..self.width].iter().flatten().filter(refuses).count() as u32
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

/// The distinct cells, each with its count, and the number of each cell among them.
fn kinds(cells: &[Cell]) -> (Vec<(Cell, usize)>, Vec<u32>) {
    let (mut kinds, mut kind_of) = (Vec::new(), Vec::with_capacity(cells.len()));
    let mut known = FxHashMap::with_capacity_and_hasher(cells.len() / 4, Default::default());
    for run in cells.chunk_by(|a, b| a == b) {
        let key = run[0].map_or(u64::MAX, |cell| {
            cell.as_flattened().iter().fold(0, |key, &rank| key << 8 | u64::from(rank))
        });
        let kind = *known.entry(key).or_insert_with(|| {
            kinds.push((run[0], 0));
            kinds.len() as u32 - 1
        });
        kinds[kind as usize].1 += run.len();
        kind_of.extend(run.iter().map(|_| kind));
    }
    (kinds, kind_of)
}
