//! The picture of a miss.

use gridmatch_core::{Array, Grid};

use super::colors::colors;
use super::labels::{caption, shortened};
use super::picture::{GAP_COLOR, Picture};
use super::sheet::Plane;

/// A small pattern is enlarged by a whole factor, up to this side.
const SHOWN_SIDE: usize = 192;

/// The colour of the cell at a position.
type Color<'a> = dyn Fn(&[usize]) -> [u8; 3] + 'a;

/// The pattern called `name`, the closest window, and their `difference` from 0 to 1, side by side.
/// Wildcards, where the difference is NaN, are left blank.
pub fn panels<'a>(
    name: &str,
    [pattern, window]: [Grid<'a>; 2],
    difference: &'a Array<f32>,
    symbolic: bool,
    trailing_axes: bool,
) -> Picture<'a> {
    let sheet = |shape: &[usize], color: Box<Color<'a>>| {
        let plane = Plane::new(shape, trailing_axes);
        plane.picture(plane.slices(&vec![0; shape.len()], shape), move |_, _, position| {
            color(position)
        })
    };
    let share = move |position: &[usize]| {
        let cell =
            position.iter().zip(difference.shape()).fold(0, |cell, (at, side)| cell * side + at);
        difference.as_slice()[cell]
    };
    let own_color = colors(pattern.clone(), symbolic);
    let own = sheet(
        pattern.shape(),
        Box::new(move |at| if share(at).is_nan() { GAP_COLOR } else { own_color(at) }),
    );
    let closest = sheet(window.shape(), Box::new(colors(window.clone(), symbolic)));
    let heat = sheet(difference.shape(), Box::new(move |at| glow(share(at))));
    let factor = (SHOWN_SIDE / own.height.max(own.width)).max(1);
    let titled = |title: &str, picture: Picture<'a>| {
        let title: Picture<'a> = caption(title);
        title.above(picture.enlarged(factor))
    };
    titled(&shortened(name), own)
        .beside(titled("closest", closest))
        .beside(titled("difference", heat))
}

/// From black through red and yellow to white.
fn glow(share: f32) -> [u8; 3] {
    if share.is_nan() {
        return GAP_COLOR;
    }
    [0.0, 1.0, 2.0].map(|channel| ((3.0 * share - channel).clamp(0.0, 1.0) * 255.0) as u8)
}
