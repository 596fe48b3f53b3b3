//! The bit plane's layout and the pattern's probes, for one way to take the rows.
//!
//! A word is 64 cells of a row. The plane is stored a column of words at a time, so that one load
//! gets the same word of several rows. Within a column come the slices, within a slice its layers,
//! and within a layer its rows.
//!
//! With many errors allowed, the cells at the edges of the pattern's shapes are probed first.
//!
//! At any position of a panel, each pattern cell lies on a text cell of its own under that panel. So
//! the cells of a class beyond the *supply* of it there must mismatch. *Portions* of the pattern share
//! no cell, so their shortfalls add up.

use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{PANEL_ROWS, Probes};

use super::rows::{MANY_ERRORS, MAX_ERRORS, MAX_STRIDE, Rows};
use crate::choice::{Choice, Forced};
use crate::filter::axes::split_axes;
use crate::filter::classes::Classes;
use crate::filter::scatter::scatter;

/// The height of the portions of a large pattern, each of which needs its own supply of both
/// classes. Chosen by hand on real pictures.
const PORTION_ROWS: usize = 16;

/// The probes for one kind of [`Rows`], and the layout of the plane that they point into.
#[derive(Debug)]
pub(super) struct Sieve {
    pub rows: Rows,
    /// The distance between the layers of a slice, in words.
    pub layer_stride: usize,
    /// The distance between slices along each axis but the last two, in words.
    pub slice_strides: Coords,
    /// The distance between word columns, in words.
    pub column_stride: usize,
    /// The offset of each layer of each slice of the pattern.
    layers: Vec<usize>,
    pub phases: Vec<Phase>,
    /// Empty unless probing a panel costs much more than checking these.
    portions: Vec<Portion>,
}

/// Some rows of one word of the pattern.
#[derive(Debug)]
struct Portion {
    offset: usize,
    cells: [usize; 2],
}

#[derive(Clone, Debug)]
pub(super) struct Phase {
    pub probes: Probes,
    /// The cells of each class, of which the probes may be only some.
    pub cells: [usize; 2],
}

impl Sieve {
    pub fn new(
        classes: &Classes,
        shape: &[usize],
        largest_tile: &[usize],
        max_errors: usize,
        rows: Rows,
        forced: Forced,
    ) -> Self {
        let (stride, sharing) = (rows.stride(), rows.sharing());
        let (slices, height, width) = split_axes(shape);
        let (tile_slices, tile_height, _) = split_axes(largest_tile);
        let layer_stride = tile_height / stride + PANEL_ROWS;
        let slice_words = sharing * layer_stride;
        let slice_strides: Coords =
            coords::strides(tile_slices).iter().map(|slices| slices * slice_words).collect();
        // An odd number of cache lines keeps the words of one text row out of one cache set.
        let column_stride = ((coords::volume(tile_slices) * slice_words).div_ceil(8) | 1) * 8;
        let layers = coords::offsets(
            &[slices, &[sharing]].concat(),
            &[&slice_strides[..], &[layer_stride]].concat(),
        );
        let eroded = (sharing > 1).then(|| classes.eroded(sharing, height));
        let classes = eroded.as_ref().unwrap_or(classes);

        let mut phases =
            vec![Phase { probes: Probes::new(column_stride), cells: [0; 2] }; stride / sharing];
        let are_edges_first = forced.or(Choice::EdgesFirst, max_errors >= MANY_ERRORS);
        let (row_words, mut queues) = (width.div_ceil(64), [Vec::new(), Vec::new()]);
        for index in scatter(coords::volume(slices) * height * row_words) {
            let (row, word) = (index / row_words, index % row_words);
            let (phase, plane_row) =
                ((stride - 1 - row % height % stride) / sharing, row % height / stride);
            let offset = layers[row / height * sharing + row % height % sharing]
                + plane_row
                + word * column_stride;
            for (class, columns) in [false, true].into_iter().zip(classes.row(row)[word]) {
                phases[phase].cells[usize::from(class)] += columns.count_ones() as usize;
                // Where the text is nearly like the pattern, it differs at the edges of the shapes.
                let edges = match are_edges_first {
                    false => columns,
                    true => Probes::rounded_up(classes.edges(row, word, class), columns),
                };
                for (queue, columns) in queues.iter_mut().zip([edges, columns & !edges]) {
                    queue.extend((columns != 0).then_some((phase, class, offset, columns)));
                }
            }
        }
        // Each word gives a few cells in turn, so that the first probes are spread over the pattern.
        let enough = enough_probes(max_errors);
        for queue in &mut queues {
            while !queue.is_empty() {
                queue.retain_mut(|(phase, class, offset, columns)| {
                    let probes = &mut phases[*phase].probes;
                    probes.count(*class) < enough && {
                        probes.take(*class, *offset, columns);
                        *columns != 0
                    }
                });
            }
        }
        let portions =
            if rows == Rows::PLAIN && forced.or(Choice::Portions, max_errors > MAX_ERRORS) {
                Self::portions(classes, shape, &layers, column_stride)
            } else {
                Vec::new()
            };
        Self { rows, layer_stride, slice_strides, column_stride, layers, phases, portions }
    }

