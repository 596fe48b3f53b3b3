//! Covering the survivors with boxes. Each box pays for its own context, so near ones share.

use std::ops::{ControlFlow, Range};

use gridmatch_core::Sink;
use gridmatch_core::coords::{self, Coords};

use super::survivors::Word;
use crate::choice::{Choice, Forced};
use crate::counting::engine::Job;
use crate::counting::scratch::Scratch;
use crate::filter::axes::split_axes;

/// A box of ends, counted from the job's first.
type Ends = Vec<Range<usize>>;

type Cost<'a> = dyn Fn(&[Range<usize>]) -> f64 + 'a;

type Search<'a, K> = dyn FnMut(&Job<'_, K>, &mut Scratch<K>, &mut Sink<'_>) -> ControlFlow<()> + 'a;

/// Covers the survivors in `scratch` with disjoint boxes, and runs `search` on a job for each.
///
/// `cost` prices a tile of some shape: infinite if it cannot be searched, but finite for the ends
/// of one row.
pub(crate) fn search_boxes<K>(
    job: &Job<'_, K>,
    context: &[usize],
    forced: Forced,
    scratch: &mut Scratch<K>,
    cost: &dyn Fn(&[usize]) -> f64,
    sink: &mut Sink<'_>,
    search: &mut Search<'_, K>,
) -> ControlFlow<()> {
    let frame = Frame { first_end: job.first_end, context };
    let boxes = frame.boxes(&job.ends(), scratch.survivors.sorted(), forced, cost);
    boxes.iter().try_for_each(|ends| frame.search(job, ends, scratch, sink, search))
}

/// Runs `search` on each window of `job`, which has so many ends at most along the last two axes.
pub(crate) fn search_windows<K>(
    job: &Job<'_, K>,
    context: &[usize],
    sides: [usize; 2],
    scratch: &mut Scratch<K>,
    sink: &mut Sink<'_>,
    search: &mut Search<'_, K>,
) -> ControlFlow<()> {
    let (frame, all) = (Frame { first_end: job.first_end, context }, job.ends());
    let (mut ends, (_, rows, columns)) =
        (Ends::from_iter(all.iter().map(|&side| 0..side)), split_axes(&all));
    // Equal parts leave no sliver, which would cost a whole context.
    let width = columns.div_ceil(columns.div_ceil(sides[1]));
    for top in (0..rows).step_by(sides[0]) {
        for left in (0..columns).step_by(width) {
            ends[all.len() - 2] = top..rows.min(top + sides[0]);
            ends[all.len() - 1] = left..columns.min(left + width);
            frame.search(job, &ends, scratch, sink, search)?;
        }
    }
    ControlFlow::Continue(())
}

/// Where a job's ends lie in its tile.
struct Frame<'a> {
    first_end: &'a [usize],
    context: &'a [usize],
}

impl Frame<'_> {
    /// Runs `search` on a job for a box of `ends`.
    fn search<K>(
        &self,
        job: &Job<'_, K>,
        ends: &[Range<usize>],
        scratch: &mut Scratch<K>,
        sink: &mut Sink<'_>,
        search: &mut Search<'_, K>,
    ) -> ControlFlow<()> {
        let ranges = self.ranges(ends);
        let (origin, first_end) = self.corners(ends, &ranges);
        let part = Job { tile: job.tile.crop(&ranges), first_end: &first_end, ..*job };
        search(&part, scratch, &mut |end, distance| sink(&coords::add(end, &origin), distance))
    }

    /// The boxes that cover `words`, in a job with this many `ends` along each axis.
    fn boxes(
        &self,
        ends: &[usize],
        words: &mut [Word],
        forced: Forced,
        cost: &dyn Fn(&[usize]) -> f64,
    ) -> Vec<Ends> {
        let cost = |ends: &[Range<usize>]| cost(&coords::map(&self.ranges(ends), Range::len));
        let mut planner =
            Planner { rows: &ends[..ends.len() - 1], forced, cost: &cost, boxes: Vec::new() };
        if !words.is_empty() {
            planner.cover(words);
        }
        planner.boxes
    }

    /// The cells that a box of `ends` needs.
    fn ranges(&self, ends: &[Range<usize>]) -> Vec<Range<usize>> {
        let axes = ends.iter().zip(self.first_end).zip(self.context);
        axes.map(|((ends, first), &context)| {
            (first + ends.start).saturating_sub(context)..first + ends.end - 1
        })
        .collect()
    }

    /// The first cell of `ranges`, and the first of `ends` as counted from there.
    fn corners(&self, ends: &[Range<usize>], ranges: &[Range<usize>]) -> (Coords, Coords) {
        let origin = coords::map(ranges, |range| range.start);
        let first_end = (0..ends.len())
            .map(|axis| self.first_end[axis] + ends[axis].start - origin[axis])
            .collect();
        (origin, first_end)
    }
}

