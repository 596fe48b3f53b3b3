//! Seeded searches on random, mostly flat and periodic texts that hold damaged copies.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, GridBuf, Layout, Match, Model, Number, Sample};
use gridmatch_search::{Algorithm, Input, Monitor, Pattern, Searcher, SearcherBuilder};
use quickcheck::{Arbitrary, Gen, QuickCheck};

/// Checks `property` on `rounds` seeds, which are the same in every run unless `GRIDMATCH_SEED` is
/// set. `GRIDMATCH_EFFORT` multiplies the rounds, and `GRIDMATCH_HASTE` divides them.
pub fn check(rounds: u64, property: fn(Dice)) {
    let rounds = (rounds * setting("GRIDMATCH_EFFORT")).div_ceil(setting("GRIDMATCH_HASTE"));
    let generator = Gen::from_size_and_seed(100, setting("GRIDMATCH_SEED"));
    QuickCheck::new().rng(generator).tests(rounds).max_tests(rounds).quickcheck(property);
}

/// The dice for each round of a property that gathers something over its rounds. The settings are
/// those of [`check`].
pub fn seeds(rounds: u64) -> impl Iterator<Item = Dice> {
    let rounds = (rounds * setting("GRIDMATCH_EFFORT")).div_ceil(setting("GRIDMATCH_HASTE"));
    let mut generator = Gen::from_size_and_seed(100, setting("GRIDMATCH_SEED"));
    (0..rounds).map(move |round| Dice(u64::arbitrary(&mut generator) ^ round))
}

/// A number from the environment, or else 1.
pub fn setting(name: &str) -> u64 {
    std::env::var(name).map_or(1, |value| value.parse().unwrap())
}

/// Random choices. A failing property prints the seed.
#[derive(Clone, Debug)]
pub struct Dice(pub u64);

impl Arbitrary for Dice {
    fn arbitrary(generator: &mut Gen) -> Self {
        Self(u64::arbitrary(generator))
    }
}

impl Dice {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        ((u128::from(self.0) * limit as u128) >> 64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())]
    }
}

#[derive(Debug)]
pub struct Case {
    pub model: Model,
    pub pattern: GridBuf,
    pub text: GridBuf,
    pub mask: Option<Array<bool>>,
    pub max_errors: usize,
    pub tolerance: f64,
}

impl Case {
    /// A search with plain equality, of sides up to those given.
    pub fn plain(dice: &mut Dice, model: Model, pattern: &[usize], text: &[usize]) -> Self {
        let shape: Coords = pattern.iter().map(|&side| 1 + dice.below(side)).collect();
        let may_not_fit = dice.one_in(12);
        let side = |(&least, &most): (&usize, &usize)| match may_not_fit {
            true => 1 + dice.below(least + 1),
            false => least + dice.below(most + 1 - least),
        };
        let text_shape: Coords = shape.iter().zip(text).map(side).collect();
        Self::of_shapes(dice, model, &shape, &text_shape)
    }

    /// A search with plain equality, of exactly these shapes.
    pub fn of_shapes(dice: &mut Dice, model: Model, shape: &[usize], text_shape: &[usize]) -> Self {
        let (pattern, text) = symbols(dice, shape, text_shape);
        let cells = coords::volume(shape);
        let most_errors = dice.pick(&[0, 0, 2, cells / 16, cells / 4, cells + 1]);
        let case = Self::of_symbols(dice, model, &pattern, &text);
        Self { max_errors: dice.below(most_errors + 1), ..case }
    }

    /// An exact search for these symbols, in cells of any type.
    pub fn of_symbols(
        dice: &mut Dice,
        model: Model,
        pattern: &Array<u8>,
        text: &Array<u8>,
    ) -> Self {
        let (channels, fortran) = (dice.pick(&[1, 1, 1, 2, 3, 3, 4, 5]), dice.one_in(5));
        let store = dice.pick(&[
            store::<u8> as Store,
            store::<u8>,
            store::<u8>,
            store::<u16>,
            store::<i32>,
            store::<f32>,
            store::<u64>,
        ]);
        Self {
            model,
            pattern: store(pattern, channels, false),
            text: store(text, channels, fortran),
            mask: None,
            max_errors: 0,
            tolerance: 0.0,
        }
    }

    /// As [`plain`](Self::plain), but often with a tolerance or wildcards.
    pub fn any(dice: &mut Dice, model: Model, pattern: &[usize], text: &[usize]) -> Self {
        let mut case = Self::plain(dice, model, pattern, text);
        case.loosen(dice);
        case
    }

    /// Often gives it a tolerance or wildcards.
    pub fn loosen(&mut self, dice: &mut Dice) {
        self.tolerance = dice.pick(&[0.0, 0.0, 0.0, 1.0, 40.0]);
        if dice.one_in(4) {
            let shape = self.pattern.grid().shape().to_vec();
            let kept = (0..coords::volume(&shape)).map(|cell| cell == 0 || !dice.one_in(3));
            self.mask = Some(Array::new(kept.collect(), &shape).unwrap());
        }
    }

