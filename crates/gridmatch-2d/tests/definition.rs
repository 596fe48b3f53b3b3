//! Every algorithm against the definition.

#[path = "../../gridmatch-1d/tests/support/mod.rs"]
mod support;

use std::ops::ControlFlow;

use gridmatch_1d::levenshtein;
use gridmatch_2d::*;
use gridmatch_core::{Array, Error, Model, Result, View};
use support::{Found, Random, for_seeds, listed, nearly_flat};

type Search = Box<dyn GridSearch<u16> + Send + Sync>;

const ROW_SEARCHES: [RowSearch; 5] = [
    RowSearch::Partition,
    RowSearch::Automata,
    RowSearch::Counting,
    RowSearch::OneError,
    RowSearch::Hybrid,
];

fn boxed(search: Result<impl GridSearch<u16> + Send + Sync + 'static>) -> Result<Search> {
    search.map(|search| Box::new(search) as Search)
}

/// Each algorithm, with its model and the least k that it may refuse.
fn searches(pattern: &Array<u16>, k: usize) -> Vec<(Model, usize, Result<Search>)> {
    let (view, cells) = (|| pattern.view(), pattern.view().len());
    let mut all = vec![
        (Model::Hamming, usize::MAX, boxed(RankaHeywood::new(view(), k))),
        (Model::Hamming, usize::MAX, boxed(ZdarekMelichar::new(view(), k))),
        (Model::Ks, usize::MAX, boxed(KsDp::new(view(), k))),
    ];
    if k == 0 {
        all.extend([
            (Model::Hamming, 1, boxed(BirdBaker::new(view()))),
            (Model::Hamming, 1, boxed(BaezaYatesRegnier::new(view()))),
            (Model::Hamming, 1, boxed(RegnierDuel::new(view()))),
            (Model::Hamming, 1, boxed(HashedRegnierDuel::new(view()))),
        ]);
    }
    all.extend(ROW_SEARCHES.map(|search| {
        let limit = if search == RowSearch::OneError { 2 * pattern.shape()[0] } else { cells };
        (
            Model::Ks,
            limit.min(cells),
            boxed(KsFilter::with_options(view(), k, KsOptions::new(search))),
        )
    }));
    all
}

#[test]
fn every_search_in_two_dimensions() {
    for_seeds(1200, |random| {
        let (pattern, text) = (random.shape(2, 1..=6), random.shape(2, 0..=16));
        let (pattern, text) = random.arrays(&pattern, &text);
        let some = random.errors(pattern.view().len());
        let k = random.pick(&[0, 0, 0, some, some, some, some, usize::MAX]);
        let [rigid, edits] =
            [Model::Hamming, Model::Ks].map(|m| support::search(m, &pattern, &text, k));
        let column_major = text.view().transposed().map(|&cell| cell);
        let view = if random.pick(&[false, true]) {
            text.view()
        } else {
            column_major.view().transposed()
        };
        for (index, (model, limit, search)) in searches(&pattern, k).into_iter().enumerate() {
            match search {
                Ok(search) => assert_eq!(
                    &listed(&search.find_all(view.clone()).unwrap()),
                    if model == Model::Ks { &edits } else { &rigid },
                    "{index} {k} {pattern:?} {text:?}"
                ),
                Err(error) => assert!(k >= limit && limit < usize::MAX, "{index} {error}"),
            }
        }
    });
}

/// Duels matter where candidates crowd: few symbols, narrow patterns and equal rows.
#[test]
fn duels_among_many_candidates() {
    for_seeds(3000, |random| {
        let shape = [random.within(1..=7), random.within(1..=5)];
        let (pattern, text) = random.arrays(&shape, &[20, 20]);
        let expected = BirdBaker::new(pattern.view()).unwrap().find_all(text.view());
        assert_eq!(RegnierDuel::new(pattern.view()).unwrap().find_all(text.view()), expected);
        assert_eq!(HashedRegnierDuel::new(pattern.view()).unwrap().find_all(text.view()), expected);
    });
}

#[test]
fn exact_search_for_many_patterns_in_any_dimension() {
    for_seeds(400, |random| {
        let ndim = random.within(2..=4);
        let (first, text) = (random.shape(ndim, 1..=3), random.shape(ndim, 3..=10 - ndim));
        let (first, text) = random.arrays(&first, &text);
        let mut patterns = vec![first];
        for _ in 0..random.within(0..=3) {
            let ranges: Vec<_> =
                (0..ndim).map(|_| random.within(0..=1)..random.within(2..=3)).collect();
            patterns.push(text.view().crop(&ranges).unwrap().map(|&cell| cell));
        }
        let mut expected = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let found = support::search(Model::Hamming, pattern, &text, 0);
            let reduced = BirdBaker::new(pattern.view()).unwrap().find_all(text.view());
            assert_eq!(listed(&reduced.unwrap()), found);
            expected.extend(found.into_iter().map(|(end, _)| (end, index)));
        }
        expected.sort();
        let views: Vec<_> = patterns.iter().map(Array::view).collect();
        let found = BaezaYatesRegnierSet::new(&views).unwrap().find_all(text.view()).unwrap();
        assert_eq!(
            found.iter().map(|m| (m.end().to_vec(), m.pattern())).collect::<Found>(),
            expected
        );
    });
}

