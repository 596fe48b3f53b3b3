use std::fmt;

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Layout, Result, Slices, work};

use crate::Options;
use crate::line::Line;
use crate::options::Edits;
use crate::prefixes::{Axes, Goal, Prefixes};

/// A pattern and a text under any model that counts errors, and any rule for when two cells match.
///
/// The arrays are known only by their shapes and by `same(p, t)`, which says whether the pattern's
/// cell `p` matches the text's cell `t`, both counted in row-major order. So the rule can have a
/// tolerance, wildcards or channels. It must give the same answer each time that it is asked.
///
/// ```
/// use gridmatch_nd::{Comparison, Model};
///
/// let a: [u8; 4] = [10, 20, 30, 40];
/// let b: [u8; 6] = [11, 19, 99, 99, 30, 41];
/// let arrays = Comparison::new(Model::Rc, &[2, 2], &[3, 2], |p, t| a[p].abs_diff(b[t]) <= 1)?;
/// assert_eq!(arrays.distance()?, 2); // One row of two cells is inserted.
/// # Ok::<(), gridmatch_nd::Error>(())
/// ```
#[derive(Clone)]
pub struct Comparison<F> {
    pub(crate) options: Options,
    pub(crate) edits: Edits,
    pub(crate) pattern: Coords,
    pub(crate) text: Coords,
    pub(crate) pattern_strides: Coords,
    pub(crate) text_strides: Coords,
    pub(crate) same: F,
}

impl<F: Fn(usize, usize) -> bool> Comparison<F> {
    /// Compares arrays of these shapes, under a [`Model`](crate::Model) or a set of [`Options`].
    ///
    /// # Errors
    ///
    /// [`Error::Shapes`] unless they have equally many axes, and two under `r` and `c`.
    /// [`Error::Layout`] if one is not the shape of any array, and [`Error::InvalidOption`] for a
    /// model that does not [count errors](crate::Model::counts_errors).
    pub fn new(
        options: impl Into<Options>,
        pattern: &[usize],
        text: &[usize],
        same: F,
    ) -> Result<Self> {
        Layout::row_major(pattern)?;
        Layout::row_major(text)?;
        let options = options.into();
        let arrays = Self {
            edits: options.edits()?,
            options,
            pattern: pattern.into(),
            text: text.into(),
            pattern_strides: coords::strides(pattern),
            text_strides: coords::strides(text),
            same,
        };
        if pattern.len() != text.len() || !arrays.options.model.family().takes_axes(text.len()) {
            return Err(arrays.shapes_error());
        }
        Ok(arrays)
    }

    /// Compares the cells that lie `back` from a pair of cells.
    #[inline]
    pub(crate) fn same_behind(&self, (pattern, text): (usize, usize), back: &[usize]) -> bool {
        (self.same)(
            pattern - coords::offset(back, &self.pattern_strides),
            text - coords::offset(back, &self.text_strides),
        )
    }

    /// The mismatches between the boxes of `shape` at the far corners of `at`, if the text has
    /// room for the box and they are at most `limit`.
    pub(crate) fn mismatches(&self, at: &Prefixes, shape: &[usize], limit: usize) -> Option<usize> {
        if shape.iter().zip(&at.text).any(|(side, room)| side > room) {
            return None;
        }
        let (last_cells, mut back, mut count) =
            (self.last_cells(at), coords::zeros(shape.len()), 0);
        while count <= limit {
            work::count(1);
            count += usize::from(!self.same_behind(last_cells, &back));
            if !coords::advance(&mut back, shape) {
                break;
            }
        }
        (count <= limit).then_some(count)
    }

    /// The lines of `at` along `axis`, and a comparison of their cells, counted from the far ends.
    pub(crate) fn line(
        &self,
        at: &Prefixes,
        axis: usize,
        goal: Goal,
    ) -> (Line, impl Fn(usize, usize) -> bool + use<'_, F>) {
        let (pattern, text) = self.last_cells(at);
        let (pattern_stride, text_stride) = (self.pattern_strides[axis], self.text_strides[axis]);
        let line = Line { pattern_len: at.pattern[axis], text_len: at.text[axis], goal };
        (line, move |p, t| (self.same)(pattern - p * pattern_stride, text - t * text_stride))
    }
}

