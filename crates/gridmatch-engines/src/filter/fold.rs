//! One long row, searched as many short ones: the kernels get their width from rows.
//!
//! ```text
//! tile      a b c d e f g h i j      With a context of 2 cells, and 3 rows for short.
//! rows      a b c d                  The rows are a view of the same keys,
//!                 d e f g            whose stride is less than their length.
//!                       g h i j
//! ```

use std::ops::ControlFlow;

use gridmatch_core::Sink;
use gridmatch_core::cells::Tile;

use crate::choice::{Choice, Forced};
use crate::counting::engine::Job;

/// One strip of Myers' search, which is also two panels of the bit plane.
pub(crate) const FOLDED_ROWS: usize = gridmatch_simd::STRIP_ROWS;

/// Runs `search` on `job`. A long tile of one row is first cut into [`FOLDED_ROWS`] rows that
/// overlap by `context`, and a remainder.
pub(crate) fn folded<K>(
    job: &Job<'_, K>,
    context: usize,
    forced: Forced,
    sink: &mut Sink<'_>,
    mut search: impl FnMut(&Job<'_, K>, &mut Sink<'_>) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let (&[1, width], &[_, first_end]) = (job.tile.shape(), job.first_end) else {
        return search(job, sink);
    };
    let row_ends = (width + 1).saturating_sub(first_end.max(context)) / FOLDED_ROWS;
    // Shorter rows would be nearly all overlap. Both numbers were chosen by hand, and the memory
    // limit counts on the first.
    if row_ends < (context / 4).max(1) || !forced.or(Choice::Folding, row_ends >= 8) {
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

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::Example;

    #[test]
    fn each_end_is_reported_once_with_its_own_cell() {
        for (width, is_folded) in [(100, false), (130, true), (333, true)] {
            let text: String = ('a'..='w').cycle().take(width).collect();
            let (example, mut seen) =
                (Example::new(Model::Hamming, &["abc"], &[&text], 0), Vec::new());
            let mut sink = |end: &[usize], key| {
                seen.push((end[1], key as u8));
                ControlFlow::Continue(())
            };
            let mut most_rows = 0;
            let flow = folded(&example.job(), 3, Forced::default(), &mut sink, |job, sink| {
                most_rows = most_rows.max(job.tile.shape()[0]);
                gridmatch_core::coords::positions(&job.ends()).try_for_each(|at| {
                    let end = [at[0] + job.first_end[0], at[1] + job.first_end[1]];
                    sink(&end, job.tile.from(&[end[0] - 1, end[1] - 1])[0].into())
                })
            });
            assert!(flow.is_continue());
            assert_eq!(most_rows == FOLDED_ROWS, is_folded);
            assert_eq!(seen, Vec::from_iter((1..).zip(text.bytes()).skip(2)));
        }
    }
}
