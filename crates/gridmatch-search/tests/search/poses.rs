//! Turns and sizes: the shared search against a loop over its poses, and against known poses.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Error, Grid, Match, Meaning, Model, View};
use gridmatch_search::{
    Algorithm, Angles, Input, MaxErrors, Monitor, Orient, Overlap, Pattern, Scales, Searcher,
    SearcherBuilder,
};

use crate::captures::capture;
use crate::cases::{Case, Dice, check};
use crate::scores::find_somehow;

/// Each pose as a search of its own by `naive`, merged in the order of a search of them all.
fn one_at_a_time(
    case: &Case,
    options: &SearcherBuilder,
    turns: &[f64],
    sizes: &[f64],
) -> Vec<Match> {
    let mut all = Vec::new();
    for (&turn, &size) in turns.iter().flat_map(|turn| sizes.iter().map(move |size| (turn, size))) {
        let pose = options.clone().angles(Angles::list(&[turn])).scale(&[size]);
        match case.find(&pose.algorithm(Algorithm::Naive)) {
            Err(Error::Unscorable { .. } | Error::AllWildcards { .. }) => {}
            found => all.extend(found.unwrap()),
        }
    }
    all.sort_by(|a, b| a.end().cmp(b.end()));
    all
}

/// `count` turns, `step` apart, with no quarter turn left out between them.
fn turns(dice: &mut Dice, step: f64, count: usize) -> (Angles, Vec<f64>) {
    let first = 90.0 * dice.below(4) as f64 - step * dice.below(2 * count) as f64;
    let turns = Vec::from_iter((0..count).map(|index| first + step * index as f64));
    (Angles::stepped(first..=turns[count - 1], step), turns)
}

#[test]
fn scored_poses_find_what_each_finds_alone() {
    check(24, |mut dice| {
        let (pattern, text) = dice.pick(&[
            (&[24, 28][..], &[48, 60][..]),
            (&[24, 28], &[48, 60]),
            (&[2, 14, 18], &[3, 28, 34]),
        ]);
        let case = capture(&mut dice, pattern, text);
        let step = dice.pick(&[0.5, 2.0, 7.5]);
        let (angles, turns) = turns(&mut dice, step, 5);
        let sizes = dice.pick(&[&[1.0][..], &[0.875, 1.0, 1.125]]);
        let all = one_at_a_time(&case, &case.options().min_score(0.1), &turns, sizes);
        let mut ranked = all.clone();
        ranked
            .sort_by(|a, b| b.score().total_cmp(&a.score()).then(a.distance().cmp(&b.distance())));

        let options = case.options().angles(angles).scale(sizes);
        for among in [2, 8, 60] {
            let least = ranked.get(dice.below(among)).map_or(0.5, Match::score);
            let expected =
                Vec::from_iter(all.iter().filter(|found| found.score() >= least).cloned());
            let options =
                if among == 8 { options.clone().max_memory(3 << 20) } else { options.clone() };
            assert_eq!(
                find_somehow(&mut dice, &case, &options.min_score(least)),
                expected,
                "{least}"
            );
        }
        assert_eq!(
            find_somehow(&mut dice, &case, &options.min_score(0.1).best(3)),
            ranked[..ranked.len().min(3)]
        );
    });
}

#[test]
fn counted_poses_find_what_each_finds_alone_in_little_memory() {
    check(16, |mut dice| {
        let model = dice.pick(&[Model::Hamming, Model::Hamming, Model::Ks, Model::Rc]);
        let (side, count) = if model == Model::Hamming { (12, 60) } else { (6, 4) };
        let case = Case::of_shapes(&mut dice, model, &[side, side + 1], &[20, 24]);
        let turns = turns(&mut dice, 3.0, count).1;
        let options = case.options().max_errors(MaxErrors::Percent(30.0));
        let expected = one_at_a_time(&case, &options, &turns, &[1.0, 1.25]);
        let options = options.angles(Angles::list(&turns)).scale(&[1.0, 1.25]);
        let options = if model == Model::Hamming { options.max_memory(1 << 20) } else { options };
        assert_eq!(case.find_in_threads(&options, 2, 12).unwrap(), expected);
    });
}

