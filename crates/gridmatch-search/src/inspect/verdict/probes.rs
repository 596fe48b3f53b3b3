//! The cells on which a fit is made: mostly those on edges, where blur and shifts show.

use super::plane::{Plane, fold};

/// One probe in this many is placed anywhere, so that plain areas have a say.
const PLAIN_ONE_IN: usize = 8;

/// Cells are passed over this many at a time where no probe falls.
const STRETCH: usize = 64;

/// About `count` of the cells of `plane` whose `flags` are 1, in order. A cell can come twice.
pub(super) fn probes(plane: &Plane, flags: &Plane, count: usize) -> Vec<usize> {
    let cared = (0..flags.cells.len()).filter(|&cell| flags.cells[cell] > 0.0);
    let mut probes = Vec::from_iter(cared.take(count + 1));
    if probes.len() <= count {
        return probes;
    }
    probes.clear();
    // Each axis has its share, or a long border would take them all from a short word.
    let each = (count - count / PLAIN_ONE_IN) / plane.long_axes().count();
    for axis in plane.long_axes() {
        let steps = |before: f32, own: f32, after: f32| (own - before).abs() + (after - own).abs();
        draw(&plane.along(axis, 1, steps).zip(flags, |step, flag| step * flag), each, &mut probes);
    }
    draw(flags, count - probes.len(), &mut probes);
    probes.sort_unstable();
    probes
}

/// Adds one cell from each of `count` equal parts of the total of `weights`.
fn draw(weights: &Plane, count: usize, probes: &mut Vec<usize>) {
    let sum = |cells: &[f32]| f64::from(fold(cells, 0.0, |a, b| a + b));
    let part = weights.cells.chunks(STRETCH).map(sum).sum::<f64>() / count as f64;
    // The place within each part follows no period of the pattern.
    let target =
        |index: usize| (index as f64 + (index as f64 * std::f64::consts::SQRT_2).fract()) * part;
    let mut drawn = 0;
    let mut next = 0.0;
    let mut passed = 0.0;
    for (index, stretch) in weights.cells.chunks(STRETCH).enumerate() {
        let mut reached = passed;
        passed += sum(stretch);
        if passed <= next {
            continue;
        }
        for (cell, &weight) in stretch.iter().enumerate().filter(|(_, weight)| **weight > 0.0) {
            reached += f64::from(weight);
            while drawn < count && next < reached {
                probes.push(index * STRETCH + cell);
                drawn += 1;
                next = target(drawn);
            }
        }
    }
}
