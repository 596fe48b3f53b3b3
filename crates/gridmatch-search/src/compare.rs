//! Whole-array distance and alignment: the cell rule, handed to `gridmatch-nd`.

use gridmatch_core::cells::{Alpha, Key, Reading, Rule};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Grid, Match, Result};
use gridmatch_nd::{Alignment, Comparison, Options};

use crate::SearcherBuilder;
use crate::engines::with_key_type;
use crate::frame::{Frame, lift};
use crate::hit::stranger;
use crate::search::Search;
use crate::searcher::check_axes;

pub(crate) fn distance(options: &SearcherBuilder, a: Grid<'_>, b: Grid<'_>) -> Result<usize> {
    let ndim = a.ndim().max(b.ndim());
    check_axes(options.model, ndim)?;
    let (a, b) = (lift(a, ndim, false)?, lift(b, ndim, false)?);
    let alpha = if options.alpha == Alpha::Ignore { Alpha::Ignore } else { Alpha::Compare };
    let reading = Reading::new(&b, options.criteria()?.with_alpha(alpha));
    let cell_bytes = reading.lanes() * reading.key_size();
    options.check_memory(
        a.layout()
            .len()
            .saturating_mul(2)
            .saturating_add(b.layout().len())
            .saturating_mul(cell_bytes),
    )?;
    with_key_type!(reading, K => {
        let rule = Rule::<K>::new(&a, None, &reading)?;
        compare(options, &rule, &reading, &b, |arrays| arrays.distance())
    })
}

pub(crate) fn align(search: &Search<'_>, found: &Match) -> Result<Alignment> {
    let (searcher, locator) = (search.searcher, &search.locator);
    let variant = locator.variant_of(found).ok_or_else(stranger)?;
    let end: Coords = coords::zip_with(found.end(), &locator.origin, usize::saturating_sub);
    let is_inside = |(&end, &side): (&usize, &usize)| (1..=side).contains(&end);
    if found.end().len() != search.text.ndim()
        || !end.iter().zip(search.text.shape()).all(is_inside)
    {
        return Err(stranger());
    }

    let context =
        gridmatch_scan::context(searcher.options.model, &locator.shapes[variant], found.distance());
    let start = coords::zip_with(&end, &context, usize::saturating_sub);
    let window = search
        .text
        .crop(&start.iter().zip(&end).map(|(&start, &end)| start..end).collect::<Vec<_>>())?;
    let reading = Reading::new(&window, searcher.criteria);
    let alignment = with_key_type!(reading, K => {
        let rules = searcher.rules::<K>(&reading, &Frame::identity(end.len()), end.len(), search.trailing_axes)?;
        compare(&searcher.options, &rules[variant], &reading, &window, |arrays| arrays.align(found.distance()))
    })?;
    Ok(alignment.ok_or_else(stranger)?.translated(&coords::add(&start, &locator.origin)))
}

type Same<'a> = &'a dyn Fn(usize, usize) -> bool;

/// Runs `job` on a pattern and the whole of a text.
fn compare<K: Key, R>(
    options: &SearcherBuilder,
    rule: &Rule<K>,
    reading: &Reading,
    text: &Grid<'_>,
    job: impl FnOnce(Comparison<Same<'_>>) -> Result<R>,
) -> Result<R> {
    let mut keys: Vec<K> = Vec::new();
    reading.pack(text, &mut keys);
    let same = |cell: usize, text: usize| rule.accepts(cell, &keys[text * rule.lanes()..]);

    let options = Options::new(options.model).max_memory(options.max_memory);
    job(Comparison::new(options, rule.shape(), text.shape(), &same as Same<'_>)?)
}
