use std::ops::ControlFlow;

use gridmatch_core::{Array, Error, Model, Result, View, coords};
use gridmatch_nd::{GridSearch, KsDp, Options, PieceFilter, RcDp, StrictPieceFilter};

use crate::support::{self, filled, for_seeds, listed, nearly_flat};
use crate::{any_case, compare, found};

type Search = Box<dyn GridSearch<u16> + Send + Sync>;

fn filters(pattern: &Array<u16>, k: usize, options: Options) -> [Result<Search>; 2] {
    [
        PieceFilter::with_options(pattern.view(), k, options.clone())
            .map(|s| Box::new(s) as Search),
        StrictPieceFilter::with_options(pattern.view(), k, options).map(|s| Box::new(s) as Search),
    ]
}

#[test]
fn the_tables_serve_views_of_any_layout() {
    for_seeds(200, |random| {
        let (model, pattern, text) = any_case(random);
        let k = random.errors(pattern.view().len());
        let search: Search = match model {
            Model::Hamming => return,
            Model::Ks => Box::new(KsDp::new(pattern.view(), k).unwrap()),
            _ => Box::new(
                RcDp::with_options(pattern.view(), k, Options::new(model).tile_side(3)).unwrap(),
            ),
        };
        let column_major = text.view().transposed().map(|&cell| cell);
        for view in [text.view(), column_major.view().transposed()] {
            assert_eq!(
                listed(&search.find_all(view).unwrap()),
                support::search(model, &pattern, &text, k)
            );
        }
    });
}

#[test]
fn piece_filters_lose_no_match() {
    let mut inexact = 0;
    for_seeds(1500, |random| {
        let model = random.pick(&[Model::Hamming, Model::Ks, Model::R, Model::C, Model::Rc]);
        let ndim = if matches!(model, Model::R | Model::C) { 2 } else { random.within(2..=3) };
        let (most, room) = if ndim == 2 { (7, 20) } else { (4, 7) };
        let (shape, text) = (random.shape(ndim, 1..=most), random.shape(ndim, 0..=room));
        let (pattern, text) = random.arrays(&shape, &text);
        let counts: Vec<_> = shape.iter().map(|&side| random.within(1..=side)).collect();
        let (options, counts) = match random.pick(&[false, true]) {
            true => (Options::new(model).pieces(&counts).tile_side(random.within(1..=6)), counts),
            false => (Options::new(model), shape),
        };
        let limit = coords::volume(&counts) / counts.iter().max().unwrap();
        let k = random.within((limit - 1) / 2..=limit - 1);
        let expected = found(&compare(model, &pattern, &text), k);
        inexact += expected.iter().filter(|&&(_, distance)| distance > 0).count();
        for filter in filters(&pattern, k, options.clone()) {
            let actual = listed(&filter.unwrap().find_all(text.view()).unwrap());
            assert_eq!(actual, expected, "{options:?} {k} {pattern:?} {text:?}");
        }
        assert!(filters(&pattern, limit, options).iter().all(Result::is_err));
    });
    assert!(inexact > 1000, "{inexact}");
}

#[test]
fn candidates_that_are_verified_in_batches_come_once_and_in_order() {
    for_seeds(40, |random| {
        let model = random.pick(&[Model::Hamming, Model::Ks, Model::Rc]);
        // Where a candidate takes half the bytes, it takes twice as many to fill a batch.
        const WIDER: usize = 8 / size_of::<usize>();
        let (shape, text) =
            random.pick(&[(&[3, 3][..], &[9, 150 * WIDER][..]), (&[2; 3], &[4, 18, 18 * WIDER])]);
        let pattern = nearly_flat(shape, random.within(0..=1));
        let text = filled(text, |_| u16::from(random.within(0..=15) == 0));
        let expected = found(&compare(model, &pattern, &text), 1);
        let limit = 6 << 10;
        assert!(expected.len() * 2 * size_of::<usize>() > limit, "one batch would hold them");
        for filter in filters(&pattern, 1, Options::new(model).max_memory(limit)) {
            assert_eq!(listed(&filter.unwrap().find_all(text.view()).unwrap()), expected);
        }
    });
}

#[test]
fn a_sink_stops_every_search() {
    let (pattern, text) = (nearly_flat(&[2, 2], 0), nearly_flat(&[9, 9], 0));
    let options = Options::new(Model::Rc).tile_side(3);
    let mut searches = Vec::from(filters(&pattern, 1, options.clone()).map(Result::unwrap));
    searches.push(Box::new(RcDp::with_options(pattern.view(), 1, options).unwrap()));
    searches.push(Box::new(RcDp::new(pattern.view(), 1).unwrap()));
    searches.push(Box::new(KsDp::new(pattern.view(), 1).unwrap()));
    let mut calls = 0;
    for search in &searches {
        let mut stop = |_: &[usize], _| {
            calls += 1;
            ControlFlow::Break(())
        };
        search.search(text.view(), &mut stop).unwrap();
        let line = View::from(text.as_slice());
        assert!(matches!(search.find_all(line), Err(Error::Unsupported { .. })));
    }
    assert_eq!(calls, searches.len());
}

#[test]
fn what_cannot_be_served_is_refused() {
    let (line, cube) = (nearly_flat(&[4], 0), nearly_flat(&[2, 2, 2], 0));
    assert!(matches!(PieceFilter::new(line.view(), 0), Err(Error::Unsupported { .. })));
    assert!(matches!(PieceFilter::new(cube.view(), usize::MAX), Err(Error::Unsupported { .. })));
    assert!(matches!(RcDp::new(nearly_flat(&[0], 0).view(), 0), Err(Error::EmptyPattern { .. })));
    for model in [Model::R, Model::Ks] {
        let refused = RcDp::with_options(cube.view(), 0, Options::new(model));
        assert!(matches!(refused, Err(Error::Unsupported { .. })));
    }
    for counts in [&[2, 2][..], &[0, 1, 1], &[3, 1, 1]] {
        let refused =
            PieceFilter::with_options(cube.view(), 0, Options::new(Model::Rc).pieces(counts));
        assert!(matches!(refused, Err(Error::InvalidOption { .. })));
    }
}
