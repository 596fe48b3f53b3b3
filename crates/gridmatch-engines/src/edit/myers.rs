//! The `ks` model: each pattern row is searched in its text rows, and the distances add up.
//!
//! Myers' bit vectors run along the text, for a *strip* of 16 rows of ends together, the busiest
//! pattern rows first. A word of 64 × 16 ends is dropped once every sum in it has passed the errors
//! allowed, which in most of a text takes a few rows.
//!
//! ```text
//! word of the strip      0 1 2 3 4 5 6 7
//! after one row          . x x . . . x .      x: some sum is still within k
//! after two              . . x . . . x .
//! after all              . . x . . . . .      its sums within k are the matches
//! ```
//!
//! With few errors, the [line cover](super::cover) first picks the places to search. A text of one
//! long row is [folded](crate::filter::fold) into a strip. If the pattern's rows are long, the last
//! `3k + 8` cells of the busiest screen the text first.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use gridmatch_core::cells::Rule;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Family, Result, Sink};
use gridmatch_simd::{Kernels, Planes, STRIP_ROWS, Sums, Terms, VectorKey, WORD_COLUMNS, WordSums};

use super::cover::Cover;
use crate::engine::{Engine, Job, Setup};
use crate::filter::cluster::search_boxes;
use crate::filter::fold::folded;
use crate::filter::order::greatest_first;
use crate::log::Step;
use crate::scratch::{Scratch, StripScratch};

/// The words of ends whose sums are kept together, unless the context calls for more. Chosen by
/// hand; their sums take 128 KiB.
const CHUNK_WORDS: usize = 32;

/// Equal cells of a row share their comparisons, for this many kinds of cell. That is every value
/// of a byte, and it bounds the search for an equal cell.
const SHARED_SYMBOLS: usize = 256;

/// The engine for `ks`, in any dimension: O(text cells × pattern cells / 512) at worst.
#[derive(Debug)]
pub(crate) struct MyersLanes<K> {
    rule: Arc<Rule<K>>,
    kernels: Kernels,
    context: Coords,
    cover: Option<Cover<K>>,
    /// The end of the busiest row, where that is much shorter. Its distance is a lower bound.
    screen: Option<Row<K>>,
    rows: Vec<Row<K>>,
}

/// Cells of one pattern row, as indices into its distinct cells.
#[derive(Debug)]
struct Row<K> {
    position: Coords,
    cells: Vec<u32>,
    symbols: Terms<K>,
}

impl<K: VectorKey> Row<K> {
    fn new(rule: &Rule<K>, row: usize, columns: Range<usize>) -> Self {
        let (mut symbols, mut firsts) = (Terms::default(), Vec::new());
        let symbol_of = |cell| {
            let known =
                firsts.iter().take(SHARED_SYMBOLS).position(|&first| rule.are_alike(first, cell));
            known.unwrap_or_else(|| {
                symbols.push(rule, cell, 0);
                firsts.push(cell);
                firsts.len() - 1
            }) as u32
        };
        let cells = columns.map(|column| row * rule.width() + column).map(symbol_of).collect();
        Self {
            position: coords::unravel(row, &rule.shape()[..rule.shape().len() - 1]),
            cells,
            symbols,
        }
    }
}

impl<K: VectorKey> MyersLanes<K> {
    /// Prepares the pattern's rows.
    #[inline(never)]
    pub fn new(setup: &Setup<K>) -> Self {
        let (rule, width) = (&setup.rule, setup.rule.width());
        let changes = |row: usize| {
            let differs =
                |&cell: &usize| !rule.is_wildcard(cell) && !rule.are_alike(cell, cell - 1);
            (row * width + 1..(row + 1) * width).filter(differs).count()
        };
        let order = greatest_first((0..rule.cells() / width).map(changes));
        // Over four symbols or more, a random text is about half its length from any string.
        // So 2k cells would be just enough, and the rest is a margin chosen by hand.
        let screened = 3 * setup.max_errors + 8;
        Self {
            rule: rule.clone(),
            kernels: setup.kernels,
            context: Family::RowEdits.context(rule.shape(), setup.max_errors),
            cover: Cover::new(setup),
            screen: (2 * screened <= width)
                .then(|| Row::new(rule, order[0], width - screened..width)),
            rows: order.into_iter().map(|row| Row::new(rule, row, 0..width)).collect(),
        }
    }

    fn decide(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        job.decide(Step::MyersLanes, job.end_count(), sink, |sink| self.run(job, scratch, sink))
    }

