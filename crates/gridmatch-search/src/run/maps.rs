//! A value for every end, in an array of the text's shape.

use std::sync::{Mutex, PoisonError};

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Result};
use gridmatch_engines::Limit;

use super::pass::Pass;
use crate::input::Input;
use crate::pattern::Prepared;
use crate::plan::Holding;
use crate::search::Search;

pub(crate) fn distance_map<'a>(prepared: &'a Prepared, input: Input<'a>) -> Result<Array<i32>> {
    let (whole, search, mut pass) = unlimited::<i32>(prepared, input)?;
    let (mut map, strides) = (vec![-1i32; coords::volume(&whole)], coords::strides(&whole));
    let (corner, back) =
        (coords::offset(&search.locator.origin, &strides), strides.iter().sum::<usize>());
    while let Some(hits) = pass.next_hits()? {
        for hit in hits {
            let slot = &mut map[corner + coords::offset(&search.locator.end(hit), &strides) - back];
            *slot = slot.cast_unsigned().min(hit.distance).cast_signed();
        }
    }
    Array::new(map, &whole)
}

pub(crate) fn score_map<'a>(prepared: &'a Prepared, input: Input<'a>) -> Result<Array<f32>> {
    let (whole, search, pass) = unlimited::<f32>(prepared, input)?;
    let (map, strides) =
        (Mutex::new(vec![f32::NAN; coords::volume(&whole)]), coords::strides(&whole));
    pass.map(&strides, coords::offset(&search.locator.origin, &strides), &|cell, step, scores| {
        let map = &mut map.lock().unwrap_or_else(PoisonError::into_inner)[cell..];
        // `max` passes over NaN.
        let raise = |(slot, &score): (&mut f32, &f32)| *slot = slot.max(score);
        match step {
            0 | 1 => map.iter_mut().zip(scores).for_each(raise),
            _ => map.iter_mut().step_by(step).zip(scores).for_each(raise),
        }
    })?;
    Array::new(map.into_inner().unwrap_or_else(PoisonError::into_inner), &whole)
}

/// The text's shape, and a pass that takes every end, if a map of `T`s fits the memory limit.
fn unlimited<'a, T>(
    prepared: &'a Prepared,
    input: Input<'a>,
) -> Result<(Coords, Search<'a>, Pass<'a>)> {
    let whole = Coords::from_slice(input.text.shape());
    let bytes = coords::volume(&whole).saturating_mul(size_of::<T>());
    let search = Search::new(prepared, input)?;
    let limit =
        |shape: &Coords| Limit { max_errors: coords::volume(shape), min_score: f64::NEG_INFINITY };
    let limits = Vec::from_iter(search.locator.shapes.iter().map(limit));
    let pass = Pass::new(&search, &limits, Holding { bytes, growth: 0 })?;
    Ok((whole, search, pass))
}
