//! Covering the survivors with boxes. Each box pays for its own context, so near ones share.

use std::ops::Range;

use gridmatch_core::coords;

use crate::survivors::Word;

/// A box of ends, counted from the job's first.
pub(super) type Ends = Vec<Range<usize>>;

/// What it takes to search a box: infinite if that cannot be done, but finite for a single end.
pub(super) type Cost<'a> = dyn Fn(&[Range<usize>]) -> f64 + 'a;

/// Disjoint boxes of low total cost that hold every end in `words`.
pub(super) fn boxes(words: &mut [Word], ends: &[usize], cost: &Cost<'_>) -> Vec<Ends> {
    let mut planner = Planner { rows: &ends[..ends.len() - 1], cost, boxes: Vec::new() };
    if !words.is_empty() {
        planner.cover(words);
    }
    planner.boxes
}

struct Planner<'a> {
    rows: &'a [usize],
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
        if whole <= 2.0 * (self.cost)(&corner) {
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
        if whole <= halves {
            self.boxes.truncate(kept);
            self.boxes.push(bounds);
        }
        whole.min(halves)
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
