//! What happens to a pattern or a text on the way.

use fastrand::Rng;
use gridmatch::Array;

use crate::Rgb;
use crate::scenes::plane;

/// Replaces `count` random cells, some perhaps twice, with what `change` makes of them.
pub fn speckle<T: Copy>(
    rng: &mut Rng,
    mut cells: Array<T>,
    count: usize,
    change: impl Fn(T) -> T,
) -> Array<T> {
    let slice = cells.as_mut_slice();
    for _ in 0..count {
        let index = rng.usize(..slice.len());
        slice[index] = change(slice[index]);
    }
    cells
}

/// Moves each channel by up to `reach`, more often by little, as lossy compression does.
pub fn jitter(rng: &mut Rng, picture: &Array<Rgb>, reach: i8) -> Array<Rgb> {
    let mut step = || (0..2).map(|_| rng.i8(-reach / 2..=reach / 2)).sum();
    picture.view().map(|pixel| pixel.map(|level| level.saturating_add_signed(step())))
}

/// Shifts `count` random rows one cell to the left.
pub fn slip_rows<T>(rng: &mut Rng, mut cells: Array<T>, count: usize) -> Array<T> {
    let (height, width) = (cells.shape()[0], cells.shape()[1]);
    for _ in 0..count {
        cells.as_mut_slice()[rng.usize(..height) * width..][..width].rotate_left(1);
    }
    cells
}

/// The array without its middle row.
pub fn lose_row<T: Copy>(cells: &Array<T>) -> Array<T> {
    let (height, width) = (cells.shape()[0], cells.shape()[1]);
    plane([height - 1, width], |y, x| {
        cells.as_slice()[(y + usize::from(y >= height / 2)) * width + x]
    })
}
