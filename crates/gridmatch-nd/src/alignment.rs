use std::ops::Range;

use gridmatch_core::coords::{self, Coords};

/// One difference between a pattern and its occurrence. A box is a range on each axis.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// A pattern cell lies on a text cell that does not match it.
    #[non_exhaustive]
    Substitute {
        /// The pattern cell.
        pattern: Vec<usize>,
        /// The text cell.
        text: Vec<usize>,
    },
    /// The text lacks a cell, a line or a larger part of the pattern.
    #[non_exhaustive]
    Delete {
        /// The box of the pattern that is lost.
        pattern: Vec<Range<usize>>,
    },
    /// The text has a cell, a line or a slice that the pattern lacks.
    #[non_exhaustive]
    Insert {
        /// The box of the text that is skipped: as large as the pattern's slice at that step, but
        /// cut to the text.
        text: Vec<Range<usize>>,
        /// The cell count of the pattern's slice.
        cost: usize,
    },
}

impl Edit {
    /// The number of errors that this edit counts for.
    pub fn cost(&self) -> usize {
        match self {
            Self::Substitute { .. } => 1,
            Self::Delete { pattern } => coords::volume(&sides(pattern)),
            Self::Insert { cost, .. } => *cost,
        }
    }
}

/// The shape of a box.
pub(crate) fn sides(ranges: &[Range<usize>]) -> Coords {
    ranges.iter().map(Range::len).collect()
}

/// A box of the pattern that lies rigidly on the text.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Patch {
    pub pattern_start: Coords,
    pub text_start: Coords,
    pub shape: Coords,
}

impl Patch {
    /// Each pattern cell with the text cell under it, in row-major order.
    pub fn pairs(&self) -> impl Iterator<Item = (Coords, Coords)> {
        coords::positions(&self.shape).map(|cell| {
            let from = |start| coords::zip_with(start, &cell, usize::saturating_add);
            (from(&self.pattern_start), from(&self.text_start))
        })
    }
}

/// A cheapest way to lay a pattern on a text: the box that it covers, and the edits.
///
/// [`Comparison::align`](crate::Comparison::align) makes one.
#[derive(Clone, Debug, PartialEq)]
pub struct Alignment {
    start: Coords,
    end: Coords,
    edits: Vec<Edit>,
    patches: Vec<Patch>,
}

impl Alignment {
    pub(crate) fn new(end: &[usize], edits: Vec<Edit>, patches: Vec<Patch>) -> Self {
        let end = Coords::from_slice(end);
        let start = patches.iter().fold(end.clone(), |start, patch| {
            coords::zip_with(&start, &patch.text_start, usize::min)
        });
        Self { start, end, edits, patches }
    }

    /// The near corner of the least box that holds every text cell under the pattern.
    pub fn start(&self) -> &[usize] {
        &self.start
    }

    /// The exclusive far corner of that box, which is the match's end.
    pub fn end(&self) -> &[usize] {
        &self.end
    }

    /// The number of errors: the sum of the edits' costs.
    pub fn distance(&self) -> usize {
        self.edits.iter().map(Edit::cost).sum()
    }

    /// The edits, from the near corner to the far one.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    /// Each pattern cell that is not deleted, with the text cell that it lies on.
    pub fn pairs(&self) -> impl Iterator<Item = (Vec<usize>, Vec<usize>)> {
        let pairs = self.patches.iter().flat_map(Patch::pairs);
        pairs.map(|(pattern, text)| (pattern.to_vec(), text.to_vec()))
    }

    /// The same alignment in a larger text, in which the aligned one begins at `origin`.
    #[must_use]
    pub fn translated(mut self, origin: &[usize]) -> Self {
        let shift = |position: &mut [usize]| {
            position.iter_mut().zip(origin).for_each(|(at, &by)| *at = at.saturating_add(by));
        };
        shift(&mut self.start);
        shift(&mut self.end);
        self.patches.iter_mut().for_each(|patch| shift(&mut patch.text_start));
        for edit in &mut self.edits {
            match edit {
                Edit::Substitute { text, .. } => shift(text),
                Edit::Delete { .. } => {}
                Edit::Insert { text, .. } => {
                    for (range, &by) in text.iter_mut().zip(origin) {
                        *range = range.start.saturating_add(by)..range.end.saturating_add(by);
                    }
                }
            }
        }
        self
    }
}
