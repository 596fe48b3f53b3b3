//! The stated bounds, by counting steps at two sizes. A naive search must miss them.

#[path = "../../gridmatch-1d/tests/support/mod.rs"]
mod support;

use gridmatch_2d::*;
use gridmatch_core::{Array, Result};
use support::{Random, naive_steps, nearly_flat, steps};

const SIZES: [(usize, usize); 2] = [(12, 120), (24, 240)];

fn work(search: Result<impl GridSearch<u16>>, text: &Array<u16>) -> usize {
    let search = search.unwrap();
    steps(|| search.find_all(text.view()).unwrap())
}

fn noise(m: usize, n: usize, symbols: usize) -> (Array<u16>, Array<u16>) {
    (Random::new(1).noise(&[m, m], symbols), Random::new(2).noise(&[n, n], symbols))
}

#[test]
fn bird_baker_and_duels_are_linear_on_a_flat_text() {
    for (m, n) in SIZES {
        for ones in [0, 1] {
            let (pattern, text) = (nearly_flat(&[m, m], ones), nearly_flat(&[n, n], 0));
            assert!(work(BirdBaker::new(pattern.view()), &text) <= 2 * n * n);
            assert!(work(RegnierDuel::new(pattern.view()), &text) <= 6 * n * n);
            assert!(naive_steps(&pattern, &text, 0) > 6 * n * n);
            assert!(steps(|| RegnierDuel::new(pattern.view())) <= 8 * m * m * m);
        }
    }
}

#[test]
fn duels_do_not_slow_with_the_alphabets_size() {
    for ((m, n), symbols) in SIZES.into_iter().flat_map(|size| [(size, 2), (size, 60_000)]) {
        let (pattern, text) = noise(m, n, symbols);
        assert!(work(RegnierDuel::new(pattern.view()), &text) <= n * n * 11 / 10);
    }
}

#[test]
fn baeza_yates_regnier_reads_one_row_in_m() {
    for (m, n) in SIZES {
        let (pattern, text) = noise(m, n, 4);
        let bound = n * n / m * 11 / 10;
        assert!(work(BaezaYatesRegnier::new(pattern.view()), &text) <= bound);
        assert!(naive_steps(&pattern, &text, 0) > bound);
    }
    for (m, n) in [(5, 30), (10, 60)] {
        let (pattern, text) =
            (Random::new(1).noise(&[m; 3], 16), Random::new(2).noise(&[n; 3], 16));
        assert!(work(BaezaYatesRegnier::new(pattern.view()), &text) <= 2 * n * n * n / (m * m));
    }
}

#[test]
fn ranka_heywood_pays_for_the_shorter_side_only() {
    let k = 2;
    for (m, n) in SIZES {
        for shape in [[m, m], [3, 2 * m], [2 * m, 3]] {
            let (pattern, text) = (nearly_flat(&shape, k + 1), nearly_flat(&[n, n], 0));
            let bound = (3 * k + 3 + shape[0].min(shape[1])) * n * n;
            assert!(work(RankaHeywood::new(pattern.view(), k), &text) <= bound);
            assert!(naive_steps(&pattern, &text, k) > bound);
        }
    }
}

#[test]
fn zdarek_melichar_pays_for_distinct_columns_only() {
    for (m, n) in SIZES {
        let (pattern, text) = (nearly_flat(&[m, m], 2), nearly_flat(&[n, n], 0));
        assert!(work(ZdarekMelichar::new(pattern.view(), 1), &text) <= 3 * m * n * n);
        assert!(naive_steps(&pattern, &text, 1) > 3 * m * n * n);
    }
}

#[test]
fn the_ks_filter_reads_a_fraction_of_the_rows() {
    for (m, n) in SIZES {
        let (pattern, text) = noise(m, n, 200);
        let filter = |search| KsFilter::with_options(pattern.view(), 1, KsOptions::new(search));
        let sampled_cells = n * n / m;
        assert!(work(filter(RowSearch::Partition), &text) <= sampled_cells * 11 / 10);
        assert!(work(filter(RowSearch::Automata), &text) <= sampled_cells * 5);
        assert!(work(filter(RowSearch::Counting), &text) <= sampled_cells * 4);
        assert!(work(filter(RowSearch::Hybrid), &text) <= sampled_cells * 5);
        assert!(work(filter(RowSearch::OneError), &text) <= sampled_cells * (m + 1));
        assert!(work(KsDp::new(pattern.view(), 1), &text) > sampled_cells * (m + 1));
    }
}

#[test]
fn the_ks_filter_verifies_no_column_twice() {
    for (m, n) in [(6, 40), (12, 80)] {
        let (pattern, text) = (nearly_flat(&[m, m], 0), nearly_flat(&[n, n], 0));
        let options = KsOptions::new(RowSearch::Partition).sampled_rows(m);
        // Every row of the pattern hits everywhere: once to search the rows, and once to verify.
        let bound = (2 * m * m + 1) * n * n;
        assert!(work(KsFilter::with_options(pattern.view(), m, options), &text) <= bound);
    }
}
