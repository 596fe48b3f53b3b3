//! The stated bounds, by counting steps and bytes. The cells count their own comparisons.

use std::ops::ControlFlow;

use gridmatch_nd::*;

use crate::support::{
    Counted, assert_within, counted, nearly_flat, peak_bytes, piece_of_noise, steps,
};

fn filters(
    pattern: &Array<Counted>,
    k: usize,
    options: Options,
) -> [Box<dyn GridSearch<Counted>>; 2] {
    [
        Box::new(PieceFilter::with_options(pattern.view(), k, options.clone()).unwrap()),
        Box::new(StrictPieceFilter::with_options(pattern.view(), k, options).unwrap()),
    ]
}

/// The steps of a search that finds something.
fn work(search: &dyn GridSearch<Counted>, text: &Array<Counted>) -> usize {
    steps(|| assert!(!search.find_all(text.view()).unwrap().is_empty()))
}

fn peak(search: &dyn GridSearch<Counted>, text: &Array<Counted>) -> usize {
    peak_bytes(|| search.search(text.view(), &mut |_, _| ControlFlow::Continue(())).unwrap())
}

#[test]
fn piece_filters_read_a_fraction_of_a_random_text() {
    for (ndim, m, n, k) in [(2, 16, 256, 1), (2, 32, 512, 3), (3, 8, 48, 3), (3, 16, 64, 3)] {
        let [pattern, text] = piece_of_noise(&vec![m; ndim], &vec![n; ndim], 16);
        let (cells, area) = (text.view().len(), pattern.view().len());
        let scan = 3 * (k + 1) * cells / m.pow(ndim as u32 - 1) + cells / 64;
        assert!(scan < cells / 2);
        // The occurrence is verified by counting, or by one table for it and its context.
        let table = (3 << ndim) * area * (m + k).pow(ndim as u32);
        for (model, occurrence) in [(Model::Hamming, 8 * area), (Model::Rc, table)] {
            // That table is slow for the largest pattern, and would hide its scan.
            if occurrence < 50_000_000 {
                for filter in filters(&pattern, k, Options::new(model)) {
                    assert_within(work(&*filter, &text), scan + occurrence);
                }
            }
        }
    }
}

#[test]
fn the_strict_filter_verifies_far_less_where_pieces_are_common() {
    for n in [80, 160] {
        let [pattern, text] = piece_of_noise(&[8, 8], &[n, n], 3);
        let [plain, strict] =
            filters(&pattern, 3, Options::new(Model::Rc)).map(|f| work(&*f, &text));
        assert_within(20 * strict, plain);
    }
}

#[test]
fn on_a_flat_text_a_piece_filter_costs_a_few_runs_of_the_table() {
    for (m, n) in [(4, 40), (8, 80)] {
        let [pattern, text] = [m, n].map(|side| counted(&nearly_flat(&[side, side], 0)));
        let table = work(&RcDp::new(pattern.view(), 3).unwrap(), &text);
        for filter in filters(&pattern, 3, Options::new(Model::Rc)) {
            assert_within(work(&*filter, &text), 5 * table);
        }
    }
}

#[test]
fn piece_filters_keep_to_the_memory_limit_where_everything_matches() {
    // Under `rc`, the least table takes nearly all of the smaller limit.
    for (model, side, limit) in [
        (Model::Hamming, 60, 20_000),
        (Model::Ks, 60, 20_000),
        (Model::Rc, 11, 120_000),
        (Model::Rc, 40, 400_000),
    ] {
        let [pattern, text] =
            [[4; 3], [4, side, side]].map(|shape| counted(&nearly_flat(&shape, 0)));
        for filter in filters(&pattern, 3, Options::new(model).max_memory(limit)) {
            assert_within(peak(&*filter, &text), limit);
        }
    }
}

#[test]
fn the_tables_hold_no_more_for_a_larger_text() {
    let pattern = counted(&nearly_flat(&[4, 4], 8));
    let rc = RcDp::with_options(pattern.view(), 1, Options::new(Model::Rc).tile_side(8)).unwrap();
    for search in [&rc as &dyn GridSearch<_>, &KsDp::new(pattern.view(), 1).unwrap()] {
        let [small, large] = [30, 90].map(|n| peak(search, &counted(&nearly_flat(&[n, n], 0))));
        assert_within(large, small);
    }
}

#[test]
fn the_ks_table_computes_no_column_twice() {
    for (m, n) in [(3, 12), (6, 24)] {
        let [pattern, text] = [m, n].map(|side| counted(&nearly_flat(&[side; 3], 0)));
        let bound = 2 * pattern.view().len() * text.view().len();
        assert_within(work(&KsDp::new(pattern.view(), m).unwrap(), &text), bound);
    }
}
