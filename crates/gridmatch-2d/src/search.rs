use std::ops::{ControlFlow, RangeInclusive};

use gridmatch_1d::check_table;
use gridmatch_core::{Error, Match, Result, Sink, View};

/// A search for one pattern in arrays with as many axes as it has.
pub trait GridSearch<T> {
    /// The pattern's shape.
    fn pattern_shape(&self) -> &[usize];

    /// Gives `sink` each match, in row-major order of the ends, until it breaks.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] unless the text has as many axes as the pattern, and
    /// [`Error::Memory`] if a table that grows with the text would pass the limit.
    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()>;

    /// Every match, in row-major order of the ends.
    ///
    /// # Errors
    ///
    /// As [`search`](Self::search).
    fn find_all(&self, text: View<'_, T>) -> Result<Vec<Match>> {
        let mut found = Vec::new();
        self.search(text, &mut collector(self.pattern_shape(), &mut found))?;
        Ok(found)
    }
}

/// A sink that adds the matches of a pattern of `shape` to `found`.
pub(crate) fn collector(
    shape: &[usize],
    found: &mut Vec<Match>,
) -> impl FnMut(&[usize], usize) -> ControlFlow<()> {
    move |end, distance| {
        found.push(Match::new(end, shape, distance));
        ControlFlow::Continue(())
    }
}

/// Refuses a pattern that is empty, too large to copy, or whose number of axes is not in `axes`.
#[doc(hidden)]
pub fn check_pattern<T>(
    name: &'static str,
    pattern: &View<'_, T>,
    axes: RangeInclusive<usize>,
) -> Result<()> {
    if !axes.contains(&pattern.ndim()) {
        let more = if axes.start() == axes.end() { "" } else { " or more" };
        let (least, actual) = (axes.start(), pattern.ndim());
        return Err(Error::unsupported(name, format!("it needs {least}{more} axes, not {actual}")));
    }
    if pattern.is_empty() {
        return Err(Error::EmptyPattern { pattern: 0 });
    }
    check_table::<T>(pattern.shape())
}

/// Refuses a text that does not have `axes` axes.
#[doc(hidden)]
pub fn check_text<T>(name: &'static str, text: &View<'_, T>, axes: usize) -> Result<()> {
    if text.ndim() == axes {
        return Ok(());
    }
    let reason = format!("the text needs the pattern's {axes} axes, not {}", text.ndim());
    Err(Error::unsupported(name, reason))
}

/// Whether a pattern of `shape` has room in `text`.
pub(crate) fn fits(shape: &[usize], text: &[usize]) -> bool {
    shape.iter().zip(text).all(|(side, room)| side <= room)
}
