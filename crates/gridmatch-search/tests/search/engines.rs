//! Every vector engine, at every level, tile size and thread count, finds what `naive` finds.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Error, Grid, Layout, Match, Model, View};
use gridmatch_search::{Algorithm, Input, Monitor, Searcher, SearcherBuilder};
use gridmatch_simd::SimdLevel;

use crate::cases::{Case, Dice, check};
use crate::tally::Tally;

fn agrees(dice: &mut Dice, case: &Case) {
    let engines: &[_] = match case.model {
        Model::Hamming => &[
            Algorithm::Auto,
            Algorithm::AnchorRows,
            Algorithm::BitPlane,
            Algorithm::KeyIndex,
            Algorithm::SlidingCount,
        ],
        Model::Ks => &[Algorithm::Auto, Algorithm::MyersLanes],
        _ => &[Algorithm::Auto, Algorithm::Wavefront],
    };
    let expected = case.expected();
    let longest = case.text.grid().shape().iter().copied().max().unwrap();
    for (&algorithm, level) in
        engines.iter().flat_map(|engine| SimdLevel::available().map(move |level| (engine, level)))
    {
        let options = case.options().algorithm(algorithm).simd(level);
        let found = match dice.below(3) {
            0 => case.find(&options),
            _ => {
                let side = longest.div_ceil(2 + dice.below(4));
                case.find_in_threads(&options, 1 + dice.below(3), side)
            }
        };
        match found {
            Err(Error::Unsupported { .. })
                if matches!(algorithm, Algorithm::AnchorRows | Algorithm::BitPlane) => {}
            found => {
                let found = found.unwrap();
                let difference =
                    found.iter().zip(&expected).find(|(found, expected)| found != expected);
                assert!(
                    found == expected,
                    "{} of {}: {difference:?}\n{options:?}\n{case:?}",
                    found.len(),
                    expected.len()
                );
            }
        }
    }
}

macro_rules! properties {
    ($($name:ident: $rounds:literal of $model:ident, $pattern:expr, $text:expr;)*) => {$(
        #[test]
        fn $name() {
            check($rounds, |mut dice| {
                let case = Case::any(&mut dice, Model::$model, &$pattern, &$text);
                agrees(&mut dice, &case);
            });
        }
    )*};
}

properties! {
    hamming_in_a_line: 150 of Hamming, [150], [2500];
    hamming_in_a_plane: 200 of Hamming, [6, 12], [24, 200];
    hamming_with_a_wide_pattern: 40 of Hamming, [3, 140], [12, 330];
    hamming_with_a_tall_pattern: 60 of Hamming, [24, 24], [150, 70];
    hamming_with_a_large_pattern: 16 of Hamming, [80, 140], [100, 220];
    hamming_with_one_row: 30 of Hamming, [1, 30], [4, 700];
    hamming_in_a_volume: 80 of Hamming, [3, 8, 6], [6, 40, 70];
    hamming_in_four_dimensions: 60 of Hamming, [2, 2, 3, 3], [4, 4, 9, 9];
    ks_in_a_line: 100 of Ks, [150], [3000];
    ks_in_a_plane: 100 of Ks, [6, 70], [40, 150];
    ks_with_a_tall_pattern: 40 of Ks, [20, 20], [50, 60];
    ks_in_long_rows: 10 of Ks, [2, 40], [5, 5000];
    ks_in_a_volume: 60 of Ks, [3, 3, 6], [5, 20, 40];
    r_in_a_plane: 60 of R, [6, 6], [70, 70];
    c_in_a_plane: 60 of C, [6, 6], [70, 70];
    rc_in_a_line: 40 of Rc, [40], [300];
    rc_in_a_plane: 120 of Rc, [7, 7], [80, 140];
    rc_with_more_errors_than_a_byte_counts: 12 of Rc, [30, 30], [50, 50];
    rc_with_a_pattern_that_has_room_for_pieces: 30 of Rc, [14, 14], [40, 40];
    rc_in_a_volume: 40 of Rc, [3, 3, 4], [9, 9, 12];
    rc_in_four_dimensions: 20 of Rc, [2, 2, 2, 3], [4, 4, 4, 5];
}

