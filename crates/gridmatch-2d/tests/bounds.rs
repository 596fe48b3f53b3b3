//! The stated bounds, by counting steps and bytes at two sizes. A naive search must miss them.
//!
//! The cells count their own comparisons, and each random text holds an occurrence, so the counts
//! take in verification. A step that both the algorithm and a cell record counts twice.

#[path = "../../gridmatch-1d/tests/support/mod.rs"]
mod support;

use std::ops::ControlFlow;

use gridmatch_2d::*;
use support::{
    Counted, assert_within, counted, naive_steps, nearly_flat, peak_bytes, piece_of_noise, steps,
};

const SIZES: [(usize, usize); 2] = [(12, 120), (24, 240)];

const ROW_SEARCHES: [RowSearch; 3] =
    [RowSearch::Partition, RowSearch::Automata, RowSearch::Counting];

fn work(search: Result<impl GridSearch<Counted>>, text: &Array<Counted>) -> usize {
    let search = search.unwrap();
    steps(|| search.find_all(text.view()).unwrap())
}

fn noise(m: usize, n: usize, symbols: usize) -> [Array<Counted>; 2] {
    piece_of_noise(&[m, m], &[n, n], symbols)
}

/// A pattern with `ones` cells that differ from a flat text, and the steps of a naive search.
fn flat(shape: [usize; 2], ones: usize, n: usize, k: usize) -> ([Array<Counted>; 2], usize) {
    let (pattern, text) = (nearly_flat(&shape, ones), nearly_flat(&[n, n], 0));
    ([counted(&pattern), counted(&text)], naive_steps(&pattern, &text, k))
}

#[test]
fn bird_baker_and_duels_are_linear_on_a_flat_text() {
    for (m, n) in SIZES {
        for ones in [0, 1] {
            let ([pattern, text], naive) = flat([m, m], ones, n, 0);
            assert_within(work(BirdBaker::new(pattern.view()), &text), 3 * n * n);
            assert_within(work(RegnierDuel::new(pattern.view()), &text), 12 * n * n);
            assert_within(work(HashedRegnierDuel::new(pattern.view()), &text), 12 * n * n);
            assert!(naive > 12 * n * n);
            assert_within(steps(|| RegnierDuel::new(pattern.view())), 12 * m * m * m);
        }
    }
}

#[test]
fn hashed_duels_take_a_step_for_each_primary_cell_whatever_the_alphabet() {
    for (m, n) in SIZES {
        for symbols in [2, 20, 200] {
            let [pattern, text] = noise(m, n, symbols);
            let (primary, occurrence) = (n * n / m, 4 * m * m);
            let used = work(HashedRegnierDuel::new(pattern.view()), &text);
            assert_within(used, primary * 5 / 2 + occurrence);
        }
    }
}

/// The steps rise with σ only until a node of the trie has a child for each of the m rows.
#[test]
fn duels_by_equality_alone_stop_slowing_once_the_alphabet_passes_the_rows() {
    for (m, n) in SIZES {
        let [large, huge] = [600, 60_000].map(|symbols| {
            let [pattern, text] = noise(m, n, symbols);
            work(RegnierDuel::new(pattern.view()), &text)
        });
        assert_within(huge, large * 11 / 10);
        assert_within(huge, 2 * n * n + 4 * m * m);
    }
}

#[test]
fn baeza_yates_regnier_reads_one_row_in_m() {
    for (m, n) in SIZES {
        let [pattern, text] = noise(m, n, 4);
        let bound = 2 * n * n / m + 3 * m * m;
        assert_within(work(BaezaYatesRegnier::new(pattern.view()), &text), bound);
        assert!(bound < n * n / 4);
    }
    for (m, n) in [(5, 30), (10, 60)] {
        let [pattern, text] = piece_of_noise(&[m; 3], &[n; 3], 16);
        let bound = 2 * n * n * n / (m * m) + 3 * m * m * m;
        assert_within(work(BaezaYatesRegnier::new(pattern.view()), &text), bound);
    }
}

