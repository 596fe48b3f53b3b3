//! A pattern at another size, by area averages.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, GridBuf, Meaning, Number, Result, Sample, with_samples};

use super::masked::Masked;

/// The shape of `masked` at `scale` times its size.
pub(super) fn scaled_shape(masked: &Masked, scale: f64) -> Coords {
    let grid = masked.cells.grid();
    // The leading axes of a picture are pages or frames.
    let fixed = if grid.meaning() == Meaning::Colors { grid.ndim().saturating_sub(2) } else { 0 };
    let side = |(axis, &side): (usize, &usize)| {
        if axis < fixed { side } else { ((side as f64 * scale).round() as usize).max(1) }
    };
    grid.shape().iter().enumerate().map(side).collect()
}

/// `masked` in the shape `new`.
pub(super) fn scaled(masked: &Masked, new: &[usize]) -> Result<Masked> {
    let grid = masked.cells.grid();
    let (old, channels, last) = (grid.shape(), grid.channels(), new.len() - 1);
    let along: Vec<Vec<_>> = (0..=last)
        .map(|axis| (0..new[axis]).map(|at| shares(at, old[axis], new[axis])).collect())
        .collect();
    let (mut flags, mut sources) = (Vec::new(), Vec::new());
    let samples = with_samples!(grid.samples(), samples => {
        let mut averages = Vec::with_capacity(coords::volume(new) * channels);
        for row in coords::positions(&new[..last]) {
            let rows = (0..last).fold(vec![(0, 1)], |rows, axis| {
                let mut deeper = Vec::new();
                cross(&rows, &along[axis][row[axis]], old[axis], &mut deeper);
                deeper
            });
            for columns in &along[last] {
                cross(&rows, columns, old[last], &mut sources);
                for channel in 0..channels {
                    averages.push(average(&sources, |cell| samples[cell * channels + channel]));
                }
                flags.extend(masked.wildcards.as_ref().map(|old| sources.iter().any(|&(cell, _)| old.as_slice()[cell])));
            }
        }
        Sample::erase_vec(averages)
    });
    let wildcards = masked.wildcards.as_ref().map(|_| Array::new(flags, new)).transpose()?;
    Ok(Masked { cells: GridBuf::packed_like(&grid, samples, new)?, wildcards })
}

/// Along one axis, the old cells under the new cell `at`, each with the length that they share.
///
/// An old cell is `new` units long and a new cell is `old` units long.
fn shares(at: usize, old: usize, new: usize) -> Vec<(usize, u64)> {
    let (old, new) = (old as u64, new as u64);
    let (from, to) = (at as u64 * old, (at as u64 + 1) * old);
    let shared = |index: u64| (index as usize, to.min((index + 1) * new) - from.max(index * new));
    (from / new..to.div_ceil(new)).map(shared).collect()
}

/// Makes `sources` the cells of `outer` with those along one more axis, which is `side` long.
fn cross(
    outer: &[(usize, u64)],
    along: &[(usize, u64)],
    side: usize,
    sources: &mut Vec<(usize, u64)>,
) {
    sources.clear();
    for &(cell, area) in outer {
        sources.extend(along.iter().map(|&(index, length)| (cell * side + index, area * length)));
    }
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
            let raised = 2 * whole + i128::from(total);
            // A 128-bit division is a function call, and no picture needs one.
            let wide = |_| raised.div_euclid(2 * i128::from(total));
            Number::Int(
                u64::try_from(raised).map_or_else(wide, |raised| (raised / (2 * total)).into()),
            )
        }
        _ => Number::Float(real),
    })
}
