//! The counting bound, as a filter for any number of errors.
//!
//! Pair pattern cells one to one with cells that they match in the rigid box at an end, wherever
//! in the box those are. An edit that costs `e` moves at most `e` cells out of the box, so the
//! distance is at least the number of pattern cells left unpaired. That holds for any part of the
//! box too. Cells are sorted into groups, and each group's shortfall is counted on its own.
//!
//! # Example
//!
//! The pattern needs two each of `a`, `b` and `c`. Allow one error.
//!
//! ```text
//! pattern    text              end    a  b  c    unpaired
//! a a b      a a b . c b a      3     2  2  2       0
//! b c c      b c c . a c b      4     1  1  2       2
//!                               5     1  1  2       2
//!                               6     1  1  2       2
//!                               7     2  2  2       0
//! ```
//!
//! Ends 3 and 7 survive. The second shows what the bound cannot see: the right cells in the wrong
//! order.
//!
//! # In general
//!
//! There are [`GROUPS`] groups, so that a histogram of them is a few vectors. A text cell counts
//! for every group with a cell that accepts it, which can only lower the bound. Each text column
//! keeps the histogram of its cells in the box's rows. A move down changes it by one cell in and
//! one out, and a move right changes the box's histogram by one column in and one out. So in a
//! plane, the cost of an end does not grow with the pattern.

use std::ops::{ControlFlow, Range};

use gridmatch_core::cells::{Key, Rule};
use gridmatch_core::coords::{self, Coords};
use gridmatch_simd::{GROUPS, Histogram, Kernels};

use crate::counting::engine::Job;
use crate::filter::order::{greatest_first, sort_cells};
use crate::filter::survivors::{Survivors, bits_below};

/// Runs of this many cells are passed over where the entering row equals the leaving one. Chosen by
/// hand.
const RUN: usize = 32;

#[derive(Debug)]
pub(super) struct Counting<K> {
    /// The part of the pattern that is counted, at its far corner.
    window: Coords,
    needed: Histogram,
    lanes: Vec<LaneGroups<K>>,
}

/// For one lane, the groups with a cell that accepts each key.
#[derive(Debug)]
struct LaneGroups<K> {
    lane: usize,
    /// The least key of each mask's range. Bytes need none: each has a mask of its own.
    starts: Vec<K>,
    masks: Vec<u64>,
}

impl<K: Key> Counting<K> {
    #[inline(never)]
    pub fn new(rule: &Rule<K>) -> Self {
        let mut window = Coords::from_slice(rule.shape());
        // A histogram counts in 16 bits. Small cuts keep as much of the pattern as that allows.
        while coords::volume(&window) > usize::from(u16::MAX) {
            let longest = window.iter_mut().max().expect("a pattern has an axis");
            *longest -= longest.div_ceil(64);
        }
        let strides = coords::strides(rule.shape());
        let corner =
            coords::offset(&coords::zip_with(rule.shape(), &window, |a, b| a - b), &strides);
        let mut cells = coords::offsets(&window, &strides);
        cells.iter_mut().for_each(|cell| *cell += corner);
        cells.retain(|&cell| !rule.is_wildcard(cell));
        sort_cells(&mut cells, &|a, b| rule.cell_bounds(a).cmp(&rule.cell_bounds(b)));

        let kinds: Vec<&[usize]> = cells.chunk_by(|&a, &b| rule.are_alike(a, b)).collect();
        let (groups, needed) = grouped(&kinds);
        let lanes = rule
            .compared_lanes()
            .iter()
            .map(|&lane| LaneGroups::new(rule, lane, &groups))
            .collect();
        Self { window, needed, lanes }
    }