    #[inline(never)]
    fn run(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        let (ends, tile) = (job.ends(), &job.tile);
        let (text, strides) = if tile.lanes() == 1 {
            (Planes { keys: tile.keys(), stride: 0, count: 1 }, tile.strides().into())
        } else {
            scratch.planar.load(self.kernels, self.rule.compared_lanes(), tile);
            (scratch.planar.planes(), coords::strides(tile.shape()))
        };
        let (row_axis, last) = (ends.len() - 2, ends.len() - 1);
        let words =
            (job.first_end[last] - 1) / WORD_COLUMNS..job.tile.width().div_ceil(WORD_COLUMNS);
        // Each chunk reads its context again, which this keeps to about a quarter of the work.
        let chunk = CHUNK_WORDS.max(4 * self.context[last] / WORD_COLUMNS);

        let mut strips = Coords::from_slice(&ends[..last]);
        strips[row_axis] = ends[row_axis].div_ceil(STRIP_ROWS);
        for mut start in coords::positions(&strips) {
            start[row_axis] *= STRIP_ROWS;
            let rows = STRIP_ROWS.min(ends[row_axis] - start[row_axis]);
            for first_word in words.clone().step_by(chunk) {
                let strip = Strip {
                    job,
                    kernels: self.kernels,
                    text,
                    strides: &strides,
                    start: &start,
                    rows,
                    words: first_word..words.end.min(first_word + chunk),
                };
                strip.search(self, &mut scratch.strip, sink)?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl<K: VectorKey> Engine<K> for MyersLanes<K> {
    fn search(
        &self,
        job: &Job<'_, K>,
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
    ) -> Result<()> {
        let _ = if self.cover.as_ref().is_some_and(|cover| cover.filter(job, scratch)) {
            let cost = |shape: &[usize]| {
                (coords::volume(shape) + STRIP_ROWS * 64 * self.rows.len()) as f64
            };
            search_boxes(job, &self.context, scratch, &cost, sink, &mut |part, scratch, sink| {
                self.decide(part, scratch, sink)
            })
        } else {
            folded(job, self.context[self.context.len() - 1], sink, |job, sink| {
                self.decide(job, scratch, sink)
            })
        };
        Ok(())
    }
}

/// Up to 16 rows of ends, over some words of the tile's columns.
struct Strip<'a, K> {
    job: &'a Job<'a, K>,
    kernels: Kernels,
    text: Planes<'a, K>,
    strides: &'a [usize],
    /// Where the pattern's first row lies for the strip's first row of ends.
    start: &'a [usize],
    rows: usize,
    words: Range<usize>,
}

impl<K: VectorKey> Strip<'_, K> {
    fn search(
        &self,
        engine: &MyersLanes<K>,
        scratch: &mut StripScratch,
        sink: &mut Sink<'_>,
    ) -> ControlFlow<()> {
        scratch.live.clear();
        scratch.live.extend(self.words.clone().map(|word| (word, 0)));
        if let Some(screen) = &engine.screen {
            self.add_row(screen, true, scratch)?;
        }
        for (index, row) in engine.rows.iter().enumerate() {
            if scratch.live.is_empty() {
                break;
            }
            self.add_row(row, index == 0, scratch)?;
        }

        let (job, last) = (self.job, self.start.len());
        let mut end = coords::add(self.start, job.first_end);
        let first_row = end[last - 1];
        end.push(0);
        for &(word, slot) in &scratch.live {
            for (column, sums) in scratch.sums[slot].0.iter().enumerate() {
                end[last] = word * WORD_COLUMNS + column + 1;
                if !(job.first_end[last]..=job.tile.width()).contains(&end[last]) {
                    continue;
                }
                for (row, &sum) in sums[..self.rows]
                    .iter()
                    .enumerate()
                    .filter(|(_, sum)| **sum as usize <= job.max_errors)
                {
                    end[last - 1] = first_row + row;
                    sink(&end, sum as usize)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Adds the distances of `row` to the sums of the live words, and drops those that pass.
    fn add_row(&self, row: &Row<K>, is_first: bool, scratch: &mut StripScratch) -> ControlFlow<()> {
        let StripScratch { state, matches, sums, live } = scratch;
        let top =
            coords::offset(self.start, self.strides) + coords::offset(&row.position, self.strides);
        // The spare rows of a strip repeat the last row, so that they keep no word alive.
        let rows: [usize; STRIP_ROWS] = std::array::from_fn(|row| {
            top + row.min(self.rows - 1) * self.strides[self.start.len() - 1]
        });
        let context = Family::RowEdits.context(&[row.cells.len()], self.job.max_errors)[0];
        let context_words = (context - 1).div_ceil(WORD_COLUMNS);

        // The next word that the state can take.
        let mut next = None;
        let mut kept = 0;
        for index in 0..live.len() {
            self.job.poll()?;
            let (wanted, slot) = if is_first { (live[index].0, kept) } else { live[index] };
            if slot == sums.len() {
                sums.push(WordSums([[0; STRIP_ROWS]; WORD_COLUMNS]));
            }
            let earliest = wanted.saturating_sub(context_words);
            let from = next.filter(|&next| next >= earliest).unwrap_or_else(|| {
                state.restart(row.cells.len());
                earliest
            });
            for word in from..=wanted {
                let at = word * WORD_COLUMNS;
                self.kernels.match_word(self.text, &rows, at, &row.symbols, matches);
                let sums = match (word == wanted, is_first) {
                    (false, _) => Sums::Skip,
                    (true, true) => Sums::Set(&mut sums[slot], self.job.max_errors),
                    (true, false) => Sums::Add(&mut sums[slot]),
                };
                let least = self.kernels.advance_strip(&row.cells, matches, state, sums);
                if least.is_some_and(|least| least as usize <= self.job.max_errors) {
                    live[kept] = (wanted, slot);
                    kept += 1;
                }
            }
            next = Some(wanted + 1);
        }
        live.truncate(kept);
        ControlFlow::Continue(())
    }
}
