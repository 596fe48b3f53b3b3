//! Scores and distances of a rigid pattern by their definitions, in exact integers. It shares no code
//! with the engines, and uses no bound.
//!
//! Arrays here are of bytes, with their channels as the last axis.

use std::ops::Range;

use gridmatch::Array;

/// A text, with running sums.
#[derive(Debug)]
pub struct Text {
    samples: Array<u8>,
    /// Before each cell, the sums of three channels and of all squares. They wrap, but the
    /// difference over one row of a pattern is exact.
    sums: Vec<[u32; 4]>,
}

impl Text {
    /// A text of at most three channels.
    pub fn new(samples: Array<u8>) -> Self {
        let channels = samples.shape()[samples.shape().len() - 1];
        assert!(channels <= 3, "a text has no alpha here");
        let (mut sums, mut sum) = (vec![[0; 4]], [0u32; 4]);
        for cell in samples.as_slice().chunks_exact(channels) {
            for (channel, &level) in cell.iter().enumerate() {
                sum[channel] = sum[channel].wrapping_add(level.into());
                sum[3] = sum[3].wrapping_add(u32::from(level).pow(2));
            }
            sums.push(sum);
        }
        Self { samples, sums }
    }

    /// The cells.
    pub fn samples(&self) -> &Array<u8> {
        &self.samples
    }

    /// The shape, without the channels.
    pub fn shape(&self) -> &[usize] {
        &self.samples.shape()[..self.samples.shape().len() - 1]
    }

    /// The row-major index of the cell at `place`.
    pub fn index(&self, place: &[usize]) -> usize {
        place.iter().zip(self.shape()).fold(0, |index, (at, side)| index * side + at)
    }
}

/// The coordinates of the cell with a row-major `index`.
pub fn place(mut index: usize, shape: &[usize]) -> Vec<usize> {
    let mut place = vec![0; shape.len()];
    for (at, side) in place.iter_mut().zip(shape).rev() {
        (index, *at) = (index / side, index % side);
    }
    place
}

/// A pattern that is laid on a text. A `start` is the index of the text's cell under its first.
#[derive(Debug)]
pub struct Overlay<'a> {
    text: &'a Text,
    channels: usize,
    /// Each run of cells that are not wildcards: where it lies from the start, and its samples.
    runs: Vec<(Range<usize>, Vec<u8>)>,
    cells: i64,
    sums: [i64; 4],
}

impl<'a> Overlay<'a> {
    /// `pattern` has the text's channels, and perhaps alpha after them.
    pub fn new(pattern: &Array<u8>, text: &'a Text) -> Self {
        let axes = text.shape().len();
        let channels = text.samples.shape()[axes];
        let mut this = Self { text, channels, runs: Vec::new(), cells: 0, sums: [0; 4] };
        for (index, cell) in pattern.as_slice().chunks_exact(pattern.shape()[axes]).enumerate() {
            if cell.get(channels).is_some_and(|&alpha| alpha < 255) {
                continue;
            }
            let (cell, at) =
                (&cell[..channels], text.index(&place(index, &pattern.shape()[..axes])));
            match this.runs.last_mut() {
                Some((run, samples)) if run.end == at => {
                    run.end += 1;
                    samples.extend(cell);
                }
                _ => this.runs.push((at..at + 1, cell.to_vec())),
            }
            this.cells += 1;
            for (channel, &level) in cell.iter().enumerate() {
                this.sums[channel] += i64::from(level);
                this.sums[3] += i64::from(level).pow(2);
            }
        }
        this
    }

    /// Each run's samples, and the text's under them.
    fn pairs(&self, start: usize) -> impl Iterator<Item = (&[u8], &[u8])> {
        self.runs.iter().map(move |(run, samples)| {
            let under = &self.text.samples.as_slice()[(start + run.start) * self.channels..];
            (&samples[..], &under[..samples.len()])
        })
    }

    /// The number of cells in which a channel differs by more than `tolerance`.
    pub fn distance(&self, start: usize, tolerance: u8) -> usize {
        self.pairs(start)
            .flat_map(|(a, b)| a.chunks(self.channels).zip(b.chunks(self.channels)))
            .filter(|(a, b)| a.iter().zip(*b).any(|(a, &b)| a.abs_diff(b) > tolerance))
            .count()
    }

    /// The `ncc` score and the `ccc` score.
    pub fn scores(&self, start: usize) -> [f64; 2] {
        let mut sums = [0; 4];
        for (run, _) in &self.runs {
            let [before, after] = [run.start, run.end].map(|at| self.text.sums[start + at]);
            for (sum, (before, after)) in sums.iter_mut().zip(before.into_iter().zip(after)) {
                *sum += i64::from(after.wrapping_sub(before));
            }
        }
        // Each term is the definition's, times the number of cells.
        let centred = |product: i64, a: &[i64; 4], b: &[i64; 4]| {
            (self.cells * product - (0..3).map(|channel| a[channel] * b[channel]).sum::<i64>())
                as f64
        };
        let text_square = centred(sums[3], &sums, &sums);
        if text_square == 0.0 {
            return [0.0; 2];
        }
        let dot = |(a, b): (&[u8], &[u8])| {
            i64::from(a.iter().zip(b).map(|(&a, &b)| i32::from(a) * i32::from(b)).sum::<i32>())
        };
        let product = centred(self.pairs(start).map(dot).sum(), &self.sums, &sums);
        let pattern_square = centred(self.sums[3], &self.sums, &self.sums);
        let shift: i64 = (0..3).map(|channel| (self.sums[channel] - sums[channel]).pow(2)).sum();
        [
            product / (pattern_square * text_square).sqrt(),
            2.0 * product / (pattern_square + text_square + shift as f64),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_brighter_copy_under_a_mask_correlates_fully_and_concords_less() {
        let text = Text::new(Array::new(vec![7, 7, 7, 7, 11, 99, 13, 15], &[8, 1]).unwrap());
        let pattern = Array::new(vec![1, 255, 0, 0, 3, 255, 5, 255], &[4, 2]).unwrap();
        let overlay = Overlay::new(&pattern, &text);
        assert_eq!(overlay.scores(0), [0.0; 2]);
        assert_eq!(overlay.scores(4), [1.0, 16.0 / 316.0]);
        assert_eq!([overlay.distance(4, 9), overlay.distance(4, 10)], [3, 0]);
    }
}
