//! The engines that count errors find what `naive` finds, whichever choices are forced.

use gridmatch_core::Model::{self, C, Hamming, Ks, R, Rc};
use gridmatch_engines::Forced;

use crate::cases::{Dice, seeds};
use crate::scenes::{Scene, Sides};
use crate::tally::{Engines, Tally};

type Kind = (Model, Sides);

const PLANE: Kind = (Hamming, [&[2, 3], &[12, 20], &[24, 90]]);
const SQUARE: Kind = (Hamming, [&[7, 7], &[20, 20], &[20, 70]]);
const PORTION: Kind = (Hamming, [&[16, 4], &[17, 70], &[12, 70]]);
const WIDE: Kind = (Hamming, [&[2, 16], &[4, 70], &[12, 90]]);
const LINE: Kind = (Hamming, [&[2], &[40], &[400]]);
const VOLUME: Kind = (Hamming, [&[1, 4, 4], &[3, 8, 8], &[2, 10, 70]]);
const MISMATCHES: &[Kind] = &[PLANE, SQUARE, PORTION, WIDE, LINE, VOLUME];

const SMALL: Sides = [&[2, 2], &[9, 9], &[22, 22]];
const LONG: Sides = [&[2, 3], &[6, 8], &[6, 140]];
const TALL: Sides = [&[3, 2], &[8, 6], &[140, 6]];
const SOLID: Sides = [&[2, 2, 2], &[3, 4, 4], &[3, 5, 8]];
const KS_LINE: Kind = (Ks, [&[3], &[40], &[400]]);
const KS_WIDE: Kind = (Ks, [&[1, 8], &[4, 40], &[18, 120]]);
const BY_LINES: &[Kind] = &[(Ks, LONG), (R, SMALL), (C, SMALL), (R, LONG), (C, TALL)];
const BY_TABLE: &[Kind] = &[(Rc, SMALL), (R, SMALL), (C, SMALL), (Rc, LONG), (Rc, SOLID)];
const EDITS: &[Kind] = &[
    (Ks, SMALL),
    (Ks, SOLID),
    KS_LINE,
    KS_WIDE,
    (R, SMALL),
    (R, LONG),
    (C, SMALL),
    (C, TALL),
    (Rc, SMALL),
    (Rc, LONG),
    (Rc, TALL),
    (Rc, SOLID),
];
const COVERED: &[Kind] = &[(Ks, SMALL), (Rc, SMALL), (R, SMALL), (C, SMALL), (Rc, SOLID)];

/// Checks scenes of `kinds` at each of their limits, with what `forced` gives for each search.
fn tally(rounds: u64, kinds: &[Kind], forced: impl Fn(&mut Dice) -> String) -> Tally {
    let tally = Tally::default();
    for (mut dice, &(model, sides)) in seeds(rounds).zip(kinds.iter().cycle()) {
        let scene = Scene::new(&mut dice, model, sides);
        for &limit in &scene.limits {
            let forced = forced(&mut dice);
            scene.check(&mut dice, limit, &forced, &tally);
        }
    }
    tally
}

/// Each choice on, off or left to its estimate.
pub fn any_choices(dice: &mut Dice) -> String {
    let signs = dice.pick(&["+- ", "+--", "+---- ", "+-    "]).as_bytes();
    let word = |name: &&str| match dice.pick(signs) {
        b' ' => None,
        sign => Some(format!("{}{name} ", char::from(sign))),
    };
    Forced::NAMES.iter().filter_map(word).collect()
}

#[test]
fn any_choices_find_the_mismatches() {
    tally(600, MISMATCHES, any_choices).assert_reached_all(Engines::Mismatches);
}

#[test]
fn any_choices_find_the_edits() {
    tally(600, EDITS, any_choices).assert_reached_all(Engines::Edits);
}

/// A test for each list of choices, with all the others off. Its stage must reject and pass.
macro_rules! alone {
    ($($name:ident: $rounds:literal of $kinds:expr, $forced:literal, $stage:literal;)*) => {$(
        #[test]
        fn $name() {
            tally($rounds, $kinds, |_| concat!("-all ", $forced).into()).assert_sifted($stage);
        }
    )*};
}

alone! {
    the_verifier_alone: 60 of MISMATCHES, "", "sliding-count";
    dense_alone: 60 of MISMATCHES, "+dense", "sliding-count";
    sliding_alone: 60 of MISMATCHES, "+sliding", "sliding-count";
    folded_mismatches_alone: 60 of &[LINE], "+folding +bit-plane", "bit-plane";
    dictionary_alone: 300 of &[WIDE], "+dictionary", "dictionary";
    anchors_alone: 200 of MISMATCHES, "+anchors", "anchor-rows";
    squares_alone: 150 of &[SQUARE], "+squares", "squares";
    the_plane_after_squares_alone: 60 of &[SQUARE],
        "+squares +plane-after-squares +bit-plane", "bit-plane";
    bit_plane_alone: 100 of MISMATCHES, "+bit-plane", "bit-plane";
    colour_box_alone: 100 of MISMATCHES, "+bit-plane +colour-box", "bit-plane";
    ordered_probes_alone: 100 of MISMATCHES, "+bit-plane +edges-first +rare-first", "bit-plane";
    resting_alone: 60 of MISMATCHES, "+bit-plane +resting", "bit-plane";
    sampled_rows_alone: 150 of &[PLANE, SQUARE, VOLUME],
        "+bit-plane +sampled-rows +supply", "bit-plane, some rows";
    shared_rows_alone: 150 of &[PLANE, SQUARE, VOLUME],
        "+bit-plane +shared-rows +supply", "bit-plane, some rows";
    supply_alone: 200 of MISMATCHES, "+bit-plane +supply", "bit-plane";
    portions_alone: 200 of &[PORTION], "+bit-plane +portions", "bit-plane";
    second_split_alone: 150 of MISMATCHES, "+bit-plane +resting +second-split", "second split";
    key_index_alone: 60 of MISMATCHES, "+key-index", "key-index";
    flat_rows_alone: 150 of MISMATCHES, "+key-index +flat-rows", "key-index";
    hull_alone: 150 of &[PLANE, SQUARE, VOLUME], "+hull", "hull";

    myers_alone: 100 of BY_LINES, "+myers-lines", "myers-lanes";
    small_windows_alone: 100 of BY_LINES, "+myers-lines +small-windows", "myers-lanes";
    coarse_rows_alone: 300 of BY_LINES, "+myers-lines +coarse-rows", "coarse rows";
    row_screen_alone: 150 of &[KS_LINE, KS_WIDE, (R, LONG)],
        "+myers-lines +row-screen", "myers-lanes";
    folded_edits_alone: 150 of &[KS_LINE], "+folding", "myers-lanes";
    the_table_alone: 50 of BY_TABLE, "", "wavefront";
    band_alone: 100 of BY_TABLE, "+band +line-cover +clusters", "wavefront";
    stripes_alone: 60 of BY_TABLE, "+stripes", "wavefront";
    pieces_alone: 200 of COVERED, "+pieces +anchors +stripes", "pieces";
    box_counts_alone: 200 of COVERED, "+box-counts +stripes", "box counts";
    diagonal_alone: 150 of COVERED, "+diagonal +stripes", "diagonal";
    line_cover_alone: 100 of BY_TABLE, "+line-cover +stripes", "line cover";
    settling_alone: 100 of BY_TABLE, "+line-cover +settling +stripes", "line cover";
    counting_bound_alone: 150 of BY_TABLE, "+counting-bound +stripes", "counting bound";
}