struct Planner<'a> {
    rows: &'a [usize],
    forced: Forced,
    cost: &'a Cost<'a>,
    boxes: Vec<Ends>,
}

impl Planner<'_> {
    /// Adds the cheaper of one box around `words` and the covers of its halves. Returns the cost.
    fn cover(&mut self, words: &mut [Word]) -> f64 {
        let last = self.rows.len();
        let bounds: Ends = (0..=last).map(|axis| self.extent(words, axis)).collect();
        let whole = (self.cost)(&bounds);
        let corner: Ends = bounds.iter().map(|range| range.end - 1..range.end).collect();
        // Two boxes cost about twice one end, at least.
        if self.stays_whole(whole, 2.0 * (self.cost)(&corner)) {
            self.boxes.push(bounds);
            return whole;
        }

        let kept = self.boxes.len();
        let can_cut = |&axis: &usize| {
            words.iter().any(|&word| self.place(word, axis) != self.place(words[0], axis))
        };
        let Some(axis) = (0..=last).filter(can_cut).max_by_key(|&axis| bounds[axis].len()) else {
            self.boxes.push(bounds);
            return whole;
        };
        words.sort_unstable_by_key(|&word| self.place(word, axis));
        // Cut at the widest gap, with a pull to the middle that keeps the recursion shallow.
        let gap =
            |index: usize| self.place(words[index], axis) - self.place(words[index - 1], axis);
        let cut = (1..words.len())
            .max_by_key(|&index| gap(index) * index.min(words.len() - index))
            .unwrap_or(1);
        let (near, far) = words.split_at_mut(cut);
        let halves = self.cover(near) + self.cover(far);
        if self.stays_whole(whole, halves) {
            self.boxes.truncate(kept);
            self.boxes.push(bounds);
        }
        whole.min(halves)
    }

    /// Whether one box that costs `whole` is taken, and not several that cost `parts`.
    fn stays_whole(&self, whole: f64, parts: f64) -> bool {
        whole.is_finite() && !self.forced.or(Choice::Clusters, whole > parts)
    }

    /// A word's position along `axis`: in words on the last, and in ends on the others.
    fn place(&self, word: Word, axis: usize) -> usize {
        match self.rows.get(axis) {
            Some(side) => word.row / coords::volume(&self.rows[axis + 1..]) % side,
            None => word.word,
        }
    }

    fn extent(&self, words: &[Word], axis: usize) -> Range<usize> {
        let span = |&word: &Word| match axis == self.rows.len() {
            true => (word.first_column(), word.last_column()),
            false => (self.place(word, axis), self.place(word, axis)),
        };
        let (first, last) =
            words.iter().map(span).fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)));
        first..last + 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The boxes for `ends`, where a box costs its cells with a margin of 10.
    fn boxes(ends: &[(usize, usize)]) -> Vec<Ends> {
        let word = |&(row, column): &(usize, usize)| Word {
            row,
            word: column / 64,
            bits: 1 << (column % 64),
        };
        let cost =
            |ends: &[Range<usize>]| ends.iter().map(|ends| (ends.len() + 10) as f64).product();
        let mut planner =
            Planner { rows: &[1000], forced: Forced::default(), cost: &cost, boxes: Vec::new() };
        planner.cover(&mut Vec::from_iter(ends.iter().map(word)));
        planner.boxes
    }

    #[test]
    fn near_survivors_share_a_box_and_far_ones_do_not() {
        assert_eq!(boxes(&[(5, 63), (7, 64)]), [[5..8, 63..65]]);
        assert_eq!(boxes(&[(5, 63), (7, 64), (500, 3)]), [[5..8, 63..65], [500..501, 3..4]]);
    }
}
