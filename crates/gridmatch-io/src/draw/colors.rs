//! How cells look.

use gridmatch_core::{Grid, Meaning, Number, SampleType};

use super::sheet::normalizer;

/// The colour of the cell at a position. Numbers run from black at the least to white.
pub(super) fn colors(grid: Grid<'_>, symbolic: bool) -> impl Fn(&[usize]) -> [u8; 3] {
    let is_rgb = grid.color_channels() >= 3;
    let white = match grid.sample_type() {
        SampleType::U8 if grid.meaning() == Meaning::Colors || is_rgb => Some(255.0),
        SampleType::U16 if grid.meaning() == Meaning::Colors && is_rgb => Some(65535.0),
        _ => None,
    };
    let samples = grid.samples();
    let measured = if white.is_some() { 0 } else { samples.len() };
    let brightness =
        normalizer((0..measured).filter_map(move |i| samples.get(i)).map(Number::to_f64));
    move |position| {
        [0, 1, 2].map(|channel| {
            let sample = grid.get(position, if is_rgb { channel } else { 0 });
            let value = sample.map_or(0.0, Number::to_f64);
            if symbolic {
                // Characters and words have no order; tell them apart, with spaces white.
                return if value == 32.0 { 255 } else { 60 + (value.to_bits() % 163) as u8 };
            }
            (white.map_or_else(|| brightness(value), |white| value / white) * 255.0).round() as u8
        })
    }
}
