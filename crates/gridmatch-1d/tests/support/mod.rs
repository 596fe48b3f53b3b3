//! The definition of the models, and seeded cases to compare algorithms with it.
//!
//! The tests of `gridmatch-2d` and `gridmatch-nd` include this file too, as do the fuzz targets.

#![allow(dead_code)]

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;

use gridmatch_core::{Array, Match, Model, coords};
use quickcheck::{Arbitrary, Gen};

pub type Found = Vec<(Vec<usize>, usize)>;

pub fn listed(matches: &[Match]) -> Found {
    matches.iter().map(|found| (found.end().to_vec(), found.distance())).collect()
}

/// Runs `property` on `rounds` seeded generators.
pub fn for_seeds(rounds: u64, mut property: impl FnMut(&mut Random)) {
    (0..rounds).for_each(|seed| property(&mut Random::new(seed)));
}

pub struct Random(Gen);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Gen::from_size_and_seed(100, seed))
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        // Arbitrary integers favour the extremes; bits do not.
        let bits = (0..24).fold(0, |bits, _| 2 * bits + usize::from(bool::arbitrary(&mut self.0)));
        range.start() + bits % (range.end() - range.start() + 1)
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.within(0..=choices.len() - 1)]
    }

    pub fn shape(&mut self, ndim: usize, sides: RangeInclusive<usize>) -> Vec<usize> {
        (0..ndim).map(|_| self.within(sides.clone())).collect()
    }

    /// An array of independent cells.
    pub fn noise(&mut self, shape: &[usize], symbols: usize) -> Array<u16> {
        filled(shape, |_| self.within(0..=symbols - 1) as u16)
    }

    /// A pattern and a text, both random, mostly flat or periodic, with damaged copies planted.
    pub fn arrays(&mut self, pattern: &[usize], text: &[usize]) -> (Array<u16>, Array<u16>) {
        let symbols = self.pick(&[2, 2, 3, 5, 1000]);
        let period = match self.within(0..=2) {
            0 => coords::zip_with(pattern, text, |a, b| a + b + 1).to_vec(),
            1 => vec![1; text.len()],
            _ => self.shape(text.len(), 1..=3),
        };
        let motif = self.noise(&period, symbols);
        let [pattern, mut text] = [pattern, text].map(|shape| {
            let (phase, rarity) = (self.within(0..=2), self.pick(&[4, 20, 1000]));
            filled(shape, |at| match self.within(0..=rarity) {
                0 => self.within(0..=symbols) as u16,
                _ => cell(&motif, &coords::zip_with(at, &period, |at, side| (at + phase) % side)),
            })
        });
        for _ in 0..if text.view().is_empty() { 0 } else { self.within(0..=3) } {
            self.plant(&pattern, &mut text);
        }
        (pattern, text)
    }

    /// Copies `pattern` into `text`, perhaps with a slice lost or left open, or a cell changed.
    fn plant(&mut self, pattern: &Array<u16>, text: &mut Array<u16>) {
        let shape = text.shape().to_vec();
        let room = coords::zip_with(&shape, pattern.shape(), usize::saturating_sub);
        let corner: Vec<_> = room.iter().map(|&room| self.within(0..=room)).collect();
        let axis = self.within(0..=shape.len() - 1);
        let (cut, slip) = (self.within(1..=pattern.shape()[axis]), self.pick(&[0, 0, -1, 1]));
        let skipped = self.within(0..=2 * pattern.view().len());
        for (index, from) in coords::positions(pattern.shape()).enumerate() {
            let mut to = coords::zip_with(&corner, &from, |corner, at| corner + at);
            to[axis] = to[axis].saturating_add_signed(if from[axis] >= cut { slip } else { 0 });
            if index != skipped && text.view().get(&to).is_some() {
                let to = coords::offset(&to, &coords::strides(&shape));
                text.as_mut_slice()[to] = cell(pattern, &from);
            }
        }
    }

    /// A number of errors up to `most`, more often small.
    pub fn errors(&mut self, most: usize) -> usize {
        let most = self.pick(&[most.min(2), most / 3, most]);
        self.within(0..=most)
    }
}

pub fn filled(shape: &[usize], mut cell: impl FnMut(&[usize]) -> u16) -> Array<u16> {
    Array::new(coords::positions(shape).map(|at| cell(&at)).collect(), shape).unwrap()
}

pub fn cell(array: &Array<u16>, at: &[usize]) -> u16 {
    *array.view().get(at).unwrap()
}

/// Zeros, but for `ones` cells at the end.
pub fn nearly_flat(shape: &[usize], ones: usize) -> Array<u16> {
    let mut array = filled(shape, |_| 0);
    array.as_mut_slice().iter_mut().rev().take(ones).for_each(|cell| *cell = 1);
    array
}

/// The steps that `job` counts.
#[cfg(test)]
pub fn steps<R>(job: impl FnOnce() -> R) -> usize {
    gridmatch_core::work::measure(job).1 as usize
}

/// The most bytes that `job` holds at once.
#[cfg(test)]
pub fn peak_bytes<R>(job: impl FnOnce() -> R) -> usize {
    allocation_counter::measure(|| drop(job())).bytes_max as usize
}

/// Fails, with both figures, if `used` passes `bound`.
#[track_caller]
pub fn assert_within(used: usize, bound: usize) {
    assert!(used <= bound, "{used} is {:.2} times {bound}", used as f64 / bound as f64);
}

