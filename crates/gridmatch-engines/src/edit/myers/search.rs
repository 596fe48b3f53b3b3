//! The search of a box of ends by the pattern's rows: in windows, and each window in strips.

use std::ops::{ControlFlow, RangeInclusive};
use std::sync::OnceLock;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Family, Sink};
use gridmatch_simd::{Planes, STRIP_ROWS, VectorKey, WORD_COLUMNS};

use super::coarse::Coarse;
use super::row::Row;
use super::strip::Strip;
use crate::choice::Choice;
use crate::counting::engine::{Job, Setup};
use crate::counting::scratch::{LiveWord, Scratch, StripScratch};
use crate::filter::cluster::search_windows;
use crate::filter::order::greatest_first;
use crate::log::Step;

/// The strips and the words of a window, unless the context calls for more. Chosen by hand; the
/// sums of a strip take 128 KiB.
const WINDOW: [usize; 2] = [12, 32];

/// A pattern of one row reads each word once, and so gains nothing by a window that stays in cache.
const ONE_ROW_WORDS: usize = 256;

/// A window of fewer ends does not pay for coarse planes. Chosen by hand.
const COARSE_ENDS: usize = 4096;

#[derive(Debug)]
pub(super) struct RowSearch<K> {
    setup: Setup<K>,
    pub context: Coords,
    /// The end of the busiest row, where that is much shorter. Its distance is a lower bound.
    screen: Option<Row<K>>,
    rows: Vec<Row<K>>,
    busiest_first: Vec<usize>,
    coarse: Option<OnceLock<Coarse<K>>>,
}

/// The whole rows that `max_errors` can lose or insert.
pub(super) fn shifts(family: Family, shape: &[usize], max_errors: usize) -> usize {
    family.context(shape, max_errors)[0] - shape[0]
}

impl<K: VectorKey> RowSearch<K> {
    /// Prepares the pattern's rows, under `ks` or `r`.
    #[inline(never)]
    pub fn new(setup: Setup<K>) -> Self {
        let Setup { ref rule, family, max_errors, forced, .. } = setup;
        let (width, height) = (rule.width(), rule.cells() / rule.width());
        let changes = |row: usize| {
            let differs =
                |&cell: &usize| !rule.is_wildcard(cell) && !rule.are_alike(cell, cell - 1);
            (row * width + 1..(row + 1) * width).filter(differs).count()
        };
        let busiest_first = greatest_first((0..height).map(changes));
        let rows = Vec::from_iter((0..height).map(|row| Row::new(rule, row, 0..width)));
        // Over four symbols or more, a random text is about half its length from any string.
        // So 2k cells would be just enough, and the rest is a margin chosen by hand.
        let screened = 3 * max_errors + 8;
        let shifts = shifts(family, rule.shape(), max_errors);
        let screens = shifts == 0 && forced.or(Choice::RowScreen, 2 * screened <= width);
        let screened = screened.min(width - width / 4);
        let screen = screens.then(|| Row::new(rule, busiest_first[0], width - screened..width));
        // The first pass is of no use where one row, or a part of one, is nearly all the work.
        let pays = height > 1 && screen.is_none() || shifts > 0;
        // The memory limit leaves no room for it with one row under `ks`.
        let fits = height > 1 || family != Family::RowEdits;
        let is_served = rule.shape().len() == 2 && width.max(max_errors) < u16::MAX.into();
        let coarse = (fits && is_served && forced.or(Choice::CoarseRows, pays)).then(OnceLock::new);
        Self {
            context: family.context(rule.shape(), max_errors),
            setup,
            screen,
            rows,
            busiest_first,
            coarse,
        }
    }

    /// The work of searching a tile of `shape`, in cells.
    pub fn cost(&self, shape: &[usize]) -> f64 {
        (coords::volume(shape) + STRIP_ROWS * WORD_COLUMNS * self.rows.len()) as f64
    }

    /// The ends in a window, along the last two axes.
    pub fn window(&self) -> [usize; 2] {
        let [.., rows, columns] = self.context[..] else { unreachable!("there are two axes") };
        let step = STRIP_ROWS
            - 2 * shifts(self.setup.family, self.setup.rule.shape(), self.setup.max_errors);
        if self.setup.forced.or(Choice::SmallWindows, false) {
            return [step, WORD_COLUMNS];
        }
        // Each window reads its context again, which this keeps to a small part of the work.
        let words = if self.rows.len() == 1 { ONE_ROW_WORDS } else { WINDOW[1] };
        [WINDOW[0].max(2 * rows / step) * step, (words * WORD_COLUMNS).max(4 * columns)]
    }

