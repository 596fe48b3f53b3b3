//! `naive` scores as the definition does, and every other way to search gives its very numbers.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Error, Grid, Match, Meaning, Model, Number, View};
use gridmatch_search::{Algorithm, Overlap, Pattern, Searcher, SearcherBuilder};
use gridmatch_simd::SimdLevel;

use crate::captures::{capture, shades, store};
use crate::cases::{Case, Dice, check};
use crate::filters::any_choices;

/// Every end that has a score, whatever its errors.
pub fn all_scores(case: &Case) -> Vec<Match> {
    case.find(&case.options().max_errors(usize::MAX).min_score(-1.0).algorithm(Algorithm::Naive))
        .unwrap()
}

/// The score at `start`, written as it is defined.
fn definition(case: &Case, start: &[usize]) -> Option<f64> {
    let (pattern, text) = (case.pattern.grid(), case.text.grid());
    let is_kept =
        |&(cell, _): &(usize, Coords)| case.mask.as_ref().is_none_or(|mask| mask.as_slice()[cell]);
    let cells: Vec<_> =
        coords::positions(pattern.shape()).enumerate().filter(is_kept).map(|(_, at)| at).collect();
    let value =
        |grid: &Grid<'_>, at: &[usize], channel| grid.get(at, channel).unwrap().to_f64() / 4.0;
    // Values are taken from one of the pattern's, and in a unit in which their squares are in range.
    let unit = (value(&pattern, &cells[0], 0) - value(&pattern, &cells[1], 0)).abs();
    let (count, mut sums) = (cells.len() as f64, [0.0; 4]);
    for channel in 0..pattern.channels() {
        let origin = value(&pattern, &cells[0], channel);
        let [(p, p_mean), (t, t_mean)] =
            [(&pattern, &coords::zeros(start.len())[..]), (&text, start)].map(|(grid, corner)| {
                let first = value(grid, &coords::add(&cells[0], corner), channel);
                let values = Vec::from_iter(
                    cells
                        .iter()
                        .map(|at| (value(grid, &coords::add(at, corner), channel) - first) / unit),
                );
                let mean = values.iter().sum::<f64>() / count;
                (
                    Vec::from_iter(values.iter().map(|value| value - mean)),
                    mean + (first - origin) / unit,
                )
            });
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let terms = [dot(&p, &t), dot(&p, &p), dot(&t, &t), count * (p_mean - t_mean).powi(2)];
        sums = [0, 1, 2, 3].map(|term| sums[term] + terms[term]);
    }
    let [product, own, spread, gap] = sums;
    spread.is_finite().then(|| match case.model {
        Model::Ccc => 2.0 * product / (own + spread + gap),
        _ if spread == 0.0 => 0.0,
        _ => product / (own * spread).sqrt(),
    })
}

#[test]
fn naive_gives_the_definition_and_the_cells_that_differ() {
    check(120, |mut dice| {
        let (pattern, text) =
            dice.pick(&[(&[40][..], &[70][..]), (&[5, 12], &[9, 22]), (&[2, 3, 4], &[4, 5, 7])]);
        let case = capture(&mut dice, pattern, text);
        let counted =
            case.find(&case.options().model(Model::Hamming).max_errors(usize::MAX)).unwrap();
        let expected =
            counted.iter().filter_map(|found| Some((found, definition(&case, found.start())?)));
        let found = all_scores(&case);
        assert_eq!(found.len(), expected.clone().count(), "{case:?}");
        for (found, (counted, score)) in found.iter().zip(expected) {
            assert_eq!((found.end(), found.distance()), (counted.end(), counted.distance()));
            assert!((found.score() - score).abs() < 1e-6, "{found:?} is not {score}\n{case:?}");
        }
    });
}

/// One of the ways to search, at random.
pub fn find_somehow(dice: &mut Dice, case: &Case, options: &SearcherBuilder) -> Vec<Match> {
    let algorithm =
        dice.pick(&[Algorithm::Auto, Algorithm::Pyramid, Algorithm::Pyramid, Algorithm::Fft]);
    let options = options
        .clone()
        .algorithm(algorithm)
        .simd(dice.pick(&Vec::from_iter(SimdLevel::available())));
    let side = case.text.grid().shape().iter().max().unwrap().div_ceil(2 + dice.below(3));
    match dice.one_in(2) {
        true => case.find(&options).unwrap(),
        false => case.find_in_threads(&options, 1 + dice.below(3), side).unwrap(),
    }
}

