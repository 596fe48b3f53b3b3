//! Where the last text rows are one colour, a pattern row has the same errors at a whole panel.

use gridmatch_simd::PANEL_ROWS;

use super::planes::{Colour, LANES, Planes};
use crate::choice::{Choice, Forced};

/// A text has few backgrounds. Flat places of any further colour are counted like all others.
const MAX_COLOURS: usize = 16;

/// What the rows that were pushed last have in common.
#[derive(Default)]
pub(super) struct Flats {
    is_off: bool,
    last_row: Vec<u8>,
    repeats: usize,
    /// For each word: its colour, and for how many rows it has had only that.
    streaks: Vec<(Colour, usize)>,
    /// For each colour, the errors of each pattern row that has been asked for.
    errors: Vec<(Colour, Vec<Option<u32>>)>,
}

impl Flats {
    pub fn new(forced: Forced) -> Self {
        Self { is_off: !forced.or(Choice::FlatRows, true), ..Self::default() }
    }

    /// Forgets the rows, but not the errors.
    pub fn restart(&mut self, stride: usize) {
        self.last_row.clear();
        self.streaks.clear();
        self.streaks.resize(stride / 64, Default::default());
    }

    /// Takes in a row that has a stride of `ranks` for each lane. Returns whether the planes change.
    pub fn push(&mut self, ranks: &[u8]) -> bool {
        if self.is_off {
            return true;
        } else if self.last_row == ranks {
            self.streaks.iter_mut().for_each(|(_, rows)| *rows += usize::from(*rows > 0));
            self.repeats += 1;
            return self.repeats < PANEL_ROWS;
        }
        ranks.clone_into(&mut self.last_row);
        self.repeats = 0;
        let words = self.streaks.len();
        for (word, (known, rows)) in self.streaks.iter_mut().enumerate() {
            let (mut colour, mut differences) = ([0; LANES], 0);
            let lanes = ranks.as_chunks::<64>().0[word..].iter().step_by(words);
            for (rank, cells) in colour.iter_mut().zip(lanes) {
                *rank = cells[0];
                differences |= cells.iter().fold(0, |all, cell| all | (cell ^ cells[0]));
            }
            let before = if colour == *known { *rows } else { 0 };
            (*known, *rows) = (colour, if differences == 0 { before + 1 } else { 0 });
        }
        true
    }

    /// The errors of pattern row `row` at each position of the panel in `word`, if it is flat.
    #[inline]
    pub fn errors(&mut self, planes: &Planes, row: usize, word: usize) -> Option<usize> {
        let under = &self.streaks[word..][..(63 + planes.width).div_ceil(64)];
        let colour = under[0].0;
        if under.iter().any(|&(own, rows)| rows < PANEL_ROWS || own != colour) {
            return None;
        }
        let known = self.errors.iter().position(|(own, _)| *own == colour).or_else(|| {
            (self.errors.len() < MAX_COLOURS).then(|| {
                self.errors.push((colour, vec![None; planes.rows.len()]));
                self.errors.len() - 1
            })
        })?;
        Some(*self.errors[known].1[row].get_or_insert_with(|| planes.refusals(row, colour)) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hamming::index::planes::ANY;

    #[test]
    fn eight_rows_of_one_colour_make_a_panel_flat() {
        let cells = [3, 7, 4].map(|rank| Some([[rank, rank], ANY, ANY]));
        let (planes, mut flats) =
            (Planes::new(cells.into(), 3, 192, 1 << 20).unwrap(), Flats::default());
        let mut row = [7; 192];
        row[0] = 0;
        flats.restart(192);
        for pushed in 1..=10 {
            assert_eq!(flats.push(&row), pushed <= 8);
            assert_eq!(
                [0, 1].map(|word| flats.errors(&planes, 0, word)),
                [None, (pushed >= 8).then_some(2)]
            );
        }
    }
}
