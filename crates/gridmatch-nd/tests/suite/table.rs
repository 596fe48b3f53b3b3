use std::ops::ControlFlow;

use gridmatch_core::{Array, Error, Model, coords};
use gridmatch_nd::{Comparison, Options};

use crate::support::{self, Random, cell, filled, for_seeds, steps};
use crate::{any_case, compare, found};

#[test]
fn every_form_agrees_with_the_definition() {
    for_seeds(500, |random| {
        let (model, pattern, text) = any_case(random);
        let k = random.errors(pattern.view().len());
        let expected = support::search(model, &pattern, &text, k);
        let arrays = compare(model, &pattern, &text);
        assert_eq!(found(&arrays, k), expected, "{model} {k} {pattern:?} {text:?}");
        let options = Options::new(model).tile_side(random.within(0..=4));
        let tiled = compare(options.low_space(random.pick(&[false, true])), &pattern, &text);
        assert_eq!(found(&tiled, k), expected, "{model} {k} {pattern:?} {text:?}");
    });
}

/// Long runs of cheap insertions pay when a thin part of the pattern lies far from the rest.
#[test]
fn tiles_have_context_enough_for_scattered_patterns() {
    for_seeds(300, |random| {
        let shape = random.shape(2, 2..=4);
        let pattern = Array::new((1..=coords::volume(&shape) as u16).collect(), &shape).unwrap();
        let shifts: Vec<_> = (0..shape[1]).map(|_| random.within(0..=8)).collect();
        let text = filled(&[26, shape[1]], |at| {
            let row = at[0].wrapping_sub(shifts[..=at[1]].iter().sum::<usize>() / 2);
            pattern.view().get(&[row, at[1]]).map_or(0, |&cell| cell)
        });
        let k = random.within(1..=pattern.view().len());
        let tiled = compare(Options::new(Model::Rc).tile_side(1), &pattern, &text);
        assert_eq!(found(&tiled, k), support::search(Model::Rc, &pattern, &text, k));
    });
}

#[test]
fn raising_k_only_adds_matches() {
    for_seeds(100, |random| {
        let (model, pattern, text) = any_case(random);
        let (arrays, k) = (compare(model, &pattern, &text), random.errors(pattern.view().len()));
        let mut all = found(&arrays, usize::MAX);
        all.retain(|&(_, distance)| distance <= k);
        assert_eq!(found(&compare(Options::new(model).tile_side(2), &pattern, &text), k), all);
    });
}

#[test]
fn freer_models_cost_no_more() {
    for_seeds(100, |random| {
        let shape = random.shape(2, 1..=5);
        let (pattern, text) = random.arrays(&shape, &[8, 9]);
        for (freer, stricter) in [
            (Model::Rc, Model::R),
            (Model::R, Model::Ks),
            (Model::Ks, Model::Hamming),
            (Model::Rc, Model::C),
            (Model::C, Model::Hamming),
        ] {
            let lower = found(&compare(freer, &pattern, &text), usize::MAX);
            for (end, upper) in found(&compare(stricter, &pattern, &text), usize::MAX) {
                assert!(lower.iter().any(|(at, lower)| *at == end && *lower <= upper));
            }
        }
    });
}

#[test]
fn a_diagonal_has_no_more_mismatches_than_the_distance() {
    for_seeds(100, |random| {
        let side = random.within(1..=5);
        let (pattern, text) = random.arrays(&[side, side], &[9, 9]);
        for (end, distance) in found(&compare(Model::Rc, &pattern, &text), usize::MAX) {
            let shift = random.within(0..=side);
            let differs = |&row: &usize| {
                let at = [row, (row + shift) % side];
                let under = coords::zip_with(&end, &at, |end, at| (end + at).wrapping_sub(side));
                text.view().get(&under) != pattern.view().get(&at)
            };
            assert!((0..side).filter(differs).count() <= distance);
        }
    });
}

#[test]
fn an_end_can_depend_on_more_than_twice_the_patterns_side() {
    let pattern = Array::new((1..=16).collect(), &[4, 4]).unwrap();
    let rows =
        [[0, 1, 0, 0, 0], [0, 5, 0, 0, 0], [0, 9, 2, 3, 4], [0, 0, 6, 7, 8], [0, 0, 10, 11, 12]];
    let cells = rows.into_iter().flatten().chain([13, 14, 15, 16]).chain([0; 16]).collect();
    let example = Array::new(cells, &[9, 5]).unwrap();
    let cut = filled(&[8, 5], |at| cell(&example, &[at[0] + 1, at[1]]));
    assert_eq!(found(&compare(Model::Rc, &pattern, &cut), 16).pop(), Some((vec![8, 5], 16)));
    for margin in 0..10 {
        let text = filled(&[9 + margin, 5 + margin], |at| {
            let at = coords::zip_with(at, &[margin; 2], usize::wrapping_sub);
            example.view().get(&at).map_or(0, |&cell| cell)
        });
        let expected = support::search(Model::Rc, &pattern, &text, 15);
        assert_eq!(expected.last(), Some(&(text.shape().to_vec(), 15)));
        for side in 1..=10 {
            assert_eq!(
                found(&compare(Options::new(Model::Rc).tile_side(side), &pattern, &text), 15),
                expected
            );
        }
    }
}

/// The least memory that a search says it needs.
fn needed(pattern: &[usize], text: &[usize], low_space: bool) -> usize {
    let options = Options::new(Model::Rc).max_memory(0).low_space(low_space);
    let arrays =
        Comparison::new(options, pattern, text, |_, _| panic!("refused too late")).unwrap();
    match arrays.search(3, &mut |_, _| ControlFlow::Continue(())) {
        Err(Error::Memory { needed, limit: 0 }) => needed,
        other => panic!("{other:?}"),
    }
}

#[test]
fn memory_is_known_beforehand_and_does_not_grow_with_the_text() {
    let least = needed(&[5, 5], &[40, 40], false);
    assert_eq!(least, needed(&[5, 5], &[40_000, 40_000], false));
    assert!(needed(&[8; 3], &[99; 3], true) * 3 < needed(&[8; 3], &[99; 3], false));
    assert_eq!(needed(&[2; 24], &[2; 24], false), usize::MAX);

    let (pattern, text) = Random::new(4).arrays(&[5, 5], &[40, 40]);
    let arrays = compare(Model::Rc, &pattern, &text);
    let tight = compare(Options::new(Model::Rc).max_memory(least), &pattern, &text);
    assert_eq!(found(&tight, 3), found(&arrays, 3));
}

#[test]
fn precomputation_makes_the_work_the_product_of_the_sizes() {
    for (m, n) in [(4, 16), (8, 32)] {
        let (pattern, text) = Random::new(5).arrays(&[m, m], &[n, n]);
        let arrays = compare(Model::Rc, &pattern, &text);
        let bound = 4 * m * m * n * n;
        assert!(steps(|| found(&arrays, 2)) <= bound);
        let frugal = compare(Options::new(Model::Rc).low_space(true), &pattern, &text);
        assert!(steps(|| found(&frugal, 2)) > bound);
    }
}
