//! A pattern, the window that it came closest to, and where they differ.

use gridmatch_core::{Array, Grid, GridBuf, Match, Number, Result, coords};
use gridmatch_nd::Edit;

use crate::input::Input;
use crate::locator::foreign_match;
use crate::pattern::Masked;
use crate::search::Search;
use crate::searcher::Searcher;

/// What a picture of a miss shows.
#[derive(Clone, Debug)]
pub struct Comparison {
    /// The pattern, in the pose that came closest.
    pub pattern: GridBuf,
    /// The cells of the text under it.
    pub window: GridBuf,
    /// For each cell of the pattern, from 0 where the two agree to 1. It is NaN at a wildcard.
    pub difference: Array<f32>,
}

impl Comparison {
    pub(super) fn new(searcher: &Searcher, input: &Input<'_>, found: &Match) -> Result<Self> {
        let search = Search::new(&searcher.0, input.clone())?;
        let variant = search.locator.variant_of(found).ok_or_else(foreign_match)?;
        let posed = search.prepared.variants[variant].masked()?;
        let ranges =
            Vec::from_iter(found.start().iter().zip(found.end()).map(|(&start, &end)| start..end));
        let window = input.text.crop(&ranges)?.to_buf();
        input.text.check_intact()?;
        let mut difference = match search.prepared.options.model.counts_errors() {
            true => edited(
                searcher.align(input.clone(), found)?.edits(),
                &search.locator.shapes[variant],
            ),
            false => residuals(&posed, &window.grid(), search.prepared.options.gray),
        };
        for (cell, difference) in difference.iter_mut().enumerate() {
            if posed.is_wildcard(cell) {
                *difference = f32::NAN;
            }
        }
        Ok(Self {
            pattern: posed.cells.clone(),
            window,
            difference: Array::new(difference, &posed.shape())?,
        })
    }
}

/// 1 at each cell of a pattern of `shape` that is replaced or missing in the text.
fn edited(edits: &[Edit], shape: &[usize]) -> Vec<f32> {
    let strides = coords::strides(shape);
    let mut marks = vec![0.0; coords::volume(shape)];
    for edit in edits {
        let cells = match edit {
            Edit::Substitute { pattern, .. } => vec![coords::offset(pattern, &strides)],
            Edit::Delete { pattern, .. } => {
                pattern.iter().zip(&strides).fold(vec![0], |firsts, (range, stride)| {
                    firsts
                        .iter()
                        .flat_map(|first| range.clone().map(move |at| first + at * stride))
                        .collect()
                })
            }
            _ => continue,
        };
        cells.into_iter().for_each(|cell| marks[cell] = 1.0);
    }
    marks
}

/// What is left once the window has the pattern's brightness and contrast, which a score forgives.
/// It is that of the worst channel, as a share of the pattern's range.
fn residuals(posed: &Masked, window: &Grid<'_>, gray: bool) -> Vec<f32> {
    let pattern = posed.cells.grid();
    let is_gray = gray || pattern.color_channels() != window.color_channels();
    let cells = pattern.layout().len();
    let own = standardised(&pattern, posed, is_gray);
    let other = standardised(window, posed, is_gray);
    let least = own.iter().flatten().copied().fold(0.0, f64::min);
    let most = own.iter().flatten().copied().fold(0.0, f64::max);
    let residual = |cell: usize| {
        let channels = own.iter().zip(&other).map(|(own, other)| (own[cell] - other[cell]).abs());
        (channels.fold(0.0, f64::max) / (most - least).max(f64::MIN_POSITIVE)).min(1.0) as f32
    };
    (0..cells).map(residual).collect()
}

/// Each channel of the packed `grid` about its mean, with a sum of squares of 1 over all. The
/// wildcards of `posed` are 0.
fn standardised(grid: &Grid<'_>, posed: &Masked, is_gray: bool) -> Vec<Vec<f64>> {
    let sample = |cell: usize, channel: usize| {
        let at = (cell * grid.channels()).wrapping_add_signed(grid.channel_offset(channel));
        grid.samples().get(at).map_or(0.0, Number::to_f64)
    };
    let colors = grid.color_channels();
    let value = |cell, channel| match is_gray && colors == 3 {
        true => 0.299 * sample(cell, 0) + 0.587 * sample(cell, 1) + 0.114 * sample(cell, 2),
        false => sample(cell, channel),
    };
    let cells = 0..grid.layout().len();
    let centered = |channel| {
        let cared = cells.clone().filter(|&cell| !posed.is_wildcard(cell));
        let mean =
            cared.map(|cell| value(cell, channel)).sum::<f64>() / posed.significant_cells() as f64;
        let offset = |cell| if posed.is_wildcard(cell) { 0.0 } else { value(cell, channel) - mean };
        Vec::from_iter(cells.clone().map(offset))
    };
    let mut channels = Vec::from_iter((0..if is_gray { 1 } else { colors }).map(centered));
    let norm = channels.iter().flatten().map(|value| value * value).sum::<f64>().sqrt();
    channels.iter_mut().flatten().for_each(|value| *value /= norm.max(f64::MIN_POSITIVE));
    channels
}
