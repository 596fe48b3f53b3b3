//! A value for every end, in an array of the text's shape.

use std::sync::{Mutex, PoisonError};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Result};
use gridmatch_engines::Limit;

use crate::planner::Holding;
use crate::search::Search;
use crate::sweep::Sweep;
use crate::{Input, Searcher};

pub(crate) fn distances<'a>(searcher: &'a Searcher, input: Input<'a>) -> Result<Array<i32>> {
    let (whole, search, mut sweep) = unlimited::<i32>(searcher, input)?;
    let (mut map, strides) = (vec![-1i32; coords::volume(&whole)], coords::strides(&whole));
    let (corner, back) =
        (coords::offset(&search.locator.origin, &strides), strides.iter().sum::<usize>());
    while let Some(hits) = sweep.next_hits()? {
        for hit in hits {
            let slot = &mut map[corner + coords::offset(&search.locator.end(hit), &strides) - back];
            *slot = slot.cast_unsigned().min(hit.distance).cast_signed();
        }
    }
    Array::new(map, &whole)
}

pub(crate) fn scores<'a>(searcher: &'a Searcher, input: Input<'a>) -> Result<Array<f32>> {
    let (whole, search, sweep) = unlimited::<f32>(searcher, input)?;
    let (map, strides) =
        (Mutex::new(vec![f32::NAN; coords::volume(&whole)]), coords::strides(&whole));
    sweep.map(
        &strides,
        coords::offset(&search.locator.origin, &strides),
        &|cell, step, scores| {
            let map = &mut map.lock().unwrap_or_else(PoisonError::into_inner)[cell..];
            // `max` passes over NaN.
            let raise = |(slot, &score): (&mut f32, &f32)| *slot = slot.max(score);
            match step {
                0 | 1 => map.iter_mut().zip(scores).for_each(raise),
                _ => map.iter_mut().step_by(step).zip(scores).for_each(raise),
            }
        },
    )?;
    Array::new(map.into_inner().unwrap_or_else(PoisonError::into_inner), &whole)
}

/// The text's shape, and a pass that takes every end, if a map of `T`s fits the memory limit.
fn unlimited<'a, T>(
    searcher: &'a Searcher,
    input: Input<'a>,
) -> Result<(Coords, Search<'a>, Sweep<'a>)> {
    let whole = Coords::from_slice(input.text.shape());
    let bytes = coords::volume(&whole).saturating_mul(size_of::<T>());
    let search = Search::new(searcher, input)?;
    let limit =
        |shape: &Coords| Limit { max_errors: coords::volume(shape), min_score: f64::NEG_INFINITY };
    let limits = Vec::from_iter(search.locator.shapes.iter().map(limit));
    let sweep = search.sweep_with(&limits, Holding { bytes, ..Holding::default() })?;
    Ok((whole, search, sweep))
}
