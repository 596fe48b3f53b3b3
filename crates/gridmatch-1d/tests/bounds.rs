//! The stated bounds, by counting steps at two sizes.

mod support;

use gridmatch_1d::*;
use support::{Random, naive_steps, nearly_flat, steps};

#[test]
fn landau_vishkin_does_not_slow_with_the_patterns_length() {
    let k = 3;
    for (m, n) in [(100, 4000), (400, 16_000)] {
        let (pattern, text) = (nearly_flat(&[m], k + 1), nearly_flat(&[n], 0));
        let mut search = None;
        let analysis = steps(|| search = LandauVishkin::new(pattern.as_slice(), k).ok());
        assert!(analysis <= 3 * (k + 1) * m * m.ilog2() as usize, "{analysis}");
        let bound = (3 * k + 4) * n;
        assert!(steps(|| search.unwrap().find_all(text.as_slice())) <= bound);
        assert!(naive_steps(&pattern, &text, k) > bound);
    }
}

#[test]
fn the_pattern_analysis_is_not_quadratic() {
    for m in [1000usize, 4000] {
        let pattern = nearly_flat(&[m], 1);
        let bound = 6 * m * m.ilog2() as usize;
        assert!(steps(|| LandauVishkin::new(pattern.as_slice(), 1)) <= bound);
        assert!(m * (m - 1) / 2 > bound, "comparing every shift in full would pass too");
    }
}

#[test]
fn cut_offs_and_filters_spare_most_of_the_table_on_random_text() {
    let (k, n) = (4, 5000);
    for m in [200, 800] {
        let (pattern, text) = (Random::new(1).noise(&[m], 20), Random::new(2).noise(&[n], 20));
        let work = |search: &dyn SliceSearch<u16>| steps(|| search.find_all(text.as_slice()));
        let pattern = pattern.as_slice();
        assert!(work(&Sellers::new(pattern, k).unwrap()) <= 2 * k * n);
        assert!(work(&Sellers::new(pattern, m).unwrap()) == m * n);
        assert!(work(&Myers::new(pattern, k).unwrap()) == n);
        assert!(work(&Myers::new(pattern, m).unwrap()) == m.div_ceil(64) * n);
        assert!(work(&PartitionFilter::new(pattern, k).unwrap()) == n);
    }
}

#[test]
fn many_patterns_cost_less_than_one_search_each() {
    let (m, n) = (12, 4000);
    for count in [20, 80] {
        let (cells, text) =
            (Random::new(1).noise(&[count * m], 200), Random::new(2).noise(&[n], 200));
        let patterns: Vec<_> = cells.as_slice().chunks(m).collect();
        let work = |search: &dyn MultiSearch<u16>| steps(|| search.find_all(text.as_slice()));
        assert_eq!(work(&AhoCorasick::new(&patterns).unwrap()), n);
        assert_eq!(work(&ExactPartitioning::new(&patterns, 1).unwrap()), n);
        assert_eq!(work(&OneErrorHashing::new(&patterns, 1).unwrap()), m * n);
        assert!(work(&CountingFilter::new(&patterns, 1).unwrap()) <= count * n / 8);
        assert!(work(&SuperimposedAutomata::new(&patterns, 1).unwrap()) <= count * n / 4);
    }
}

#[test]
fn a_filter_that_passes_everything_verifies_each_column_once() {
    for m in [30, 60] {
        let (pattern, text) = (nearly_flat(&[m], 0), nearly_flat(&[1000], 0));
        let search = PartitionFilter::new(pattern.as_slice(), 9).unwrap();
        assert!(steps(|| search.find_all(text.as_slice())) <= (m + 1) * 1000);
    }
}
