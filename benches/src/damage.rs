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

/// A pattern of `shape` that matches `picture` about `center` once it is turned clockwise by
/// `degrees` and enlarged by `scale`.
pub fn unposed(
    picture: &Array<Rgb>,
    center: [f64; 2],
    shape: [usize; 2],
    degrees: f64,
    scale: f64,
) -> Array<Rgb> {
    /// A cell is the mean of this many points along each axis.
    const POINTS: usize = 8;
    let (sin, cos) = degrees.to_radians().sin_cos();
    let offset = |cell: usize, point: usize, side: usize| {
        scale * (cell as f64 + (point as f64 + 0.5) / POINTS as f64 - side as f64 / 2.0)
    };
    plane(shape, |y, x| {
        let points: [Rgb; POINTS * POINTS] = std::array::from_fn(|point| {
            let down = offset(y, point / POINTS, shape[0]);
            let right = offset(x, point % POINTS, shape[1]);
            let row = (center[0] + right * sin + down * cos) as usize;
            let column = (center[1] + right * cos - down * sin) as usize;
            picture.as_slice()[row * picture.shape()[1] + column]
        });
        [0, 1, 2].map(|channel| {
            let sum: usize = points.iter().map(|pixel| usize::from(pixel[channel])).sum();
            ((sum + points.len() / 2) / points.len()) as u8
        })
    })
}

/// The array without its middle row.
pub fn lose_row<T: Copy>(cells: &Array<T>) -> Array<T> {
    let (height, width) = (cells.shape()[0], cells.shape()[1]);
    plane([height - 1, width], |y, x| {
        cells.as_slice()[(y + usize::from(y >= height / 2)) * width + x]
    })
}
