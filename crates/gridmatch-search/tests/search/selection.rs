//! Ranks, overlaps, regions, streams, maps and alignments, against the full list of matches.

use gridmatch_core::coords;
use gridmatch_core::{Array, Grid, Match, Model};
use gridmatch_search::{Algorithm, Input, Orient, Overlap, Searcher, SearcherBuilder};

use crate::captures::capture;
use crate::cases::{Case, Dice, check};
use crate::scores::all_scores;

fn small_case(dice: &mut Dice) -> Case {
    let model = dice.pick(Model::ALL);
    match dice.below(4) {
        _ if !model.counts_errors() => Case { model, ..capture(dice, &[8, 10], &[18, 24]) },
        0 if !matches!(model, Model::R | Model::C) => {
            Case::any(dice, model, &[3, 3, 3], &[7, 6, 8])
        }
        _ => Case::any(dice, model, &[6, 7], &[24, 30]),
    }
}

/// The selection, written as it is defined, from all matches in their usual order.
fn select(
    mut all: Vec<Match>,
    model: Model,
    (no_overlap, max_overlap): (bool, Option<usize>),
    best: Option<usize>,
) -> Vec<Match> {
    let order = all.clone();
    let errors = |found: &Match| if model.counts_errors() { 0 } else { found.distance() };
    all.sort_by(|a, b| b.score().total_cmp(&a.score()).then(errors(a).cmp(&errors(b))));
    let meet = |a: &Match, b: &Match| {
        let mut sides = (0..a.end().len()).map(|axis| {
            let [a, b] = [a, b].map(|found| found.start()[axis]..found.end()[axis]);
            [a.clone().filter(|at| b.contains(at)).count(), a.len(), b.len()]
        });
        let [shared, a, b] =
            [0, 1, 2].map(|part| sides.clone().map(|sides| sides[part]).product::<usize>());
        match max_overlap {
            Some(percent) => 100 * shared > percent * a.min(b),
            None if matches!(model, Model::Hamming | Model::Ncc | Model::Ccc) => shared > 0,
            None => sides.all(|[shared, a, b]| 2 * shared > a.min(b)),
        }
    };
    let mut kept: Vec<Match> = Vec::new();
    for found in all {
        if !no_overlap || !kept.iter().any(|other| meet(other, &found)) {
            kept.push(found);
        }
    }
    match best {
        Some(count) => kept.into_iter().take(count).collect(),
        None => order.into_iter().filter(|found| kept.contains(found)).collect(),
    }
}

/// Random options for `case`, and the matches that they must select in `text`.
fn selection(dice: &mut Dice, case: &Case, text: &Input<'_>) -> (Searcher, Vec<Match>) {
    let (no_overlap, best) = (dice.one_in(2), dice.pick(&[None, None, Some(0), Some(1), Some(4)]));
    let max_overlap = dice.pick(&[None, None, Some(0), Some(25), Some(60)]).filter(|_| no_overlap);
    let max_count = dice.pick(&[usize::MAX, usize::MAX, 0, 3]);
    let mut options: SearcherBuilder = case.options().orient(dice.pick(Orient::ALL));
    if best.is_some() && dice.one_in(2) {
        options = options.max_errors(usize::MAX);
    }
    if !case.model.counts_errors() {
        options = options.min_score(dice.pick(&[-1.0, 0.3, 0.8]));
    }
    let all = options
        .clone()
        .algorithm(Algorithm::Naive)
        .build(case.pattern())
        .unwrap()
        .find_all(text.clone())
        .unwrap();
    let mut expected = select(all, case.model, (no_overlap, max_overlap), best);
    expected.truncate(max_count);
    options = options
        .no_overlap(no_overlap)
        .max_count(max_count)
        .tile_side(3 + dice.below(30))
        .threads(1 + dice.below(2));
    if let Some(percent) = max_overlap {
        options = options.max_overlap(Overlap::Percent(percent as f64));
    }
    (best.into_iter().fold(options, SearcherBuilder::best).build(case.pattern()).unwrap(), expected)
}

fn some_region(dice: &mut Dice, text: &Grid<'_>) -> Vec<std::ops::Range<usize>> {
    let range = |&side: &usize| {
        let start = dice.below(side.div_ceil(3));
        start..start + 1 + side / 2 + dice.below(side)
    };
    text.shape().iter().map(range).collect()
}

#[test]
fn selections_follow_their_definitions() {
    check(300, |mut dice| {
        let case = small_case(&mut dice);
        let (searcher, expected) = selection(&mut dice, &case, &Input::new(&case.text));
        assert_eq!(searcher.find_all(&case.text).unwrap(), expected, "{searcher:?}");
        assert_eq!(searcher.count(&case.text).unwrap(), expected.len());
    });
}

