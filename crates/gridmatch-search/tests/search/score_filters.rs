//! Each stage of the scores, alone and with others, at a least score that some window just reaches.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Match, Model};
use gridmatch_search::{Algorithm, Angles, Searcher, SearcherBuilder};
use gridmatch_simd::SimdLevel;

use crate::captures::{capture, shades, store};
use crate::cases::{Case, Dice, setting};
use crate::filters::any_choices;
use crate::scores::all_scores;
use crate::tally::{Engines, Tally};

/// Patterns, and the texts that they are sought in.
const SHAPES: [(&[usize], &[usize]); 6] = [
    (&[70], &[900]),
    (&[9, 12], &[40, 150]),
    (&[18, 20], &[80, 90]),
    (&[34, 36], &[76, 120]),
    (&[36, 3], &[120, 20]),
    (&[9, 10, 17], &[20, 22, 38]),
];

/// A text with copies side by side, each at another shift from the blocks. Their damage is of the
/// kinds that leave a bound no slack: none, or some that its blocks and its projection see whole.
fn copies(dice: &mut Dice) -> Case {
    let (shape, room) = dice.pick(&SHAPES);
    let channels = dice.pick(&[1, 1, 3]);
    let mut pattern = shades(dice, shape, channels);
    pattern.as_mut_slice()[0] += 1.0;
    let mut text = shades(dice, room, channels);
    let strides = coords::strides(text.shape());
    let slots = coords::zip_with(room, shape, |room, side| room / (side + 1));
    for slot in coords::positions(&slots).take(8) {
        let place = |axis: usize| {
            let width = room[axis] / slots[axis];
            slot[axis] * width + dice.below(width - shape[axis] + 1)
        };
        let corner: Coords = (0..shape.len()).map(place).chain([0]).collect();
        let (strength, block, salt) =
            (dice.pick(&[0, 0, 3, 20, 90]), dice.pick(&[2, 4]), dice.below(99));
        for (at, shade) in coords::positions(pattern.shape()).zip(pattern.as_slice()) {
            let cell = coords::add(&at, &corner);
            let is_inner =
                at.iter().zip(shape).all(|(&at, &side)| side < 12 || (4..side - 4).contains(&at));
            let hash = cell[..shape.len()]
                .iter()
                .fold(salt, |hash, at| Dice((hash + at / block) as u64).below(1 << 30));
            let noise =
                if is_inner { (hash % (2 * strength + 1)) as f64 - strength as f64 } else { 0.0 };
            text.as_mut_slice()[coords::offset(&cell, &strides)] = shade + noise;
        }
    }
    // In the later ones, the mean leaves `f32` few digits for the contrast.
    let scale = dice.pick(&[(0.5, 50.0), (0.5, 50.0), (90.0, 9e3), (0.37, -5.0), (1e-3, 1e3)]);
    let store = match scale.1 {
        50.0 => store::<u8>,
        9e3 => store::<u16>,
        _ => store::<f64>,
    };
    if scale.1 == 1e3 {
        // Most of the text is far from the copies, and so is the value that it is read from.
        let far = dice.pick(&[1e5, 1e7, 1e9]);
        let cells = text.as_slice().iter().enumerate().filter(|(at, _)| at % strides[0] < 9);
        let wide = Vec::from_iter(cells.map(|_| far));
        let more = wide
            .iter()
            .cycle()
            .take(2 * text.as_slice().len())
            .map(|far| far + 300.0 * dice.below(9) as f64);
        let shape = [&[3 * room[0]], &text.shape()[1..]].concat();
        text = Array::new(text.as_slice().iter().copied().chain(more).collect(), &shape).unwrap();
    }
    let is_kept = |cell: usize| cell < 2 || !cell.is_multiple_of(97);
    let mask = dice
        .one_in(4)
        .then(|| Array::new((0..coords::volume(shape)).map(is_kept).collect(), shape).unwrap());
    Case {
        model: dice.pick(&[Model::Ncc, Model::Ncc, Model::Ccc]),
        pattern: store(&pattern, scale, false),
        text: store(&text, scale, false),
        mask,
        max_errors: usize::MAX,
        tolerance: 0.0,
    }
}