fn agrees(dice: &mut Dice, case: &Case) {
    let mut all = all_scores(case);
    all.retain(|found| found.distance() <= case.max_errors);
    let mut ranked = all.clone();
    ranked.sort_by(|a, b| b.score().total_cmp(&a.score()).then(a.distance().cmp(&b.distance())));
    for _ in 0..4 {
        let (among, above) =
            (dice.pick(&[3, 10, 100, usize::MAX]).min(ranked.len()), dice.pick(&[0.0, 0.0, 1e-9]));
        let least =
            ranked.get(dice.below(among)).map_or(0.5, |found| (found.score() + above).min(1.0));
        let found = find_somehow(dice, case, &case.options().min_score(least));
        let expected = Vec::from_iter(all.iter().filter(|found| found.score() >= least).cloned());
        let difference = expected.iter().zip(&found).find(|(a, b)| a != b);
        assert!(
            found == expected,
            "{} of {} at {least}: {difference:?}",
            found.len(),
            expected.len()
        );
    }
    let best = dice.pick(&[1, 1, 7]);
    assert_eq!(
        find_somehow(dice, case, &case.options().best(best)),
        ranked[..best.min(ranked.len())]
    );
    // With no limit on errors, they are counted only for the hits that are selected or tie.
    let apart = Searcher::builder().model(case.model).tolerance(case.tolerance).no_overlap(true);
    let apart = if dice.one_in(2) { apart.best(4) } else { apart.min_score(0.2) };
    let expected = case.find(&apart.clone().algorithm(Algorithm::Naive)).unwrap();
    assert_eq!(find_somehow(dice, case, &apart), expected);
}

macro_rules! properties {
    ($($name:ident: $rounds:literal of $pattern:expr, $text:expr;)*) => {$(
        #[test]
        fn $name() {
            check($rounds, |mut dice| {
                let case = capture(&mut dice, &$pattern, &$text);
                agrees(&mut dice, &case);
            });
        }
    )*};
}

properties! {
    in_a_line: 60 of [150], [900];
    with_a_small_pattern: 80 of [5, 9], [30, 90];
    in_a_plane: 60 of [20, 24], [50, 100];
    with_a_large_pattern: 12 of [40, 70], [64, 110];
    with_a_thin_pattern: 20 of [2, 80], [9, 200];
    in_a_volume: 20 of [10, 9, 12], [16, 16, 26];
    in_four_dimensions: 12 of [2, 3, 4, 10], [4, 5, 7, 18];
}

#[test]
fn a_map_holds_the_score_at_every_end() {
    check(50, |mut dice| {
        let (pattern, text) =
            dice.pick(&[(&[12, 14][..], &[40, 70][..]), (&[3, 4, 6], &[8, 9, 20])]);
        let case = capture(&mut dice, pattern, text);
        let options = case.options().algorithm(dice.pick(&[Algorithm::Auto, Algorithm::Fft]));
        let options = options.force(any_choices(&mut dice).parse().unwrap());
        let options = options.threads(2).tile_side(dice.pick(&[9, 999]));
        let map = options.build(case.pattern()).unwrap().score_map(&case.text).unwrap();
        let (mut expected, strides) =
            (vec![f64::NAN; map.as_slice().len()], coords::strides(map.shape()));
        for found in all_scores(&case) {
            expected[coords::offset(found.end(), &strides) - strides.iter().sum::<usize>()] =
                found.score();
        }
        for (&found, expected) in map.as_slice().iter().zip(expected) {
            assert!(
                (f64::from(found) - expected).abs() < 1e-6 || found.is_nan() && expected.is_nan(),
                "{found} {expected}"
            );
        }
    });
}

#[test]
fn sums_that_pass_32_bits_are_right() {
    let mut dice = Dice(12);
    let bits = Vec::from_iter((0..310 * 2010).map(|_| u8::from(!dice.one_in(9))));
    let shades =
        Array::new(bits.iter().map(|&bit| f64::from(bit)).collect(), &[310, 2010, 1]).unwrap();
    for text in
        [store::<u8>(&shades, (255.0, 0.0), false), store::<u16>(&shades, (65535.0, 0.0), false)]
    {
        let pattern = text.grid().crop(&[3..309, 5..2007]).unwrap();
        for algorithm in [Algorithm::Auto, Algorithm::Pyramid] {
            let searcher =
                Searcher::builder().model(Model::Ccc).algorithm(algorithm).build(&pattern).unwrap();
            let found = searcher.find_all(&text).unwrap();
            assert_eq!(
                Vec::from_iter(found.iter().map(|found| (found.start(), found.score()))),
                [(&[3, 5][..], 1.0)]
            );
        }
    }
}

