//! The text, with a box around each match, and its pattern's name and score.

use std::collections::BTreeMap;
use std::ops::Range;

use gridmatch_core::{Grid, Match};

use super::colors::colors;
use super::labels::Labels;
use super::picture::Picture;
use super::sheet::Plane;

/// A box is a bright line in a dark one, so that one of them shows on any background. Where boxes
/// cross, the greater ink wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ink {
    None,
    Dark,
    Bright,
    Paper,
    Letter,
}

/// What is drawn of a match.
#[derive(Clone, Copy, Debug)]
pub struct Mark<'a> {
    /// The near corner of its box, which must lie in the text.
    pub start: &'a [usize],
    /// The far one.
    pub end: &'a [usize],
    /// Its corners, unless it is upright or at a quarter turn.
    pub turned: Option<[[f64; 2]; 4]>,
    /// Its pattern's name.
    pub name: &'a str,
    /// Its score.
    pub score: f64,
}

impl<'a> Mark<'a> {
    /// That of a match of the pattern called `name`.
    pub fn new(found: &'a Match, name: &'a str) -> Self {
        let turned = found.corners().filter(|_| found.transform().degrees() % 90.0 != 0.0);
        Self { start: found.start(), end: found.end(), turned, name, score: found.score() }
    }
}

/// The boxes on one text.
#[derive(Debug)]
pub struct Boxes {
    plane: Plane,
    labels: Labels,
    /// The ink on each slice that holds a match.
    slices: BTreeMap<Vec<usize>, Vec<Ink>>,
}

impl Boxes {
    /// None yet, on a text of `shape`.
    pub fn new(shape: &[usize], trailing_axes: bool) -> Self {
        Self {
            plane: Plane::new(shape, trailing_axes),
            labels: Labels::default(),
            slices: BTreeMap::new(),
        }
    }

    /// Lines and letters must survive shrinking a large picture to fit a screen.
    fn unit(&self) -> usize {
        let Plane { height, width, .. } = self.plane;
        1 + height.max(width).min(2 * height.min(width)) / 1500
    }

    /// Draws one more.
    pub fn add(&mut self, mark: Mark<'_>) {
        let Plane { height, width, .. } = self.plane;
        let [rows, columns] = self.plane.rectangle(mark.start, mark.end);
        let unit = self.unit();
        for slice in self.plane.slices(mark.start, mark.end) {
            self.labels.add(&slice, &rows, columns.start, mark.name, mark.score);
            let inks = self.slices.entry(slice).or_insert_with(|| vec![Ink::None; height * width]);
            if let Some(corners) = mark.turned {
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

    /// The slices of `text` that hold matches, or the first if none does. Its cells are `symbolic` if
    /// they are characters or words.
    pub fn on(mut self, text: Grid<'_>, symbolic: bool) -> Picture<'_> {
        let Plane { height, width, .. } = self.plane;
        let unit = self.unit();
        self.labels.draw([height, width], unit, |slice, cell, is_letter| {
            if let Some(inks) = self.slices.get_mut(slice) {
                inks[cell] = if is_letter { Ink::Letter } else { Ink::Paper };
            }
        });
        let (mut slices, inks): (Vec<_>, Vec<_>) = self.slices.into_iter().unzip();
        if slices.is_empty() {
            slices.push(vec![0; text.ndim()]);
        }
        let color = colors(text, symbolic);
        self.plane.picture(slices, move |slice, cell, position| {
            match inks.get(slice).map_or(Ink::None, |inks| inks[cell]) {
                Ink::None => color(position),
                Ink::Dark | Ink::Paper => [0, 0, 0],
                Ink::Letter => [255, 255, 255],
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