#[test]
fn edit_engines_agree_on_large_texts_with_errors_to_past_a_byte() {
    let mut dice = Dice(4);
    for model in [Model::Ks, Model::R, Model::C, Model::Rc] {
        let mut case = Case::of_shapes(&mut dice, model, &[17, 17], &[200, 230]);
        case.max_errors = 270;
        let all = case.expected();
        let levels = SimdLevel::available().collect::<Vec<_>>();
        for (turn, max_errors) in [0, 2, 9, 40, 254, 255, 270].into_iter().enumerate() {
            let level = levels[(turn + model as usize) % levels.len()];
            let options = case.options().max_errors(max_errors).simd(level);
            let found =
                case.find_in_threads(&options, 1 + turn % 2, dice.pick(&[70, 128, 999])).unwrap();
            let expected = all.iter().filter(|found| found.distance() <= max_errors);
            assert!(found.iter().eq(expected), "{model}, {max_errors} errors, {level}");
        }
    }
}

/// A text of `shape`, with a copy of `pattern` at each of `corners` whose first row has slipped.
fn with_copies(
    shape: [usize; 2],
    mut cell: impl FnMut(usize, usize) -> u8,
    pattern: &Array<u8>,
    corners: &[[usize; 2]],
) -> Array<u8> {
    let mut text =
        Vec::from_iter((0..shape[0] * shape[1]).map(|at| cell(at / shape[1], at % shape[1])));
    for [top, left] in corners {
        for (y, row) in pattern.as_slice().chunks(pattern.shape()[1]).enumerate() {
            let copy = &mut text[(top + y) * shape[1] + left..][..row.len()];
            copy.copy_from_slice(row);
            copy.rotate_left(usize::from(y == 0));
        }
    }
    Array::new(text, &shape).unwrap()
}

/// Checks each level against `naive`, that at least `count` matches are found, and that `stage`
/// both rejected and passed a position.
fn agrees_at_each_level(
    options: SearcherBuilder,
    pattern: &Array<u8>,
    text: &Array<u8>,
    count: usize,
    stage: &str,
) {
    let tally = Tally::default();
    let find = |options: SearcherBuilder| {
        options.build(pattern).unwrap().find_all(tally.watch(text)).unwrap()
    };
    let expected = find(options.clone().algorithm(Algorithm::Naive));
    assert!(expected.len() >= count);
    for level in SimdLevel::available() {
        assert_eq!(find(options.clone().simd(level)), expected, "{level}");
    }
    tally.assert_sifted(stage);
}

#[test]
fn the_line_cover_finds_matches_at_the_seams_of_its_windows() {
    let mut dice = Dice(5);
    // Many symbols are screened cell by cell, and two by the counts in boxes.
    for (alphabet, max_errors, forced, stage) in [
        (256, 2, "-pieces -box-counts +diagonal -diagonal-hand-over", "diagonal"),
        (2, 4, "-pieces +box-counts -box-counts-hand-over", "box counts"),
    ] {
        let mut cell = |_, _| dice.below(alphabet) as u8;
        let pattern = Array::new((0..81).map(|_| cell(0, 0)).collect(), &[9, 9]).unwrap();
        let corners =
            [[0, 511], [20, 512], [127, 0], [128, 255], [127, 502], [128, 512], [141, 521]];
        let text = with_copies([150, 530], cell, &pattern, &corners);
        for model in [Model::Ks, Model::Rc] {
            let options = Searcher::builder().model(model).max_errors(max_errors).threads(1);
            let options = options.force(forced.parse().unwrap());
            agrees_at_each_level(options, &pattern, &text, corners.len(), stage);
        }
    }
}

#[test]
fn boxes_keep_copies_whose_every_error_changes_one_count() {
    check(16, |mut dice| {
        let (side, max_errors) = (dice.pick(&[14, 26]), 4 + dice.below(6));
        // The ink can fill a whole box, whose count then saturates.
        let (corner, ink) = (dice.below(4), 6 + dice.below(side - 9));
        let is_ink =
            |at: usize| [at / side, at % side].iter().all(|at| (corner..corner + ink).contains(at));
        let pattern = Vec::from_iter((0..side * side).map(|at| u8::from(is_ink(at))));

        let mut copy = pattern.clone();
        let mut rows: Vec<_> = copy.chunks_mut(side).skip(corner).take(ink).collect();
        match dice.below(3) {
            0 => (0..max_errors).for_each(|error| rows[error % 3][corner + error / 3] = 0),
            1 => (0..max_errors).for_each(|error| rows[error % 3][side - 1 - error / 3] = 1),
            _ => rows.iter_mut().take(max_errors).for_each(|row| row.rotate_right(1)),
        }
        let is_copy =
            |y: usize, x: usize| (5..5 + side).contains(&y) && (60..60 + side).contains(&x);
        let cell = |y, x| if is_copy(y, x) { copy[(y - 5) * side + x - 60] } else { 0 };
        let pattern = Array::new(pattern, &[side, side]).unwrap();
        let text = with_copies([side + 8, side + 64], cell, &pattern, &[]);
        let model = dice.pick(&[Model::Ks, Model::Rc]);
        let forced = "+box-counts -box-counts-hand-over".parse().unwrap();
        let options = Searcher::builder().model(model).max_errors(max_errors).force(forced);
        agrees_at_each_level(options, &pattern, &text, 1, "box counts");
    });
}

