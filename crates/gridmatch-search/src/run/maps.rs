//! A value for every place, in an array.

use std::sync::{Mutex, PoisonError};

use gridmatch_core::coords::{self, Coords, display};
use gridmatch_core::{Array, Error, Result};
use gridmatch_engines::Limit;

use super::pass::Pass;
use crate::input::Input;
use crate::pattern::Prepared;
use crate::plan::Holding;
use crate::search::Search;

pub(crate) fn distance_map<'a>(prepared: &'a Prepared, input: Input<'a>) -> Result<Array<i32>> {
    let whole = Coords::from_slice(input.text.shape());
    let mut map = Vec::new();
    for_each_pass::<i32>(Search::new(prepared, input)?, &whole, |search, mut pass| {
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
    let search = Search::new(prepared, input)?;
    let corner = coords::offset(&search.locator.origin, &coords::strides(&whole));
    scores(search, &whole, |cell| cell + corner)
}

pub(crate) fn scores_by_start<'a>(prepared: &'a Prepared, input: Input<'a>) -> Result<Array<f32>> {
    let search = Search::new(prepared, input)?;
    let pattern = one_shape(&search)?;
    let starts = coords::zip_with(search.text.shape(), pattern, |room, side| {
        (room + 1).saturating_sub(side)
    });
    let last_cell = coords::map(pattern, |side| side - 1);
    let back = coords::offset(&last_cell, &coords::strides(&starts));
    scores(search, &starts, |cell| cell - back)
}

/// The shape that every match of this search has.
fn one_shape<'s>(search: &'s Search<'_>) -> Result<&'s [usize]> {
    let model = search.prepared.options.model;
    let shapes = &search.locator.shapes;
    let ndim = search.text.ndim();
    if (0..ndim).any(|axis| model.stretches(axis, ndim)) {
        let reason = format!(
            "under {model} a match can stretch, so it has no one start; score_map files scores by end"
        );
        return Err(Error::invalid("model", reason));
    }
    if let Some(other) = shapes.iter().find(|&shape| *shape != shapes[0]) {
        let reason = format!(
            "scores by start need patterns and poses of one shape, and these have {} and {}; score_map takes any",
            display(&shapes[0]),
            display(other)
        );
        return Err(Error::invalid("patterns", reason));
    }
    Ok(&shapes[0])
}

/// The greatest scores, in a map of `shape`. `index` gives a score's place in it, from the number
/// that the map's strides give to its window's last cell.
fn scores(
    search: Search<'_>,
    shape: &[usize],
    index: impl Fn(usize) -> usize + Sync,
) -> Result<Array<f32>> {
    let cells = coords::volume(shape);
    let mut map = Vec::new();
    for_each_pass::<f32>(search, shape, |_, pass| {
        if cells == 0 {
            return Ok(());
        }
        map.reserve_exact(cells - map.len());
        let shared = Mutex::new(&mut map);
        pass.map(&coords::strides(shape), &|cell, step, scores| {
            raise(
                &mut shared.lock().unwrap_or_else(PoisonError::into_inner),
                index(cell),
                step,
                scores,
            );
        })
    })?;
    map.resize(cells, f32::NAN);
    Array::new(map, shape)
}

/// Raises the cells at `first`, `first + step` and so on to `scores`.
///
/// The map grows as the scores come. So only gaps are filled with NaN first, and that while they
/// are about to be used.
fn raise(map: &mut Vec<f32>, first: usize, step: usize, scores: &[f32]) {
    let Some(last) = scores.len().checked_sub(1) else { return };
    if step <= 1 && first >= map.len() {
        map.resize(first, f32::NAN);
        return map.extend_from_slice(scores);
    }
    map.resize(map.len().max(first + last * step + 1), f32::NAN);
    // `max` passes over NaN.
    let raise = |(slot, &score): (&mut f32, &f32)| *slot = slot.max(score);
    match step {
        0 | 1 => map[first..].iter_mut().zip(scores).for_each(raise),
        _ => map[first..].iter_mut().step_by(step).zip(scores).for_each(raise),
    }
}

/// Gives `run` each pass, which takes every end, if a map of `T`s of this `shape` fits the memory limit.
fn for_each_pass<'a, T>(
    mut search: Search<'a>,
    shape: &[usize],
    mut run: impl FnMut(&Search<'a>, Pass<'a>) -> Result<()>,
) -> Result<()> {
    let bytes = coords::volume(shape).saturating_mul(size_of::<T>());
    let limit =
        |shape: &Coords| Limit { max_errors: coords::volume(shape), min_score: f64::NEG_INFINITY };
    let limits = Vec::from_iter(search.locator.shapes.iter().map(limit));
    for &is_for_outlines in search.prepared.passes {
        search.is_for_outlines = is_for_outlines;
        run(&search, Pass::new(&search, &limits, Holding { bytes, growth: 0 })?)?;
    }
    Ok(())
}
