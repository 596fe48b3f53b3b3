//! The `r` model by its rows, and `c` as `r` with the axes swapped.

use std::ops::ControlFlow;
use std::sync::Arc;

use gridmatch_core::cells::Tile;
use gridmatch_core::{Family, Sink, Slices};
use gridmatch_simd::VectorKey;

use super::search::{RowSearch, shifts};
use crate::choice::Choice;
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::cluster::search_windows;
use crate::filter::planar::grow;

/// With more shifts than this, under a third of a strip's rows would be ends.
const MAX_SHIFTS: usize = 5;

#[derive(Debug)]
pub(crate) struct LineSearch<K> {
    rows: RowSearch<K>,
    is_transposed: bool,
}

impl<K: VectorKey> LineSearch<K> {
    /// The search, if the model is `r` or `c` and the errors allow few whole lines to be lost.
    pub fn new(setup: &Setup<K>, slices: Slices) -> Option<Self> {
        let is_transposed = match slices {
            _ if !setup.forced.or(Choice::MyersLines, true) => return None,
            Slices::Rows => false,
            Slices::Columns => true,
            Slices::Any => return None,
        };
        let rule =
            if is_transposed { Arc::new(setup.rule.transposed()) } else { setup.rule.clone() };
        let family = Family::SliceEdits(Slices::Rows);
        (shifts(family, rule.shape(), setup.max_errors) <= MAX_SHIFTS).then(|| Self {
            rows: RowSearch::new(Setup { rule, family, ..setup.clone() }),
            is_transposed,
        })
    }

    /// The work of searching a tile of `shape`, in cells.
    pub fn cost(&self, shape: &[usize]) -> f64 {
        self.rows.cost(shape)
    }

    /// Reports every match of `job`.
    pub fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        if !self.is_transposed {
            return self.rows.search(job, scratch, sink);
        }
        let (context, [rows, columns]) = (&self.rows.context, self.rows.window());
        let (context, sides) = ([context[1], context[0]], [columns, rows]);
        search_windows(job, &context, sides, scratch, sink, &mut |window, scratch, sink| {
            let (mut keys, tile) = (std::mem::take(&mut scratch.transposed), &window.tile);
            transpose(tile, &mut keys);
            let tile = Tile::packed(&keys, &[tile.width(), tile.shape()[0]], tile.lanes());
            let swapped =
                Job { tile, first_end: &[window.first_end[1], window.first_end[0]], ..*window };
            let flow = self
                .rows
                .search(&swapped, scratch, &mut |end, distance| sink(&[end[1], end[0]], distance));
            scratch.transposed = keys;
            flow
        })
    }
}

/// Packs the columns of `tile` into `out`, as rows.
#[inline(never)]
fn transpose<K: VectorKey>(tile: &Tile<'_, K>, out: &mut Vec<K>) {
    /// The rows that are copied together. Their cache lines serve one column after another.
    const ROWS: usize = 16;

    #[inline(always)]
    fn copy<K: Copy, const LANES: usize>(keys: &[K], stride: usize, out: &mut [K]) {
        for (row, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            *out = *keys[row * stride..].first_chunk().expect("the tile holds the cell");
        }
    }

    let (height, lanes) = (tile.shape()[0], tile.lanes());
    // A tile of one row may have any stride.
    let stride = if height > 1 { tile.strides()[0] } else { lanes };
    grow(out, height * tile.width() * lanes);
    for top in (0..height).step_by(ROWS) {
        let own = top * lanes..height.min(top + ROWS) * lanes;
        for (column, out) in out.chunks_exact_mut(height * lanes).take(tile.width()).enumerate() {
            let (keys, out) =
                (&tile.keys()[top * stride + column * lanes..], &mut out[own.clone()]);
            // The padding of a text's last cell may be missing.
            match lanes {
                1 => copy::<K, 1>(keys, stride, out),
                3 if column + 1 < tile.width() => copy::<K, 3>(keys, stride, out),
                4 if column + 1 < tile.width() => copy::<K, 4>(keys, stride, out),
                _ => {
                    for (out, cell) in out.chunks_exact_mut(lanes).zip(keys.chunks(stride)) {
                        out.iter_mut().zip(cell).for_each(|(out, &key)| *out = key);
                    }
                }
            }
        }
    }
}
