//! One long row, searched as many short ones: the kernels get their width from rows.

use std::ops::ControlFlow;

use gridmatch_core::Sink;
use gridmatch_core::cells::Tile;

use crate::engine::Job;

pub(crate) const FOLDED_ROWS: usize = gridmatch_simd::STRIP_ROWS;

/// Runs `search` on `job`. A long tile of one row is first cut into [`FOLDED_ROWS`] rows that
/// overlap by `context`, and a remainder.
pub(crate) fn folded<K>(
    job: &Job<'_, K>,
    context: usize,
    sink: &mut Sink<'_>,
    mut search: impl FnMut(&Job<'_, K>, &mut Sink<'_>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let (&[1, width], &[_, first_end]) = (job.tile.shape(), job.first_end) else {
        return search(job, sink);
    };
    let row_ends = (width + 1).saturating_sub(first_end.max(context)) / FOLDED_ROWS;
    if row_ends < (context / 4).max(8) {
        return search(job, sink);
    }
    let head = width - FOLDED_ROWS * row_ends;
    if head >= first_end {
        search(&Job { tile: job.tile.crop(&[0..1, 0..head]), ..*job }, sink)?;
    }
    let (start, lanes) = (head + 1 - context, job.tile.lanes());
    let shape = [FOLDED_ROWS, row_ends + context - 1];
    let tile = Tile::new(job.tile.from(&[0, start]), &shape, &[row_ends * lanes, lanes]);
    search(&Job { tile, first_end: &[1, context], ..*job }, &mut |end, distance| {
        sink(&[1, start + (end[0] - 1) * row_ends + end[1]], distance)
    })
}
