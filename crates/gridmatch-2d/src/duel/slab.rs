//! The candidates that cross one primary row: their duels, and the check of the survivors.
//!
//! If one candidate lies between two others, both across and down, it covers their overlap, so
//! agreeing with it makes them agree with each other. A candidate therefore duels only its nearest
//! neighbours, and a column of candidates costs O(m₁) steps and one more for each that dies.

use std::collections::VecDeque;

use gridmatch_core::{Result, Sink, View, work};

use super::duels::{Duels, NAME};
use crate::plane::Plane;
use crate::search::fits;

impl<T: Eq> Duels<T> {
    /// `step` moves an automaton past a cell, and gives the rising tops of the candidates there.
    pub fn search<'a, S: Copy>(
        &self,
        text: View<'_, T>,
        sink: &mut Sink<'_>,
        start: S,
        step: impl Fn(&mut S, &T) -> &'a [usize],
    ) -> Result<()> {
        let (plane, [rows, columns]) = (Plane::new(NAME, &text)?, self.shape);
        if !fits(&self.shape, text.shape()) {
            return Ok(());
        }
        for first_row in (0..=plane.rows - rows).step_by(rows) {
            let (mut slab, mut state) = (Slab::new(self, &plane, first_row), start);
            for column in 0..plane.columns {
                let tops = step(&mut state, plane.at(first_row + rows - 1, column));
                if !tops.is_empty() {
                    let with_room =
                        tops.partition_point(|top| first_row + top + rows <= plane.rows);
                    slab.admit(column + 1 - columns, &tops[..with_room]);
                }
            }
            if slab.finish().try_for_each(|end| sink(&end, 0)).is_break() {
                break;
            }
        }
        Ok(())
    }
}

/// How far one row of the slab has been compared with survivors.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// The column after the last that was read.
    read: usize,
    /// Whether that last one differed.
    stopped_at_mismatch: bool,
}

/// Rows are counted from the slab's first. A candidate is known by its top and its left column.
struct Slab<'a, T> {
    pattern: &'a Duels<T>,
    text: &'a Plane<'a, T>,
    first_row: usize,
    /// For each top, the left columns of the candidates that agree so far (ListCandidate).
    survivors: Vec<VecDeque<usize>>,
    /// The columns whose candidates a later one may still overlap.
    open_columns: VecDeque<usize>,
    progress: Vec<Progress>,
    /// For each top, the left columns of the matches.
    matches: Vec<Vec<usize>>,
}

impl<'a, T: Eq> Slab<'a, T> {
    pub fn new(pattern: &'a Duels<T>, text: &'a Plane<'a, T>, first_row: usize) -> Self {
        let rows = pattern.shape[0];
        Self {
            pattern,
            text,
            first_row,
            survivors: vec![VecDeque::new(); rows],
            open_columns: VecDeque::new(),
            progress: vec![Progress::default(); 2 * rows - 1],
            matches: vec![Vec::new(); rows],
        }
    }

    /// Takes in the candidates of a new column, whose `tops` rise.
    pub fn admit(&mut self, left: usize, tops: &[usize]) {
        let [rows, columns] = self.pattern.shape;
        self.settle_before((left + 1).saturating_sub(columns));
        let fresh = self.duel_in_column(left, tops);
        let fresh = self.duel_with_survivors(left, fresh.into_iter(), 0..rows);
        let fresh = self.duel_with_survivors(left, fresh.into_iter().rev(), (0..rows).rev());
        fresh.iter().for_each(|&top| self.survivors[top].push_back(left));
        self.open_columns.push_back(left);
    }

    /// The ends of the slab's matches, in row-major order.
    pub fn finish(mut self) -> impl Iterator<Item = [usize; 2]> {
        self.settle_before(usize::MAX);
        let [rows, columns] = self.pattern.shape;
        (self.first_row + rows..).zip(self.matches).flat_map(move |(bottom, lefts)| {
            lefts.into_iter().map(move |left| [bottom, left + columns])
        })
    }

    /// Whether `first` wins, or `None` if the two agree. The loser cannot be a match.
    fn duel(&self, first: [usize; 2], second: [usize; 2]) -> Option<bool> {
        work::count(1);
        let (witness, columns) =
            (self.pattern.witnesses.between(first, second)?, self.pattern.shape[1]);
        let (row, column) = (first[0] + witness / columns, first[1] + witness % columns);
        Some(*self.text.at(self.first_row + row, column) == self.pattern.cells[witness])
    }

    fn duel_in_column(&self, left: usize, tops: &[usize]) -> Vec<usize> {
        let mut alive: Vec<usize> = Vec::new();
        for &top in tops {
            loop {
                match alive.last().and_then(|&above| self.duel([above, left], [top, left])) {
                    None => break alive.push(top),
                    Some(true) => break,
                    Some(false) => alive.pop(),
                };
            }
        }
        alive
    }

    /// Sweeps over the tops, and sets each one's last survivor against the nearest fresh candidate
    /// that the sweep has passed. Returns the fresh ones that are left, in the sweep's order.
    fn duel_with_survivors(
        &mut self,
        left: usize,
        fresh: impl Iterator<Item = usize>,
        sweep: impl Iterator<Item = usize>,
    ) -> Vec<usize> {
        let (mut fresh, mut alive) = (fresh.peekable(), Vec::new());
        for top in sweep {
            work::count(1);
            alive.extend(fresh.next_if_eq(&top));
            while let (Some(&old), Some(&nearest)) = (self.survivors[top].back(), alive.last()) {
                match self.duel([top, old], [nearest, left]) {
                    None => break,
                    Some(true) => alive.pop(),
                    Some(false) => self.survivors[top].pop_back(),
                };
            }
        }
        alive
    }

    fn settle_before(&mut self, limit: usize) {
        while let Some(left) = self.open_columns.front().copied().filter(|&left| left < limit) {
            self.open_columns.pop_front();
            self.settle(left);
        }
    }

    /// Checks the survivors of one column against the text (the secondary search).
    fn settle(&mut self, left: usize) {
        let rows = self.pattern.shape[0];
        let survives =
            |slab: &Self, top| slab.survivors.get(top).and_then(VecDeque::front) == Some(&left);
        let (mut cover, mut matching_rows) = (None, 0);
        for row in 0..2 * rows - 1 {
            work::count(1);
            cover =
                if survives(self, row) { Some(row) } else { cover.filter(|top| row < top + rows) };
            let matches = cover.is_some_and(|top| self.row_matches(row, [top, left]));
            matching_rows = if matches { matching_rows + 1 } else { 0 };
            if let Some(top) = (row + 1).checked_sub(rows).filter(|&top| survives(self, top)) {
                self.survivors[top].pop_front();
                self.matches[top].extend((matching_rows >= rows).then_some(left));
            }
        }
    }

    /// Compares a row with a survivor. What matched or differed for another does so for this one.
    fn row_matches(&mut self, row: usize, [top, left]: [usize; 2]) -> bool {
        let (columns, progress) = (self.pattern.shape[1], &mut self.progress[row]);
        if progress.read <= left {
            *progress = Progress { read: left, stopped_at_mismatch: false };
        }
        while !progress.stopped_at_mismatch && progress.read < left + columns {
            work::count(1);
            let expected = &self.pattern.cells[(row - top) * columns + progress.read - left];
            progress.stopped_at_mismatch =
                self.text.at(self.first_row + row, progress.read) != expected;
            progress.read += 1;
        }
        !progress.stopped_at_mismatch
    }
}