fn any_case(dice: &mut Dice) -> Case {
    let (pattern, text) = dice.pick(&SHAPES);
    let case = if dice.one_in(2) { capture(dice, pattern, text) } else { copies(dice) };
    Case { max_errors: usize::MAX, ..case }
}

/// Fails unless a search with `options` finds just those of `all` that reach each of some scores.
fn check_limits(
    dice: &mut Dice,
    case: &Case,
    options: &SearcherBuilder,
    all: &[Match],
    tally: &Tally,
) {
    let mut scores = Vec::from_iter(all.iter().map(Match::score));
    scores.sort_by(|a, b| b.total_cmp(a));
    scores.dedup();
    for among in [1, 3, 6, 12, 200, scores.len()] {
        let Some(&least) = scores.get(dice.below(among.min(scores.len()))) else { continue };
        let level = dice.pick(&Vec::from_iter(SimdLevel::available()));
        let mut options = options.clone().min_score(least).simd(level);
        if dice.one_in(4) {
            options = options.tile_side(dice.pick(&[23, 37, 70]));
        }
        let found =
            options.build(case.pattern()).unwrap().find_all(tally.watch(&case.text)).unwrap();
        let expected = || all.iter().filter(|found| found.score() >= least);
        let lost = expected()
            .find(|own| found.binary_search_by(|other| other.end().cmp(own.end())).is_err());
        assert!(found.iter().eq(expected()), "lost {lost:?}\n{options:?}");

        // A search for the best raises its threshold as it goes, and takes peaks out of turn.
        let count = 1 + dice.below(6);
        let searcher = options.clone().best(count).build(case.pattern()).unwrap();
        let mut best = Vec::from_iter(expected());
        best.sort_by(|a, b| b.score().total_cmp(&a.score()).then(a.distance().cmp(&b.distance())));
        let found = searcher.find_all(&case.text).unwrap();
        assert!(found.iter().eq(best.into_iter().take(count)), "best {count}\n{options:?}");
    }
}

fn tally(rounds: u64, forced: impl Fn(&mut Dice) -> String) -> Tally {
    let tally = Tally::default();
    for round in 0..(rounds * setting("GRIDMATCH_EFFORT")).div_ceil(setting("GRIDMATCH_HASTE")) {
        let dice = &mut Dice(setting("GRIDMATCH_SEED") << 32 | round);
        dice.below(2);
        let case = any_case(dice);
        // A pattern of few shades can be flat once it is stored.
        if case.options().build(case.pattern()).is_ok() {
            let options = case.options().force(forced(dice).parse().unwrap());
            check_limits(dice, &case, &options, &all_scores(&case), &tally);
        }
    }
    tally
}

macro_rules! alone {
    ($($name:ident: $rounds:literal of $forced:literal, $stage:literal;)*) => {$(
        #[test]
        fn $name() {
            tally($rounds, |_| concat!("-all ", $forced).into()).assert_sifted($stage);
        }
    )*};
}

alone! {
    the_pyramid: 90 of "+pyramid", "pyramid";
    the_pyramid_without_flat_blocks: 50 of "+pyramid +flat-blocks", "pyramid";
    the_pyramid_in_parts: 50 of "+pyramid +parts", "pyramid";
    flat_windows: 30 of "+flat-windows", "flat windows";
    the_projection: 90 of "+projection", "projection";
    the_projection_in_pieces: 20 of "+projection +fft-pieces", "projection";
    the_projection_of_each_channel: 40 of "+projection +all-channels", "projection";
    peaks_after_the_pyramid: 60 of "+pyramid +projection +peaks", "projection";
    transforms: 60 of "+fft", "fft";
    transforms_in_pieces: 20 of "+fft +fft-pieces", "fft";
    transforms_in_rounds: 40 of "+fft +fft-rounds", "fft";
}

