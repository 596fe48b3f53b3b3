use std::ops::RangeInclusive;

use arbitrary::Unstructured;
use fastrand::Rng;

/// Choices that the fuzzer's bytes make. When those run out, a generator that they seeded goes on,
/// so that even an empty input is a whole case.
pub struct Dice<'a> {
    bytes: Unstructured<'a>,
    rest: Rng,
}

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut bytes = Unstructured::new(bytes);
        let rest = Rng::with_seed(bytes.arbitrary::<u16>().unwrap().into());
        Self { bytes, rest }
    }

    /// Choices that use up no bytes, for what is too large to spell out.
    pub fn fork(&mut self) -> Dice<'static> {
        Dice { bytes: Unstructured::new(&[]), rest: self.rest.fork() }
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        match self.bytes.is_empty() {
            true => self.rest.usize(range),
            false => self.bytes.int_in_range(range).unwrap(),
        }
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.within(0..=limit - 1)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == count - 1
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    /// A shape with sides from 1 to those of `most`.
    pub fn shape(&mut self, most: &[usize]) -> Vec<usize> {
        most.iter().map(|&side| self.within(1..=side)).collect()
    }

    /// A number of errors for a pattern of `cells`, more often small.
    pub fn errors(&mut self, cells: usize) -> usize {
        let most = self.pick(&[0, 0, 2, cells / 16, cells / 4, cells + 1]);
        self.within(0..=most)
    }
}
