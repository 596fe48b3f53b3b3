//! Which patches hold enough survivors to pay for their transforms.

use std::ops::Range;

use gridmatch_core::coords::{self, Coords};

use super::sizing::Sizing;
use crate::filter::survivors::{Survivors, Word};
use crate::score::nodes::{Rows, bits_in};

type Visit<'a> = dyn FnMut(&[usize], Range<usize>, &mut [Word]) + 'a;

/// The box of positions that one patch serves.
#[derive(Clone, Debug)]
pub(in crate::score) struct Patch {
    pub first: Coords,
    pub sides: Coords,
}

impl Patch {
    /// The patches over `ranges` that cost less than so many cycles for `each` of their `survivors`.
    pub fn that_pay(
        sizing: &Sizing,
        rows: &Rows,
        survivors: &Survivors,
        ranges: &[Range<usize>],
        each: f64,
    ) -> Vec<Self> {
        let (steps, last) = (&sizing.steps, ranges.len() - 1);
        let grid = coords::zip_with(&coords::map(ranges, Range::len), steps, usize::div_ceil);
        let mut counts = vec![0; coords::volume(&grid)];
        for (position, words) in rows.of(survivors.words()) {
            let along = |axis: usize, at: usize| (at - ranges[axis].start) / steps[axis];
            let first = (0..last)
                .fold(0, |first, axis| (first + along(axis, position[axis])) * grid[axis + 1]);
            let mut index = 0;
            for &(mut word) in words {
                while word.bits != 0 {
                    let end = ranges[last].start + (index + 1) * steps[last];
                    let inside = word.bits & bits_in(&(0..end), word.word);
                    counts[first + index] += inside.count_ones() as usize;
                    word.bits &= !inside;
                    index = if word.bits == 0 { index } else { along(last, word.first_column()) };
                }
            }
        }

        let cost = sizing.batch_cycles / counts.len().min(2 * sizing.stack) as f64;
        let (mut patches, mut saved) = (Vec::new(), 0.0);
        for (index, count) in coords::positions(&grid).zip(counts) {
            if count > 0 && count as f64 * each > cost {
                let first: Coords =
                    (0..=last).map(|axis| ranges[axis].start + index[axis] * steps[axis]).collect();
                let sides = (0..=last)
                    .map(|axis| steps[axis].min(ranges[axis].end - first[axis]))
                    .collect();
                patches.push(Self { first, sides });
                saved += count as f64 * each;
            }
        }
        // A batch that is not full costs as much, and the pattern's own spectra half a batch.
        let batches = patches.len().div_ceil(2 * sizing.stack) as f64;
        let making = if sizing.keeps_spectra { 0.5 } else { 0.0 };
        if saved > (batches + making) * sizing.batch_cycles { patches } else { Vec::new() }
    }

    /// Visits each of its rows that has some of the sorted `words`, with the row's place in the
    /// patch, the columns from its first survivor to its last, and those words.
    pub fn each_row(&self, rows: &Rows, mut words: &mut [Word], visit: &mut Visit<'_>) {
        let last = self.sides.len() - 1;
        let columns = self.first[last]..self.first[last] + self.sides[last];
        let first_row = coords::offset(&self.first, &rows.strides);
        let mut inside = coords::zeros(last);
        loop {
            let row = first_row + coords::offset(&inside, &rows.strides);
            let before =
                words.partition_point(|own| (own.row, own.word) < (row, columns.start / 64));
            words = &mut words[before..];
            let is_inside = |own: &&Word| own.row == row && 64 * own.word < columns.end;
            let len = words.iter().take_while(is_inside).count();
            let cut = |own: &Word| Word { bits: own.bits & bits_in(&columns, own.word), ..*own };
            let mut alive = words[..len].iter().map(cut).filter(|own| own.bits != 0);
            if let Some(first) = alive.next() {
                let end = alive.next_back().unwrap_or(first).last_column() + 1;
                visit(&inside, first.first_column()..end, &mut words[..len]);
            }
            if !coords::advance(&mut inside, &self.sides[..last]) {
                return;
            }
        }
    }
}
