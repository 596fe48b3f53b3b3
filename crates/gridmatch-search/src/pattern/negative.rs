//! A pattern with light and dark swapped.

use gridmatch_core::cells::opaque;
use gridmatch_core::{GridBuf, Meaning, Number, Result, Sample, with_samples};

use super::masked::Masked;

/// The negative of `masked`. Its alpha and its wildcards stay.
pub(super) fn negative(masked: &Masked) -> Result<Masked> {
    let grid = masked.cells.grid();
    let sample_type = grid.sample_type();
    // The sum of a value and its negative. It maps the range of an integer type onto itself.
    let sum = match (grid.meaning(), opaque(sample_type)) {
        (Meaning::Booleans, _) => 1,
        (meaning, Number::Float(_)) => i128::from(meaning == Meaning::Colors),
        (_, Number::Int(most)) if !sample_type.is_signed() => most,
        _ => -1,
    };
    let samples = with_samples!(grid.samples(), samples => {
        let mut swapped = samples.to_vec();
        for cell in swapped.chunks_exact_mut(grid.channels()) {
            for sample in &mut cell[..grid.color_channels()] {
                *sample = Sample::nearest(match sample.to_number() {
                    Number::Int(value) => Number::Int(sum - value),
                    value => Number::Float(sum as f64 - value.to_f64()),
                });
            }
        }
        Sample::erase_vec(swapped)
    });
    let cells = GridBuf::packed_like(&grid, samples, grid.shape())?;
    Ok(Masked { cells, wildcards: masked.wildcards.clone() })
}