#[test]
fn four_pieces_find_a_slipped_row() {
    let mut dice = Dice(7);
    let pattern = Array::new(
        (0..48 * 48).map(|at| if at < 47 { 0 } else { dice.below(200) as u8 }).collect(),
        &[48, 48],
    )
    .unwrap();
    let text = with_copies([52, 100], |_, _| dice.below(200) as u8, &pattern, &[[0, 1], [4, 52]]);
    agrees_at_each_level(
        Searcher::builder().model(Model::Rc).max_errors(3),
        &pattern,
        &text,
        2,
        "pieces",
    );
}

#[test]
fn a_second_split_serves_survivors_far_from_the_top() {
    // Both inks are on one side of the best first split, and only the lower text has any.
    let mut dice = Dice(6);
    let mut striped = |x: usize| if x % 24 < 12 { 0 } else { dice.pick(&[100, 200]) };
    let pattern = Array::new((0..20 * 24).map(&mut striped).collect(), &[20, 24]).unwrap();
    let corners = [[141, 0], [170, 48], [280, 264]];
    let cell = |y, x| if y < 141 { 0 } else { striped(x) };
    let text = with_copies([300, 300], cell, &pattern, &corners);
    let options = Searcher::builder().max_errors(70).threads(1);
    agrees_at_each_level(options, &pattern, &text, corners.len(), "second split");
}

#[test]
fn anchors_find_copies_with_an_error_in_each_of_k_rows() {
    check(40, |mut dice| {
        let (max_errors, height) = (1 + dice.below(3), 32 + dice.below(40));
        let pattern =
            Array::new((0..height * 20).map(|_| dice.below(4) as u8).collect(), &[height, 20])
                .unwrap();
        let mut text = Vec::from_iter((0..150 * 90).map(|_| dice.below(4) as u8));
        for left in [0, 23, 46, 70] {
            let (top, mut copy) = (dice.below(151 - height), pattern.as_slice().to_vec());
            // Rows a stride apart are those that stand in for one another.
            let (stride, column) = (height.min(64) / (max_errors + 1), dice.below(20));
            let first = dice.below(height - stride * (max_errors - 1));
            (0..max_errors).for_each(|error| copy[(first + error * stride) * 20 + column] ^= 3);
            for (y, row) in copy.chunks(20).enumerate() {
                text[(top + y) * 90 + left..][..20].copy_from_slice(row);
            }
        }
        let options = Searcher::builder().max_errors(max_errors).algorithm(Algorithm::AnchorRows);
        match options.build(&pattern).unwrap().find_all(&Array::new(text, &[150, 90]).unwrap()) {
            Err(Error::Unsupported { .. }) => assert!(height < 10 * (max_errors + 1)),
            found => assert_eq!(found.unwrap().len(), 4),
        }
    });
}

/// The names of the stages that found `expected`, at each level.
fn stages_that_find(
    expected: &[Match],
    options: &SearcherBuilder,
    pattern: &Grid<'_>,
    text: &Grid<'_>,
) -> Vec<&'static str> {
    let monitor = Monitor::new();
    for level in SimdLevel::available() {
        let searcher = options.clone().simd(level).build(pattern).unwrap();
        assert!(
            searcher.find_all(Input::new(text).monitor(&monitor)).unwrap() == expected,
            "{level}"
        );
    }
    monitor.stages().iter().map(|stage| stage.name()).collect()
}