impl<F> Comparison<F> {
    /// Whether the model is one of those that peel whole slices.
    pub(crate) fn has_table(&self) -> bool {
        matches!(self.edits, Edits::Of(_))
    }

    /// The axes that the recurrence starts with. Under `rc`, one of length 1 in both arrays
    /// changes no cost, and would double the work.
    pub(crate) fn free_axes(&self) -> Axes {
        let last = self.text.len() - 1;
        let counts = |&axis: &usize| match self.edits {
            Edits::InRows => axis == last,
            Edits::Of(Slices::Any) => axis == last || self.pattern[axis] > 1 || self.text[axis] > 1,
            Edits::None | Edits::Of(Slices::Rows | Slices::Columns) => true,
        };
        (0..=last).filter(counts).collect()
    }

    /// The axes along which prefixes with these free axes may be peeled.
    pub(crate) fn peeled_axes(&self, free: Axes) -> Axes {
        match self.edits {
            Edits::Of(Slices::Rows) if free.len() == 2 => free.without(1),
            Edits::Of(Slices::Columns) if free.len() == 2 => free.without(0),
            Edits::None | Edits::InRows | Edits::Of(_) => free,
        }
    }

    /// For each axis, how many cells up to an end can bear on a match with at most `max_errors`.
    ///
    /// That is the pattern's side and the slices inserted. Deleting all that is left of the pattern
    /// is always possible, so an insertion on a cheapest path costs at least the errors that remain
    /// divided by the side. That allows `max_errors` insertions at most, and for many errors far
    /// fewer.
    pub(crate) fn context(&self, max_errors: usize) -> Coords {
        let along = |&side: &usize| {
            let after_insertion = |&left: &usize| (left > side).then(|| left - left.div_ceil(side));
            let costly =
                std::iter::successors(Some(max_errors), after_insertion).enumerate().last();
            side + costly.map_or(0, |(insertions, left)| insertions + left)
        };
        self.pattern.iter().map(along).collect()
    }

    pub(crate) fn whole(&self) -> Prefixes {
        Prefixes { free: self.free_axes(), pattern: self.pattern.clone(), text: self.text.clone() }
    }

    /// The parts that are aligned each on its own, last first: the rows under `ks`, or the whole.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Prefixes> {
        let free = self.free_axes();
        let fixed: Axes = (0..self.text.len()).filter(|&axis| !free.contains(axis)).collect();
        coords::positions(&fixed.restrict(&self.pattern)).map(move |back| {
            let end = |shape| coords::zip_with(shape, &back, |side, back| side - back);
            Prefixes { free, pattern: end(&self.pattern), text: end(&self.text) }
        })
    }

    /// The row-major indices of the last cells of two prefixes, which must not be empty.
    pub(crate) fn last_cells(&self, at: &Prefixes) -> (usize, usize) {
        let last = |end: &[usize], strides: &[usize]| {
            end.iter().zip(strides).map(|(end, stride)| (end - 1) * stride).sum()
        };
        (last(&at.pattern, &self.pattern_strides), last(&at.text, &self.text_strides))
    }

    pub(crate) fn check_memory(&self, needed: usize) -> Result<()> {
        Error::check_memory(needed, self.options.max_memory)
    }

    pub(crate) fn shapes_error(&self) -> Error {
        Error::Shapes { model: self.options.model, a: self.pattern.to_vec(), b: self.text.to_vec() }
    }
}

impl<F> fmt::Debug for Comparison<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Comparison")
            .field("model", &self.options.model)
            .field("pattern", &self.pattern)
            .field("text", &self.text)
            .finish_non_exhaustive()
    }
}
