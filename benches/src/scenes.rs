//! Texts to search, and crops of them to search for.

use std::path::Path;

use fastrand::Rng;
use gridmatch::{Array, Sample};

use crate::Rgb;

/// An array whose cells are `cell` of their row-major index.
pub fn array<T>(shape: &[usize], cell: impl FnMut(usize) -> T) -> Array<T> {
    Array::new((0..shape.iter().product()).map(cell).collect(), shape).expect("a valid shape")
}

/// An array of two axes whose cells are `cell` of their row and column.
pub fn plane<T>([height, width]: [usize; 2], mut cell: impl FnMut(usize, usize) -> T) -> Array<T> {
    array(&[height, width], |index| cell(index / width, index % width))
}

/// Uniform symbols below `alphabet`.
pub fn noise(rng: &mut Rng, shape: &[usize], alphabet: usize) -> Array<u8> {
    array(shape, |_| rng.usize(..alphabet) as u8)
}

/// A page of this project's rustdoc, 1920×1080.
pub fn screen_1080p() -> Array<Rgb> {
    load("../docs/samples/screen.png")
}

/// A page of this project's rustdoc at twice the density, 3840×2160.
pub fn screen_4k() -> Array<Rgb> {
    load("data/screen-4k.png")
}

fn load(path: &str) -> Array<Rgb> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    let picture = gridmatch_io::Reader::new()
        .open(path)
        .and_then(|source| source.read())
        .expect("a picture of the project's own");
    let grid = picture.grid();
    let samples = u8::recover(grid.samples()).expect("8 bits a channel");
    array(grid.shape(), |cell| [0, 1, 2].map(|channel| samples[cell * grid.channels() + channel]))
}

/// `screen` in light on dark.
pub fn dark(screen: &Array<Rgb>) -> Array<Rgb> {
    screen.view().map(|pixel| pixel.map(|level| (225 - u32::from(level) * 190 / 255) as u8))
}

/// A photo, with the left half of `screen` as a window on it.
pub fn wallpaper(rng: &mut Rng, screen: &Array<Rgb>) -> Array<Rgb> {
    let (height, width) = (screen.shape()[0], screen.shape()[1]);
    let photo = photo(rng, [height, width]);
    let is_window = |index: usize| index % width < width / 2 && index / width < height / 2;
    array(screen.shape(), |index| if is_window(index) { screen } else { &photo }.as_slice()[index])
}

/// Smooth random values about 0, with detail at every scale from `largest` cells down to 2.
fn clouds(rng: &mut Rng, [height, width]: [usize; 2], largest: usize) -> Vec<f32> {
    let mut values = vec![0.0; height * width];
    for scale in (1..=largest.ilog2()).map(|octave| 1usize << octave) {
        let columns = width / scale + 2;
        let strength = (scale as f32 / largest as f32).sqrt();
        let lattice: Vec<_> =
            (0..(height / scale + 2) * columns).map(|_| (rng.f32() - 0.5) * strength).collect();
        for (index, value) in values.iter_mut().enumerate() {
            let (y, x) = (index / width, index % width);
            let mix = |a: f32, b: f32, at: usize| a + (b - a) * (at % scale) as f32 / scale as f32;
            let along = |row: usize| {
                mix(lattice[row * columns + x / scale], lattice[row * columns + x / scale + 1], x)
            };
            *value += mix(along(y / scale), along(y / scale + 1), y);
        }
    }
    values
}

/// A stand-in for a photo: textured brightness, and tints that change slowly.
pub fn photo(rng: &mut Rng, shape: [usize; 2]) -> Array<Rgb> {
    let [light, red, blue] = [128, 256, 256].map(|largest| clouds(rng, shape, largest));
    array(&shape, |cell| {
        [red[cell], 0.0, blue[cell]].map(|tint| (128.0 + 170.0 * light[cell] + 90.0 * tint) as u8)
    })
}

/// A black-and-white page of 3408×2320: the lettering of `screen`, repeated, with ragged edges.
pub fn scan(rng: &mut Rng, screen: &Array<Rgb>) -> Array<u8> {
    let (height, width) = (screen.shape()[0], screen.shape()[1]);
    plane([3408, 2320], |y, x| {
        let level = screen.as_slice()[y % height * width + x % (width / 2)][1];
        if level < 100 + rng.u8(..80) { 0 } else { 255 }
    })
}

/// A stand-in for a brain scan of 197×233×189: texture inside an ellipsoid, and 0 outside.
pub fn volume(rng: &mut Rng) -> Array<u8> {
    let shape = [197, 233, 189];
    let [across, along] =
        [[shape[0], shape[1]], [shape[1], shape[2]]].map(|shape| clouds(rng, shape, 32));
    array(&shape, |cell| {
        let at = [cell / shape[2] / shape[1], cell / shape[2] % shape[1], cell % shape[2]];
        let radius: f32 = at
            .iter()
            .zip(shape)
            .map(|(&at, side)| (2.6 * (at as f32 / side as f32 - 0.5)).powi(2))
            .sum();
        let level = 160.0 + 90.0 * (across[cell / shape[2]] + along[cell % along.len()]);
        if radius < 1.0 { level as u8 } else { 0 }
    })
}

/// The box of `shape` at `start`.
pub fn crop<T: Clone>(text: &Array<T>, start: &[usize], shape: &[usize]) -> Array<T> {
    let ranges: Vec<_> =
        start.iter().zip(shape).map(|(&start, side)| start..start + side).collect();
    text.view().crop(&ranges).expect("a box inside the text").map(T::clone)
}

/// The start of a random box of `shape` with something in it: one cell in `share` or more differs
/// from the cell before it, along the rows and across them.
pub fn busy_place<T: Clone + PartialEq>(
    rng: &mut Rng,
    text: &Array<T>,
    shape: &[usize],
    share: usize,
) -> Vec<usize> {
    let random = |_| {
        text.shape()
            .iter()
            .zip(shape)
            .map(|(room, side)| rng.usize(..=room - side))
            .collect::<Vec<_>>()
    };
    let is_busy = |start: &Vec<usize>| {
        let cells = crop(text, start, shape).into_vec();
        let changes = |step: usize| {
            cells.iter().zip(&cells[step % cells.len()..]).filter(|(a, b)| a != b).count()
        };
        let across = if shape.len() > 1 { shape[shape.len() - 1] } else { 1 };
        changes(1).min(changes(across)) * share >= cells.len()
    };
    (0..100_000).map(random).find(is_busy).expect("a text that is not flat")
}

/// The box at a [`busy_place`].
pub fn busy_crop<T: Clone + PartialEq>(
    rng: &mut Rng,
    text: &Array<T>,
    shape: &[usize],
    share: usize,
) -> Array<T> {
    crop(text, &busy_place(rng, text, shape, share), shape)
}