/// A smooth picture in colour with some noise, and a blank part.
fn landscape(dice: &mut Dice, [rows, columns]: [usize; 2]) -> Array<u8> {
    let phases = [0; 3].map(|_| dice.below(100) as f64);
    let wave = |at: Coords| {
        let (y, x) = (at[0] as f64 + phases[at[2]], at[1] as f64);
        let height = 120.0 + 55.0 * ((y / 19.0).sin() + (x / 23.0 + y / 50.0).cos());
        if at[1] > 2 * columns / 3 { 90 } else { height as u8 + dice.below(6) as u8 }
    };
    Array::new(coords::positions(&[rows, columns, 3]).map(wave).collect(), &[rows, columns, 3])
        .unwrap()
}

#[test]
fn squares_and_the_key_index_lose_no_match_at_the_edge_of_the_errors() {
    let (mut dice, mut stages) = (Dice(8), Vec::new());
    for round in 0..6 {
        let (shape, sides) =
            ([110 + round, 560 + 7 * round], [60 + dice.below(9), 66 + dice.below(9)]);
        let text = landscape(&mut dice, shape);
        let text = Grid::from(&text).with_channel_axis(2).unwrap();
        let corner = [dice.pick(&[0, 21, shape[0] - sides[0]]), dice.below(320)];
        let pattern =
            text.crop(&[0, 1].map(|axis| corner[axis]..corner[axis] + sides[axis])).unwrap();
        let options = Searcher::builder().tolerance(dice.pick(&[6.0, 12.0])).threads(1);
        let plain = options
            .clone()
            .max_errors(dice.pick(&[700, 1200, 3000]))
            .algorithm(Algorithm::SlidingCount);
        let expected = plain.build(&pattern).unwrap().find_all(&text).unwrap();
        let most = expected.iter().map(Match::distance).max().unwrap();
        stages.extend(stages_that_find(&expected, &options.max_errors(most), &pattern, &text));
    }
    assert!(stages.contains(&"squares") && stages.contains(&"key-index"), "{stages:?}");
}

#[test]
fn coarse_rows_lose_no_match_with_lost_lines_or_at_the_seams_of_windows() {
    let mut dice = Dice(9);
    for (model, shape) in [
        (Model::Ks, [210, 90]),
        (Model::R, [210, 90]),
        (Model::R, [20, 2200]),
        (Model::C, [90, 210]),
    ] {
        let text = landscape(&mut dice, shape);
        let text = Grid::from(&text).with_channel_axis(2).unwrap();
        let pattern = text.crop(&[0..9, 1..9]).unwrap();
        let options = Searcher::builder().model(model).tolerance(3.0).threads(1);
        let naive = options.clone().max_errors(47).algorithm(Algorithm::Naive);
        let all = naive.build(&pattern).unwrap().find_all(&text).unwrap();
        for max_errors in [9, 17, 30, 47] {
            let expected =
                Vec::from_iter(all.iter().filter(|found| found.distance() <= max_errors).cloned());
            let stages = stages_that_find(
                &expected,
                &options.clone().max_errors(max_errors),
                &pattern,
                &text,
            );
            assert!(stages.contains(&"coarse rows"), "{model}, {max_errors}: {stages:?}");
        }
    }
}

#[test]
fn coarse_rows_keep_a_copy_that_lost_any_line() {
    let mut dice = Dice(10);
    let pattern = Vec::from_iter((0..16 * 16).map(|_| dice.below(256) as u8));
    for (lost, model) in (0..16).zip([Model::R, Model::C].into_iter().cycle()) {
        let mut text = Vec::from_iter((0..90 * 90).map(|_| dice.below(256) as u8));
        let rows = pattern.chunks(16).enumerate().filter(|&(row, _)| row != lost);
        for (y, (_, row)) in rows.enumerate() {
            text[(50 + y) * 90 + 50..][..16].copy_from_slice(row);
        }
        let [pattern, text] = [(&pattern, 16), (&text, 90)].map(|(cells, side)| {
            let view = View::new(cells, &[side, side]).unwrap();
            Grid::from(if model == Model::C { view.transposed() } else { view })
        });
        let options = Searcher::builder().model(model).max_errors(16).threads(1);
        let naive = options.clone().algorithm(Algorithm::Naive).build(&pattern).unwrap();
        let expected = naive.find_all(&text).unwrap();
        assert!(!expected.is_empty());
        assert!(stages_that_find(&expected, &options, &pattern, &text).contains(&"coarse rows"));
    }
}