#[test]
fn cells_pair_up_as_under_every_model() {
    let mut dice = Dice(14);
    let grey =
        Array::new((0..30 * 40).map(|_| dice.below(256) as f64).collect(), &[30, 40, 1]).unwrap();
    let tripled =
        Array::new(grey.as_slice().iter().flat_map(|&shade| [shade; 3]).collect(), &[30, 40, 3])
            .unwrap();
    let opaque = Array::new(
        grey.as_slice().iter().flat_map(|&shade| [shade, 255.0]).collect(),
        &[30, 40, 2],
    )
    .unwrap();
    let forms = [
        store::<u8>(&grey, (1.0, 0.0), false),
        store::<u8>(&tripled, (1.0, 0.0), false),
        store::<u16>(&tripled, (257.0, 0.0), false),
        store::<u8>(&opaque, (1.0, 0.0), false).with_alpha().unwrap(),
    ]
    .map(|form| form.with_meaning(Meaning::Colors));
    let mut answers = Vec::new();
    for (pattern, text, alpha) in forms
        .iter()
        .flat_map(|a| forms.iter().map(move |b| (a, b)))
        .flat_map(|(a, b)| [(a, b, "mask"), (a, b, "compare")])
    {
        let options =
            Searcher::builder().model(Model::Ccc).min_score(0.15).alpha(alpha.parse().unwrap());
        let searcher = options
            .gray(dice.one_in(3))
            .build(pattern.grid().crop(&[9..21, 5..18]).unwrap())
            .unwrap();
        let found = searcher.find_all(text).unwrap();
        answers.push(Vec::from_iter(
            found.iter().map(|found| (found.end().to_vec(), (found.score() * 1e6).round())),
        ));
    }
    assert!(answers[0].len() > 3 && answers.iter().all(|answer| *answer == answers[0]));
}

#[test]
fn what_has_no_score_is_refused_by_its_cause() {
    let scored = Searcher::builder().model(Model::Ncc);
    let unscorable = |pattern, is_flat| Err(Error::Unscorable { pattern, is_flat });
    assert_eq!(scored.build_many([&[1u8, 2][..], &[3, 3]]).map(drop), unscorable(1, true));
    assert_eq!(scored.build(&[1.0, f32::INFINITY][..]).map(drop), unscorable(0, false));
    assert_eq!(
        scored.build(Pattern::new(&[1u8, 2, 1][..]).wildcard(&[Number::Int(2)])).map(drop),
        unscorable(0, true)
    );
    assert!(scored.build(Pattern::new(&[1.0, 2.0, f64::NAN][..]).mask(&[1u8, 1, 0][..])).is_ok());
    // Rounding to the text's depth leaves this one flat.
    let deep = Grid::from(&[1000u16, 1001][..]).with_meaning(Meaning::Colors);
    let text = Grid::from(&[4u8, 4, 5][..]).with_meaning(Meaning::Colors);
    assert_eq!(scored.build(deep).unwrap().find_all(text).map(drop), unscorable(0, true));

    let refused = |options: SearcherBuilder| match options.build(&[1u8, 2][..]) {
        Err(Error::InvalidOption { option, .. }) => option,
        other => panic!("{other:?}"),
    };
    assert_eq!(refused(Searcher::builder().min_score(0.9).model(Model::Hamming)), "min_score");
    assert_eq!(refused(Searcher::builder().model(Model::Rc).min_score(0.9)), "min_score");
    assert_eq!(refused(scored.clone().min_score(f64::NAN)), "min_score");
    assert_eq!(refused(scored.max_overlap(Overlap::Percent(101.0))), "max_overlap");
}

#[test]
fn two_whole_arrays_have_a_score_and_a_distance() {
    let (a, b) = (&[1u8, 2, 3, 4][..], &[2u8, 3, 4, 5][..]);
    let [ncc, ccc] = [Model::Ncc, Model::Ccc].map(|model| Searcher::builder().model(model));
    assert_eq!((ncc.score(a, b), ncc.distance(a, b)), (Ok(Some(1.0)), Ok(4)));
    assert_eq!(ccc.score(a, b), Ok(Some(0.714285714)));
    assert_eq!(ncc.score(a, &[1.0, f32::NAN, 2.0, 3.0][..]), Ok(None));
    assert!(matches!(ncc.score(a, &b[1..]), Err(Error::Shapes { model: Model::Ncc, .. })));
    assert_eq!(Searcher::builder().score(a, &[1u8, 2, 3, 9][..]), Ok(Some(0.75)));
}

#[test]
fn a_small_memory_limit_changes_no_score() {
    let mut dice = Dice(15);
    let text = store::<u8>(&shades(&mut dice, &[150, 170], 3), (1.0, 0.0), false);
    let pattern = text.grid().crop(&[60..80, 75..99]).unwrap();
    let find = |bytes| {
        Searcher::builder().min_score(0.3).max_memory(bytes).build(&pattern)?.find_all(&text)
    };
    assert!(find(1 << 30).is_ok_and(|found| !found.is_empty() && Ok(found) == find(400 << 10)));
    assert!(matches!(find(20 << 10), Err(Error::Memory { .. })));
}

#[test]
fn blank_space_matches_a_pattern_with_no_more_ink_than_errors() {
    let pattern = View::new(b"....#..x....", &[3, 4]).unwrap();
    let blank = |options: SearcherBuilder| options.build(&pattern).unwrap().matches_blank(0);
    assert!(blank(Searcher::builder().max_errors(2)) && !blank(Searcher::builder().max_errors(1)));
    assert!(blank(Searcher::builder().max_errors(1).tolerance(11.0)));
    assert!(
        !blank(Searcher::builder().best(1))
            && !blank(Searcher::builder().min_score(0.5).max_errors(9))
    );
}
