//! Edit distance between two lines, by diagonals (Ukkonen 1985).
//!
//! Wave `e` records how far each diagonal of the table gets with `e` errors, and matching cells
//! are free to slide over. Lines at distance `e` take O(e·m) time at worst, and O(m + e²) when
//! chance matches are short. The lines are read from their far ends, where a search is anchored.

use gridmatch_core::work;

use crate::prefixes::Goal;

const UNREACHED: isize = isize::MIN / 2;

/// For each diagonal (text cells used minus pattern cells used), the pattern cells used.
#[derive(Debug, Default)]
struct Wave {
    first_diagonal: isize,
    reach: Vec<isize>,
}

impl Wave {
    fn reach(&self, diagonal: isize) -> isize {
        let index = (diagonal - self.first_diagonal) as usize;
        self.reach.get(index).copied().unwrap_or(UNREACHED)
    }

    /// How far along one more error enters `diagonal`.
    #[inline]
    fn entry(&self, diagonal: isize, line: Line) -> isize {
        let limit = (line.pattern_len as isize).min(line.text_len as isize - diagonal);
        [self.reach(diagonal) + 1, self.reach(diagonal + 1) + 1, self.reach(diagonal - 1)]
            .into_iter()
            .filter(|used| (0..=limit).contains(used))
            .fold(UNREACHED, isize::max)
    }
}

/// The lengths of two lines, and what is asked of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub pattern_len: usize,
    pub text_len: usize,
    pub goal: Goal,
}

/// The last two waves of the latest comparison. Their memory serves the next.
#[derive(Debug, Default)]
pub(crate) struct Waves {
    waves: [Wave; 2],
    /// The cells compared and the entries computed so far.
    pub effort: usize,
}

impl Waves {
    /// The distance if it is within `budget`, or else a lower bound that is above `budget`.
    ///
    /// `same(p, t)` compares cells counted from the far ends.
    pub fn cost(
        &mut self,
        line: Line,
        budget: usize,
        same: impl Fn(usize, usize) -> bool,
    ) -> usize {
        self.spread(line, budget, same).unwrap_or_else(|| budget + 1)
    }

    /// Spreads waves until one ends the alignment. Returns the distance.
    fn spread(
        &mut self,
        line: Line,
        budget: usize,
        same: impl Fn(usize, usize) -> bool,
    ) -> Option<usize> {
        let (pattern_len, text_len) = (line.pattern_len as isize, line.text_len as isize);
        let surplus = text_len - pattern_len;
        let budget = budget.min(line.pattern_len.max(line.text_len));
        for errors in 0..=budget {
            let (spent, left) = (errors as isize, (budget - errors) as isize);
            let (mut low, mut high) = (-spent.min(pattern_len), spent.min(text_len));
            if line.goal == Goal::Distance {
                (low, high) = (low.max(surplus - left), high.min(surplus + left));
            }
            let mut reach = std::mem::take(&mut self.waves[errors % 2].reach);
            reach.clear();
            let previous = &self.waves[(errors + 1) % 2];
            let (mut is_done, mut steps) = (false, 0);
            for diagonal in low..=high {
                let entry = if errors == 0 { 0 } else { previous.entry(diagonal, line) };
                let limit = pattern_len.min(text_len - diagonal);
                let mut used = entry;
                while (0..limit).contains(&used) && same(used as usize, (used + diagonal) as usize)
                {
                    used += 1;
                }
                steps += (used - entry) as usize + 1;
                reach.push(used);
                is_done |=
                    used == pattern_len && (line.goal == Goal::Search || diagonal == surplus);
            }
            work::count(steps);
            self.effort += steps;
            self.waves[errors % 2] = Wave { first_diagonal: low, reach };
            if is_done {
                return Some(errors);
            }
        }
        None
    }
}