fn ragged(random: &mut Random, array: &Array<u16>) -> Vec<Vec<u16>> {
    let rows = array.as_slice().chunks(array.shape()[1]);
    rows.map(|row| row[..row.len().saturating_sub(random.pick(&[0, 0, 1, 2, 9]))].to_vec())
        .collect()
}

#[test]
fn rows_of_different_lengths_and_every_sampling() {
    for_seeds(500, |random| {
        let shape = random.shape(2, 1..=6);
        let (pattern, text) = random.arrays(&shape, &[10, 10]);
        let (mut pattern, text) = (ragged(random, &pattern), ragged(random, &text));
        pattern[0].push(0);
        let k = random.errors(pattern.iter().map(Vec::len).sum::<usize>() - 1);
        let mut expected = Found::new();
        for (top, band) in text.windows(pattern.len()).enumerate() {
            for end in 1..=band.iter().map(Vec::len).max().unwrap() {
                let row_cost = |(pattern, text): (&Vec<u16>, &Vec<u16>)| {
                    let text = &text[..end.min(text.len())];
                    (0..=text.len())
                        .map(|start| levenshtein(pattern, &text[start..]))
                        .min()
                        .unwrap()
                };
                let cost = pattern.iter().zip(band).map(row_cost).sum();
                expected.extend((cost <= k).then(|| (vec![top + band.len(), end], cost)));
            }
        }
        assert_eq!(listed(&KsDp::of_rows(&pattern, k).unwrap().find_all_in_rows(&text)), expected);
        for search in ROW_SEARCHES {
            let sampled = random.within(1..=pattern.len());
            match KsFilter::of_rows(&pattern, k, KsOptions::new(search).sampled_rows(sampled)) {
                Ok(filter) => assert_eq!(listed(&filter.find_all_in_rows(&text)), expected),
                Err(error) => assert!(search == RowSearch::OneError && k >= 2 * sampled, "{error}"),
            }
        }
    });
}

#[test]
fn the_ks_distance() {
    for_seeds(100, |random| {
        let [rows, a, b] = [1, 1, 0].map(|least| random.within(least..=6));
        let (a, b) = random.arrays(&[rows, a], &[rows, b]);
        assert_eq!(ks_distance(a.view(), b.view()), Ok(support::distance(Model::Ks, &a, &b)));
    });
    let (a, b) = (nearly_flat(&[2, 2], 0), nearly_flat(&[3, 2], 0));
    assert!(matches!(ks_distance(a.view(), b.view()), Err(Error::Shapes { .. })));
}

#[test]
fn the_hybrid_partitions_large_patterns_and_samples_more_rows_for_more_errors() {
    let choice = |k, symbols| {
        let (pattern, options) = (nearly_flat(&[64, 64], 0), KsOptions::default());
        let filter =
            KsFilter::with_options(pattern.view(), k, options.alphabet_size(symbols)).unwrap();
        (filter.row_search(), filter.sampled_rows())
    };
    assert_eq!(choice(3, 256), (RowSearch::Partition, 1));
    let sampled = [(3, 256), (100, 256), (100, 4)].map(|(k, symbols)| choice(k, symbols).1);
    assert!(sampled.is_sorted_by(|fewer, more| fewer < more), "{sampled:?}");
    for symbols in [0, 1, usize::MAX] {
        assert!((1..=64).contains(&choice(4000, symbols).1));
    }
}

#[test]
fn the_hybrid_takes_each_row_search_where_it_suits() {
    let choice = |side, k, symbols| {
        let pattern = Random::new(1).noise(&[side, side], symbols);
        KsFilter::new(pattern.view(), k).unwrap().row_search()
    };
    assert_eq!(choice(16, 64, 26), RowSearch::Partition);
    assert_eq!(choice(16, 64, 4), RowSearch::Automata);
    assert_eq!(choice(16, 128, 26), RowSearch::Automata);
    assert_eq!(choice(16, 128, 1000), RowSearch::Counting);
}

#[test]
fn a_sink_stops_every_search() {
    for (_, _, search) in searches(&nearly_flat(&[2, 2], 0), 0) {
        let mut calls = 0;
        let mut stop = |_: &[usize], _| {
            calls += 1;
            ControlFlow::Break(())
        };
        search.unwrap().search(nearly_flat(&[9, 9], 0).view(), &mut stop).unwrap();
        assert_eq!(calls, 1);
    }
}

#[test]
fn what_cannot_be_served_is_refused() {
    for (_, _, search) in searches(&nearly_flat(&[0, 2], 0), 0) {
        assert_eq!(search.err(), Some(Error::EmptyPattern { pattern: 0 }));
    }
    for (_, _, search) in searches(&nearly_flat(&[4], 0), 0) {
        assert!(matches!(search, Err(Error::Unsupported { .. })));
    }
    let square = nearly_flat(&[2, 2], 0);
    for (_, _, search) in searches(&square, 0) {
        let line = View::from(square.as_slice());
        assert!(matches!(search.unwrap().find_all(line), Err(Error::Unsupported { .. })));
    }
    for sampled in [0, 3] {
        let filter =
            KsFilter::with_options(square.view(), 1, KsOptions::default().sampled_rows(sampled));
        assert!(matches!(filter, Err(Error::InvalidOption { .. })));
    }
    assert!(BaezaYatesRegnierSet::<u8>::new(&[]).is_err());
}
