//! Every published algorithm finds what `naive` finds, or says why it cannot.

use gridmatch_core::{Array, Error, Model, View, coords};
use gridmatch_search::{Algorithm, Searcher};

use crate::captures::capture;
use crate::cases::{Case, Dice, check};

/// The most errors that an algorithm must accept for a pattern of some shape.
type MostErrors = fn(&[usize]) -> usize;

const NONE: MostErrors = |_| 0;
const ANY: MostErrors = |_| usize::MAX;
const BELOW_CELLS: MostErrors = |shape| coords::volume(shape) - 1;
const BELOW_TWO_A_ROW: MostErrors = |shape| BELOW_CELLS(shape).min(2 * shape[0] - 1);
const BELOW_LINES: MostErrors = |shape| coords::volume(shape) / shape.iter().max().unwrap() - 1;

fn agrees(
    dice: &mut Dice,
    algorithm: Algorithm,
    models: &[Model],
    axes: &[usize],
    most: MostErrors,
) {
    let model = dice.pick(models);
    let ndim = if matches!(model, Model::R | Model::C) { 2 } else { dice.pick(axes) };
    let (pattern, text) = [(90, 400), (6, 30), (3, 9), (2, 5)][ndim - 1];
    let make = dice.pick(&[Case::plain, Case::plain, Case::any]);
    let mut case = make(dice, model, &vec![pattern; ndim], &vec![text; ndim]);
    case.max_errors = case.max_errors.min(most(case.pattern.grid().shape()));

    let options = case.options().algorithm(algorithm);
    let found = match dice.one_in(2) {
        true => case.find(&options),
        false => case.find_in_threads(&options, 1 + dice.below(3), 1 + dice.below(text / 2)),
    };
    match found {
        Err(Error::Unsupported { algorithm: name, .. })
            if case.tolerance > 0.0 || case.mask.is_some() =>
        {
            assert_eq!(name, algorithm.name());
        }
        found => assert!(found == Ok(case.expected()), "{found:?}\n{options:?}\n{case:?}"),
    }
}

macro_rules! properties {
    ($($name:ident: $algorithm:ident, [$($model:ident),*], $axes:expr, $most:ident;)*) => {
        const PUBLISHED: &[Algorithm] = &[$(Algorithm::$algorithm),*];

        $(#[test]
        fn $name() {
            check(120, |mut dice| agrees(&mut dice, Algorithm::$algorithm, &[$(Model::$model),*], &$axes, $most));
        })*
    };
}

properties! {
    aho_corasick: AhoCorasick, [Hamming], [1], NONE;
    landau_vishkin: LandauVishkin, [Hamming], [1], ANY;
    sellers: Sellers, [Ks], [1], ANY;
    myers: Myers, [Ks], [1], ANY;
    partition_filter: PartitionFilter, [Ks], [1], BELOW_CELLS;
    bird_baker: BirdBaker, [Hamming], [2, 3, 4], NONE;
    baeza_yates_regnier: BaezaYatesRegnier, [Hamming], [2, 3, 4], NONE;
    regnier_duel: RegnierDuel, [Hamming], [2], NONE;
    ranka_heywood: RankaHeywood, [Hamming], [2], ANY;
    zdarek_melichar: ZdarekMelichar, [Hamming], [2], ANY;
    ks_dp: KsDp, [Ks], [1, 2, 3], ANY;
    ks_partition: KsPartition, [Ks], [2], BELOW_CELLS;
    ks_automata: KsAutomata, [Ks], [2], BELOW_CELLS;
    ks_counting: KsCounting, [Ks], [2], BELOW_CELLS;
    ks_one_error: KsOneError, [Ks], [2], BELOW_TWO_A_ROW;
    ks_hybrid: KsHybrid, [Ks], [2], BELOW_CELLS;
    rc_dp: RcDp, [R, C, Rc, Rc], [1, 2, 3, 4], ANY;
    piece_filter: PieceFilter, [Hamming, Ks, R, C, Rc], [2, 3], BELOW_LINES;
    strict_piece_filter: StrictPieceFilter, [Hamming, Ks, R, C, Rc], [2, 3], BELOW_LINES;
}

#[test]
fn a_search_is_served_rightly_or_refused_by_name() {
    check(150, |mut dice| {
        let model = dice.pick(Model::ALL);
        let ndim = if matches!(model, Model::R | Model::C) { 2 } else { 1 + dice.below(3) };
        let case = match model.counts_errors() {
            true => Case::any(&mut dice, model, &vec![3; ndim], &vec![6; ndim]),
            false => Case { model, ..capture(&mut dice, &vec![3; ndim], &vec![6; ndim]) },
        };
        let expected = case.expected();
        for &algorithm in PUBLISHED {
            match case.find(&case.options().algorithm(algorithm)) {
                Err(Error::Unsupported { algorithm: name, .. }) => {
                    assert_eq!(name, algorithm.name())
                }
                found => assert_eq!(found.as_ref(), Ok(&expected), "{algorithm} {case:?}"),
            }
        }
    });
}

#[test]
fn leading_axes_of_length_one_do_not_count() {
    let ends = |algorithm, pattern: &[usize], text: &[usize]| {
        let searcher =
            Searcher::builder().algorithm(algorithm).build(View::new(b"ab", pattern)?)?;
        let found = searcher.find_all(&View::new(b".ab...", text)?)?;
        Ok(found.iter().map(|found| found.end().to_vec()).collect::<Vec<_>>())
    };
    assert_eq!(ends(Algorithm::AhoCorasick, &[1, 1, 2], &[1, 1, 6]), Ok(vec![vec![1, 1, 3]]));
    assert_eq!(ends(Algorithm::RegnierDuel, &[1, 1, 2], &[1, 1, 6]), Ok(vec![vec![1, 1, 3]]));
    assert_eq!(ends(Algorithm::RankaHeywood, &[2], &[1, 2, 3]), Ok(vec![vec![1, 1, 3]]));
    assert!(matches!(ends(Algorithm::AhoCorasick, &[2], &[2, 3]), Err(Error::Unsupported { .. })));
}

#[test]
fn a_pattern_cell_that_the_text_cannot_hold_is_a_mismatch() {
    let (pattern, text) = ([7i32, 300, -1], [7u8, 44, 255, 7, 255, 0]);
    let options = Searcher::builder().algorithm(Algorithm::LandauVishkin).max_errors(2);
    let found = options.build(View::from(&pattern[..])).unwrap().find_all(View::from(&text[..]));
    let found: Vec<_> = found.unwrap().iter().map(|m| (m.end()[0], m.distance())).collect();
    assert_eq!(found, [(3, 2), (6, 2)]);
}

#[test]
fn a_table_that_cannot_fit_is_refused_by_the_plan() {
    let [pattern, text] =
        [64, 200].map(|side| Array::new(vec![0u8; side * side], &[side, side]).unwrap());
    for (algorithm, model) in [
        (Algorithm::RcDp, Model::Rc),
        (Algorithm::PieceFilter, Model::Rc),
        (Algorithm::ZdarekMelichar, Model::Hamming),
    ] {
        let options = Searcher::builder().algorithm(algorithm).model(model).max_memory(1 << 20);
        let plan = options.build(&pattern).unwrap().plan(&text);
        assert!(matches!(plan, Err(Error::Memory { .. })), "{algorithm}: {plan:?}");
    }
}
