//! The states and moves of the edit models' recurrence.

use gridmatch_core::coords::Coords;

/// What is asked of two arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Text that is left over is free, and an insertion costs the pattern's slice.
    Search,
    /// Both arrays must be used up, and an insertion costs the text's slice.
    Distance,
}

/// A set of axes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Axes(u32);

impl Axes {
    pub fn contains(self, axis: usize) -> bool {
        self.0 >> axis & 1 == 1
    }

    pub fn without(self, axis: usize) -> Self {
        Self(self.0 & !(1 << axis))
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The only axis, if there is just one.
    pub fn single(self) -> Option<usize> {
        (self.len() == 1).then_some(self.0.trailing_zeros() as usize)
    }

    pub fn iter(self) -> impl Iterator<Item = usize> + Clone {
        (0..(u32::BITS - self.0.leading_zeros()) as usize).filter(move |&axis| self.contains(axis))
    }

    /// The cell count of `shape` on these axes.
    pub fn volume(self, shape: &[usize]) -> usize {
        self.iter().map(|axis| shape[axis]).product()
    }

    /// `shape`, with length 1 on every other axis.
    pub fn restrict(self, shape: &[usize]) -> Coords {
        (0..shape.len()).map(|axis| if self.contains(axis) { shape[axis] } else { 1 }).collect()
    }
}

impl FromIterator<usize> for Axes {
    fn from_iter<I: IntoIterator<Item = usize>>(axes: I) -> Self {
        Self(axes.into_iter().fold(0, |set, axis| set | 1 << axis))
    }
}

/// What becomes of the last slices along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Move {
    /// The pattern's lies on the text's.
    Pair,
    /// The pattern's is dropped.
    Delete,
    /// The text's is dropped.
    Insert,
}

/// A prefix of the pattern and a prefix of the text, each given by its exclusive far corner.
///
/// They extend to the origin along the `free` axes, and are one slice thick along the others.
#[derive(Clone, Debug)]
pub(crate) struct Prefixes {
    pub free: Axes,
    pub pattern: Coords,
    pub text: Coords,
}

impl Prefixes {
    /// The cost, if either prefix is empty.
    pub fn cost_if_empty(&self, goal: Goal) -> Option<usize> {
        match (self.free.volume(&self.pattern), self.free.volume(&self.text)) {
            (0, _) if goal == Goal::Search => Some(0),
            (0, cells) | (cells, 0) => Some(cells),
            _ => None,
        }
    }

    /// The last slices along `axis`.
    pub fn slices(&self, axis: usize) -> Self {
        Self { free: self.free.without(axis), ..self.clone() }
    }

    /// What is left after a move along `axis`.
    pub fn after(&self, step: Move, axis: usize) -> Self {
        let mut rest = self.clone();
        rest.pattern[axis] -= usize::from(step != Move::Insert);
        rest.text[axis] -= usize::from(step != Move::Delete);
        rest
    }

    /// The price of a deletion or an insertion along `axis`.
    pub fn gap_price(&self, step: Move, axis: usize, goal: Goal) -> usize {
        let from_text = step == Move::Insert && goal == Goal::Distance;
        self.free.without(axis).volume(if from_text { &self.text } else { &self.pattern })
    }
}
