//! The filter for a pattern of few cells: each is compared with one lane of the text.
//!
//! A cell that refuses the key in one lane mismatches, so the refusals are at most the mismatches.
//!
//! Where the errors allowed are a large share of the cells, one bit a cell tells too little. The
//! same comparisons serve for the counts in some [boxes](super::boxes).

use std::ops::ControlFlow;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::work;
use gridmatch_simd::{Kernels, MAX_SCREENED_CELLS, SCREEN_COLUMNS, ScreenedCell, VectorKey};

use super::boxes::Boxes;
use super::scatter::scattered_cells;
use super::survivors::bits_below;
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::Scratch;
use crate::filter::axes::split_axes;

/// The ends whose cells are copied together. The copy stays in cache. Chosen by hand; it is 64 KiB
/// of bytes, and the pattern's margin.
const WINDOW: [usize; 2] = [128, 2 * SCREEN_COLUMNS];

#[derive(Debug)]
pub(crate) struct Screen<K> {
    shape: Coords,
    source: Source<K>,
    /// Each cell's position, and the keys that it accepts.
    cells: Vec<(Coords, (K, K))>,
}

/// The key of a text cell.
#[derive(Debug)]
enum Source<K> {
    /// One of its own. As many may mismatch as errors are allowed.
    Lane(usize),
    /// The count in the box that begins there. None may mismatch.
    Counts(Boxes<K>),
}

impl<K: VectorKey> Screen<K> {
    /// The filter on the most telling lane, unless it has too few cells to rule anything out.
    #[inline(never)]
    pub fn of_cells(Setup { rule, sample, max_errors, .. }: &Setup<K>) -> Option<Self> {
        let cells: Vec<_> = scattered_cells(rule).take(MAX_SCREENED_CELLS).collect();
        let refusals = |&lane: &usize| {
            let texts = sample.chunks_exact(rule.lanes());
            let refuses = |&(&cell, keys): &(&usize, &[K])| {
                let (low, high) = rule.bounds(cell, lane);
                !(low..=high).contains(&keys[lane])
            };
            cells.iter().cycle().zip(texts).filter(refuses).count()
        };
        let lane = rule.compared_lanes().iter().copied().max_by_key(refusals)?;
        let place = |&cell: &usize| (coords::unravel(cell, rule.shape()), rule.bounds(cell, lane));
        (cells.len() > *max_errors).then(|| Self {
            shape: rule.shape().into(),
            source: Source::Lane(lane),
            cells: cells.iter().map(place).collect(),
        })
    }

    /// The filter on the counts in some boxes, if any can rule anything out.
    #[inline(never)]
    pub fn of_boxes(setup: &Setup<K>) -> Option<Self> {
        let boxes = Boxes::new(setup);
        let cells = Some(boxes.accepted(setup)).filter(|cells| !cells.is_empty())?;
        Some(Self { shape: setup.rule.shape().into(), source: Source::Counts(boxes), cells })
    }

    /// Collects the survivors.
    #[inline(never)]
    pub fn filter(
        &self,
        kernels: Kernels,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
    ) -> ControlFlow<()> {
        let ends = job.ends();
        let (slices, rows, columns) = split_axes(&ends);
        let mut windows = Coords::from_slice(slices);
        windows.extend([rows.div_ceil(WINDOW[0]), columns.div_ceil(WINDOW[1])]);
        let slice_strides = coords::strides(slices);

        for mut start in coords::positions(&windows) {
            job.poll()?;
            let mut window = self.shape.clone();
            for (axis, side) in (slices.len()..).zip(WINDOW) {
                start[axis] *= side;
                window[axis] += side.min(ends[axis] - start[axis]) - 1;
            }
            let ranges: Vec<_> =
                start.iter().zip(&window).map(|(&start, side)| start..start + side).collect();
            let tile = job.tile.crop(&ranges);
            let (width, limit) = match &self.source {
                Source::Lane(lane) => {
                    scratch.planar.load(kernels, &[*lane], &tile);
                    (tile.width(), job.max_errors)
                }
                Source::Counts(boxes) => (boxes.count(kernels, &tile, scratch), 0),
            };
            window[slices.len() + 1] = width;

            let ((_, top, left), cells) = (split_axes(&start), self.cells_in(&window));
            let mut passed = [0; WINDOW[1] / 64];
            let passed = &mut passed[..WINDOW[1].min(columns - left).div_ceil(64)];
            for row in top..rows.min(top + WINDOW[0]) {
                work::count(cells.len() * passed.len());
                let text = &scratch.planar.planes().keys[(row - top) * width..];
                kernels.screen(text, &cells, limit, passed);
                let row = coords::offset(&start, &slice_strides) * rows + row;
                for (word, bits) in (left / 64..).zip(&*passed) {
                    scratch.survivors.push(row, word, bits & bits_below(columns, word));
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// The cells, for a packed text of shape `window`. One that accepts nothing is left out.
    fn cells_in(&self, window: &[usize]) -> Vec<ScreenedCell<K>> {
        let strides = coords::strides(window);
        let cell = |(position, (low, high)): &(Coords, (K, K))| {
            let span = K::truncate((*high).into().checked_sub((*low).into())?);
            Some(ScreenedCell { offset: coords::offset(position, &strides), low: *low, span })
        };
        self.cells.iter().filter_map(cell).collect()
    }
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::{Example, places};

    #[test]
    fn cells_pass_the_ends_within_the_errors() {
        let example = Example::new(Model::Hamming, &["a?", "?b"], &["a.a..", ".b..b"], 1);
        let (screen, mut scratch) = (Screen::of_cells(&example.setup).unwrap(), Scratch::default());
        assert!(screen.filter(example.setup.kernels, &example.job(), &mut scratch).is_continue());
        assert_eq!(places(&mut scratch.survivors), [(0, 0), (0, 2), (0, 3)]);
    }

    #[test]
    fn boxes_rule_out_a_blank_text_although_one_line_covers_the_ink() {
        let pattern = ["......", "......", "######", "......", "......", "......"];
        let survivors = |text: &[&str]| {
            let (example, mut scratch) =
                (Example::new(Model::Rc, &pattern, text, 1), Scratch::default());
            let screen = Screen::of_boxes(&example.setup).unwrap();
            assert!(
                screen.filter(example.setup.kernels, &example.job(), &mut scratch).is_continue()
            );
            scratch.survivors.count()
        };
        assert_eq!((survivors(&pattern), survivors(&["......"; 6])), (1, 0));
    }
}
