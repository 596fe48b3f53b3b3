//! An enlarged pattern, by Keys' cubic convolution along one axis after another.
//!
//! A denser screen draws smooth edges, which repeated cells do not have.

use gridmatch_core::cells::difference;
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, GridBuf, Number, Result, Sample, with_samples};

use super::masked::Masked;

/// The bytes for each new cell, of one channel before and after a pass.
pub(super) const CUBIC_BYTES: usize = 2 * size_of::<f64>();

/// Values are held in quarters, so that no difference or overshoot overflows.
const UNIT: f64 = 4.0;

/// Where a new cell comes from, along one axis.
struct Source {
    /// The first and last old cell that it covers.
    covered: [usize; 2],
    /// The four old cells around it, and their weights.
    taps: [(usize, f64); 4],
}

impl Source {
    fn of(at: usize, old: usize, new: usize) -> Self {
        let place = (at as f64 + 0.5) * old as f64 / new as f64 - 0.5;
        let t = place - place.floor();
        let weights = [
            ((-0.5 * t + 1.0) * t - 0.5) * t,
            (1.5 * t - 2.5) * t * t + 1.0,
            ((-1.5 * t + 2.0) * t + 0.5) * t,
            (0.5 * t - 0.5) * t * t,
        ];
        let cell = |tap: usize| ((place.floor() - 1.0 + tap as f64) as usize).min(old - 1);
        let (at, old, new) = (at as u64, old as u64, new as u64);
        Self {
            covered: [at * old / new, ((at + 1) * old - 1) / new].map(|cell| cell as usize),
            taps: std::array::from_fn(|tap| (cell(tap), weights[tap])),
        }
    }

    /// NaN stands for a wildcard. One that is covered spreads, and one further off is left out.
    #[inline(always)]
    fn value(&self, old: impl Fn(usize) -> f64) -> f64 {
        let [first, last] = self.covered.map(&old);
        // Taken from the first, so that equal values stay as they are.
        let change = |&(cell, weight): &(usize, f64)| match old(cell) {
            value if value.is_nan() => 0.0,
            value => weight * (value - first),
        };
        if last.is_nan() { last } else { first + self.taps.iter().map(change).sum::<f64>() }
    }
}

/// `masked` in the shape `new`, which is no smaller along any axis.
pub(super) fn enlarged(masked: &Masked, new: &[usize]) -> Result<Masked> {
    let grid = masked.cells.grid();
    let channels = grid.channels();
    let mut flags = Vec::new();
    let first = (0..grid.layout().len()).find(|&cell| !masked.is_wildcard(cell)).unwrap_or(0);
    let samples = with_samples!(grid.samples(), samples => {
        let mut enlarged = vec![samples[0]; coords::volume(new) * channels];
        for channel in 0..channels {
            // An `f64` does not hold every integer, but does hold the differences of close ones.
            let origin = match samples[first * channels + channel].to_number() {
                Number::Int(value) => value,
                _ => 0,
            };
            let value = |cell: usize| match masked.is_wildcard(cell) {
                true => f64::NAN,
                false => difference(samples[cell * channels + channel].to_number(), Number::Int(origin), UNIT),
            };
            let values = stretched((0..grid.layout().len()).map(value).collect(), grid.shape(), new);
            for (cell, &value) in enlarged.chunks_exact_mut(channels).zip(&values) {
                cell[channel] = sample(value, origin);
            }
            if channel == 0 && masked.wildcards.is_some() {
                flags = values.iter().map(|value| value.is_nan()).collect();
            }
        }
        Sample::erase_vec(enlarged)
    });
    let wildcards = masked.wildcards.as_ref().map(|_| Array::new(flags, new)).transpose()?;
    Ok(Masked { cells: GridBuf::packed_like(&grid, samples, new)?, wildcards })
}

/// The sample nearest to `value` units from `origin`. It is finite.
#[inline(always)]
fn sample<T: Sample>(value: f64, origin: i128) -> T {
    let value = if value.is_nan() { 0.0 } else { value * UNIT };
    let most = if size_of::<T>() == 4 { f32::MAX.into() } else { f64::MAX };
    T::nearest(match T::TYPE.is_float() {
        true => Number::Float(value.clamp(-most, most)),
        false if size_of::<T>() < 8 => {
            Number::Int(origin + i128::from((value + 0.5).floor() as i64))
        }
        false => Number::Int(origin + (value + 0.5).floor() as i128),
    })
}

/// One channel, from the shape `old` to the shape `new`.
fn stretched(mut values: Vec<f64>, old: &[usize], new: &[usize]) -> Vec<f64> {
    let mut shape = Coords::from_slice(old);
    for axis in (0..old.len()).rev().filter(|&axis| old[axis] != new[axis]) {
        let sources = Vec::from_iter((0..new[axis]).map(|at| Source::of(at, old[axis], new[axis])));
        let step = coords::volume(&shape[axis + 1..]);
        shape[axis] = new[axis];
        let mut longer = Vec::with_capacity(coords::volume(&shape));
        for block in values.chunks_exact(old[axis] * step) {
            for source in &sources {
                longer.extend((0..step).map(|at| source.value(|cell| block[cell * step + at])));
            }
        }
        values = longer;
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_is_kept_away_from_the_ends() {
        let doubled = stretched(vec![0.0, 1.0, 4.0, 9.0, 16.0], &[5], &[10]);
        assert_eq!(doubled[3..7], [1.25, 1.75, 2.25, 2.75].map(|x| x * x));
    }

    #[test]
    fn a_wildcard_spreads_only_to_the_cells_that_cover_it() {
        let doubled = stretched(vec![7.0, f64::NAN, 7.0], &[3], &[6]);
        let values =
            Vec::from_iter(doubled.iter().map(|&value| (!value.is_nan()).then_some(value)));
        assert_eq!(values, [Some(7.0), Some(7.0), None, None, Some(7.0), Some(7.0)]);
    }
}
