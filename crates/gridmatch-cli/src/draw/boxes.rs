//! `--annotate`: the text, with a box around each match.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use gridmatch::{Grid, Match, Meaning, Number, SampleType};
use gridmatch_io::Document;

use super::sheet::{Plane, normalizer};
use crate::failure::Failure;

/// A box is a bright line in a dark one, so that one of them shows on any background. Where boxes
/// cross, the greater ink wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Ink {
    None,
    Dark,
    Bright,
}

pub struct Boxes {
    plane: Plane,
    /// The ink on each slice that holds a match.
    slices: BTreeMap<Vec<usize>, Vec<Ink>>,
}

impl Boxes {
    pub fn new(shape: &[usize], trailing_axes: bool) -> Self {
        Self { plane: Plane::new(shape, trailing_axes), slices: BTreeMap::new() }
    }

    pub fn add(&mut self, found: &Match) {
        let Plane { height, width, .. } = self.plane;
        let [rows, columns] = self.plane.rectangle(found.start(), found.end());
        // Lines must survive shrinking a large picture to fit a screen.
        let unit = 1 + height.max(width).min(2 * height.min(width)) / 1500;
        for slice in self.plane.slices(found.start(), found.end()) {
            let inks = self.slices.entry(slice).or_insert_with(|| vec![Ink::None; height * width]);
            let corners = found.corners().filter(|_| found.transform().degrees() % 90.0 != 0.0);
            if let Some(corners) = corners {
                draw_turned(inks, [height, width], corners, [&rows, &columns], unit);
                continue;
            }
            for ring in 1..=3 * unit {
                let ink = if ring <= 2 * unit { Ink::Bright } else { Ink::Dark };
                let [top, bottom] = widened(&rows, ring, 3 * unit, height);
                let [left, right] = widened(&columns, ring, 3 * unit, width);
                let level = (left..=right).flat_map(|x| [(top, x), (bottom, x)]);
                for (y, x) in level.chain((top..=bottom).flat_map(|y| [(y, left), (y, right)])) {
                    inks[y * width + x] = ink.max(inks[y * width + x]);
                }
            }
        }
    }

    /// Writes the slices that hold matches, or the first if none does.
    pub fn write(self, path: &Path, text: &Document) -> Result<(), Failure> {
        let (mut slices, inks): (Vec<_>, Vec<_>) = self.slices.into_iter().unzip();
        if slices.is_empty() {
            slices.push(vec![0; text.shape().len()]);
        }
        let color = colors(text.grid(), text.is_symbolic());
        self.plane.write(path, &slices, |slice, cell, position| {
            match inks.get(slice).map_or(Ink::None, |inks| inks[cell]) {
                Ink::None => color(position),
                Ink::Dark => [0, 0, 0],
                Ink::Bright => [255, 0, 255],
            }
        })
    }
}

/// Draws the rings around a turned rectangle, whose bounding box has these `ranges`.
fn draw_turned(
    inks: &mut [Ink],
    shape: [usize; 2],
    corners: [[f64; 2]; 4],
    ranges: [&Range<usize>; 2],
    unit: usize,
) {
    let [first, right, last, below] = corners;
    let middle = [0, 1].map(|axis| first[axis].midpoint(last[axis]));
    // How far a cell's middle is outside the two sides that face along the edge to `corner`.
    let outside = |corner: [f64; 2], y: usize, x: usize| {
        let edge = [corner[0] - first[0], corner[1] - first[1]];
        let length = edge[0].hypot(edge[1]);
        let along = (y as f64 + 0.5 - middle[0]) * edge[0] + (x as f64 + 0.5 - middle[1]) * edge[1];
        along.abs() / length - length / 2.0
    };
    // A corner of the outer ring is √2 times three units away.
    let near = |axis: usize| {
        ranges[axis].start.saturating_sub(5 * unit)..shape[axis].min(ranges[axis].end + 5 * unit)
    };
    for (y, x) in near(0).flat_map(|y| near(1).map(move |x| (y, x))) {
        let ink = match outside(right, y, x).max(outside(below, y, x)) / unit as f64 {
            0.0..2.0 => Ink::Bright,
            2.0..3.0 => Ink::Dark,
            _ => Ink::None,
        };
        inks[y * shape[1] + x] = ink.max(inks[y * shape[1] + x]);
    }
}

/// The two lines that are `ring` cells outside `range`. At the edge, the `rings` move inside.
fn widened(range: &Range<usize>, ring: usize, rings: usize, side: usize) -> [usize; 2] {
    let first = range.start.saturating_sub(rings) + (rings - ring);
    let last = (range.end - 1 + rings).min(side - 1).saturating_sub(rings - ring);
    [first.min(range.end - 1), last.max(range.start)]
}

/// The colour of the cell at a position. Numbers run from black at the least to white.
fn colors(grid: Grid<'_>, symbolic: bool) -> impl Fn(&[usize]) -> [u8; 3] {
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
