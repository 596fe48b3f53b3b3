//! The stated bounds, by counting steps and bytes at two sizes.
//!
//! The cells count their own comparisons, and each text holds an occurrence, so the counts take in
//! verification. A step that both the algorithm and a cell record counts twice.

mod support;

use std::ops::ControlFlow;

use gridmatch_1d::*;
use support::{
    Counted, Random, assert_within, counted, naive_steps, nearly_flat, peak_bytes, piece_of_noise,
    steps,
};

/// The steps of a search that finds something.
fn work(search: Result<impl SliceSearch<Counted>>, text: &[Counted]) -> usize {
    let search = search.unwrap();
    steps(|| assert!(!search.find_all(text).is_empty()))
}

fn work_for_many(search: Result<impl MultiSearch<Counted>>, text: &[Counted]) -> usize {
    let search = search.unwrap();
    steps(|| assert!(!search.find_all(text).is_empty()))
}

#[test]
fn landau_vishkin_does_not_slow_with_the_patterns_length() {
    let k = 3;
    for (m, n) in [(100, 4000), (400, 16_000)] {
        let (pattern, text) = (nearly_flat(&[m], k + 1), nearly_flat(&[n], 1));
        let cells = counted(&pattern).into_vec();
        let analysis = steps(|| LandauVishkin::new(&cells, k));
        assert_within(analysis, 4 * (k + 1) * m * m.ilog2() as usize);
        let bound = 12 * (k + 1) * n;
        assert_within(work(LandauVishkin::new(&cells, k), counted(&text).as_slice()), bound);
        assert!(naive_steps(&pattern, &text, k) > bound);
    }
}

#[test]
fn the_pattern_analysis_is_not_quadratic() {
    for m in [1000usize, 4000] {
        let pattern = counted(&nearly_flat(&[m], 1));
        let bound = 8 * m * m.ilog2() as usize;
        assert_within(steps(|| LandauVishkin::new(pattern.as_slice(), 1)), bound);
        assert!(m * (m - 1) / 2 > bound, "comparing every shift in full would pass too");
    }
}

#[test]
fn cut_offs_spare_most_of_the_table_on_random_text() {
    let (k, n) = (4, 20_000);
    for m in [200, 800] {
        let [pattern, text] = piece_of_noise(&[m], &[n], 20).map(|array| array.into_vec());
        // Along the occurrence, the whole column is within k.
        assert_within(work(Sellers::new(&pattern, k), &text), 4 * k * n + m * m * 11 / 10);
        assert_within(work(Myers::new(&pattern, k), &text), 2 * n + m * m / 50);
        assert_within(work(Sellers::new(&pattern, m), &text), (2 * m + 1) * n);
        assert_within(work(Myers::new(&pattern, m), &text), (m.div_ceil(64) + 1) * n);
    }
}

#[test]
fn filters_verify_only_around_an_occurrence() {
    let (k, n) = (4, 20_000);
    for m in [40, 160] {
        let [pattern, text] = piece_of_noise(&[m], &[n], 200).map(|array| array.into_vec());
        let bound = 2 * n + 4 * m * m;
        assert_within(work(PartitionFilter::new(&pattern, k), &text), bound);
        assert!(work(Sellers::new(&pattern, k), &text) > bound);
        // By rows, or with every word updated, the automaton would take 4 steps a cell or more.
        assert_within(work_for_many(SuperimposedAutomata::new(&[&pattern], k), &text), bound);
    }
}

#[test]
fn many_patterns_cost_less_than_one_search_each() {
    let (m, n) = (12, 20_000);
    for count in [20, 80] {
        let [cells, text] = piece_of_noise(&[count * m], &[n], 200).map(|array| array.into_vec());
        let patterns = Vec::from_iter(cells.chunks(m));
        // Each pattern occurs once, and the automata verify it with the others of its group.
        let bound = |each_cell: usize| each_cell * n + count * 20 * m * m;
        assert_within(work_for_many(AhoCorasick::new(&patterns), &text), 2 * n + count);
        assert_within(work_for_many(ExactPartitioning::new(&patterns, 1), &text), bound(2));
        assert_within(work_for_many(OneErrorHashing::new(&patterns, 1), &text), bound(m + 1));
        let counting = work_for_many(CountingFilter::new(&patterns, 1), &text);
        assert_within(counting, bound(2 + count.div_ceil(12)));
        let automata = work_for_many(SuperimposedAutomata::new(&patterns, 1), &text);
        assert_within(automata, bound(2 + count / 16));
    }
}

#[test]
fn aho_corasick_never_backs_up() {
    for (m, n) in [(50, 2000), (200, 8000)] {
        let [pattern, text] = [m, n].map(|len| counted(&nearly_flat(&[len], 1)).into_vec());
        assert_within(work_for_many(AhoCorasick::new(&[&pattern]), &text), 2 * n + 1);
    }
}

#[test]
fn a_filter_that_passes_everything_verifies_each_column_once() {
    let (k, n) = (9, 1000);
    for m in [30, 60] {
        let [pattern, text] = [m, n].map(|len| counted(&nearly_flat(&[len], 0)).into_vec());
        assert_within(work(PartitionFilter::new(&pattern, k), &text), 2 * (m + k + 3) * n);
    }
}

#[test]
fn levenshtein_takes_a_word_at_a_time_and_keeps_to_a_band() {
    for n in [2000, 8000] {
        let [a, b] = [1, 2].map(|seed| Random::new(seed).noise(&[n], 4).into_vec());
        assert_within(steps(|| levenshtein(&a, &b)), n * n / 64 + 14 * n);
        let shifted = [&a[5..], &b[..5]].concat();
        assert_within(steps(|| levenshtein(&a, &shifted)), 14 * n);
        assert_within(peak_bytes(|| levenshtein(&a, &b)), 8 * n);
    }
}

#[test]
fn no_search_holds_more_for_a_longer_text() {
    let pattern = [0u16; 20];
    let peaks = |n: usize| {
        let (text, mut go_on) = (vec![0; n], |_: &[usize], _| ControlFlow::Continue(()));
        let one: [Box<dyn SliceSearch<u16>>; 4] = [
            Box::new(LandauVishkin::new(&pattern, 1).unwrap()),
            Box::new(Sellers::new(&pattern, 1).unwrap()),
            Box::new(Myers::new(&pattern, 1).unwrap()),
            Box::new(PartitionFilter::new(&pattern, 1).unwrap()),
        ];
        let many: [Box<dyn MultiSearch<u16>>; 4] = [
            Box::new(AhoCorasick::new(&[pattern]).unwrap()),
            Box::new(SuperimposedAutomata::new(&[pattern], 1).unwrap()),
            Box::new(CountingFilter::new(&[pattern], 1).unwrap()),
            Box::new(OneErrorHashing::new(&[pattern], 1).unwrap()),
        ];
        let of_one = one.map(|search| peak_bytes(|| search.search(&text, &mut go_on)));
        let mut go_on = |_, end: &[usize], distance| go_on(end, distance);
        (of_one, many.map(|search| peak_bytes(|| search.search(&text, &mut go_on))))
    };
    assert_eq!(peaks(500), peaks(5000));
}
