//! The cheapest way to move each of a run of lines, where neighbours should move alike.
//!
//! This is dynamic time warping: Viterbi's recurrence, with a price on each change of the move.

use super::plane::less;

/// Moves are in these parts of a cell.
pub(super) const PARTS: usize = 4;

/// How one kind of line may move.
#[derive(Clone, Copy)]
pub(super) struct Freedom {
    /// The longest move either way, in parts.
    pub reach: usize,
    /// The most that it may differ from its neighbour's, in parts.
    pub jump: usize,
    /// The price of a difference of one cell, in squares of the pattern's range.
    pub price: f32,
}

impl Freedom {
    pub fn moves(self) -> usize {
        2 * self.reach + 1
    }

    /// The move that has this number, in cells.
    #[inline(always)]
    pub fn cells(self, index: usize) -> f32 {
        (index as f32 - self.reach as f32) / PARTS as f32
    }

    /// The move of each line, in cells. `costs` has, for each line in turn, the cost of each move.
    #[inline(always)]
    pub fn cheapest(self, mut costs: Vec<f32>) -> Vec<f32> {
        let moves = self.moves();
        let lines = costs.len() / moves;
        let price = |parts: usize| self.price * parts as f32 / PARTS as f32;
        // Where nothing speaks for a move, a line stays.
        let rest = Vec::from_iter((0..moves).map(|index| 1e-4 * self.cells(index).abs()));
        let mut before = vec![f32::INFINITY; moves + 2 * self.jump];
        let mut best = vec![0.0; moves];
        for line in costs.chunks_exact_mut(moves) {
            for ((cost, best), rest) in line.iter_mut().zip(&best).zip(&rest) {
                *cost += best + rest;
            }
            before[self.jump..][..moves].copy_from_slice(line);
            best.copy_from_slice(line);
            for parts in 1..=self.jump {
                let sides = before[self.jump - parts..].iter().zip(&before[self.jump + parts..]);
                for (best, (&a, &b)) in best.iter_mut().zip(sides) {
                    *best = less(*best, less(a, b) + price(parts));
                }
            }
        }
        let mut path = vec![0.0; lines];
        let mut next = None::<usize>;
        for (line, costs) in costs.chunks_exact(moves).enumerate().rev() {
            let near = next.map_or(0..moves, |next| {
                next.saturating_sub(self.jump)..moves.min(next + self.jump + 1)
            });
            let total =
                |index: usize| costs[index] + next.map_or(0.0, |next| price(next.abs_diff(index)));
            next = near.min_by(|&a, &b| total(a).total_cmp(&total(b)));
            path[line] = next.map_or(0.0, |index| self.cells(index));
        }
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_leaves_its_neighbours_only_where_that_pays() {
        let freedom = Freedom { reach: 1, jump: 1, price: 4.0 };
        let costs = |gain| vec![9.0, 0.0, 9.0, 9.0, gain, 0.0, 9.0, 0.0, 9.0];
        assert_eq!(freedom.cheapest(costs(1.9)), [0.0, 0.0, 0.0]);
        assert_eq!(freedom.cheapest(costs(2.1)), [0.0, 0.25, 0.0]);
    }
}
