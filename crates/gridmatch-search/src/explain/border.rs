//! A place of which the text's border leaves only a part.
//!
//! If the top border cuts off less than half of the pattern, its lower half lies whole in the text,
//! close to that border. So for each border and corner, the half that would be left is sought there.
//! Its closest place says how much is cut, and all that is left must then match in that place.

use std::ops::Range;

use gridmatch_core::{Match, Result};

use super::trial::Trial;
use crate::options::{Orient, Scales};

/// Each further axis triples the borders and corners.
const MOST_AXES: usize = 3;

/// A half of fewer cells would match by chance. By hand.
const LEAST_CELLS: usize = 16;

type Ranges = Vec<Range<usize>>;

#[derive(Clone, Copy, PartialEq)]
enum Cut {
    Neither,
    Start,
    End,
}

/// The part of the pattern that matches at the border, and its match. Only an upright pattern at
/// its own size is tried, under a rigid model.
pub(super) fn visible_part(trial: &Trial<'_>) -> Result<Option<(Ranges, Match)>> {
    let ndim = trial.input.text.ndim();
    if trial.subject.cells.grid().ndim() != ndim || ndim > MOST_AXES || !trial.is_rigid() {
        return Ok(None);
    }
    let mut upright = trial.clone();
    upright.options.orient = Orient::None;
    upright.options.angles = None;
    upright.options.scales = Scales::default();
    // With no limit any part would match.
    upright.options.best = None;
    for corner in 1..3usize.pow(ndim as u32) {
        let cut = |axis| [Cut::Neither, Cut::Start, Cut::End][corner / 3usize.pow(axis as u32) % 3];
        if let Some(visible) = at_border(&upright, &Vec::from_iter((0..ndim).map(cut)))? {
            return Ok(Some(visible));
        }
    }
    Ok(None)
}

fn at_border(trial: &Trial<'_>, cuts: &[Cut]) -> Result<Option<(Ranges, Match)>> {
    let cells = trial.subject.cells.grid();
    let text = trial.input.ranges_in(trial.input.text.shape())?;
    let mut half = Ranges::new();
    let mut strip = Ranges::new();
    for ((&cut, &side), Range { start, end }) in cuts.iter().zip(cells.shape()).zip(text.clone()) {
        half.push(match cut {
            Cut::Neither => 0..side,
            Cut::Start => side / 2..side,
            Cut::End => 0..side - side / 2,
        });
        strip.push(match cut {
            Cut::Neither => start..end,
            Cut::Start => start..end.min(start + side - 1),
            Cut::End => start.max(end.saturating_sub(side - 1))..end,
        });
    }
    if half.iter().map(Range::len).product::<usize>() < LEAST_CELLS {
        return Ok(None);
    }
    let Some(closest) = find(&trial.unlimited(), &half, &strip)? else { return Ok(None) };

    let mut part = half;
    let mut window = Ranges::from_iter(
        closest.start().iter().zip(closest.end()).map(|(&start, &end)| start..end),
    );
    for (axis, cut) in cuts.iter().enumerate() {
        match cut {
            Cut::Neither => {}
            Cut::Start => {
                part[axis].start -= window[axis].start - text[axis].start;
                window[axis].start = text[axis].start;
            }
            Cut::End => {
                part[axis].end += text[axis].end - window[axis].end;
                window[axis].end = text[axis].end;
            }
        }
    }
    let Some(found) = find(trial, &part, &window)? else { return Ok(None) };
    // A pattern's margin matches any empty border.
    let subject = &trial.subject.cropped(&part)?;
    let is_blank = Trial { subject, ..trial.clone() }.searcher()?.matches_blank(0);
    Ok((!is_blank).then_some((part, found)))
}

fn find(
    trial: &Trial<'_>,
    part: &[Range<usize>],
    region: &[Range<usize>],
) -> Result<Option<Match>> {
    let subject = &trial.subject.cropped(part)?;
    Trial { subject, input: trial.input.clone().region(region), ..trial.clone() }.first()
}
