//! The moves of a cheapest alignment of a line, for a search.
//!
//! The walk begins at the far ends, and pairs two cells whenever a cheapest alignment does. To know
//! that, it needs the cost of what is left. So these waves, unlike those of [`line`](crate::line),
//! spread from the near ends. A diagonal is still the text cells less the pattern cells that the walk
//! has used, and with `e` of `cost` errors left it is within `cost - e` of 0.

use gridmatch_core::work;

use crate::line::Line;
use crate::prefixes::Move;

const UNREACHED: isize = isize::MIN / 2;

/// For each number of errors and each diagonal, the longest prefix of the pattern that costs no more.
struct Reach {
    cost: usize,
    lengths: Vec<isize>,
}

impl Reach {
    fn new(line: Line, cost: usize, same: &impl Fn(usize, usize) -> bool) -> Self {
        let (pattern_len, text_len) = (line.pattern_len as isize, line.text_len as isize);
        let mut reach = Self { cost, lengths: vec![UNREACHED; cost * (cost + 2)] };
        for errors in 0..cost {
            let spare = (cost - errors) as isize;
            for diagonal in -spare.min(pattern_len)..=spare.min(text_len) {
                let longest = pattern_len + diagonal.min(0);
                let entry = match errors.checked_sub(1) {
                    // The empty prefix is free wherever it lies in the text.
                    None if pattern_len + diagonal <= text_len => 0,
                    None => UNREACHED,
                    Some(fewer) => (reach.of(fewer, diagonal).max(reach.of(fewer, diagonal - 1))
                        + 1)
                    .max(reach.of(fewer, diagonal + 1))
                    .min(longest),
                };
                let matches = |len: isize| {
                    let used = pattern_len - 1 - len;
                    same(used as usize, (used + diagonal) as usize)
                };
                let mut len = entry;
                while (0..longest).contains(&len) && matches(len) {
                    len += 1;
                }
                work::count((len - entry) as usize + 1);
                let index = reach.index(errors, diagonal);
                reach.lengths[index] = len;
            }
        }
        reach
    }

    fn index(&self, errors: usize, diagonal: isize) -> usize {
        let spare = self.cost - errors;
        (spare * spare - 1 + spare).wrapping_add_signed(diagonal)
    }

    fn of(&self, errors: usize, diagonal: isize) -> isize {
        self.lengths[self.index(errors, diagonal)]
    }
}

/// The bytes that [`moves`] needs for lines at distance `cost`.
pub(crate) fn bytes(cost: usize) -> usize {
    (cost + 1).saturating_pow(2).saturating_mul(size_of::<isize>())
}

/// The runs of moves, from the far ends, for lines at distance `cost`.
///
/// `same(p, t)` compares cells counted from the far ends.
pub(crate) fn moves(
    line: Line,
    cost: usize,
    same: impl Fn(usize, usize) -> bool,
) -> Vec<(Move, usize)> {
    let reach = Reach::new(line, cost, &same);
    let (mut runs, mut left, mut pattern, mut text) = (Vec::new(), cost, 0, 0);
    loop {
        let room = (line.pattern_len - pattern).min(line.text_len - text);
        let matched = (0..room).take_while(|at| same(pattern + at, text + at)).count();
        work::count(matched + 1);
        runs.extend((matched > 0).then_some((Move::Pair, matched)));
        (pattern, text) = (pattern + matched, text + matched);
        if pattern == line.pattern_len {
            return runs;
        }
        left -= 1;
        let (diagonal, rest) = (text as isize - pattern as isize, line.pattern_len - pattern - 1);
        let step = if text < line.text_len && reach.of(left, diagonal) >= rest as isize {
            Move::Pair
        } else if reach.of(left, diagonal - 1) >= rest as isize {
            Move::Delete
        } else {
            Move::Insert
        };
        runs.push((step, 1));
        pattern += usize::from(step != Move::Insert);
        text += usize::from(step != Move::Delete);
    }
}