#[test]
fn ranka_heywood_pays_for_the_shorter_side_only() {
    let k = 2;
    for (m, n) in SIZES {
        for shape in [[m, m], [3, 2 * m], [2 * m, 3]] {
            let ([pattern, text], naive) = flat(shape, k + 1, n, k);
            let bound = (4 * k + 4 + 2 * shape[0].min(shape[1])) * n * n;
            assert_within(work(RankaHeywood::new(pattern.view(), k), &text), bound);
            assert!(naive > bound);
        }
    }
}

#[test]
fn zdarek_melichar_pays_for_distinct_columns_only() {
    for (m, n) in SIZES {
        let ([pattern, text], naive) = flat([m, m], 2, n, 1);
        assert_within(work(ZdarekMelichar::new(pattern.view(), 1), &text), 5 * m * n * n);
        assert!(naive > 5 * m * n * n);
    }
}

#[test]
fn the_ks_filter_reads_a_fraction_of_the_rows() {
    for (m, n) in [(12, 240), (24, 480)] {
        let [pattern, text] = noise(m, n, 200);
        let filter = |search| KsFilter::with_options(pattern.view(), 1, KsOptions::new(search));
        let bound = |each_cell: usize| each_cell * n * n / m + 4 * m * m * m;
        assert_within(work(filter(RowSearch::Partition), &text), bound(2));
        assert_within(work(filter(RowSearch::Hybrid), &text), bound(2));
        assert_within(work(filter(RowSearch::Automata), &text), bound(4));
        assert_within(work(filter(RowSearch::Counting), &text), bound(7));
        assert_within(work(filter(RowSearch::OneError), &text), bound(m + 2));
        assert!(work(KsDp::new(pattern.view(), 1), &text) > bound(m + 2));
    }
}

#[test]
fn the_hybrid_takes_few_more_steps_than_the_best_row_search_and_sampling() {
    for (symbols, m, k) in
        [(2, 16, 4), (4, 8, 4), (4, 16, 32), (26, 16, 16), (26, 16, 64), (26, 8, 32)]
    {
        let [pattern, text] = piece_of_noise(&[m, m], &[3 * m, 1000], symbols);
        let with = |options| work(KsFilter::with_options(pattern.view(), k, options), &text);
        let choices = ROW_SEARCHES.iter().flat_map(|&search| {
            [1, 2, 4, 8].map(|period| KsOptions::new(search).sampled_rows(m / period))
        });
        assert_within(with(KsOptions::default()), 2 * choices.map(with).min().unwrap());
    }
}

#[test]
fn the_ks_table_and_filter_compute_no_column_twice() {
    for (m, n) in [(6, 40), (12, 80)] {
        let ([pattern, text], _) = flat([m, m], 0, n, 0);
        let table = (2 * m * m + 2 * m) * n * n;
        assert_within(work(KsDp::new(pattern.view(), m), &text), table);
        // Every row of the pattern hits everywhere: once to search the rows, and once to verify.
        let options = KsOptions::new(RowSearch::Partition).sampled_rows(m);
        let filter = KsFilter::with_options(pattern.view(), m, options);
        assert_within(work(filter, &text), 2 * table + 4 * m * n * n);
    }
}

#[test]
fn no_search_holds_more_for_a_taller_text_even_if_it_is_strided() {
    let pattern = nearly_flat(&[4, 4], 0);
    let view = || pattern.view();
    let mut searches: Vec<Box<dyn GridSearch<u16>>> = vec![
        Box::new(BirdBaker::new(view()).unwrap()),
        Box::new(BaezaYatesRegnier::new(view()).unwrap()),
        Box::new(RegnierDuel::new(view()).unwrap()),
        Box::new(HashedRegnierDuel::new(view()).unwrap()),
        Box::new(RankaHeywood::new(view(), 1).unwrap()),
        Box::new(ZdarekMelichar::new(view(), 1).unwrap()),
        Box::new(KsDp::new(view(), 1).unwrap()),
    ];
    for search in ROW_SEARCHES {
        searches.push(Box::new(KsFilter::with_options(view(), 1, KsOptions::new(search)).unwrap()));
    }
    for search in searches {
        let [short, tall] = [20, 200].map(|rows| {
            let columns = nearly_flat(&[30, rows], 0);
            let text = columns.view().transposed();
            peak_bytes(|| search.search(text, &mut |_, _| ControlFlow::Continue(())).unwrap())
        });
        assert_within(tall, short);
    }
}
