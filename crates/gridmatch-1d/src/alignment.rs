//! Where an occurrence starts, and its edits, by Ukkonen's diagonals (1985).
//!
//! Pattern and text are read backwards from the end. A diagonal is the number of text cells read
//! less that of pattern cells. Wave e holds, for each diagonal, the most pattern cells that e edits
//! can read. For `grid` at the end of `a grxid`:
//!
//! ```text
//! diagonal   -1   0   1
//! wave 0          2       d and i match
//! wave 1      3   3   4   on diagonal 1, x is inserted, and r and g match
//! ```
//!
//! The first wave that reads the whole pattern gives the distance, and its diagonal the start.

use std::ops::Range;

use gridmatch_core::{Result, work};

use crate::search::check_table;

/// One difference between a pattern and its occurrence. Positions count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Edit {
    /// A pattern cell lies on a text cell that differs.
    Substitute {
        /// The cell's position in the pattern.
        pattern: usize,
        /// The position in the text.
        text: usize,
    },
    /// The text lacks a cell of the pattern.
    Delete {
        /// The cell's position in the pattern.
        pattern: usize,
    },
    /// The text has a cell that the pattern lacks.
    Insert {
        /// The cell's position in the text.
        text: usize,
    },
}

/// The cells of a text that a match covers, and the edits that turn the pattern into them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alignment {
    range: Range<usize>,
    edits: Vec<Edit>,
}

impl Alignment {
    /// The cells covered, from the true start to the end.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The edits, from left to right. They are as many as the distance, and all other cells match.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }
}

/// The cells of the pattern and of the text that are not yet read.
type Unread = [usize; 2];

/// For each diagonal, rising, the furthest point that is reached.
type Wave = Vec<Option<Unread>>;

struct Backwards<'a, T> {
    pattern: &'a [T],
    text: &'a [T],
}

impl<T: Eq> Backwards<'_, T> {
    fn slide(&self, [pattern, text]: Unread) -> Unread {
        let pairs = self.pattern[..pattern].iter().rev().zip(self.text[..text].iter().rev());
        let matched = pairs.take_while(|(a, b)| a == b).count();
        work::count(1 + matched);
        [pattern - matched, text - matched]
    }

    fn first_wave(&self) -> Wave {
        vec![Some(self.slide([self.pattern.len(), self.text.len()]))]
    }

    fn next_wave(&self, wave: &Wave) -> Wave {
        (0..wave.len() + 2).map(|at| Some(self.slide(best_edit(wave, at)?.0))).collect()
    }
}

/// The edit that leads furthest from `wave` on diagonal `at` of the next: where it leads, and from
/// which diagonal.
fn best_edit(wave: &Wave, at: usize) -> Option<(Unread, usize, Edit)> {
    let read = |back: usize, cells: Unread, edit: fn(usize, usize) -> Edit| {
        let from = at.checked_sub(back)?;
        let [pattern, text] = (*wave.get(from)?)?;
        let (pattern, text) = (pattern.checked_sub(cells[0])?, text.checked_sub(cells[1])?);
        Some(([pattern, text], from, edit(pattern, text)))
    };
    let edits = [
        read(1, [1, 1], |pattern, text| Edit::Substitute { pattern, text }),
        read(0, [1, 0], |pattern, _| Edit::Delete { pattern }),
        read(2, [0, 1], |_, text| Edit::Insert { text }),
    ];
    edits.into_iter().flatten().min_by_key(|&(unread, ..)| unread)
}

/// The last diagonal on which the whole pattern is read, and the start that it stands for.
fn finish(wave: &Wave) -> Option<(usize, usize)> {
    wave.iter().enumerate().rev().find_map(|(at, unread)| match unread {
        Some([0, start]) => Some((at, *start)),
        _ => None,
    })
}

/// The start of the longest of the best occurrences that end where `text` does.
pub(crate) fn true_start<T: Eq>(pattern: &[T], text: &[T]) -> usize {
    let backwards = Backwards { pattern, text };
    let mut wave = backwards.first_wave();
    loop {
        match finish(&wave) {
            Some((_, start)) => return start,
            None => wave = backwards.next_wave(&wave),
        }
    }
}

/// The alignment of that occurrence. It keeps every wave, where [`true_start`] keeps one.
pub(crate) fn align<T: Eq>(pattern: &[T], text: &[T]) -> Result<Alignment> {
    let backwards = Backwards { pattern, text };
    let (mut wave, mut earlier) = (backwards.first_wave(), Vec::new());
    let (mut at, start) = loop {
        if let Some(finish) = finish(&wave) {
            break finish;
        }
        check_table::<Option<Unread>>(&[earlier.len() + 2; 2])?;
        let next = backwards.next_wave(&wave);
        earlier.push(std::mem::replace(&mut wave, next));
    };
    let step_back = |wave| {
        let (_, from, edit) = best_edit(wave, at).expect("an edit led to each point of a wave");
        at = from;
        edit
    };
    Ok(Alignment { range: start..text.len(), edits: earlier.iter().rev().map(step_back).collect() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_example() {
        let (pattern, text) = (b"grid", b"a grxid");
        let backwards = Backwards { pattern, text };
        let read = |wave: &Wave| Vec::from_iter(wave.iter().map(|at| 4 - at.unwrap()[0]));
        assert_eq!(read(&backwards.first_wave()), [2]);
        assert_eq!(read(&backwards.next_wave(&backwards.first_wave())), [3, 3, 4]);
        let expected = Alignment { range: 2..7, edits: vec![Edit::Insert { text: 4 }] };
        assert_eq!(align(pattern, text), Ok(expected));
    }
}