/// A smooth part with no symmetry, by its row and column from its middle.
fn part(y: f64, x: f64) -> f64 {
    let blob = |at: [f64; 2], size: f64| {
        (-((y - at[0]).powi(2) + (x - at[1]).powi(2)) / (size * size)).exp()
    };
    100.0 + 120.0 * blob([-7.0, -11.0], 5.0) - 90.0 * blob([6.0, 2.0], 4.0)
        + 80.0 * blob([-4.0, 13.0], 3.0)
        + 60.0 * blob([10.0, -14.0], 3.0)
}

/// A picture of `shape` with the part at each middle, clockwise turn and size.
fn tray(shape: [usize; 2], poses: &[([f64; 2], f64, f64)]) -> Array<u8> {
    let shade = |at: Coords| {
        let from = |&([row, column], degrees, size): &([f64; 2], f64, f64)| {
            let (y, x, (sine, cosine)) = (
                at[0] as f64 + 0.5 - row,
                at[1] as f64 + 0.5 - column,
                f64::to_radians(degrees).sin_cos(),
            );
            part((y * cosine - x * sine) / size, (x * cosine + y * sine) / size) - 100.0
        };
        (100.5 + poses.iter().map(from).sum::<f64>()) as u8
    };
    Array::new(coords::positions(&shape).map(shade).collect(), &shape).unwrap()
}

fn pattern() -> Array<u8> {
    tray([30, 40], &[([15.0, 20.0], 0.0, 1.0)])
}

#[test]
fn a_known_turn_and_size_come_back() {
    check(6, |mut dice| {
        let (degrees, size) = (dice.below(3600) as f64 / 10.0, 0.8 + dice.below(46) as f64 / 100.0);
        let middle = [40.0 + dice.below(200) as f64 / 10.0, 40.0 + dice.below(400) as f64 / 10.0];
        let options = Searcher::builder()
            .model(Model::Ncc)
            .angles(Angles::any())
            .scales(Scales::range(0.8..=1.25));
        let text = tray([100, 120], &[(middle, degrees, size)]);
        let found = options.best(1).build(&pattern()).unwrap().find_all(&text).unwrap().remove(0);

        let transform = found.transform();
        assert!(
            ((transform.degrees() - degrees + 540.0) % 360.0 - 180.0).abs() < 3.0,
            "{degrees} {found:?}"
        );
        assert!(
            (transform.scale() / size - 1.0).abs() < 0.05 && found.score() > 0.97,
            "{size} {found:?}"
        );
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let own = [(-15.0, -20.0), (-15.0, 20.0), (15.0, 20.0), (15.0, -20.0)];
        for ([row, column], (y, x)) in found.corners().unwrap().into_iter().zip(own) {
            let [y, x] = [
                middle[0] + size * (y * cosine + x * sine),
                middle[1] + size * (x * cosine - y * sine),
            ];
            assert!((row - y).hypot(column - x) < 2.5, "{row} {column} is not {y} {x}");
        }
    });
}

#[test]
fn parts_overlap_by_their_turned_rectangles() {
    // The boxes of these two share much, and their rectangles nothing.
    let text = tray([110, 110], &[([42.0, 66.0], 45.0, 1.0), ([66.0, 42.0], 45.0, 1.0)]);
    let options = Searcher::builder().min_score(0.95).angles(Angles::stepped(30.0..=60.0, 5.0));
    let found =
        options.clone().no_overlap(true).build(&pattern()).unwrap().find_all(&text).unwrap();
    assert_eq!(
        Vec::from_iter(found.iter().map(|found| (found.start(), found.transform().degrees()))),
        [(&[17, 41][..], 45.0), (&[41, 17][..], 45.0)]
    );
    let count = |percent| {
        options
            .clone()
            .max_overlap(Overlap::Percent(percent))
            .build(&pattern())
            .unwrap()
            .count(&text)
            .unwrap()
    };
    assert_eq!(
        (count(50.0), count(100.0)),
        (2, options.build(&pattern()).unwrap().count(&text).unwrap())
    );
}

#[test]
fn quarter_turns_move_cells_as_orient_does() {
    let (pattern, text) =
        (View::new(b"abcdef", &[2, 3]).unwrap(), View::new(b".da.eb.fc", &[3, 3]).unwrap());
    let find = |options: SearcherBuilder| options.build(&pattern).unwrap().find_all(&text).unwrap();
    let found = find(Searcher::builder().angles(Angles::list(&[-270.0, 180.0])));
    assert_eq!(found, find(Searcher::builder().orient(Orient::Rotations)));
    assert_eq!(found[0].corners(), Some([[0.0, 3.0], [3.0, 3.0], [3.0, 1.0], [0.0, 1.0]]));
}

