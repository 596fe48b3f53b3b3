//! The cost at one end, by branch and bound from the far corner.
//!
//! The table visits every pair of prefixes. When the cost is small, few of them lie on any path
//! that cheap. This search follows the same recurrence depth first with a budget, remembers what
//! it has proved about each pair, and gives up a pair once a lower bound passes the budget.

use gridmatch_1d::FastMap;
use gridmatch_core::{Error, Result, coords, work};

use crate::Comparison;
use crate::line::Waves;
use crate::prefixes::{Axes, Goal, Move, Prefixes};
use crate::table::Table;

/// A lower bound on the cost of a pair of prefixes.
#[derive(Clone, Copy, Debug)]
struct Bound {
    least: usize,
    is_exact: bool,
}

type Key = (Axes, usize, usize);

/// What one remembered bound can take, with the map's slack and its copy while it grows.
const BYTES_PER_BOUND: usize = 3 * size_of::<(Key, Bound)>();

/// What trying a move costs, in comparisons of cells.
const EFFORT_PER_MOVE: usize = 16;

/// A pair of prefixes whose moves are being tried.
struct Frame {
    at: Prefixes,
    budget: usize,
    floor: usize,
    moves_tried: usize,
    /// The least over the moves tried: a cost if it is within the budget, or else a lower bound.
    best: usize,
    /// The price of the move that the next frame is finishing.
    price: usize,
}

impl Frame {
    fn new(at: Prefixes, budget: usize, floor: usize) -> Self {
        Self { at, budget, floor, moves_tried: 0, best: usize::MAX, price: 0 }
    }
}

pub(crate) struct Peeler<'a, F> {
    arrays: &'a Comparison<F>,
    goal: Goal,
    bounds: FastMap<Key, Bound>,
    pub waves: Waves,
    /// The search is cancelled once it has compared about this many cells.
    pub max_effort: usize,
    /// A filled table, which answers for whole prefixes and leaves only slices to search.
    pub table: Option<Table<'a, F>>,
}

impl<'a, F: Fn(usize, usize) -> bool> Peeler<'a, F> {
    pub fn new(arrays: &'a Comparison<F>, goal: Goal) -> Self {
        let (bounds, waves) = Default::default();
        Self { arrays, goal, bounds, waves, max_effort: usize::MAX, table: None }
    }

    /// The cost, if it is within `limit`. The budget doubles, so a loose limit does no harm.
    pub fn least_cost(&mut self, at: &Prefixes, limit: usize) -> Result<Option<usize>> {
        let mut budget = 0;
        loop {
            let cost = self.cost(at, budget)?;
            if cost > limit || cost <= budget {
                return Ok((cost <= limit).then_some(cost));
            }
            budget = cost.max(2 * budget).min(limit);
        }
    }

    /// The cost if it is within `budget`, or else a lower bound that is above `budget`.
    ///
    /// It calls itself only for slices, so no deeper than there are axes.
    pub fn cost(&mut self, at: &Prefixes, budget: usize) -> Result<usize> {
        if let Some(axis) = at.free.single() {
            let (line, same) = self.arrays.line(at, axis, self.goal);
            return Ok(self.waves.cost(line, budget, same));
        }
        let bound = self.bound(at)?;
        if bound.is_exact || bound.least > budget {
            return Ok(bound.least);
        }
        let mut stack = vec![Frame::new(at.clone(), budget, bound.least)];
        let mut finished = None;
        while let Some(frame) = stack.last_mut() {
            if let Some(rest) = finished.take() {
                frame.best = frame.best.min(frame.price + rest);
            }
            if let Some(deeper) = self.try_moves(frame)? {
                stack.push(deeper);
                continue;
            }
            let bound = Bound { least: frame.best, is_exact: frame.best <= frame.budget };
            self.bounds.insert(self.key(&frame.at), bound);
            finished = stack.pop().map(|frame| frame.best);
        }
        Ok(finished.expect("the first frame finishes last"))
    }

    /// Tries the frame's moves, until one leaves prefixes that need a frame of their own.
    fn try_moves(&mut self, frame: &mut Frame) -> Result<Option<Frame>> {
        let axes = self.arrays.peeled_axes(frame.at.free).iter();
        let moves = [Move::Pair, Move::Delete, Move::Insert]
            .into_iter()
            .flat_map(|step| axes.clone().map(move |axis| (step, axis)));
        for (step, axis) in moves.skip(frame.moves_tried) {
            if frame.best <= frame.floor {
                break;
            }
            frame.moves_tried += 1;
            self.spend(EFFORT_PER_MOVE)?;
            let budget = frame.budget.min(frame.best - 1);
            let mut price = match step {
                Move::Pair => 0,
                gap => frame.at.gap_price(gap, axis, self.goal),
            };
            if price > budget {
                frame.best = frame.best.min(price);
                continue;
            }
            let rest = frame.at.after(step, axis);
            let bound = self.bound(&rest)?;
            if step == Move::Pair && bound.least <= budget {
                price = self.cost(&frame.at.slices(axis), budget - bound.least)?;
            }
            if !bound.is_exact && price + bound.least <= budget {
                frame.price = price;
                return Ok(Some(Frame::new(rest, budget - price, bound.least)));
            }
            frame.best = frame.best.min(price + bound.least);
        }
        Ok(None)
    }

    fn spend(&mut self, effort: usize) -> Result<()> {
        work::count(effort);
        self.waves.effort += effort;
        if self.waves.effort > self.max_effort { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn key(&self, at: &Prefixes) -> Key {
        let (pattern, text) = self.arrays.last_cells(at);
        (at.free, pattern, text)
    }

    /// The best that is known of `at`.
    fn bound(&mut self, at: &Prefixes) -> Result<Bound> {
        if let Some(least) = at.cost_if_empty(self.goal) {
            return Ok(Bound { least, is_exact: true });
        }
        if let Some(least) = self.table.as_ref().and_then(|table| table.cost(at)) {
            return Ok(Bound { least, is_exact: true });
        }
        let key = self.key(at);
        if let Some(&bound) = self.bounds.get(&key) {
            return Ok(bound);
        }
        self.arrays.check_memory((self.bounds.len() + 1) * BYTES_PER_BOUND)?;
        let least = match self.goal {
            Goal::Search => self.line_cover(at)?,
            Goal::Distance => at.free.volume(&at.pattern).abs_diff(at.free.volume(&at.text)),
        };
        let bound = Bound { least, is_exact: false };
        self.bounds.insert(key, bound);
        Ok(bound)
    }

    /// Counts the rigid mismatches among cells of which no two share an axis-parallel line.
    ///
    /// An error disturbs one line at most, so each of them takes an error of its own.
    fn line_cover(&mut self, at: &Prefixes) -> Result<usize> {
        let longest = at.free.iter().max_by_key(|&axis| at.pattern[axis]).unwrap_or(0);
        let face = at.free.without(longest).restrict(&at.pattern);
        self.spend(coords::volume(&face))?;
        let last_cells = self.arrays.last_cells(at);
        let (mut back, mut mismatches) = (coords::zeros(face.len()), 0);
        loop {
            back[longest] = back.iter().sum::<usize>() % at.pattern[longest];
            let inside = back.iter().zip(&at.text).all(|(back, side)| back < side);
            mismatches += usize::from(!(inside && self.arrays.same_behind(last_cells, &back)));
            back[longest] = 0;
            if !coords::advance(&mut back, &face) {
                return Ok(mismatches);
            }
        }
    }
}
