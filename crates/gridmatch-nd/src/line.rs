//! Edit distance between two lines, by diagonals (Ukkonen 1985).
//!
//! Wave `e` records how far each diagonal of the table gets with `e` errors, and matching cells
//! are free to slide over. Lines at distance `e` take O(e·m) time at worst, and O(m + e²) when
//! chance matches are short. The lines are read from their far ends, where a search is anchored.

use gridmatch_core::work;

use crate::prefixes::{Goal, Move};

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

    /// The move that enters `diagonal` of the next wave farthest along, and where it arrives.
    #[inline]
    fn best_entry(&self, diagonal: isize, line: Line) -> (Move, isize) {
        let limit = (line.pattern_len as isize).min(line.text_len as isize - diagonal);
        let mut best = (Move::Pair, UNREACHED);
        for (step, used) in [
            (Move::Pair, self.reach(diagonal) + 1),
            (Move::Delete, self.reach(diagonal + 1) + 1),
            (Move::Insert, self.reach(diagonal - 1)),
        ] {
            if used > best.1 && (0..=limit).contains(&used) {
                best = (step, used);
            }
        }
        best
    }
}

/// The lengths of two lines, and what is asked of them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Line {
    pub pattern_len: usize,
    pub text_len: usize,
    pub goal: Goal,
}

/// The waves of the latest comparison. Their memory serves the next.
#[derive(Debug, Default)]
pub(crate) struct Waves {
    waves: Vec<Wave>,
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
        self.spread(line, budget, 2, same).map_or_else(|| budget + 1, |(errors, _)| errors)
    }

    /// The bytes that [`moves`](Self::moves) needs for lines at distance `cost`.
    pub fn trace_bytes(cost: usize) -> usize {
        (cost + 1).saturating_pow(2).saturating_mul(size_of::<isize>())
    }

    /// The runs of moves, from the far ends, of a cheapest alignment of lines at distance `cost`.
    pub fn moves(
        &mut self,
        line: Line,
        cost: usize,
        same: impl Fn(usize, usize) -> bool,
    ) -> Vec<(Move, usize)> {
        let (errors, mut diagonal) =
            self.spread(line, cost, cost + 1, &same).expect("the cost was computed before");
        let mut runs = Vec::new();
        for wave in (1..=errors).rev() {
            let (mut step, mut entry) = self.waves[wave - 1].best_entry(diagonal, line);
            // A substitution is as good if only matching cells lie between the two entries.
            let substituted = self.waves[wave - 1].reach(diagonal) + 1;
            if (0..entry).contains(&substituted)
                && (substituted..entry).all(|used| same(used as usize, (used + diagonal) as usize))
            {
                (step, entry) = (Move::Pair, substituted);
            }
            runs.push((Move::Pair, (self.waves[wave].reach(diagonal) - entry) as usize));
            runs.push((step, 1));
            diagonal += isize::from(step == Move::Delete) - isize::from(step == Move::Insert);
        }
        runs.push((Move::Pair, self.waves[0].reach(0) as usize));
        runs.retain(|&(_, len)| len > 0);
        runs.reverse();
        runs
    }

    /// Spreads waves, keeping the last `kept`. Returns the distance and the diagonal that ends it.
    fn spread(
        &mut self,
        line: Line,
        budget: usize,
        kept: usize,
        same: impl Fn(usize, usize) -> bool,
    ) -> Option<(usize, isize)> {
        let (pattern_len, text_len) = (line.pattern_len as isize, line.text_len as isize);
        let surplus = text_len - pattern_len;
        let budget = budget.min(line.pattern_len.max(line.text_len));
        if self.waves.len() < kept {
            self.waves.resize_with(kept, Wave::default);
        }
        for errors in 0..=budget {
            let (spent, left) = (errors as isize, (budget - errors) as isize);
            let (mut low, mut high) = (-spent.min(pattern_len), spent.min(text_len));
            if line.goal == Goal::Distance {
                (low, high) = (low.max(surplus - left), high.min(surplus + left));
            }
            let mut reach = std::mem::take(&mut self.waves[errors % kept].reach);
            reach.clear();
            let previous = &self.waves[(errors + kept - 1) % kept];
            let (mut finish, mut steps) = (None::<isize>, 0);
            for diagonal in low..=high {
                let entry = if errors == 0 { 0 } else { previous.best_entry(diagonal, line).1 };
                let limit = pattern_len.min(text_len - diagonal);
                let mut used = entry;
                while (0..limit).contains(&used) && same(used as usize, (used + diagonal) as usize)
                {
                    used += 1;
                }
                steps += (used - entry) as usize + 1;
                reach.push(used);
                let done =
                    used == pattern_len && (line.goal == Goal::Search || diagonal == surplus);
                if done && finish.is_none_or(|other| diagonal.abs() < other.abs()) {
                    finish = Some(diagonal);
                }
            }
            work::count(steps);
            self.effort += steps;
            self.waves[errors % kept] = Wave { first_diagonal: low, reach };
            if let Some(diagonal) = finish {
                return Some((errors, diagonal));
            }
        }
        None
    }
}
