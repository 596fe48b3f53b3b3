//! `--map` as a picture.

use std::path::Path;

use gridmatch::{Grid, Number};
use gridmatch_io::draw::{Plane, normalizer};

use crate::failure::Failure;

/// From the best place to the worst. Each is darker than the last, so grey prints read too.
const RAMP: [[u8; 3]; 5] =
    [[255, 255, 220], [250, 170, 30], [200, 55, 75], [90, 20, 110], [0, 0, 10]];
const NO_END: [u8; 3] = [96, 96, 96];

/// What a map holds.
#[derive(Clone, Copy)]
pub enum Shown {
    /// With −1 for no end.
    Distances,
    /// With NaN for none.
    Scores,
}

/// Draws every slice of `map`.
pub fn write_heat_map(
    path: &Path,
    map: &Grid<'_>,
    shown: Shown,
    trailing_axes: bool,
) -> Result<(), Failure> {
    let (shape, samples) = (map.shape(), map.samples());
    let distance = |sample: Option<Number>| {
        let value = sample?.to_f64();
        let distance = match shown {
            Shown::Distances => value,
            Shown::Scores => 1.0 - value,
        };
        (distance >= 0.0).then_some(distance)
    };
    let remoteness = normalizer((0..samples.len()).filter_map(|i| distance(samples.get(i))));
    let plane = Plane::new(shape, trailing_axes);
    let picture = plane.picture(plane.slices(&vec![0; shape.len()], shape), |_, _, position| {
        distance(map.get(position, 0)).map_or(NO_END, |distance| ramp(remoteness(distance)))
    });
    Ok(picture.write(path)?)
}

fn ramp(fraction: f64) -> [u8; 3] {
    let place = fraction * (RAMP.len() - 1) as f64;
    let stop = (place as usize).min(RAMP.len() - 2);
    [0, 1, 2].map(|channel| {
        let (from, to) = (f64::from(RAMP[stop][channel]), f64::from(RAMP[stop + 1][channel]));
        (from + (to - from) * (place - stop as f64)).round() as u8
    })
}