    pub fn options(&self) -> SearcherBuilder {
        Searcher::builder()
            .model(self.model)
            .max_errors(self.max_errors)
            .tolerance(self.tolerance)
            .threads(1)
    }

    pub fn pattern(&self) -> Pattern<'_> {
        self.mask.iter().fold(Pattern::new(&self.pattern), Pattern::mask)
    }

    pub fn find(&self, options: &SearcherBuilder) -> gridmatch_core::Result<Vec<Match>> {
        options.build(self.pattern())?.find_all(&self.text)
    }

    /// As [`find`](Self::find), in tiles of `side` ends, which `threads` threads really share.
    pub fn find_in_threads(
        &self,
        options: &SearcherBuilder,
        threads: usize,
        side: usize,
    ) -> gridmatch_core::Result<Vec<Match>> {
        let searcher = options.clone().threads(threads).tile_side(side).build(self.pattern())?;
        let monitor = Monitor::new();
        let found = searcher.find_all(Input::new(&self.text).monitor(&monitor))?;
        // Matches that end a tile apart are in two tiles.
        let is_cut = found.iter().any(|other| {
            other.end().iter().zip(found[0].end()).any(|(a, b)| a.abs_diff(*b) >= side)
        });
        assert!(monitor.threads() <= threads);
        assert!(threads == 1 || !is_cut || monitor.threads() > 1, "it ran on one thread");
        Ok(found)
    }

    /// The naive engine's matches, from one tile.
    pub fn expected(&self) -> Vec<Match> {
        self.find(&self.options().algorithm(Algorithm::Naive).tile_side(usize::MAX)).unwrap()
    }
}

fn symbols(dice: &mut Dice, shape: &[usize], text_shape: &[usize]) -> (Array<u8>, Array<u8>) {
    let (alphabet, kind, period) = (dice.pick(&[2, 4, 200]), dice.below(4), 1 + dice.below(4));
    let mut fill = |shape: &[usize]| -> Vec<u8> {
        let cell = |position: Coords| match kind {
            1 if !dice.one_in(7) => 0,
            2 if !dice.one_in(300) => (position.iter().sum::<usize>() % period) as u8,
            3 if position.iter().map(|at| at / 9).sum::<usize>() % 3 > 0 => 1,
            _ => dice.below(alphabet) as u8,
        };
        coords::positions(shape).map(cell).collect()
    };
    let (pattern, mut text) = (fill(shape), fill(text_shape));

    let (strides, text_strides) = (coords::strides(shape), coords::strides(text_shape));
    for _ in 0..3 {
        let corner: Coords = shape
            .iter()
            .zip(text_shape)
            .map(|(side, room)| dice.below(room.saturating_sub(*side) + 2))
            .collect();
        // From `cut` on, along one axis, the copy is shifted: whole slices, or one line alone.
        let (axis, shift, line) =
            (dice.below(shape.len()), dice.pick(&[0, 0, 1, -1]), dice.one_in(2));
        let (cut, noise) = (
            coords::unravel(dice.below(pattern.len()), shape),
            dice.pick(&[usize::MAX, 4 * pattern.len(), 20]),
        );
        for cell in coords::positions(shape) {
            let mut at = coords::zip_with(&corner, &cell, |a, b| a + b);
            let on_line = (0..shape.len()).all(|other| other == axis || cell[other] == cut[other]);
            if cell[axis] >= cut[axis] && (on_line || !line) {
                at[axis] = at[axis].saturating_add_signed(shift);
            }
            if at.iter().zip(text_shape).all(|(at, side)| at < side) && !dice.one_in(noise) {
                text[coords::offset(&at, &text_strides)] = pattern[coords::offset(&cell, &strides)];
            }
        }
    }
    (Array::new(pattern, shape).unwrap(), Array::new(text, text_shape).unwrap())
}

type Store = fn(&Array<u8>, usize, bool) -> GridBuf;

/// Spreads each symbol's bits over the channels, so that no one channel tells symbols apart.
fn store<T: Sample>(symbols: &Array<u8>, channels: usize, fortran: bool) -> GridBuf {
    let is_signed = T::nearest(Number::Int(-1)) < T::nearest(Number::Int(0));
    let sample = |symbol: u8, channel: usize| {
        let bits = (0..8).filter(|bit| bit % channels == channel).map(|bit| symbol & 1 << bit);
        T::nearest(Number::Int(i128::from(bits.sum::<u8>()) - 2 * i128::from(is_signed)))
    };
    let view = if fortran { symbols.view().transposed() } else { symbols.view() };
    let samples =
        view.iter().flat_map(|&symbol| (0..channels).map(move |channel| sample(symbol, channel)));
    let layout = match fortran {
        true => Layout::column_major(&[&[channels], symbols.shape()].concat()),
        false => Layout::row_major(&[symbols.shape(), &[channels]].concat()),
    };
    let channel_axis = if fortran { 0 } else { symbols.shape().len() };
    GridBuf::new(samples.collect::<Vec<T>>(), layout.unwrap())
        .unwrap()
        .with_channel_axis(channel_axis)
        .unwrap()
}