#[test]
fn any_choices_find_the_same_and_reach_every_stage() {
    tally(80, any_choices).assert_reached_all(Engines::Scores);
}

#[test]
fn rows_that_follow_one_another_score_as_one_long_row() {
    let mut dice = Dice(3);
    let [pattern, text] = [[5, 300, 3], [6, 310, 3]].map(|shape| shades(&mut dice, &shape, 1));
    let long = |cells: &Array<f64>| {
        let shape = [cells.shape()[0], 3 * cells.shape()[1], 1];
        Array::new(cells.as_slice().to_vec(), &shape).unwrap()
    };
    for store in [store::<u8>, store::<f64>] {
        let scores = |pattern: &Array<f64>, text: &Array<f64>, step: usize| {
            let [pattern, text] = [pattern, text].map(|own| store(own, (0.5, 50.0), false));
            let options = Searcher::builder().min_score(-1.0).algorithm(Algorithm::Naive);
            let all = options.build(&pattern).unwrap().find_all(&text).unwrap();
            Vec::from_iter(all.iter().filter(|own| own.start()[1] % step == 0).map(Match::score))
        };
        let in_volume = scores(&pattern, &text, 1);
        assert_eq!((in_volume.len(), in_volume), (22, scores(&long(&pattern), &long(&text), 3)));
    }
}

#[test]
fn cones_hold_every_pose_of_a_group() {
    let (dice, tally) = (&mut Dice(setting("GRIDMATCH_SEED")), Tally::default());
    for _ in 0..12 {
        let case = std::iter::repeat_with(|| copies(dice))
            .find(|case| case.text.grid().shape() == [80, 90])
            .unwrap();
        // The copies are upright, and so are the last pose of their group.
        let options = case.options().angles(Angles::list(&[6.0, dice.pick(&[2.0, 4.0]), 0.0]));
        let Ok(all) = case.find(&options.clone().min_score(0.3).algorithm(Algorithm::Naive)) else {
            continue;
        };
        check_limits(dice, &case, &options.force("-all +pyramid".parse().unwrap()), &all, &tally);
    }
    tally.assert_sifted("pyramid");
}

/// Fails unless each of `forced` finds a copy of `pattern` at every shift from the blocks.
fn finds_at_every_shift(
    pattern: &Array<f64>,
    ground: impl Fn(&[usize]) -> f64,
    scale: (f64, f64),
    forced: &[&str],
) {
    let side = pattern.shape()[0];
    let (pitch, strides) = (side.next_multiple_of(8) + 9, coords::strides(pattern.shape()));
    let cell = |at: Coords| match [at[0] % pitch, at[1] % pitch] {
        inside if inside.iter().all(|&at| at < side) && at[0] < 8 * pitch => {
            pattern.as_slice()[coords::offset(&inside, &strides)]
        }
        _ => ground(&at),
    };
    let shape = [20 * pitch, 8 * pitch, 1];
    let text = Array::new(coords::positions(&shape).map(cell).collect(), &shape).unwrap();
    let store = if scale.0 == 1.0 { store::<u8> } else { store::<f64> };
    let [pattern, text] = [pattern, &text].map(|shades| store(shades, scale, false));
    for forced in forced {
        let options = Searcher::builder().min_score(1.0).threads(1).force(forced.parse().unwrap());
        assert_eq!(options.build(&pattern).unwrap().count(&text), Ok(64), "{forced}");
    }
}

fn square(side: usize, cell: impl Fn(Coords) -> f64) -> Array<f64> {
    Array::new(coords::positions(&[side, side, 1]).map(cell).collect(), &[side, side, 1]).unwrap()
}

