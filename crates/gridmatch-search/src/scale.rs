//! A pattern at another size, by area averages.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, GridBuf, Meaning, Number, Result, Sample, with_samples};

use crate::pattern::Figure;

/// `figure` at `scale` times its size, once `check` has accepted the new shape.
pub(crate) fn scaled(
    figure: Figure,
    scale: f64,
    check: impl Fn(&[usize]) -> Result<()>,
) -> Result<Figure> {
    let grid = figure.cells.grid();
    let old = grid.shape();
    // The leading axes of a picture are pages or frames.
    let fixed = if grid.meaning() == Meaning::Colors { old.len().saturating_sub(2) } else { 0 };
    let side = |(axis, &side): (usize, &usize)| {
        if axis < fixed { side } else { ((side as f64 * scale).round() as usize).max(1) }
    };
    let new: Coords = old.iter().enumerate().map(side).collect();
    if *new == *old {
        drop(grid);
        return Ok(figure);
    }
    check(&new)?;

    let channels = grid.channels();
    let mut flags = Vec::new();
    let samples = with_samples!(grid.samples(), samples => {
        let mut averages = Vec::new();
        for cell in coords::positions(&new) {
            let sources = sources(&cell, old, &new);
            averages.extend((0..channels).map(|channel| average(&sources, |cell| samples[cell * channels + channel])));
            flags.extend(figure.wildcards.as_ref().map(|old| sources.iter().any(|&(cell, _)| old.as_slice()[cell])));
        }
        Sample::erase_vec(averages)
    });
    let wildcards = figure.wildcards.as_ref().map(|_| Array::new(flags, &new)).transpose()?;
    Ok(Figure { cells: GridBuf::packed_like(&grid, samples, &new)?, wildcards })
}

/// The old cells under a new one, each with the area that they share.
///
/// Along an axis, an old cell is `new` units long and a new cell is `old` units long.
fn sources(cell: &[usize], old: &[usize], new: &[usize]) -> Vec<(usize, u64)> {
    let mut sources = vec![(0, 1)];
    for ((&at, &old), &new) in cell.iter().zip(old).zip(new) {
        let (old_side, old, new) = (old, old as u64, new as u64);
        let (from, to) = (at as u64 * old, (at as u64 + 1) * old);
        let shared =
            |index: u64| (index as usize, to.min((index + 1) * new) - from.max(index * new));
        let along = (from / new..to.div_ceil(new)).map(shared);
        let extend = |&(cell, area): &(usize, u64)| {
            along.clone().map(move |(index, length)| (cell * old_side + index, area * length))
        };
        sources = sources.iter().flat_map(extend).collect();
    }
    sources
}

/// The weighted mean. For integers it is exact, and halves round up.
fn average<T: Sample>(sources: &[(usize, u64)], sample: impl Fn(usize) -> T) -> T {
    let first = sample(sources[0].0);
    if sources.iter().all(|&(cell, _)| sample(cell) == first) {
        return first;
    }
    let total: u64 = sources.iter().map(|(_, area)| area).sum();
    let (mut whole, mut real) = (0i128, 0.0);
    for &(cell, area) in sources {
        match sample(cell).to_number() {
            Number::Int(value) => whole += value * i128::from(area),
            value => real += value.to_f64() * (area as f64 / total as f64),
        }
    }
    T::nearest(match first.to_number() {
        Number::Int(_) => {
            Number::Int((2 * whole + i128::from(total)).div_euclid(2 * i128::from(total)))
        }
        _ => Number::Float(real),
    })
}