#[test]
fn a_turned_cell_that_draws_on_a_wildcard_is_one() {
    let cells = Vec::from_iter((0..81).map(|cell| if cell == 40 { 255u8 } else { 10 }));
    let pattern = Pattern::new(View::new(&cells, &[9, 9]).unwrap()).wildcard(&[255.into()]);
    let searcher = Searcher::builder().angles(Angles::list(&[33.0])).build(pattern).unwrap();
    let mut text = Array::new(vec![10u8; 13 * 13], &[13, 13]).unwrap();
    // Its middle, and a corner of its box, are wildcards. A cell two from the middle is not.
    (text.as_mut_slice()[84], text.as_mut_slice()[0]) = (99, 99);
    assert_eq!(searcher.count(&text), Ok(1));
    text.as_mut_slice()[86] = 99;
    assert_eq!(searcher.count(&text), Ok(0));
}

#[test]
fn a_range_passes_over_a_flat_pose_and_a_list_refuses_it() {
    let (pattern, text) =
        (View::new(&[0u8, 9, 9, 0], &[2, 2]).unwrap(), Array::new(vec![5u8; 16], &[4, 4]).unwrap());
    for model in [Model::Hamming, Model::Ccc] {
        let options = Searcher::builder().model(model).scales(Scales::range(0.3..=1.0));
        assert_eq!(options.build(&pattern).unwrap().count(&text), Ok(0));
    }
    let listed = Searcher::builder().model(Model::Ncc).scale(&[0.3, 1.0]).build(&pattern);
    assert!(matches!(listed, Err(Error::Unscorable { is_flat: true, .. })));
}

#[test]
fn a_finer_pattern_gets_a_finer_step() {
    let poses = |grain: usize| {
        let mut dice = Dice(1);
        let grains = Vec::from_iter((0..80 * 80).map(|_| dice.below(256) as u8));
        let smooth = |at: Coords| if grain == 1 { grains[at[0] * 80 + at[1]] } else { at[1] as u8 };
        let pattern =
            Array::new(coords::positions(&[80, 80]).map(smooth).collect(), &[80, 80]).unwrap();
        let searcher =
            Searcher::builder().model(Model::Ncc).angles(Angles::any()).build(&pattern).unwrap();
        searcher.plan(&pattern).unwrap().poses()
    };
    // 3°, and one cell at a corner that is 56.6 cells out.
    assert_eq!([poses(80), poses(1)], [120, 356]);
}

#[test]
fn thousands_of_poses_fit_a_limit_that_their_cells_do_not_and_can_be_cancelled() {
    let text = tray([70, 80], &[([35.0, 40.0], 123.0, 1.1)]);
    let options = Searcher::builder().min_score(0.99).best(1).max_memory(16 << 20).threads(1);
    let options =
        options.angles(Angles::stepped(0.0..=360.0, 1.0)).scales(Scales::stepped(0.9..=1.2, 0.05));
    let searcher = options.build(Grid::from(&pattern()).with_meaning(Meaning::Colors)).unwrap();
    assert_eq!(searcher.plan(&text).unwrap().poses(), 2520);
    assert_eq!(searcher.find_all(&text).unwrap()[0].transform().scale(), 1.1);
    let monitor = Monitor::new();
    monitor.cancel();
    assert_eq!(searcher.find_all(Input::new(&text).monitor(&monitor)), Err(Error::Cancelled));
}

#[test]
fn senseless_poses_are_refused_by_name() {
    let refused = |options: SearcherBuilder| match options.build(&pattern()) {
        Err(Error::InvalidOption { option, .. }) => option,
        other => panic!("{other:?}"),
    };
    assert_eq!(refused(Searcher::builder().angles(Angles::any()).orient(Orient::All)), "angle");
    assert_eq!(refused(Searcher::builder().angles(Angles::list(&[]))), "angle");
    assert_eq!(refused(Searcher::builder().scales(Scales::range(2.0..=1.0))), "scale");
    let many = Searcher::builder().angles(Angles::stepped(0.0..=360.0, 0.01));
    assert_eq!(refused(many.scales(Scales::range(0.5..=2.0))), "angle");
    assert!(matches!(
        Searcher::builder().scales(Scales::range(1.0..=1e6)).build(&pattern()),
        Err(Error::Memory { .. })
    ));
    assert!(Searcher::builder().angles(Angles::any()).build(&[1u8, 2][..]).is_err());
}
