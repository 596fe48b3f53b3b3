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
    let whole = Coords::from_slice(input.text.shape());
    let mut map = Vec::new();
    for_each_pass::<i32>(prepared, input, |search, mut pass| {
        map.resize(coords::volume(&whole), -1i32);
        let strides = coords::strides(&whole);
        let corner = coords::offset(&search.locator.origin, &strides);
        let back = strides.iter().sum::<usize>();
        while let Some(hits) = pass.next_hits()? {
            for hit in hits {
                let end = search.locator.end(hit);
                let slot = &mut map[corner + coords::offset(&end, &strides) - back];
                *slot = slot.cast_unsigned().min(hit.distance).cast_signed();
            }
        }
        Ok(())
    })?;
    Array::new(map, &whole)
}

pub(crate) fn score_map<'a>(prepared: &'a Prepared, input: Input<'a>) -> Result<Array<f32>> {
    let whole = Coords::from_slice(input.text.shape());
    let mut map = Vec::new();
    for_each_pass::<f32>(prepared, input, |search, pass| {
        map.resize(coords::volume(&whole), f32::NAN);
        let map = Mutex::new(&mut map);
        let strides = coords::strides(&whole);
        let corner = coords::offset(&search.locator.origin, &strides);
        pass.map(&strides, corner, &|cell, step, scores| {
            let map = &mut map.lock().unwrap_or_else(PoisonError::into_inner)[cell..];
            // `max` passes over NaN.
            let raise = |(slot, &score): (&mut f32, &f32)| *slot = slot.max(score);
            match step {
                0 | 1 => map.iter_mut().zip(scores).for_each(raise),
                _ => map.iter_mut().step_by(step).zip(scores).for_each(raise),
            }
        })
    })?;
    Array::new(map, &whole)
}

/// Gives `run` each pass, which takes every end, if a map of `T`s fits the memory limit.
fn for_each_pass<'a, T>(
    prepared: &'a Prepared,
    input: Input<'a>,
    mut run: impl FnMut(&Search<'a>, Pass<'a>) -> Result<()>,
) -> Result<()> {
    let bytes = coords::volume(input.text.shape()).saturating_mul(size_of::<T>());
    let mut search = Search::new(prepared, input)?;
    let limit =
        |shape: &Coords| Limit { max_errors: coords::volume(shape), min_score: f64::NEG_INFINITY };
    let limits = Vec::from_iter(search.locator.shapes.iter().map(limit));
    for &is_for_outlines in prepared.passes {
        search.is_for_outlines = is_for_outlines;
        run(&search, Pass::new(&search, &limits, Holding { bytes, growth: 0 })?)?;
    }
    Ok(())
}
