//! Every algorithm of `gridmatch-2d` and `gridmatch-nd` against the definition.

#![no_main]

use gridmatch::n_d::{self, Comparison, Options, PieceFilter, RcDp, StrictPieceFilter};
use gridmatch::two_d::*;
use gridmatch::{Array, Model, Result, View};
use gridmatch_fuzz::definition::{self, Found, listed};
use gridmatch_fuzz::{Dice, Scene, served};

/// A text, and what every search must find in it.
struct Expected<'a> {
    text: View<'a, u16>,
    found: Found,
}

impl Expected<'_> {
    #[track_caller]
    fn of(&self, search: Result<impl GridSearch<u16>>) {
        assert_eq!(listed(&search.unwrap().find_all(self.text.clone()).unwrap()), self.found);
    }

    /// For the filters, which refuse a k that is too large for them.
    #[track_caller]
    fn of_filter(&self, search: Result<impl GridSearch<u16>>) {
        if let Some(search) = served(search) {
            self.of(Ok(search));
        }
    }
}

fn rigid(pattern: &Array<u16>, k: usize, expected: &Expected) {
    let ndim = pattern.shape().len();
    if k == 0 && ndim >= 2 {
        expected.of(BirdBaker::new(pattern.view()));
        expected.of(BaezaYatesRegnier::new(pattern.view()));
    }
    if k == 0 && ndim == 2 {
        expected.of(RegnierDuel::new(pattern.view()));
        expected.of(HashedRegnierDuel::new(pattern.view()));
    }
    if ndim == 2 {
        expected.of(RankaHeywood::new(pattern.view(), k));
        expected.of(ZdarekMelichar::new(pattern.view(), k));
    }
}

fn along_rows(dice: &mut Dice, pattern: &Array<u16>, k: usize, expected: &Expected) {
    use RowSearch::*;
    expected.of(n_d::KsDp::new(pattern.view(), k));
    let &[rows, _] = pattern.shape() else { return };
    expected.of(KsDp::new(pattern.view(), k));
    for search in [Partition, Automata, Counting, OneError, Hybrid] {
        let mut options = KsOptions::new(search);
        if dice.one_in(2) {
            options = options.sampled_rows(dice.within(1..=rows));
        }
        expected.of_filter(KsFilter::with_options(pattern.view(), k, options));
    }
}

fn exact_set(scene: &Scene) {
    let mut expected = Found::new();
    for (index, pattern) in scene.patterns.iter().enumerate() {
        let found = definition::search(Model::Hamming, pattern, &scene.text, 0);
        expected.extend(found.into_iter().map(|(end, _)| (end, index)));
    }
    expected.sort();
    let views: Vec<_> = scene.patterns.iter().map(Array::view).collect();
    let found = BaezaYatesRegnierSet::new(&views).unwrap().find_all(scene.text.view()).unwrap();
    let found: Found = found.iter().map(|found| (found.end().to_vec(), found.pattern())).collect();
    assert_eq!(found, expected);
}

fn distance_and_alignment(model: Model, a: &Array<u16>, b: &Array<u16>, k: usize, found: &Found) {
    let same = |p: usize, t: usize| a.as_slice()[p] == b.as_slice()[t];
    let arrays = Comparison::new(model, a.shape(), b.shape(), same).unwrap();
    let ndim = a.shape().len();
    let rigid_sides = |relation: fn(&usize, &usize) -> bool| {
        (0..ndim).all(|i| model.stretches(i, ndim) || relation(&a.shape()[i], &b.shape()[i]))
    };
    if rigid_sides(usize::le) {
        let at_the_corner = found.last().filter(|(end, _)| end == b.shape()).map(|&(_, cost)| cost);
        assert_eq!(arrays.align(k).unwrap().map(|alignment| alignment.distance()), at_the_corner);
    }
    if rigid_sides(usize::eq) {
        assert_eq!(arrays.distance(), Ok(definition::distance(model, a, b)));
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let dice = &mut Dice::new(bytes);
    let model = dice.pick(&[Model::Hamming, Model::Ks, Model::R, Model::C, Model::Rc]);
    let (pattern, text): (&[usize], &[usize]) = match (model, dice.below(8)) {
        (Model::R | Model::C, _) | (Model::Rc, 3..) => (&[4, 4], &[9, 9]),
        (_, 0) => (&[9], &[30]),
        (_, 1) => (&[3, 2, 3], &[4, 4, 5]),
        (_, 2) => (&[2, 2, 2, 2], &[3, 3, 2, 3]),
        _ => (&[6, 7], &[14, 16]),
    };
    let count = if model == Model::Hamming { dice.within(1..=3) } else { 1 };
    let scene = Scene::new(dice, count, pattern, text);
    let (pattern, text) = (&scene.patterns[0], &scene.text);
    let k = dice.errors(pattern.view().len());

    let column_major = text.view().transposed().map(|&cell| cell);
    let expected = Expected {
        text: if dice.one_in(3) { column_major.view().transposed() } else { text.view() },
        found: definition::search(model, pattern, text, k),
    };
    let mut options = Options::new(model).low_space(dice.one_in(4));
    if dice.one_in(2) {
        options = options.tile_side(dice.within(2..=8));
    }
    match model {
        Model::Hamming => rigid(pattern, k, &expected),
        Model::Ks => along_rows(dice, pattern, k, &expected),
        _ => expected.of(RcDp::with_options(pattern.view(), k, options.clone())),
    }
    let pieces = dice.shape(pattern.shape());
    if pieces.iter().product::<usize>() > k * pieces.iter().max().unwrap() {
        options = options.pieces(&pieces);
    }
    expected.of_filter(PieceFilter::with_options(pattern.view(), k, options.clone()));
    expected.of_filter(StrictPieceFilter::with_options(pattern.view(), k, options));
    if count > 1 && text.shape().len() > 1 {
        exact_set(&scene);
    }
    if dice.one_in(3) {
        distance_and_alignment(model, pattern, text, k, &expected.found);
    }
});
