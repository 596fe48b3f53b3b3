//! The pictures of the tail, and the drawing of a random search in them.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use gridmatch::Array;
use gridmatch_bench::correlation::Text;
use gridmatch_bench::scenes::{self, crop};

use super::families::{Family, SHORTEST_SIDE};
use crate::corpus::Case;
use crate::pictures::{self, Folder};

const PICTURES: [&str; 3] = ["screen-1080p", "photo", "scan"];

/// The least share of a crop that differs from its commonest cell.
const INK: f64 = 0.15;

/// The crops that are tried before another side is drawn.
const CROPS_PER_SIDE: usize = 1000;

pub struct Picture {
    name: &'static str,
    upright: Text,
    /// It lacks the crops, but has the same kind of content.
    upside_down: Text,
}

pub struct Search<'a> {
    pub case: Case,
    pub pattern: Array<u8>,
    pub text: &'a Text,
    /// Where the pattern starts in the text, if it was cut from it.
    pub source: Option<Vec<usize>>,
}

/// Writes the pictures of `corpus`, or our own, into `folder`, each way up.
pub fn write_pictures(corpus: Option<&Path>, folder: &Folder<'_>) -> Result<Vec<Picture>> {
    if corpus.is_none() {
        let rng = &mut Rng::with_seed(1);
        folder.color(PICTURES[0], &scenes::screen_1080p())?;
        folder.color(PICTURES[1], &scenes::photo(rng, [512, 768]))?;
        folder.bytes(PICTURES[2], &scenes::scan(rng, &scenes::screen_4k()))?;
    }
    let write = |name: &'static str| {
        let read = pictures::read(&corpus.unwrap_or(folder.0).join(format!("{name}.png")))?;
        let (height, width) = (read.shape()[0], read.shape()[1]);
        let colors = if read.shape()[2] < 3 { 1 } else { 3 };
        let upright = crop(&read, &[0; 3], &[height, width, colors]);
        let turned = upright.as_slice().rchunks(colors).flatten().copied().collect();
        let upside_down = Array::new(turned, upright.shape())?;
        folder.bytes(name, &upright)?;
        folder.bytes(&format!("{name}-upside-down"), &upside_down)?;
        Ok(Picture { name, upright: Text::new(upright), upside_down: Text::new(upside_down) })
    };
    PICTURES.into_iter().map(write).collect()
}

/// Draws a search, and writes its pattern into `folder` under `name`.
pub fn search<'a>(
    rng: &mut Rng,
    family: &Family,
    pictures: &'a [Picture],
    folder: &Folder<'_>,
    name: &str,
) -> Result<Search<'a>> {
    let picture = &pictures[rng.usize(..pictures.len())];
    let options = family.options[rng.usize(..family.options.len())];
    let (is_present, samples) = (rng.bool(), picture.upright.samples());
    let shape = samples.shape();
    let longest = family.longest_side.min(shape[0]).min(shape[1]);
    ensure!(longest >= SHORTEST_SIDE, "{} is too small", picture.name);
    let mut side = 0;
    let cut = |attempt| {
        // A sparse page may have no large crop with ink enough.
        if attempt % CROPS_PER_SIDE == 0 {
            side = rng.usize(SHORTEST_SIDE..=longest);
        }
        let start = vec![rng.usize(..=shape[0] - side), rng.usize(..=shape[1] - side)];
        (crop(samples, &[start[0], start[1], 0], &[side, side, shape[2]]), start)
    };
    let (pattern, start) = (0..50 * CROPS_PER_SIDE)
        .map(cut)
        .find(|(pattern, _)| ink(pattern) >= INK)
        .with_context(|| format!("{} has too little ink for any crop", picture.name))?;
    folder.bytes(name, &pattern)?;

    let (text, suffix) =
        if is_present { (&picture.upright, "") } else { (&picture.upside_down, "-upside-down") };
    let line = format!("find {name}.png {}{suffix}.png {options}", picture.name);
    let args = line.split_whitespace().map(String::from).collect();
    let case = Case { name: "tail".into(), args, ..Case::default() };
    Ok(Search { case, pattern, text, source: is_present.then_some(start) })
}

fn ink(pattern: &Array<u8>) -> f64 {
    let cells = pattern.as_slice().chunks_exact(pattern.shape()[2]);
    let (total, mut counts) = (cells.len(), HashMap::new());
    cells.for_each(|cell| *counts.entry(cell).or_insert(0) += 1);
    1.0 - f64::from(counts.into_values().max().unwrap_or(0)) / total as f64
}