#[test]
fn a_smooth_copy_lies_on_the_rim_of_its_cone() {
    let wave = |at: Coords| 128.0 + 99.0 * (at[0] as f64 / 7.0 + at[1] as f64 / 11.0).sin();
    finds_at_every_shift(&square(40, wave), |_| 0.0, (0.5, 0.0), &["-all +pyramid"]);
}

#[test]
fn one_cell_of_ink_keeps_a_window_from_being_flat() {
    let forced = ["-all +pyramid +flat-blocks", "-all +flat-windows"];
    for ink in [[0, 0], [15, 15], [12, 3], [11, 12], [13, 14], [1, 2]] {
        let pattern = square(16, |at| f64::from(at[..2] == ink));
        finds_at_every_shift(&pattern, |_| 0.0, (1.0, 9.0), &forced);
        // Most of the text is so far from the ink that `f32` does not see it.
        finds_at_every_shift(
            &pattern,
            |at| if at[0] > 200 { 1e12 + at[1] as f64 * 1e9 } else { 0.0 },
            (0.5, 0.0),
            &forced,
        );
    }
}

/// A signal of noise, with `change` applied to each value and its place.
fn signal(len: usize, change: impl Fn(usize, f64) -> f64) -> Vec<f64> {
    let mut dice = Dice(5);
    (0..len).map(|at| change(at, dice.below(1000) as f64 / 100.0)).collect()
}

/// Fails unless each bound alone finds the `pattern` at `start`, with the score that it has there.
fn bounds_keep(pattern: &[f64], text: &[f64], start: usize) {
    let options = Searcher::builder().model(Model::Ncc).threads(1);
    let score = options.score(pattern, &text[start..][..pattern.len()]).unwrap().unwrap();
    for forced in ["-all +pyramid", "-all +projection"] {
        let options = options.clone().min_score(score).force(forced.parse().unwrap());
        let found = options.build(pattern).unwrap().find_all(text).unwrap();
        assert!(found.iter().any(|found| found.start() == [start]), "{forced}");
    }
}

#[test]
fn a_value_too_large_for_the_bounds_can_be_part_of_a_match() {
    let pattern = signal(40, |at, value| if at == 20 { 1e4 } else { value });
    bounds_keep(&pattern, &signal(900, |at, value| if at == 520 { 1e30 } else { value }), 500);
}

#[test]
fn a_copy_far_from_most_of_the_text_keeps_its_few_digits() {
    let text = signal(60_000, |at, value| if at < 20_000 { value } else { 1e8 + 1e3 * value });
    bounds_keep(&text[500..540], &text, 500);
}

#[test]
fn a_map_is_right_on_both_sides_of_a_step() {
    let text = signal(3000, |at, value| value + (at / 70 % 2) as f64 * 2e6);
    let map = |algorithm| {
        let options = Searcher::builder().model(Model::Ncc).algorithm(algorithm);
        options.build(&text[5..25]).unwrap().score_map(&text[..]).unwrap()
    };
    let (found, expected) = (map(Algorithm::Fft), map(Algorithm::Naive));
    let pairs = found.as_slice().iter().zip(expected.as_slice()).skip(19);
    assert_eq!(pairs.filter(|(a, b)| (*a - *b).abs() < 1e-6).count(), 3000 - 19);
}

#[test]
fn errors_that_were_left_uncounted_still_break_ties() {
    for seed in 0..40 {
        let mut dice = Dice(seed);
        let text = Vec::from_iter((0..900).map(|_| dice.below(9) as u8));
        let options =
            Searcher::builder().model(Model::Ncc).no_overlap(true).best(2 + dice.below(3));
        let find = |algorithm| {
            options
                .clone()
                .algorithm(algorithm)
                .build(&[1u8, 2, 3][..])
                .unwrap()
                .find_all(&text[..])
        };
        assert_eq!(find(Algorithm::Auto), find(Algorithm::Naive));
    }
}
