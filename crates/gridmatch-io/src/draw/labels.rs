//! Lettering: the names and scores on boxes, and captions.

use std::ops::Range;

use font8x8::legacy::{BASIC_LEGACY, LATIN_LEGACY};

use super::picture::Picture;

/// The side of a letter. A line of them has a margin of 1.
const LETTER: usize = 8;
const LINE: usize = LETTER + 2;

/// A longer name keeps its end.
const LONGEST_NAME: usize = 24;

/// Only so many of the best matches can have labels. More could not be read.
const MOST_LABELS: usize = 2000;

/// A line of text. What the font lacks is shown as `?`.
#[derive(Debug)]
struct Line(Vec<[u8; LETTER]>);

impl Line {
    fn new(text: &str) -> Self {
        let glyph = |letter: char| match letter as usize {
            code @ 0x20..0x7f => BASIC_LEGACY[code],
            code @ 0xa0..0x100 => LATIN_LEGACY[code - 0xa0],
            _ => BASIC_LEGACY[usize::from(b'?')],
        };
        Self(text.chars().map(glyph).collect())
    }

    fn width(&self) -> usize {
        self.0.len() * LETTER + 2
    }

    fn has_ink(&self, y: usize, x: usize) -> bool {
        let Some((y, x)) = y.checked_sub(1).zip(x.checked_sub(1)) else { return false };
        let row = self.0.get(x / LETTER).and_then(|glyph| glyph.get(y));
        row.is_some_and(|bits| bits >> (x % LETTER) & 1 == 1)
    }
}

/// The end of a file's name, without its folder.
pub(super) fn shortened(name: &str) -> String {
    let name = Vec::from_iter(name.rsplit(std::path::is_separator).next().unwrap_or(name).chars());
    name[name.len().saturating_sub(LONGEST_NAME)..].iter().collect()
}

pub(super) fn caption(text: &str) -> Picture<'static> {
    let line = Line::new(text);
    Picture::new([LINE, line.width()], move |y, row| {
        let inked = row.iter_mut().enumerate().filter(|(x, _)| line.has_ink(y, *x));
        inked.for_each(|(_, pixel)| *pixel = [255; 3]);
    })
}

#[derive(Debug)]
struct Label {
    slice: Vec<usize>,
    rows: Range<usize>,
    left: usize,
    name: String,
    score: f64,
}

/// The labels of the best matches so far.
#[derive(Debug, Default)]
pub(super) struct Labels(Vec<Label>);

impl Labels {
    /// Labels the box that has these `rows` and this `left` side.
    pub fn add(
        &mut self,
        slice: &[usize],
        rows: &Range<usize>,
        left: usize,
        name: &str,
        score: f64,
    ) {
        self.0.push(Label {
            slice: slice.into(),
            rows: rows.clone(),
            left,
            name: shortened(name),
            score,
        });
        if self.0.len() >= 2 * MOST_LABELS {
            self.keep_best();
        }
    }

    fn keep_best(&mut self) {
        self.0.sort_by(|a, b| b.score.total_cmp(&a.score));
        self.0.truncate(MOST_LABELS);
    }

    /// Gives `put` each cell of each label, with its slice and whether a letter is on it.
    ///
    /// A label goes above its box, or else below. One that has no room, or would cover that of a
    /// better match, is left out.
    pub fn draw(
        &mut self,
        [height, width]: [usize; 2],
        unit: usize,
        mut put: impl FnMut(&[usize], usize, bool),
    ) {
        self.keep_best();
        let rings = 3 * unit;
        let tall = LINE * unit;
        let mut taken: Vec<(&[usize], usize, Range<usize>)> = Vec::new();
        for Label { slice, rows, left, name, score } in &self.0 {
            // Rounded down, so that only a perfect match shows 1.
            let line = Line::new(
                format!("{name} {:.2}", (score * 100.0 + 1e-9).floor() / 100.0).trim_start(),
            );
            let wide = line.width() * unit;
            let below = Some(rows.end + rings).filter(|top| top + tall <= height);
            let top = rows.start.checked_sub(rings + tall).or(below);
            let Some((top, room)) = top.zip(width.checked_sub(wide)) else { continue };
            let left = left.saturating_sub(rings).min(room);
            let is_covered = taken.iter().any(|(other_slice, other_top, columns)| {
                *other_slice == slice
                    && other_top.abs_diff(top) < tall
                    && columns.start < left + wide
                    && left < columns.end
            });
            if is_covered {
                continue;
            }
            taken.push((slice, top, left..left + wide));
            for (y, x) in (0..tall).flat_map(|y| (0..wide).map(move |x| (y, x))) {
                put(slice, (top + y) * width + left + x, line.has_ink(y / unit, x / unit));
            }
        }
    }
}
