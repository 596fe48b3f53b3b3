//! No search by score takes more work than a few transforms of the text.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Model, Sample, work};
use gridmatch_search::{Searcher, SearcherBuilder};

use crate::cases::Dice;

const SHAPE: [usize; 2] = [400, 500];

fn text<T>(cell: impl FnMut(Coords) -> T) -> Array<T> {
    Array::new(coords::positions(&SHAPE).map(cell).collect(), &SHAPE).unwrap()
}

fn waves() -> Array<u8> {
    let mut dice = Dice(13);
    text(|at| {
        let (y, x) = (at[0] as f64, at[1] as f64);
        (128.0 + 50.0 * ((y / 9.0).sin() + (x / (7.0 + y / 60.0)).cos())) as u8
            + dice.below(4) as u8
    })
}

fn searcher<T: Sample + gridmatch_core::Cell>(
    options: SearcherBuilder,
    text: &Array<T>,
    side: usize,
) -> Searcher {
    options
        .threads(1)
        .build(text.view().crop(&[200..200 + side, 300..300 + side]).unwrap())
        .unwrap()
}

/// The steps for each cell of the text. One transform there and back counts about 15, and scoring
/// every window of 48 × 48 about 1800.
fn steps<T>(search: impl FnOnce() -> T) -> (T, u64) {
    let (found, steps) = work::measure(search);
    (found, steps / coords::volume(&SHAPE) as u64)
}

#[test]
fn the_pyramid_takes_a_fraction_of_a_transform_at_a_high_score() {
    let (text, options) = (waves(), Searcher::builder().min_score(0.999));
    let count = |forced: &str| {
        let searcher = searcher(options.clone().force(forced.parse().unwrap()), &text, 48);
        steps(|| searcher.count(&text).unwrap())
    };
    let (with, without) = (count(""), count("-pyramid"));
    assert!(with.0 > 0 && with.0 == without.0 && 2 * with.1 < without.1, "{with:?} {without:?}");
}

#[test]
fn a_blank_text_takes_no_transform() {
    let best = searcher(Searcher::builder().model(Model::Ncc).best(1), &waves(), 48);
    let (found, steps) = steps(|| best.find_all(&text(|_| 7u8)).unwrap());
    assert_eq!((found[0].start(), found[0].score()), (&[0, 0][..], 0.0));
    assert!(steps < 8, "{steps}");
}

#[test]
fn huge_values_spoil_only_their_own_windows() {
    for huge in [1e10, -3.4e38] {
        let mut dice = Dice(3);
        let text =
            text(
                |at| {
                    if at[0] % 90 + at[1] % 90 == 0 { huge } else { dice.below(999) as f32 / 999.0 }
                },
            );
        let searcher = searcher(Searcher::builder().min_score(0.9), &text, 48);
        let (count, for_hits) = steps(|| searcher.count(&text).unwrap());
        let (_, for_map) = steps(|| searcher.score_map(&text).unwrap());
        assert!(count == 1 && for_hits.max(for_map) < 100, "{huge}: {for_hits} {for_map}");
    }
}

#[test]
fn ties_all_over_a_ramp_need_no_exact_score() {
    let text = text(|at| 0.37 * at[0] as f32 + at[1] as f32);
    let searcher = searcher(Searcher::builder().model(Model::Ncc).best(1), &text, 48);
    let (found, steps) = steps(|| searcher.find_all(&text).unwrap());
    assert!(found[0].start() == [200, 300] && steps < 150, "{found:?} {steps}");
}

#[test]
fn the_best_few_of_a_large_pattern_take_a_few_passes() {
    let text = waves();
    let searcher =
        searcher(Searcher::builder().model(Model::Ncc).best(5).no_overlap(true), &text, 120);
    let (found, steps) = steps(|| searcher.find_all(&text).unwrap());
    assert!(found.len() == 5 && steps < 200, "{steps}");
}

#[test]
fn short_memory_cuts_the_pattern_and_keeps_the_transforms() {
    let mut dice = Dice(4);
    let text = text(|_| dice.below(256) as u8);
    let searcher = searcher(Searcher::builder().min_score(0.1).max_memory(4 << 20), &text, 150);
    let (count, steps) = steps(|| searcher.count(&text).unwrap());
    // Scoring every window would count 10,000.
    assert!(count == 1 && steps < 500, "{steps}");
}
