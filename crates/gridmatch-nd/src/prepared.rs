use gridmatch_2d::{check_pattern, check_text};
use gridmatch_core::{Array, Error, Result, View, coords};

use crate::{Comparison, Options};

/// What every search for plainly equal cells holds.
#[derive(Clone, Debug)]
pub(crate) struct Prepared<T> {
    pub name: &'static str,
    pub pattern: Array<T>,
    pub max_errors: usize,
    pub options: Options,
}

impl<T: Eq + Clone> Prepared<T> {
    pub fn new(
        name: &'static str,
        pattern: View<'_, T>,
        max_errors: usize,
        options: Options,
    ) -> Result<Self> {
        check_pattern(name, &pattern, 1..=usize::MAX)?;
        let (model, ndim) = (options.model, pattern.ndim());
        options.edits()?;
        if !model.family().takes_axes(ndim) {
            return Err(Error::unsupported(
                name,
                format!("the {model} model needs 2 axes, not {ndim}"),
            ));
        }
        Ok(Self { name, pattern: pattern.map(T::clone), max_errors, options })
    }

    /// The pattern against `text`, which is not copied.
    pub fn against<'a>(
        &'a self,
        text: &'a View<'_, T>,
    ) -> Result<Comparison<impl Fn(usize, usize) -> bool + 'a>> {
        check_text(self.name, text, self.pattern.shape().len())?;
        let (pattern, in_text) = (self.pattern.as_slice(), cell_finder(text));
        let same = move |p: usize, t| pattern[p] == *in_text(t);
        Comparison::new(self.options.clone(), self.pattern.shape(), text.shape(), same)
    }
}

/// The cell of `view` at each row-major index.
pub(crate) fn cell_finder<'a, T>(view: &'a View<'_, T>) -> impl Fn(usize) -> &'a T + 'a {
    let (data, layout) = (view.data(), view.layout());
    let packed = coords::strides(view.shape()).into_iter().map(|stride| stride as isize);
    let first = packed.eq(layout.strides().iter().copied()).then(|| layout.offset(&[]));
    move |index| match first {
        Some(first) => &data[first + index],
        None => &data[layout.offset(&coords::unravel(index, layout.shape()))],
    }
}