    /// Reports every match of `job`.
    #[inline(never)]
    pub fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        search_windows(
            job,
            &self.context,
            self.window(),
            scratch,
            sink,
            &mut |window, scratch, sink| {
                let (mut received, mut passed) = (0, 0);
                let flow =
                    self.search_window(window, scratch, &mut received, &mut |end, distance| {
                        passed += 1;
                        sink(end, distance)
                    });
                job.log.passed(Step::MyersLanes, received, passed);
                flow
            },
        )
    }

    /// Adds to `received` the ends whose true distance is sought.
    fn search_window(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        received: &mut usize,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let (&Setup { ref rule, family, kernels, forced, .. }, tile) = (&self.setup, &job.tile);
        let Scratch { words, planar, strip: scratch, .. } = scratch;
        let &Job { max_errors, cancelled, .. } = job;
        let (mut strips, shifts) = (job.ends(), shifts(family, rule.shape(), max_errors));
        let (row_axis, columns) = (strips.len() - 2, strips.pop().expect("there is an axis"));
        let coarse = self
            .coarse
            .as_ref()
            .filter(|_| forced.or(Choice::CoarseRows, job.end_count() >= COARSE_ENDS));
        let coarse = coarse.map(|own| {
            own.get_or_init(|| Coarse::new(rule, &self.rows)).read(kernels, tile, planar, words)
        });

        // An end further up would lose too many rows.
        let (height, step) = (rule.shape()[row_axis], STRIP_ROWS - 2 * shifts);
        let first_row = job.first_end[row_axis].max(height - shifts);
        let rows = (tile.shape()[row_axis] + 1).saturating_sub(first_row);
        strips[row_axis] = rows.div_ceil(step);
        let mut is_planar = false;
        for mut start in coords::positions(&strips) {
            let done = step * std::mem::take(&mut start[row_axis]);
            let strip = Strip {
                kernels,
                max_errors,
                shifts,
                rows: shifts..shifts + step.min(rows - done),
                cancelled,
            };
            // The text row under the pattern's first, in the strip's first row.
            let top = (first_row + done) as isize - (height + shifts) as isize;
            let all = (job.first_end[row_axis + 1] - 1) / WORD_COLUMNS
                ..tile.width().div_ceil(WORD_COLUMNS);
            scratch.live.clear();
            scratch.live.extend(all.map(|word| LiveWord { word, slot: 0, bounds: 0 }));
            let mut left = columns * strip.rows.len();
            if let Some(coarse) = &coarse {
                for (index, &row) in self.busiest_first.iter().enumerate() {
                    let matcher = &mut |word, out: &mut _| {
                        coarse.fill(kernels, row, (top + row as isize, word), out)
                    };
                    strip.bound(&self.rows[row].cells, index == 0, matcher, scratch)?;
                    if scratch.live.is_empty() {
                        break;
                    }
                }
                let before = left;
                left = before.min(scratch.live.len() * WORD_COLUMNS * strip.rows.len());
                job.log.passed(Step::CoarseRows, before, left);
            }
            if left == 0 {
                continue;
            }
            *received += left;
            if tile.lanes() > 1 && !std::mem::replace(&mut is_planar, true) {
                planar.load(kernels, rule.compared_lanes(), tile);
            }
            let text = match is_planar {
                true => (planar.planes(), coords::strides(tile.shape())),
                false => (Planes { keys: tile.keys(), stride: 0, count: 1 }, tile.strides().into()),
            };
            self.add_rows(&strip, text, (&start, top, tile.shape()[row_axis]), scratch)?;
            let mut end = coords::add(&start, job.first_end);
            end[row_axis] = first_row + done;
            report(&strip, end, job.first_end[row_axis + 1]..=tile.width(), scratch, sink)?;
        }
        ControlFlow::Continue(())
    }

    /// Leaves the true sums of the live words, for a strip in `slice` of a text of so many `rows`.
    fn add_rows(
        &self,
        strip: &Strip<'_>,
        (text, strides): (Planes<'_, K>, Coords),
        (slice, top, rows): (&[usize], isize, usize),
        scratch: &mut StripScratch,
    ) -> ControlFlow<()> {
        let row_axis = slice.len() - 1;
        let in_turn = |index: usize| {
            (
                &self.rows[if strip.shifts > 0 { index } else { self.busiest_first[index] }],
                index == 0,
            )
        };
        for (row, is_first) in
            self.screen.iter().map(|row| (row, true)).chain((0..self.rows.len()).map(in_turn))
        {
            if scratch.live.is_empty() {
                break;
            }
            let first = coords::offset(slice, &strides)
                + coords::offset(&row.position[..row_axis], &strides);
            let top = top + row.position[row_axis] as isize;
            // The spare rows of a strip repeat the last row, so that they keep no word alive.
            let offsets = std::array::from_fn(|own| {
                let own = own.min(strip.rows.end + strip.shifts - 1).saturating_add_signed(top);
                first + own.min(rows - 1) * strides[row_axis]
            });
            let matcher = &mut |word, out: &mut _| {
                strip.kernels.match_word(text, &offsets, word * WORD_COLUMNS, &row.symbols, out)
            };
            strip.add(&row.cells, is_first, top.min(0).unsigned_abs(), matcher, scratch)?;
        }
        ControlFlow::Continue(())
    }
}

/// Reports the sums of `strip` that are within its errors and `columns`. `end` is its first row's.
fn report(
    strip: &Strip<'_>,
    mut end: Coords,
    columns: RangeInclusive<usize>,
    scratch: &StripScratch,
    sink: &mut Sink<'_>,
) -> ControlFlow<()> {
    let last = end.len();
    let first_row = end[last - 1];
    end.push(0);
    for live in &scratch.live {
        let all = (live.word * WORD_COLUMNS + 1..).zip(&scratch.sums[live.slot].0);
        for (column, sums) in all.filter(|(column, _)| columns.contains(column)) {
            for (row, &sum) in (first_row..).zip(&sums[strip.rows.clone()]) {
                if sum as usize <= strip.max_errors {
                    (end[last - 1], end[last]) = (row, column);
                    sink(&end, sum as usize)?;
                }
            }
        }
    }
    ControlFlow::Continue(())
}
