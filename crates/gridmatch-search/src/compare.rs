//! Whole-array distance and alignment: the cell rule, handed to `gridmatch-nd`.

use gridmatch_core::cells::{Alpha, Reading};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Error, Grid, Match, Model, Result, share_matched};
use gridmatch_engines::{Same, same_cells};
use gridmatch_nd::{Alignment, Comparison, Options};

use crate::figures::TextKind;
use crate::frame::{Frame, lift};
use crate::hit::stranger;
use crate::room::Room;
use crate::search::Search;
use crate::searcher::check_axes;
use crate::{Algorithm, SearcherBuilder};

pub(crate) fn distance(options: &SearcherBuilder, a: Grid<'_>, b: Grid<'_>) -> Result<usize> {
    let ndim = a.ndim().max(b.ndim());
    check_axes(options.model, ndim)?;
    let (a, b) = (lift(a, ndim, false)?, lift(b, ndim, false)?);
    if !options.model.counts_errors() && a.shape() != b.shape() {
        return Err(Error::Shapes {
            model: options.model,
            a: a.shape().into(),
            b: b.shape().into(),
        });
    }
    let reading = Reading::new(&b, options.criteria()?.with_alpha(alike(options.alpha)));
    let cell_bytes = reading.lanes() * reading.key_size();
    let room = Room::new(options.max_memory)
        .without(reading.rule_bytes(a.layout().len()))?
        .without(b.layout().len().saturating_mul(cell_bytes))?;
    let same = same_cells(&a, &b, &reading)?;
    a.check_intact().and(b.check_intact())?;
    let arrays = comparison(options, room, [a.shape(), b.shape()], same)?;
    arrays.distance().map_err(|error| room.restate(error))
}

pub(crate) fn score(options: &SearcherBuilder, a: Grid<'_>, b: Grid<'_>) -> Result<Option<f64>> {
    let (distance, ndim) = (distance(options, a.clone(), b.clone())?, a.ndim().max(b.ndim()));
    if options.model.counts_errors() {
        return Ok(Some(share_matched(distance, a.layout().len())));
    }
    let options = options.for_cells().alpha(alike(options.alpha)).min_score(-1.0);
    let searcher = options.algorithm(Algorithm::Naive).threads(1).build(a)?;
    Ok(searcher.find_first(lift(b, ndim, false)?)?.map(|found| found.score()))
}

/// What alpha means where neither array is a pattern.
fn alike(alpha: Alpha) -> Alpha {
    if alpha == Alpha::Ignore { Alpha::Ignore } else { Alpha::Compare }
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
        searcher.options.model.family().context(&locator.shapes[variant], found.distance());
    let start = coords::zip_with(&end, &context, usize::saturating_sub);
    let window = search
        .text
        .crop(&start.iter().zip(&end).map(|(&start, &end)| start..end).collect::<Vec<_>>())?;
    let reading = Reading::new(&window, searcher.criteria);
    let (shape, cell_bytes) = (&locator.shapes[variant], reading.lanes() * reading.key_size());
    let copies = reading.rule_bytes(coords::volume(shape)) + window.layout().len() * cell_bytes;
    let (compiled, room) = searcher.compiled(TextKind {
        reading,
        frame: Frame::identity(end.len()),
        trailing_axes: search.trailing_axes,
    })?;
    let room = room.without(copies)?.without(searcher.posing_bytes)?;
    let same = compiled.against(variant, &window)?;
    window.check_intact()?;
    let arrays = comparison(&searcher.options, room, [shape, window.shape()], same)?;
    let alignment = arrays.align(found.distance()).map_err(|error| room.restate(error))?;
    Ok(alignment.ok_or_else(stranger)?.translated(&coords::add(&start, &locator.origin)))
}

fn comparison(
    options: &SearcherBuilder,
    room: Room,
    [pattern, text]: [&[usize]; 2],
    same: Same,
) -> Result<Comparison<Same>> {
    // The errors of a scored match are the cells that differ.
    let model = if options.model.counts_errors() { options.model } else { Model::Hamming };
    Comparison::new(Options::new(model).max_memory(room.left()), pattern, text, same)
}