    fn portions(
        classes: &Classes,
        shape: &[usize],
        slices: &[usize],
        column_stride: usize,
    ) -> Vec<Portion> {
        let (_, height, width) = split_axes(shape);
        let portion = |at: Coords| {
            let (slice, top, word) = (at[0], at[1] * PORTION_ROWS, at[2]);
            let rows =
                || (top..top + PORTION_ROWS).map(|row| classes.row(slice * height + row)[word]);
            let cells =
                [0, 1].map(|class| rows().map(|word| word[class].count_ones() as usize).sum());
            Portion { offset: slices[slice] + top + word * column_stride, cells }
        };
        coords::positions(&[slices.len(), height / PORTION_ROWS, width.div_ceil(64)])
            .map(portion)
            .collect()
    }

    /// The text cells of each class under a panel, from running counts that begin at its corner.
    #[inline]
    pub fn supply(&self, counts: &[u32], words: usize, rows: usize) -> [usize; 2] {
        let mut set = 0;
        for word in 0..words {
            let bottoms = &counts[word * self.column_stride + rows..];
            let tops = &counts[word * self.column_stride..][..bottoms.len()];
            for &layer in &self.layers {
                set += bottoms[layer].wrapping_sub(tops[layer]) as usize;
            }
        }
        [64 * words * rows * self.layers.len() - set, set]
    }

    /// Whether the portions of the pattern lack more than `limit` cells anywhere in a panel.
    #[inline]
    pub fn portions_lack(&self, counts: &[u32], limit: usize) -> bool {
        const ROWS: usize = PORTION_ROWS + PANEL_ROWS - 1;
        let mut lacking = 0;
        self.portions.iter().any(|portion| {
            let set_in = |top: usize| counts[top + ROWS].wrapping_sub(counts[top]) as usize;
            let set = set_in(portion.offset) + set_in(portion.offset + self.column_stride);
            lacking += shortfall(portion.cells, [2 * 64 * ROWS - set, set]);
            lacking > limit
        })
    }
}

/// Past this many probes of a class, the few positions left are cheaper to verify. Both numbers
/// were chosen by hand.
fn enough_probes(max_errors: usize) -> usize {
    max_errors.saturating_mul(6).saturating_add(256)
}

/// The most probes in all the sieves of both planes.
pub(crate) fn most_probes(cells: usize, max_errors: usize) -> usize {
    // Each sieve has half the phases of the one before, and the second plane has only the last.
    let (sieves, phases) = match max_errors {
        ..=MAX_ERRORS => (MAX_STRIDE.ilog2() as usize + 2, 2 * MAX_STRIDE),
        _ => (2, 2),
    };
    cells.saturating_mul(sieves).min(enough_probes(max_errors).saturating_mul(2 * phases))
}

/// The pattern cells for which there is no text cell of their class.
#[inline]
pub(super) fn shortfall(cells: [usize; 2], supply: [usize; 2]) -> usize {
    cells[0].saturating_sub(supply[0]) + cells[1].saturating_sub(supply[1])
}
