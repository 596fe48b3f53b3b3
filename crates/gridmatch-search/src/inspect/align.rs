//! The box that a match really covers, and its edits.

use gridmatch_core::cells::Reading;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Match, Result};
use gridmatch_nd::Alignment;

use super::found::variant_of;
use super::whole::comparison;
use crate::axes::AxisOrder;
use crate::locator::foreign_match;
use crate::pattern::TextKind;
use crate::search::Search;

pub(crate) fn align(search: &mut Search<'_>, found: &Match) -> Result<Alignment> {
    let variant = variant_of(search, found)?;
    let (prepared, locator) = (search.prepared, &search.locator);
    let end: Coords = coords::zip_with(found.end(), &locator.origin, usize::saturating_sub);
    let is_inside = |(&end, &side): (&usize, &usize)| (1..=side).contains(&end);
    if found.end().len() != search.text.ndim()
        || !end.iter().zip(search.text.shape()).all(is_inside)
    {
        return Err(foreign_match());
    }

    let context =
        prepared.options.model.family().context(&locator.shapes[variant], found.distance());
    let start = coords::zip_with(&end, &context, usize::saturating_sub);
    let window = search
        .text
        .crop(&start.iter().zip(&end).map(|(&start, &end)| start..end).collect::<Vec<_>>())?;
    let reading = Reading::new(&window, prepared.criteria_for(search.is_for_outlines));
    let (shape, cell_bytes) = (&locator.shapes[variant], reading.lanes() * reading.key_size());
    let copies = reading.rule_bytes(coords::volume(shape)) + window.layout().len() * cell_bytes;
    let (compiled, budget) = prepared.compiled(TextKind {
        reading,
        order: AxisOrder::identity(end.len()),
        trailing_axes: search.trailing_axes,
        is_for_outlines: search.is_for_outlines,
    })?;
    let budget = budget.without(copies)?.without(prepared.posing_bytes)?;
    let same = compiled.against(variant, &window)?;
    window.check_intact()?;
    let arrays = comparison(&prepared.options, budget, [shape, window.shape()], same)?;
    let alignment = arrays.align(found.distance()).map_err(|error| budget.restate(error))?;
    Ok(alignment.ok_or_else(foreign_match)?.translated(&coords::add(&start, &locator.origin)))
}