    /// Replaces `survivors` with the ends whose box lacks few enough cells.
    #[inline(never)]
    pub fn filter(
        &self,
        kernels: Kernels,
        job: &Job<'_, K>,
        survivors: &mut Survivors,
    ) -> ControlFlow<()> {
        let (ends, tile) = (job.ends(), &job.tile);
        let (row_axis, last) = (ends.len() - 2, ends.len() - 1);
        if self.needed.0.iter().map(|&count| usize::from(count)).sum::<usize>() <= job.max_errors {
            survivors.fill(coords::volume(&ends[..last]), ends[last]);
            return ControlFlow::Continue(());
        }
        survivors.clear();
        let span = |axis: usize, end: usize| end.saturating_sub(self.window[axis])..end;
        let left = span(last, job.first_end[last]).start;
        // Empty columns in front put the first end at the start of a word.
        let skipped_words = (job.first_end[last] - 1 - left).div_ceil(64);
        let padding = 64 * skipped_words - (job.first_end[last] - 1 - left);
        let mut columns = Columns::new(padding, tile.width() - left);

        for (index, slice) in coords::positions(&ends[..row_axis]).enumerate() {
            let spans: Vec<Range<usize>> =
                (0..row_axis).map(|axis| span(axis, job.first_end[axis] + slice[axis])).collect();
            let corner: usize =
                spans.iter().zip(tile.strides()).map(|(span, stride)| span.start * stride).sum();
            let lengths = coords::map(&spans, Range::len);
            let top = span(row_axis, job.first_end[row_axis]).start;
            columns.histograms.fill(Histogram::EMPTY);
            columns.is_stale.fill(true);
            for row in top..tile.shape()[row_axis] {
                job.poll()?;
                for inner in coords::positions(&lengths) {
                    let keys = |row: usize| {
                        &tile.from(&inner)
                            [corner + row * tile.strides()[row_axis] + left * tile.lanes()..]
                    };
                    let leaving = row.checked_sub(self.window[row_axis]).filter(|&row| row >= top);
                    columns.slide(self, kernels, tile.lanes(), keys(row), leaving.map(keys));
                }
                let Some(end_row) = (row + 1).checked_sub(job.first_end[row_axis]) else {
                    continue;
                };
                columns.update(self, kernels, job.max_errors);
                for (word, bits) in columns.passed[skipped_words..].iter().enumerate() {
                    survivors.push(
                        index * ends[row_axis] + end_row,
                        word,
                        bits & bits_below(ends[last], word),
                    );
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// Each lane with its masks, in a form that needs no check of bounds.
    fn byte_tables([a, b, c]: [&LaneGroups<K>; 3]) -> Option<[(usize, &[u64; 256]); 3]> {
        Some([
            (a.lane, a.masks.first_chunk()?),
            (b.lane, b.masks.first_chunk()?),
            (c.lane, c.masks.first_chunk()?),
        ])
    }

    /// The groups that each cell of `keys` could serve.
    fn look_up(&self, keys: &[K], lanes: usize, masks: &mut [u64]) {
        if let [first, second, third] = &self.lanes[..]
            && let (1, Some(colours)) = (size_of::<K>(), Self::byte_tables([first, second, third]))
        {
            for (mask, cell) in masks.iter_mut().zip(keys.chunks_exact(lanes)) {
                let of =
                    |(lane, table): (usize, &[u64; 256])| table[cell[lane].into() as usize % 256];
                *mask = of(colours[0]) & of(colours[1]) & of(colours[2]);
            }
            return;
        }
        masks.fill(u64::MAX);
        for groups in &self.lanes {
            for (mask, cell) in masks.iter_mut().zip(keys.chunks_exact(lanes)) {
                *mask &= groups.of(cell[groups.lane]);
            }
        }
    }
}

/// For each text column, the histogram of its cells in the window's rows.
struct Columns {
    histograms: Vec<Histogram>,
    padding: usize,
    /// One bit for each column: whether the window that ends with it lacks few enough cells.
    passed: Vec<u64>,
    /// For each word of `passed`, whether its windows have changed. In a flat text, few have.
    is_stale: Vec<bool>,
}

/// Shares `kinds`, each a list of equal cells, among the groups. Returns one cell of each kind in
/// each group, and how many cells the groups stand for.
fn grouped(kinds: &[&[usize]]) -> (Vec<Vec<usize>>, Histogram) {
    // The commonest kinds of cell get a group each, and the rest share with their neighbours.
    // That they get a quarter of the groups was chosen by hand.
    let mut order = greatest_first(kinds.iter().map(|kind| kind.len()));
    let (common, rest) = order.split_at_mut(kinds.len().min(GROUPS / 4));
    rest.sort_unstable();
    let shared = rest.chunks(rest.len().div_ceil(GROUPS - GROUPS / 4).max(1));
    let (mut groups, mut needed) = (Vec::new(), Histogram::EMPTY);
    for group in common.chunks(1).chain(shared) {
        needed.0[groups.len()] = group.iter().map(|&kind| kinds[kind].len() as u16).sum();
        groups.push(group.iter().map(|&kind| kinds[kind][0]).collect());
    }
    (groups, needed)
}

impl Columns {
    fn new(padding: usize, width: usize) -> Self {
        let words = (padding + width).div_ceil(64);
        Self {
            histograms: vec![Histogram::EMPTY; padding + width],
            padding,
            passed: vec![0; words],
            is_stale: vec![true; words],
        }
    }

    fn update<K>(&mut self, counting: &Counting<K>, kernels: Kernels, limit: usize) {
        let (width, mut first) = (counting.window[counting.window.len() - 1], 0);
        for run in self.is_stale.chunk_by(|a, b| a == b) {
            let words = first..first + run.len();
            if run[0] {
                let columns = &self.histograms[..self.histograms.len().min(64 * words.end)];
                kernels.pass_windows(
                    columns,
                    64 * first,
                    width,
                    &counting.needed,
                    limit,
                    &mut self.passed[words.clone()],
                );
            }
            first = words.end;
        }
        self.is_stale.fill(false);
    }

    fn slide<K: Key>(
        &mut self,
        counting: &Counting<K>,
        kernels: Kernels,
        lanes: usize,
        entering: &[K],
        leaving: Option<&[K]>,
    ) {
        for (run, histograms) in self.histograms[self.padding..].chunks_mut(RUN).enumerate() {
            let keys = run * RUN * lanes..(run * RUN + histograms.len()) * lanes;
            let (entering, leaving) =
                (&entering[keys.clone()], leaving.map(|leaving| &leaving[keys]));
            if leaving == Some(entering) {
                continue;
            }
            let (mut added, mut taken) = ([0; RUN], [0; RUN]);
            counting.look_up(entering, lanes, &mut added);
            if let Some(leaving) = leaving {
                counting.look_up(leaving, lanes, &mut taken);
            }
            kernels.slide_columns(histograms, &added, &taken);
            let first = self.padding + run * RUN;
            let last_end =
                first + histograms.len() + counting.window[counting.window.len() - 1] - 2;
            self.is_stale
                .iter_mut()
                .take(last_end / 64 + 1)
                .skip(first / 64)
                .for_each(|stale| *stale = true);
        }
    }
}

impl<K: Key> LaneGroups<K> {
    /// `groups` holds one cell of each kind.
    fn new(rule: &Rule<K>, lane: usize, groups: &[Vec<usize>]) -> Self {
        let range = |&cell: &usize| {
            let (low, high) = rule.bounds(cell, lane);
            (low <= high).then(|| (low.into(), high.into()))
        };
        let mut ranges: Vec<Vec<_>> =
            groups.iter().map(|cells| cells.iter().filter_map(range).collect()).collect();
        let (starts, masks) = steps(&mut ranges, K::MAX.into());
        Self { lane, starts: starts.iter().map(|&start| K::truncate(start)).collect(), masks }
    }

    #[inline]
    fn of(&self, key: K) -> u64 {
        if size_of::<K>() == 1 {
            return self.masks[key.into() as usize];
        }
        self.masks[self.starts.partition_point(|&start| start <= key) - 1]
    }
}

/// The keys at which the mask changes, and the mask from each on, for the keys up to `greatest`.
/// `groups` has the ranges of keys that each group accepts.
fn steps(groups: &mut [Vec<(u64, u64)>], greatest: u64) -> (Vec<u64>, Vec<u64>) {
    let mut starts = vec![0];
    if greatest == u8::MAX.into() {
        starts.extend(1..=greatest);
    } else {
        for &(low, high) in groups.iter().flatten() {
            // Past the greatest key, the start wraps to 0, which is one anyway.
            starts.extend([low, high.wrapping_add(1) & greatest]);
        }
        starts.sort_unstable();
        starts.dedup();
    }
    let mut masks = vec![0; starts.len()];
    for (group, ranges) in groups.iter_mut().enumerate() {
        ranges.sort_unstable();
        let mut done = 0;
        for &(low, high) in &*ranges {
            let from = starts.partition_point(|&start| start < low).max(done);
            done = starts.partition_point(|&start| start <= high).max(from);
            masks[from..done].iter_mut().for_each(|mask| *mask |= 1 << group);
        }
    }
    (starts, masks)
}

#[cfg(test)]
mod tests {
    use gridmatch_core::Model;

    use super::*;
    use crate::counting::example::{Example, places};

    #[test]
    fn the_worked_example() {
        let unpaired = [0, 2, 2, 2, 0];
        for k in 0..3 {
            let example = Example::new(Model::Rc, &["aab", "bcc"], &["aab.cba", "bcc.acb"], k);
            let (counting, mut survivors) =
                (Counting::new(&example.setup.rule), Survivors::default());
            assert!(
                counting
                    .filter(example.setup.kernels, &example.job(), &mut survivors)
                    .is_continue()
            );
            let within = (0..5).filter(|&end| unpaired[end] <= k).map(|end| (0, end));
            assert_eq!(places(&mut survivors), Vec::from_iter(within));
        }
    }
}