#[test]
fn a_region_is_searched_as_if_it_were_the_text() {
    check(100, |mut dice| {
        let case = small_case(&mut dice);
        let (text, searcher) = (case.text.grid(), case.options().build(case.pattern()).unwrap());
        let region = some_region(&mut dice, &text);
        let cut: Vec<_> = region
            .iter()
            .zip(text.shape())
            .map(|(range, &side)| range.start..range.end.min(side))
            .collect();
        let origin: Vec<_> = cut.iter().map(|range| range.start).collect();
        let inside = searcher.find_all(text.crop(&cut).unwrap()).unwrap();
        let expected: Vec<_> = inside.into_iter().map(|found| found.translated(&origin)).collect();
        assert_eq!(searcher.find_all(Input::new(text).region(&region)).unwrap(), expected);
    });
}

#[test]
fn a_stream_finds_what_the_whole_text_holds() {
    check(300, |mut dice| {
        let case = small_case(&mut dice);
        let text = case.text.grid();
        let region = if dice.one_in(2) { some_region(&mut dice, &text) } else { Vec::new() };
        let (searcher, expected) = selection(&mut dice, &case, &Input::new(&text).region(&region));
        let (mut stream, mut found) = (searcher.stream(), Vec::new());
        let mut band: Vec<_> = text.shape().iter().map(|&side| 0..side).collect();
        band[0].end = 0;
        while band[0].end < text.shape()[0] {
            band[0] = band[0].end..text.shape()[0].min(band[0].end + dice.below(9));
            found.extend(
                stream
                    .push(Input::new(text.crop(&band).unwrap()).region(&region))
                    .unwrap()
                    .map(Result::unwrap),
            );
        }
        found.extend(stream.finish().unwrap());
        assert_eq!(found, expected, "{searcher:?}");
    });
}

#[test]
fn a_map_holds_the_distance_at_every_end() {
    check(60, |mut dice| {
        let mut case = small_case(&mut dice);
        let map = case.options().build(case.pattern()).unwrap().distance_map(&case.text).unwrap();
        case.max_errors = usize::MAX;
        let (mut expected, strides) =
            (vec![-1; map.as_slice().len()], coords::strides(map.shape()));
        for found in if case.model.counts_errors() { case.expected() } else { all_scores(&case) } {
            let cell: Vec<_> = found.end().iter().map(|end| end - 1).collect();
            expected[coords::offset(&cell, &strides)] = found.distance() as i32;
        }
        assert_eq!((map.shape(), map.as_slice()), (case.text.grid().shape(), &expected[..]));
    });
}

#[test]
fn an_alignment_costs_its_match_s_distance() {
    check(100, |mut dice| {
        let case = small_case(&mut dice);
        let searcher =
            case.options().orient(dice.pick(Orient::ALL)).best(3).build(case.pattern()).unwrap();
        let input = Input::new(&case.text).region(&some_region(&mut dice, &case.text.grid()));
        for found in searcher.find_all(input.clone()).unwrap() {
            let alignment = searcher.align(input.clone(), &found).unwrap();
            assert_eq!((alignment.distance(), alignment.end()), (found.distance(), found.end()));
        }
    });
}

#[test]
fn gathered_matches_are_selected_as_a_whole_search_selects_them() {
    check(200, |mut dice| {
        let case = small_case(&mut dice);
        let input = Input::new(&case.text).region(&some_region(&mut dice, &case.text.grid()));
        let options = case.options().orient(dice.pick(Orient::ALL));
        let options = if case.model.counts_errors() { options } else { options.min_score(0.2) };
        let all = options.build(case.pattern()).unwrap().find_all(input.clone()).unwrap();
        let options = options.no_overlap(dice.one_in(2)).max_count(dice.pick(&[usize::MAX, 3]));
        let options = if dice.one_in(2) { options.best(dice.below(5)) } else { options };
        let searcher = options.build(case.pattern()).unwrap();
        assert_eq!(searcher.select(input.clone(), all.into_iter().rev()), searcher.find_all(input));
    });
}

#[test]
fn a_match_from_outside_the_text_is_not_selected() {
    let searcher = Searcher::new(&b"b"[..]).unwrap();
    for end in [&[0][..], &[4], &[1, 1]] {
        assert!(searcher.select(&b"abc"[..], [Match::new(end, end, 0)]).is_err(), "{end:?}");
    }
}

#[test]
fn hits_that_outgrow_their_share_of_the_memory_are_selected_all_the_same() {
    let text = Array::new(vec![0u8; 200 * 200], &[200, 200]).unwrap();
    let find = |limit| {
        let options = Searcher::builder().no_overlap(true).threads(1).max_memory(limit);
        options.build(text.view().crop(&[0..9, 0..9]).unwrap()).unwrap().find_all(&text)
    };
    // The 192 × 192 hits take 0.84 MiB.
    assert_eq!(find(usize::MAX).unwrap().len(), 22 * 22);
    assert_eq!(find(2 << 20), find(usize::MAX));
    assert!(matches!(find(3 << 18), Err(gridmatch_core::Error::Memory { .. })));
}