/// A cell that counts a step whenever it is compared, so that no reading of it goes uncounted,
/// whatever the algorithm itself records.
#[derive(Clone, Copy, Debug, Eq)]
pub struct Counted(pub u16);

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        gridmatch_core::work::count(1);
        self.0 == other.0
    }
}

impl Hash for Counted {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

pub fn counted(array: &Array<u16>) -> Array<Counted> {
    array.view().map(|&cell| Counted(cell))
}

/// Noise, and a box from its middle, so that a search has one occurrence to verify.
pub fn piece_of_noise(pattern: &[usize], text: &[usize], symbols: usize) -> [Array<Counted>; 2] {
    let text = counted(&Random::new(2).noise(text, symbols));
    let middle = pattern.iter().zip(text.shape()).map(|(m, n)| (n - m) / 2..(n + m) / 2);
    [text.view().crop(&Vec::from_iter(middle)).unwrap().map(|&cell| cell), text]
}

/// The cells that a naive search for mismatches reads, if it leaves a position once past `k`.
pub fn naive_steps(pattern: &Array<u16>, text: &Array<u16>, k: usize) -> usize {
    let strides = coords::strides(text.shape());
    let offsets: Vec<_> =
        coords::positions(pattern.shape()).map(|at| coords::offset(&at, &strides)).collect();
    let starts = coords::zip_with(text.shape(), pattern.shape(), |n, m| n + 1 - m);
    let read = |start: coords::Coords| {
        let (text, mut errors) = (&text.as_slice()[coords::offset(&start, &strides)..], 0);
        let fatal = offsets.iter().zip(pattern.as_slice()).position(|(&offset, &expected)| {
            errors += usize::from(text[offset] != expected);
            errors > k
        });
        fatal.map_or(offsets.len(), |index| index + 1)
    };
    coords::positions(&starts).map(read).sum()
}

/// The models, as recurrences over the far corners of two prefixes.
struct Definition<'a> {
    a: &'a Array<u16>,
    b: &'a Array<u16>,
    searching: bool,
    known: HashMap<[coords::Coords; 3], usize>,
}

impl Definition<'_> {
    fn peel(&mut self, p: &[usize], t: &[usize], free: &[usize], steps: &[usize]) -> usize {
        if free.is_empty() {
            let last = |array, end| cell(array, &coords::zip_with(end, end, |end, _| end - 1));
            return usize::from(last(self.a, p) != last(self.b, t));
        }
        let cells = |end: &[usize]| free.iter().map(|&axis| end[axis]).product::<usize>();
        if cells(p) == 0 || cells(t) == 0 {
            return cells(p) + if self.searching { 0 } else { cells(t) };
        }
        let key = [p, t, free].map(coords::Coords::from_slice);
        if let Some(&cost) = self.known.get(&key) {
            return cost;
        }
        let mut best = usize::MAX;
        for &axis in steps {
            let rest: coords::Coords = free.iter().copied().filter(|&a| a != axis).collect();
            let deletion = cells(p) / p[axis];
            let insertion = if self.searching { deletion } else { cells(t) / t[axis] };
            let [mut p1, mut t1, _] = key.clone();
            p1[axis] -= 1;
            t1[axis] -= 1;
            best = best
                .min(self.peel(&p1, &t1, free, steps) + self.peel(p, t, &rest, &rest))
                .min(self.peel(&p1, t, free, steps) + deletion)
                .min(self.peel(p, &t1, free, steps) + insertion);
        }
        self.known.insert(key, best);
        best
    }

    fn cost(&mut self, model: Model, end: &[usize]) -> usize {
        let shape = self.a.shape();
        let axes: Vec<_> = (0..shape.len()).collect();
        let (free, steps) = match model {
            Model::Hamming => (&axes[..0], &axes[..0]),
            Model::Ks => (&axes[axes.len() - 1..], &axes[axes.len() - 1..]),
            Model::R => (&axes[..], &axes[..1]),
            Model::C => (&axes[..], &axes[1..]),
            _ => (&axes[..], &axes[..]),
        };
        let part = |mut back: coords::Coords| {
            back.resize(shape.len(), 0);
            let before = |end| coords::zip_with(end, &back, |end, back| end - back);
            self.peel(&before(shape), &before(end), free, steps)
        };
        coords::positions(&shape[..shape.len() - free.len()]).map(part).sum()
    }
}

/// Every end with at most `k` errors, by the definition.
pub fn search(model: Model, pattern: &Array<u16>, text: &Array<u16>, k: usize) -> Found {
    let mut definition = Definition { a: pattern, b: text, searching: true, known: HashMap::new() };
    let ndim = text.shape().len();
    coords::positions(text.shape())
        .map(|last| last.iter().map(|at| at + 1).collect::<Vec<_>>())
        .filter(|end| (0..ndim).all(|a| model.stretches(a, ndim) || end[a] >= pattern.shape()[a]))
        .map(|end| (end.clone(), definition.cost(model, &end)))
        .filter(|&(_, cost)| cost <= k)
        .collect()
}

/// The distance between whole arrays, by the definition.
pub fn distance(model: Model, a: &Array<u16>, b: &Array<u16>) -> usize {
    Definition { a, b, searching: false, known: HashMap::new() }.cost(model, b.shape())
}

/// The edit distance between two slices, by the full table.
pub fn plain_distance<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    let mut row = Vec::from_iter(0..=b.len());
    for cell in a {
        let mut next = vec![row[0] + 1];
        for (at, other) in b.iter().enumerate() {
            next.push((row[at] + usize::from(cell != other)).min(1 + row[at + 1].min(next[at])));
        }
        row = next;
    }
    row[b.len()]
}
