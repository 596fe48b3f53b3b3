//! The automata packed by diagonals, and cut into words of which only the active ones are updated.
//!
//! A deletion leads down a diagonal without reading a cell, so below an active state the whole
//! diagonal is active, and one subtraction fills it. No diagonal then waits for another, and a word
//! advances as many as fit. Only the m − k whole diagonals are kept, with a spare bit after each.
//! For `abcd` and k = 1, with each state shown as the cell that leads into it:
//!
//! ```text
//! diagonal    1  2  3      after ab    after abx   after abxd
//! 0 errors    a  b  c      .  #  .     .  .  .     .  .  .
//! 1 error     b  c  d      #  #  .     #  #  .     .  .  #
//! ```
//!
//! Every occurrence reaches the last whole diagonal, and ends within the next 2k cells.

use std::ops::ControlFlow;

use gridmatch_core::work;

use crate::block::WORD;

/// Where the states of one automaton lie in its words.
#[derive(Clone, Copy, Debug)]
pub(super) struct Diagonals {
    max_errors: usize,
    count: usize,
    per_word: usize,
}

impl Diagonals {
    /// The layout for `len` cells, unless one diagonal would fill a word.
    pub fn new(len: usize, max_errors: usize) -> Option<Self> {
        let per_word = WORD / (max_errors + 2);
        (max_errors + 2 < WORD).then_some(Self { max_errors, count: len - max_errors, per_word })
    }

    pub fn words(self) -> usize {
        self.count.div_ceil(self.per_word)
    }

    /// The word and the bit of a state. The first whole diagonal is 0.
    fn place(self, diagonal: usize, errors: usize) -> (usize, u64) {
        (diagonal / self.per_word, 1 << (diagonal % self.per_word * (self.max_errors + 2) + errors))
    }

    /// The states into which the pattern's cell `at` leads.
    pub fn entered_by(self, at: usize) -> impl Iterator<Item = (usize, u64)> {
        let errors = (at + 1).saturating_sub(self.count)..=at.min(self.max_errors);
        errors.map(move |errors| self.place(at - errors, errors))
    }

    /// Gives `hit` each group that reaches its last diagonal, and the number of cells read by then.
    ///
    /// For each cell, `accepts` has the states that it leads into, by word and then by group.
    pub fn run<'a>(
        self,
        groups: usize,
        accepts: impl Iterator<Item = &'a [u64]>,
        mut hit: impl FnMut(usize, usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (words, bits) = (self.words(), self.max_errors + 2);
        let (diagonal, last) = ((1 << (bits - 1)) - 1, (self.per_word - 1) * bits);
        let in_each = |field: u64| (0..self.per_word).fold(0, |all, at| all | field << (at * bits));
        let (used, spare) = (in_each(diagonal), in_each(diagonal + 1));
        let (_, final_state) = self.place(self.count - 1, self.max_errors);

        // The diagonal of the start is always active, and lies in a word before the first. Another
        // word follows the last, and stays empty.
        let mut old = vec![0u64; (words + 2) * groups];
        old[..groups].fill(diagonal << last);
        let (mut new, mut active) = (old.clone(), 1);
        for (read, accepts) in (1..).zip(accepts) {
            work::count(active * groups);
            let (mut reached, mut furthest) = (0, 0);
            for word in 0..active {
                let of = |word: usize| &old[word * groups..][..groups];
                let (before, own, after) = (of(word), of(word + 1), of(word + 2));
                let accepts = &accepts[word * groups..][..groups];
                let new = &mut new[(word + 1) * groups..][..groups];
                furthest = 0;
                for group in 0..groups {
                    let matched = (own[group] << bits | before[group] >> last) & accepts[group];
                    let substituted_or_inserted =
                        (own[group] | own[group] >> bits | after[group] << last) << 1;
                    new[group] = (substituted_or_inserted | matched | (spare - matched)) & used;
                    furthest |= new[group];
                }
                if furthest != 0 {
                    reached = word + 1 + usize::from(furthest >> last != 0);
                }
            }
            if active == words && furthest & final_state != 0 {
                for (group, states) in new[words * groups..][..groups].iter().enumerate() {
                    if states & final_state != 0 {
                        hit(group, read)?;
                    }
                }
            }
            let needed = reached.clamp(1, words);
            if needed < active {
                old[(needed + 1) * groups..(active + 1) * groups].fill(0);
            }
            active = needed;
            std::mem::swap(&mut old, &mut new);
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example() {
        let layout = Diagonals::new(4, 1).unwrap();
        let entered = |at| [layout.entered_by(at).map(|(_, bit)| bit).sum::<u64>()];
        let ([a, b, c, d], x) = ([0, 1, 2, 3].map(entered), [0]);
        assert_eq!([a, b, c, d], [[0b1], [0b1_010], [0b1_010_000], [0b10_000_000]]);
        let mut hits = Vec::new();
        let _ = layout.run(1, [&a[..], &b, &x, &d, &x].into_iter(), |_, read| {
            hits.push(read);
            ControlFlow::Continue(())
        });
        assert_eq!(hits, [4]);
    }
}
