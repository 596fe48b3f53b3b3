//! Which cells of a pattern have a value that stands for "anything".

use crate::{Error, Grid, Number, Result, with_samples};

/// For each cell in row-major order, whether it has `value`.
///
/// The value is one number for all the channels but alpha, or a number for each, with or without
/// alpha. A colour also meets a grey, and passes over a second or fourth channel.
///
/// # Errors
///
/// [`Error::InvalidOption`] if `value` is none of these.
pub fn cells_equal_to(grid: &Grid<'_>, value: &[Number]) -> Result<Vec<bool>> {
    let (colors, channels) = (grid.color_channels(), grid.channels());
    let wanted: Vec<_> = match *value {
        [number] => (0..colors).map(|channel| (channel, number)).collect(),
        [_, _, _] if channels <= 2 => value.iter().map(|&number| (0, number)).collect(),
        _ if [colors, channels].contains(&value.len()) || (value.len(), channels) == (3, 4) => {
            value.iter().copied().enumerate().collect()
        }
        _ => {
            let reason = format!("it has {} channels and the pattern has {channels}", value.len());
            return Err(Error::invalid("wildcard", reason));
        }
    };
    Ok(cells_with(grid, &wanted))
}

/// For each cell in row-major order, whether these channels have these values.
pub fn cells_with(grid: &Grid<'_>, values: &[(usize, Number)]) -> Vec<bool> {
    let (width, stride) = grid.layout().row();
    let mut flags = vec![false; grid.layout().len()];
    with_samples!(grid.samples(), samples => {
        for (flags, row) in flags.chunks_exact_mut(width.max(1)).zip(grid.layout().row_offsets()) {
            for (column, flag) in flags.iter_mut().enumerate() {
                let cell = row.wrapping_add_signed(column as isize * stride);
                *flag = values.iter().all(|&(channel, value)| {
                    Number::from(samples[cell.wrapping_add_signed(grid.channel_offset(channel))]) == value
                });
            }
        }
    });
    flags
}
