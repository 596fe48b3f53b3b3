//! The usual causes of a miss, in the order in which they are tried.
//!
//! A cause is named only once a search under it has found the pattern. Those that keep the caller's
//! limits come first.

use std::ops::Range;

use gridmatch_core::{Match, Result};

use super::border;
use super::trial::{Change, Trial};
use crate::options::{Polarity, Scales};

/// The sizes that are tried: from one screen density to the next, either way.
const SIZES: [f64; 2] = [0.5, 2.0];

/// A pattern is not shrunk below this side, where it would resemble too much. By hand.
const LEAST_SIDE: f64 = 8.0;

/// Redrawn lettering scores less than a copy does. A place under the caller's least score is named
/// if it has this score, and gains so much on the closest place. Both are by hand.
const REDRAWN_SCORE: f64 = 0.7;
const CLEAR_GAIN: f64 = 0.15;

/// Why the pattern had no match.
#[derive(Clone, Debug, PartialEq)]
pub enum Cause {
    /// It has one when it is sought alone, and the selection left that out.
    Selection,
    /// It lies outside the region.
    Region,
    /// The cells differ a little, as in a capture.
    Capture,
    /// Red and blue are swapped.
    Channels,
    /// It has other colours of the same grey.
    Color,
    /// Light and dark are swapped.
    Polarity,
    /// It has another size.
    Size,
    /// The text's border cuts it, and leaves this part of the pattern.
    Border(Vec<Range<usize>>),
}

/// A search that finds the pattern.
#[derive(Clone, Debug)]
pub struct Remedy {
    /// What was in the way.
    pub cause: Cause,
    /// How its options differ. Swapped colours and a border also need another pattern.
    pub changes: Vec<Change>,
    /// Its best match.
    pub found: Match,
}

pub(super) fn remedy(
    own: &Trial<'_>,
    closest: Option<&Match>,
    symbolic: bool,
) -> Result<Option<Remedy>> {
    let mut remedy = attempt(own, Cause::Selection)?;
    remedy = or_else(remedy, || outside(own))?;
    if symbolic {
        return or_else(remedy, || cut(own));
    }
    remedy = or_else(remedy, || recolored(own))?;
    if !own.options.model.counts_errors() {
        remedy = or_else(remedy, || redrawn(own, closest.map_or(0.0, Match::score)))?;
        return or_else(remedy, || cut(own));
    }
    remedy = or_else(remedy, || cut(own))?;
    or_else(remedy, || {
        let scored = &own.scored();
        let found = self::remedy(scored, scored.unlimited().first()?.as_ref(), false)?;
        // If nothing else had to change, the score alone is what finds it.
        Ok(found.map(|found| match found.cause {
            Cause::Selection => Remedy { cause: Cause::Capture, ..found },
            _ => found,
        }))
    })
}

fn or_else(
    remedy: Option<Remedy>,
    next: impl FnOnce() -> Result<Option<Remedy>>,
) -> Result<Option<Remedy>> {
    if remedy.is_some() { Ok(remedy) } else { next() }
}

fn attempt(trial: &Trial<'_>, cause: Cause) -> Result<Option<Remedy>> {
    Ok(trial.find()?.map(|found| Remedy { cause, changes: trial.changes.clone(), found }))
}

fn outside(trial: &Trial<'_>) -> Result<Option<Remedy>> {
    if trial.input.region.is_empty() {
        Ok(None)
    } else {
        attempt(&trial.everywhere(), Cause::Region)
    }
}

/// It is tried last, since a part of a pattern is the likeliest to match by chance.
fn cut(trial: &Trial<'_>) -> Result<Option<Remedy>> {
    let changes = trial.changes.clone();
    let visible = border::visible_part(trial)?;
    Ok(visible.map(|(part, found)| Remedy { cause: Cause::Border(part), changes, found }))
}

/// With red and blue swapped, or in grey.
fn recolored(trial: &Trial<'_>) -> Result<Option<Remedy>> {
    if trial.subject.cells.grid().color_channels() != 3 {
        return Ok(None);
    }
    let subject = &trial.subject.with_red_and_blue_swapped()?;
    let swapped = attempt(&Trial { subject, ..trial.clone() }, Cause::Channels)?;
    or_else(swapped, || {
        if trial.options.gray { Ok(None) } else { attempt(&trial.in_gray(), Cause::Color) }
    })
}

/// In the other polarity, at another size, or both. The closest place as it is has `own_score`.
fn redrawn(trial: &Trial<'_>, own_score: f64) -> Result<Option<Remedy>> {
    let either = trial.in_either_polarity();
    let mut suspects = Vec::new();
    if trial.options.polarity == Polarity::Same {
        if let Some(remedy) = attempt(&either, Cause::Polarity)? {
            return Ok(Some(remedy));
        }
        suspects.push((either.clone(), Cause::Polarity));
    }
    if let Some(found) = at_best_size(&either)? {
        let base = if found.transform().is_inverted() && trial.options.polarity == Polarity::Same {
            &either
        } else {
            trial
        };
        let resized = base.at_size(found.transform().scale());
        if let Some(remedy) = attempt(&resized, Cause::Size)? {
            return Ok(Some(remedy));
        }
        suspects.push((resized, Cause::Size));
    }
    let mut best: Option<Remedy> = None;
    for (suspect, cause) in suspects {
        let Some(closest) = suspect.unlimited().first()? else { continue };
        let to_beat = best.as_ref().map_or(own_score + CLEAR_GAIN, |best| best.found.score());
        if closest.score() > to_beat.max(REDRAWN_SCORE) {
            let lowered = suspect.with_min_score((closest.score() * 100.0 - 1.0).floor() / 100.0);
            best = attempt(&lowered, cause)?.or(best);
        }
    }
    Ok(best)
}

/// The best place at any of the usual sizes, unless that is the pattern's own.
fn at_best_size(trial: &Trial<'_>) -> Result<Option<Match>> {
    let shortest =
        trial.subject.cells.grid().shape().iter().copied().filter(|&side| side > 1).min();
    let least = (LEAST_SIDE / shortest.unwrap_or(1) as f64).clamp(SIZES[0], 1.0);
    let mut sizes = trial.unlimited().with_min_score(REDRAWN_SCORE);
    sizes.options.scales = Scales::range((least * 100.0).ceil() / 100.0..=SIZES[1]);
    Ok(sizes.first()?.filter(|found| found.transform().scale() != 1.0))
}
