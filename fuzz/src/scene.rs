use gridmatch::Array;
use gridmatch_core::coords::{self, Coords};

use crate::Dice;
use crate::damage::plant;
use crate::definition::{cell, filled};

/// Patterns, and a text that holds damaged copies of them.
#[derive(Debug)]
pub struct Scene {
    pub patterns: Vec<Array<u16>>,
    pub text: Array<u16>,
    /// The end of each copy.
    pub copies: Vec<Coords>,
}

impl Scene {
    /// `count` patterns and a text, with sides up to those given.
    pub fn new(dice: &mut Dice, count: usize, pattern: &[usize], text: &[usize]) -> Self {
        let shapes: Vec<_> = (0..count).map(|_| dice.shape(pattern)).collect();
        let least = if dice.one_in(12) { vec![1; text.len()] } else { shapes[0].clone() };
        let text: Vec<_> = least.iter().zip(text).map(|(&a, &b)| dice.within(a..=b)).collect();
        Self::of_shapes(dice, &shapes, &text, &[1, 1, 7, 60, 100_000])
    }

    /// Patterns and a text of exactly these shapes. Each repeats one motif, but for one cell in one
    /// of `rarities`.
    pub fn of_shapes(
        dice: &mut Dice,
        shapes: &[Vec<usize>],
        text: &[usize],
        rarities: &[usize],
    ) -> Self {
        let symbols = dice.pick(&[2, 3, 5, 16, 256, 1000]);
        let mut cells = dice.fork();
        let motif = filled(&dice.shape(&vec![4; text.len()]), |_| cells.below(symbols) as u16);
        let patch = dice.pick(&[1, 1, 3, 9]);
        let mut texture = |dice: &mut Dice, shape: &[usize]| {
            let rarity = dice.pick(rarities);
            filled(shape, |at| match cells.one_in(rarity) {
                true => cells.below(symbols) as u16,
                false => cell(&motif, &coords::zip_with(at, motif.shape(), |a, m| a / patch % m)),
            })
        };
        let mut patterns: Vec<_> = shapes.iter().map(|shape| texture(dice, shape)).collect();
        let mut text = texture(dice, text);
        for pattern in &mut patterns {
            scratch(dice, pattern, symbols);
        }
        // Only on a blank text are the cells of a class as scarce as a count of them assumes.
        if dice.one_in(6) {
            text.as_mut_slice().fill(0);
        }
        let count = dice.below(5);
        let copy = |_| {
            let (pattern, shifts) = (&patterns[dice.below(shapes.len())], dice.one_in(2));
            plant(
                &mut |limit| dice.below(limit),
                pattern,
                &mut text,
                [0, symbols as u16 - 1],
                shifts,
            )
        };
        let copies = (0..count).map(copy).collect();
        Self { patterns, text, copies }
    }
}

/// Overwrites a few cells.
fn scratch(dice: &mut Dice, array: &mut Array<u16>, symbols: usize) {
    let cells = array.as_mut_slice();
    for _ in 0..dice.pick(&[0, 0, 1, 2, 5]) {
        cells[dice.below(cells.len())] = dice.below(symbols) as u16;
    }
}
