use gridmatch_core::{Array, Error, Model};
use gridmatch_nd::{Comparison, Options, distance};

use crate::support::{self, Random, cell, filled, for_seeds, steps};
use crate::{any_case, compare};

fn rc(a: &Array<u16>, b: &Array<u16>) -> usize {
    compare(Model::Rc, a, b).distance().unwrap()
}

#[test]
fn agrees_with_the_definition() {
    for_seeds(600, |random| {
        let (model, a, b) = any_case(random);
        let ndim = a.shape().len();
        let side = |axis| if model.stretches(axis, ndim) { b.shape() } else { a.shape() }[axis];
        let (a, b) = random.arrays(a.shape(), &(0..ndim).map(side).collect::<Vec<_>>());
        let expected = support::distance(model, &a, &b);
        for low_space in [false, true] {
            let actual = compare(Options::new(model).low_space(low_space), &a, &b).distance();
            assert_eq!(actual, Ok(expected), "{model} {a:?} {b:?}");
        }
        let [by_columns_a, by_columns_b] = [&a, &b].map(|x| x.view().transposed().map(|&c| c));
        assert_eq!(distance(model, a.view(), by_columns_b.view().transposed()), Ok(expected));
        assert_eq!(distance(model, by_columns_a.view().transposed(), b.view()), Ok(expected));
    });
}

/// These are large and alike enough for the pruned search to finish before the table is needed.
#[test]
fn similar_arrays_agree_with_the_definition() {
    let mut pruned = 0;
    for_seeds(40, |random| {
        let model = random.pick(&[Model::R, Model::C, Model::Rc]);
        let a = random.noise(&[14, 14], 4);
        let (axis, lost) = (random.within(0..=1), random.within(0..=28));
        let mut shape = [14, 14];
        shape[axis] -= usize::from(lost < 14);
        let b = filled(&shape, |at| {
            let mut at = at.to_vec();
            at[axis] += usize::from(at[axis] >= lost);
            cell(&a, &at) + u16::from(random.within(0..=90) == 0)
        });
        let mut actual = None;
        pruned += usize::from(steps(|| actual = compare(model, &a, &b).distance().ok()) < 20_000);
        assert_eq!(actual, Some(support::distance(model, &a, &b)), "{model} {a:?} {b:?}");
    });
    assert!(pruned >= 20, "{pruned}");
}

#[test]
fn rc_is_symmetric_and_survives_transposition() {
    for_seeds(200, |random| {
        let (_, a, b) = any_case(random);
        let transposed = |array: &Array<u16>| array.view().transposed().map(|&cell| cell);
        assert_eq!(rc(&a, &b), rc(&b, &a));
        assert_eq!(rc(&a, &b), rc(&transposed(&a), &transposed(&b)));
    });
}

#[test]
fn rc_is_not_a_metric() {
    let [a, b, c] = [b"012345678", b"042375618", b"420375618"]
        .map(|cells| Array::new(cells.map(u16::from).to_vec(), &[3, 3]).unwrap());
    assert_eq!([rc(&a, &b), rc(&b, &c), rc(&a, &c)], [2, 2, 5]);
}

#[test]
fn shapes_without_a_distance_are_refused() {
    let distance =
        |model, a: &[usize], b: &[usize]| Comparison::new(model, a, b, |_, _| true)?.distance();
    for (model, a, b) in [
        (Model::Hamming, &[2, 3][..], &[2, 4][..]),
        (Model::Ks, &[2, 3], &[3, 3]),
        (Model::R, &[2], &[2]),
        (Model::C, &[2, 2, 2], &[2, 2, 2]),
        (Model::Rc, &[2], &[2, 2]),
    ] {
        assert!(matches!(distance(model, a, b), Err(Error::Shapes { .. })), "{model}");
    }
    assert!(matches!(distance(Model::Rc, &[], &[]), Err(Error::Layout(_))));
    assert_eq!(distance(Model::Rc, &[0, 3], &[2, 4]), Ok(8));
    assert_eq!(distance(Model::Ks, &[2, 3], &[2, 0]), Ok(6));
    assert_eq!(distance(Model::Rc, &[1; 32], &[1; 32]), Ok(0));
}

#[test]
fn lines_of_very_different_lengths_cost_their_product_at_most() {
    let (a, b) = (Random::new(1).noise(&[8], 4), Random::new(2).noise(&[20_000], 4));
    assert!(steps(|| assert_eq!(rc(&a, &b), 20_000 - 8)) < 4 * 8 * 20_000);
}
