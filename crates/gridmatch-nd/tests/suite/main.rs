//! Every algorithm of the crate against the definition.

mod align;
mod bounds;
mod distance;
mod searches;
#[path = "../../../gridmatch-1d/tests/support/mod.rs"]
mod support;
mod table;

use std::ops::ControlFlow;

use gridmatch_core::{Array, Model};
use gridmatch_nd::{Comparison, Options};
use support::{Found, Random};

fn compare<'a>(
    options: impl Into<Options>,
    pattern: &'a Array<u16>,
    text: &'a Array<u16>,
) -> Comparison<impl Fn(usize, usize) -> bool + Clone + 'a> {
    let same = |p: usize, t: usize| pattern.as_slice()[p] == text.as_slice()[t];
    Comparison::new(options.into(), pattern.shape(), text.shape(), same).unwrap()
}

fn found(arrays: &Comparison<impl Fn(usize, usize) -> bool>, k: usize) -> Found {
    let mut found = Found::new();
    let mut keep = |end: &[usize], distance| {
        found.push((end.to_vec(), distance));
        ControlFlow::Continue(())
    };
    arrays.search(k, &mut keep).unwrap();
    found
}

/// A model, with a pattern and a text of a dimension that it serves.
fn any_case(random: &mut Random) -> (Model, Array<u16>, Array<u16>) {
    let model = random.pick(&[Model::Hamming, Model::Ks, Model::R, Model::C, Model::Rc, Model::Rc]);
    let ndim = if matches!(model, Model::R | Model::C) { 2 } else { random.pick(&[1, 2, 2, 3, 4]) };
    let (pattern, text) = [(12, 30), (5, 10), (3, 5), (2, 3)][ndim - 1];
    let (pattern, text) = (random.shape(ndim, 1..=pattern), random.shape(ndim, 1..=text));
    let (pattern, text) = random.arrays(&pattern, &text);
    (model, pattern, text)
}
