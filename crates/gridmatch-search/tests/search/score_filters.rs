//! Each stage of the scores, alone and with others, at a least score that some window just reaches.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Match, Model};
use gridmatch_search::{Algorithm, Angles, SearcherBuilder};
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
    flat_windows: 30 of "+flat-windows", "flat windows";
    the_projection: 90 of "+projection", "projection";
    the_projection_in_pieces: 20 of "+projection +fft-pieces", "projection";
    transforms: 60 of "+fft", "fft";
    transforms_in_pieces: 20 of "+fft +fft-pieces", "fft";
    transforms_in_rounds: 40 of "+fft +fft-rounds", "fft";
}

#[test]
fn any_choices_find_the_same_and_reach_every_stage() {
    tally(80, any_choices).assert_reached_all(Engines::Scores);
}

#[test]
fn cones_hold_every_pose_of_a_group() {
    let (dice, tally) = (&mut Dice(setting("GRIDMATCH_SEED")), Tally::default());
    for _ in 0..12 {
        let case = std::iter::repeat_with(|| copies(dice))
            .find(|case| case.text.grid().shape() == [80, 90])
            .unwrap();
        let first = -(dice.below(4) as f64) * 2.0;
        let options = case.options().angles(Angles::stepped(first..=first + 6.0, 2.0));
        let Ok(all) = case.find(&options.clone().min_score(0.3).algorithm(Algorithm::Naive)) else {
            continue;
        };
        check_limits(dice, &case, &options.force("-all +pyramid".parse().unwrap()), &all, &tally);
    }
    tally.assert_sifted("pyramid");
}
