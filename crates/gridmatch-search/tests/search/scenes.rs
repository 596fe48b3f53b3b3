//! Small searches in which a filter's bound often equals the true distance.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Match, Model};
use gridmatch_search::{Algorithm, SearcherBuilder};
use gridmatch_simd::SimdLevel;

use crate::cases::{Case, Dice};
use crate::damage::plant;
use crate::tally::Tally;

/// The least and the greatest sides of a pattern, and the most that a text has beyond it.
pub type Sides = [&'static [usize]; 3];

#[derive(Clone, Copy, PartialEq)]
enum Texture {
    Random(usize),
    Smooth,
    Lettering,
    Periodic(usize),
    Blank,
}

impl Texture {
    fn fill(self, dice: &mut Dice, shape: &[usize]) -> Array<u8> {
        let phase = dice.below(20);
        let cell = |at: Coords| {
            let (x, y) = (at[at.len() - 1] + phase, at.iter().rev().skip(1).sum::<usize>());
            match self {
                Self::Random(symbols) => (dice.below(symbols) * 255 / (symbols - 1)) as u8,
                Self::Smooth => {
                    let (x, y) = (x as f64, y as f64);
                    (128.0 + 40.0 * ((y / 5.0).sin() + (x / 7.0 + y / 20.0).cos())) as u8
                }
                Self::Lettering => {
                    let is_stroke = y % 9 < 7 && (x % 5 == 0 || y % 3 == 0 && x % 5 < 3);
                    if is_stroke && !dice.one_in(4) { dice.pick(&[255, 255, 120]) } else { 0 }
                }
                Self::Periodic(_) if dice.one_in(60) => 200,
                Self::Periodic(period) => ((x + y / 3) % period * 60) as u8,
                Self::Blank => 0,
            }
        };
        Array::new(coords::positions(shape).map(cell).collect(), shape).unwrap()
    }
}

pub struct Scene {
    case: Case,
    /// Every end, with the distance that `naive` gives it.
    ends: Vec<Match>,
    /// The distance of each copy, and some others that occur.
    pub limits: Vec<usize>,
}

impl Scene {
    pub fn new(dice: &mut Dice, model: Model, [least, most, margin]: Sides) -> Self {
        use Texture::*;
        let shape: Coords =
            least.iter().zip(most).map(|(a, b)| a + dice.below(b - a + 1)).collect();
        let room: Coords =
            shape.iter().zip(margin).map(|(side, more)| side + dice.below(more + 1)).collect();
        let periodic = Periodic(1 + dice.below(4));
        let texture = dice.pick(&[Random(2), Random(4), Random(256), Smooth, Lettering, periodic]);
        // Only on a blank text are the cells of a class as scarce as a count of them assumes.
        let ground = if dice.one_in(3) { Blank } else { texture };
        let (pattern, mut text) = (texture.fill(dice, &shape), ground.fill(dice, &room));
        let copies = Vec::from_iter((0..1 + dice.below(3)).map(|_| {
            let shifts = model != Model::Hamming || dice.one_in(5);
            plant(&mut |limit| dice.below(limit), &pattern, &mut text, [0, 255], shifts)
        }));
        let mut case = Case::of_symbols(dice, model, &pattern, &text);
        if dice.one_in(2) {
            case.loosen(dice);
        }
        let naive = case.options().max_errors(usize::MAX).algorithm(Algorithm::Naive);
        let ends = case.find(&naive.tile_side(usize::MAX)).unwrap();

        let mut distances = Vec::from_iter(ends.iter().map(Match::distance));
        distances.sort_unstable();
        distances.dedup();
        let planted = ends.iter().filter(|found| copies.iter().any(|end| **end == *found.end()));
        let mut limits = Vec::from_iter(planted.map(Match::distance));
        let others = [1, 4, if dice.one_in(3) { usize::MAX } else { 8 }];
        limits.extend(others.map(|best| distances[dice.below(best.min(distances.len()))]));
        limits.sort_unstable();
        limits.dedup();
        Self { case, ends, limits }
    }

    /// Options for `limit` with the choices in `forced`, at any level and often in tiles.
    fn options(&self, dice: &mut Dice, limit: usize, forced: &str) -> SearcherBuilder {
        let level = dice.pick(&Vec::from_iter(SimdLevel::available()));
        let options =
            self.case.options().max_errors(limit).simd(level).force(forced.parse().unwrap());
        let longest = self.case.text.grid().shape().iter().copied().max().unwrap();
        if dice.one_in(3) {
            options.tile_side(longest.div_ceil(2 + dice.below(3)))
        } else {
            options
        }
    }

    /// Fails unless a search with the choices in `forced` finds just the ends within `limit`.
    pub fn check(&self, dice: &mut Dice, limit: usize, forced: &str, tally: &Tally) {
        let options = self.options(dice, limit, forced);
        let searcher = options.build(self.case.pattern()).unwrap();
        let found = searcher.find_all(tally.watch(&self.case.text)).unwrap();
        let expected = self.ends.iter().filter(|end| end.distance() <= limit);
        assert!(
            found.iter().eq(expected.clone()),
            "{forced}: {} matches of {}, without {:?}\n{options:?}\n{:?}",
            found.len(),
            expected.clone().count(),
            expected.clone().find(|end| !found.contains(end)),
            self.case,
        );
    }
}
