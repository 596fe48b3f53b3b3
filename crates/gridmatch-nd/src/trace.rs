//! Walks a cheapest path from the far corner, and writes down its edits.

use std::ops::{ControlFlow, Range};

use gridmatch_core::Result;
use gridmatch_core::coords::{self, Coords};

use crate::alignment::Patch;
use crate::line_moves;
use crate::options::Edits;
use crate::peel::Peeler;
use crate::prefixes::{Goal, Move, Prefixes};
use crate::table::{self, Keep, Table};
use crate::{Alignment, Comparison, Edit};

/// The pruned search may compare one pair of cells for each entry that the table would have.
const TABLE_BYTES_PER_EFFORT: usize = 4;

/// The alignment at the text's far corner, if it costs at most `limit`.
///
/// The pruned search is quick for a good match, and the table for a poor one. So where the table
/// fits, the pruned search gets a part of its price first.
pub(crate) fn align<F: Fn(usize, usize) -> bool>(
    arrays: &Comparison<F>,
    limit: usize,
) -> Result<Option<Alignment>> {
    let shape = coords::zip_with(&arrays.context(limit), &arrays.text, usize::min);
    let table_bytes = table::bytes(arrays, &shape, Keep::Whole);
    let mut pruned = Peeler::new(arrays, Goal::Search);
    if !arrays.has_table()
        || arrays.free_axes().len() == 1
        || arrays.check_memory(table_bytes).is_err()
    {
        return trace(arrays, pruned, limit);
    }
    pruned.max_effort = table_bytes / TABLE_BYTES_PER_EFFORT;
    trace(arrays, pruned, limit).or_else(|_| {
        let mut table =
            Table::new(arrays, Goal::Search, &box_before(&arrays.text, &shape), Keep::Whole)?;
        let _ = table.run(&mut |_, _| ControlFlow::Continue(()));
        let mut informed = Peeler::new(arrays, Goal::Search);
        informed.table = Some(table);
        trace(arrays, informed, limit)
    })
}

fn trace<'a, F: Fn(usize, usize) -> bool>(
    arrays: &'a Comparison<F>,
    peeler: Peeler<'a, F>,
    limit: usize,
) -> Result<Option<Alignment>> {
    let mut tracer = Tracer { arrays, peeler, edits: Vec::new(), patches: Vec::new() };
    if arrays.edits == Edits::None {
        if arrays.mismatches(&arrays.whole(), &arrays.pattern, limit).is_none() {
            return Ok(None);
        }
        tracer.pair(&arrays.whole(), arrays.pattern.clone());
    } else {
        let mut left = limit;
        for part in arrays.parts() {
            let Some(cost) = tracer.peeler.least_cost(&part, left)? else { return Ok(None) };
            left -= cost;
            tracer.follow(part, cost)?;
        }
    }
    tracer.edits.reverse();
    Ok(Some(Alignment::new(&arrays.text, tracer.edits, tracer.patches)))
}

/// The box of `shape` that ends at `end`, cut at the origin.
fn box_before(end: &[usize], shape: &[usize]) -> Vec<Range<usize>> {
    end.iter().zip(shape).map(|(&end, &side)| end.saturating_sub(side)..end).collect()
}

/// A move, and whether the slices that it pairs must lie rigidly on each other.
///
/// Among equally cheap moves the first of these is taken. So substitutions come before all else,
/// and a lost row is one edit, and not a lost cell in every column.
const PREFERENCE: [(Move, bool); 4] =
    [(Move::Pair, true), (Move::Delete, false), (Move::Insert, false), (Move::Pair, false)];

struct Tracer<'a, F> {
    arrays: &'a Comparison<F>,
    peeler: Peeler<'a, F>,
    /// From the far corner to the near one.
    edits: Vec<Edit>,
    patches: Vec<Patch>,
}

impl<F: Fn(usize, usize) -> bool> Tracer<'_, F> {
    /// Records a path for `at`, whose cost is known to be `cost`.
    fn follow(&mut self, mut at: Prefixes, mut cost: usize) -> Result<()> {
        if let Some(axis) = at.free.single() {
            return self.follow_line(at, axis, cost);
        }
        while at.cost_if_empty(Goal::Search).is_none() {
            let (step, rigid, axis, price) = self.choose(&at, cost)?;
            let slices = at.slices(axis);
            let shape = slices.free.restrict(&at.pattern);
            if step == Move::Pair && !rigid {
                self.follow(slices, price)?;
            } else {
                self.record(step, &at, shape);
            }
            at = at.after(step, axis);
            cost -= price;
        }
        if cost > 0 {
            self.record(Move::Delete, &at, at.free.restrict(&at.pattern));
        }
        Ok(())
    }

    /// The preferred move of a cheapest path: whether it is rigid, its axis and its price.
    fn choose(&mut self, at: &Prefixes, cost: usize) -> Result<(Move, bool, usize, usize)> {
        for (step, rigid) in PREFERENCE {
            for axis in self.arrays.peeled_axes(at.free).iter() {
                let slices = at.slices(axis);
                let price = match step {
                    Move::Pair if rigid => {
                        self.arrays.mismatches(at, &slices.free.restrict(&at.pattern), cost)
                    }
                    Move::Pair => Some(self.peeler.cost(&slices, cost)?),
                    gap => Some(at.gap_price(gap, axis, Goal::Search)),
                };
                if let Some(price) = price.filter(|&price| price <= cost)
                    && self.peeler.cost(&at.after(step, axis), cost - price)? <= cost - price
                {
                    return Ok((step, rigid, axis, price));
                }
            }
        }
        unreachable!("the cost is the least over these same moves")
    }

    fn follow_line(&mut self, mut at: Prefixes, axis: usize, cost: usize) -> Result<()> {
        self.arrays.check_memory(line_moves::bytes(cost))?;
        let (line, same) = self.arrays.line(&at, axis, Goal::Search);
        for (step, len) in line_moves::moves(line, cost, same) {
            let mut shape = Coords::from_elem(1, at.pattern.len());
            shape[axis] = len;
            self.record(step, &at, shape);
            at.pattern[axis] -= if step == Move::Insert { 0 } else { len };
            at.text[axis] -= if step == Move::Delete { 0 } else { len };
        }
        Ok(())
    }

    /// Records a move of the boxes of `shape` at the far corners of `at`.
    fn record(&mut self, step: Move, at: &Prefixes, shape: Coords) {
        match step {
            Move::Pair => self.pair(at, shape),
            Move::Delete => {
                self.edits.push(Edit::Delete { pattern: box_before(&at.pattern, &shape) });
            }
            Move::Insert => {
                let (text, cost) = (box_before(&at.text, &shape), coords::volume(&shape));
                self.edits.push(Edit::Insert { text, cost });
            }
        }
    }

    fn pair(&mut self, at: &Prefixes, shape: Coords) {
        let last_cells = self.arrays.last_cells(at);
        for back in coords::positions(&shape) {
            if !self.arrays.same_behind(last_cells, &back) {
                let cell = |end| coords::zip_with(end, &back, |end, back| end - 1 - back).to_vec();
                let (pattern, text) = (cell(&at.pattern), cell(&at.text));
                self.edits.push(Edit::Substitute { pattern, text });
            }
        }
        let start = |end| coords::zip_with(end, &shape, |end, side| end - side);
        let (pattern_start, text_start) = (start(&at.pattern), start(&at.text));
        self.patches.push(Patch { pattern_start, text_start, shape });
    }
}