#[test]
fn a_padded_frame_buffer_may_end_with_its_last_cell() {
    check(30, |mut dice| {
        let (rows, columns) = (30 + dice.below(20), 60 + dice.below(140));
        let (step, padding) = (3 + dice.below(2), dice.below(9));
        let pitch = (step * columns + padding) as isize;
        let layout = Layout::strided(&[rows, columns, 3], &[pitch, step as isize, 1]).unwrap();
        // Three spare bytes let even the last cell be read in place, with its padding.
        let len = layout.span() + dice.pick(&[0, 0, 3]);
        let bytes = Vec::from_iter((0..len).map(|_| dice.pick(&[0u8, 90, 255])));
        let view = View::with_layout(&bytes, layout).unwrap();
        let text = Grid::from(&view).with_channel_axis(2).unwrap().with_bgr().unwrap();
        let pattern = text.crop(&[rows - 26..rows, columns - 26..columns]).unwrap();

        let model = dice.pick(&[Model::Hamming, Model::Ks, Model::Rc]);
        let options = Searcher::builder().model(model).max_errors(dice.pick(&[0, 1, 5, 100]));
        let find = |options: SearcherBuilder, text: &Grid<'_>| {
            options.tile_side(64).build(&pattern).unwrap().find_all(text).unwrap()
        };
        let expected = find(options.clone(), &text.to_buf().grid());
        assert_eq!(expected.last().unwrap().end(), [rows, columns]);
        for level in SimdLevel::available() {
            assert_eq!(find(options.clone().simd(level), &text), expected, "{level}");
        }
    });
}

#[test]
fn a_tile_has_more_context_than_twice_the_pattern() {
    let pattern: Vec<u8> = (1..=16).collect();
    let mut text = [[0u8; 5]; 9];
    text[..6].copy_from_slice(&[
        [0, 1, 0, 0, 0],
        [0, 5, 0, 0, 0],
        [0, 9, 2, 3, 4],
        [0, 0, 6, 7, 8],
        [0, 0, 10, 11, 12],
        [13, 14, 15, 16, 0],
    ]);
    for side in 1..=9 {
        let options = Searcher::builder().model(Model::Rc).max_errors(15).tile_side(side);
        let searcher = options.build(View::new(&pattern, &[4, 4]).unwrap()).unwrap();
        let found = searcher.find_all(View::new(text.as_flattened(), &[9, 5]).unwrap()).unwrap();
        assert_eq!(found.last().map(|last| (last.end(), last.distance())), Some((&[9, 5][..], 15)));
    }
}

#[test]
fn one_reading_for_many_patterns_loses_no_match() {
    check(12, |mut dice| {
        let (channels, max_errors) = (dice.pick(&[1, 3, 4]), 1 + dice.below(3));
        // Every eighth row is the same, so that some snippets are too common to serve.
        let cell = |at: Coords| match at[0] % 8 {
            0 => (at[1] % 2) as u8,
            _ if at[1] > 150 => 7,
            _ => dice.below(3) as u8,
        };
        let shape = [70, 200, channels];
        let mut cells = Array::new(coords::positions(&shape).map(cell).collect(), &shape).unwrap();
        let clean = cells.clone();
        let clean = Grid::from(&clean).with_channel_axis(2).unwrap();
        let mut cut = |index: usize| {
            let sides = [4 + dice.below(5), 16 + dice.below(30)];
            let corner =
                if index == 0 { [70 - sides[0], 0] } else { [dice.below(62), dice.below(155)] };
            for _ in 0..max_errors {
                let at =
                    (corner[0] + dice.below(sides[0])) * 200 + corner[1] + dice.below(sides[1]);
                cells.as_mut_slice()[at * channels + channels / 2] = 9;
            }
            clean.crop(&[0, 1].map(|axis| corner[axis]..corner[axis] + sides[axis])).unwrap()
        };
        let patterns = Vec::from_iter((0..24).map(&mut cut));
        let text = Grid::from(&cells).with_channel_axis(2).unwrap();

        let (options, monitor) =
            (Searcher::builder().max_errors(max_errors).threads(1), Monitor::new());
        let find = |options: SearcherBuilder| {
            options
                .build_many(&patterns)
                .unwrap()
                .find_all(Input::new(&text).monitor(&monitor))
                .unwrap()
        };
        let expected = find(options.clone().algorithm(Algorithm::SlidingCount));
        assert!(!expected.is_empty() && find(options.tile_side(dice.pick(&[40, 999]))) == expected);
        assert!(monitor.stages().iter().any(|stage| stage.name() == "dictionary"));
    });
}
