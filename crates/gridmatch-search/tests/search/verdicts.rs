//! Verdicts: what they keep and reject, and that nothing but the cells has a say in them.

use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Array, Error, GridBuf, Match, Model, work};
use gridmatch_search::{Angles, Overlap, Pattern, Polarity, Searcher, SearcherBuilder};

use crate::captures::{capture, store};
use crate::cases::{Dice, check};
use crate::scores::find_somehow;

fn grey(shape: &[usize], shade: impl FnMut(Coords) -> f64) -> Array<f64> {
    Array::new(coords::positions(shape).map(shade).collect(), shape).unwrap()
}

/// Dark blocks of two cells a side, scattered over a light ground.
fn marks(at: &[usize]) -> f64 {
    let mut dice =
        at.iter().fold(Dice(5), |mut dice, at| Dice((dice.below(1 << 30) + at / 2) as u64));
    dice.below(2);
    if dice.one_in(3) { 30.0 } else { 220.0 }
}

/// The pattern with the block at its middle changed.
fn twin(at: &[usize], shape: &[usize]) -> f64 {
    let is_changed = at.iter().zip(shape).all(|(at, side)| at / 2 == side / 4);
    if is_changed { 250.0 - marks(at) } else { marks(at) }
}

/// The pattern shifted by 0.4 of a cell, dimmed and noisy.
fn captured(at: &[usize], dice: &mut Dice) -> f64 {
    let mut next = Coords::from_slice(at);
    next[at.len() - 1] += 1;
    10.0 + 0.9 * (0.6 * marks(at) + 0.4 * marks(&next)) + dice.below(9) as f64
}

/// Along the last axis, a sharp twin and then a poor copy.
fn twin_and_copy(shape: &[usize]) -> Array<f64> {
    let last = shape.len() - 1;
    let mut both = Coords::from_slice(shape);
    both[last] *= 2;
    let mut dice = Dice(1);
    grey(&both, |mut at| match at[last].checked_sub(shape[last]) {
        None => twin(&at, shape),
        Some(column) => {
            at[last] = column;
            captured(&at, &mut dice)
        }
    })
}

fn columns(found: &[Match]) -> Vec<usize> {
    found.iter().map(|found| found.start()[found.start().len() - 1]).collect()
}

#[test]
fn a_twin_that_outscores_the_copy_never_hides_it() {
    type Store = fn(&Array<f64>) -> GridBuf;
    fn stored<T: gridmatch_core::Sample>(shades: &Array<f64>, step: f64, base: f64) -> GridBuf {
        let shape = [shades.shape(), &[1]].concat();
        store::<T>(&Array::new(shades.as_slice().to_vec(), &shape).unwrap(), (step, base), false)
    }
    let stores: [Store; 6] = [
        |shades| stored::<u8>(shades, 1.0, 0.0),
        |shades| stored::<i16>(shades, 100.0, -9000.0),
        |shades| stored::<u32>(shades, 1.0, 4e9),
        |shades| stored::<i64>(shades, 4096.0, -1e18),
        |shades| stored::<f32>(shades, 1e-20, 0.0),
        |shades| stored::<f64>(shades, 1e305, 0.0),
    ];
    for shape in [&[90][..], &[12, 16], &[60, 300], &[8, 10, 12], &[6, 6, 6, 8]] {
        for store in stores {
            let pattern = store(&grey(shape, |at| marks(&at)));
            let text = store(&twin_and_copy(shape));
            let best = Searcher::builder().model(Model::Ncc).best(1);
            let find = |options: SearcherBuilder| {
                options.build(&pattern).unwrap().find_all(&text).unwrap()
            };
            assert_eq!(columns(&find(best.clone())), [0], "{shape:?}");
            assert_eq!(columns(&find(best.verify(true))), [shape[shape.len() - 1]], "{shape:?}");
        }
    }
}

#[test]
fn the_worked_example_is_as_described() {
    let pattern = [0u8, 0, 200, 200, 0, 0, 0, 200, 0, 0, 200, 200, 200, 0, 0, 0, 0, 0, 0, 0];
    let copy =
        [10u8, 80, 150, 80, 10, 10, 80, 80, 10, 80, 150, 150, 80, 10, 10, 10, 10, 10, 10, 10];
    let mut twin = pattern;
    twin[17] = 120;
    let searcher = Searcher::builder().min_score(0.0).build(&pattern[..]).unwrap();
    let [copy, twin] = [copy, twin]
        .map(|text| searcher.judge(&text[..], &searcher.find_all(&text[..]).unwrap()[0]).unwrap());
    assert_eq!([&copy, &twin].map(|found| (100.0 * found.score()).round()), [80.0, 96.0]);
    assert!(copy.flaw() < Some(1.0) && twin.flaw() > Some(1.0), "{copy:?} {twin:?}");
    assert_eq!(twin.flaw_at(), Some(&[17][..]));
}

#[test]
fn a_flaw_is_placed_and_a_mask_hides_it() {
    let shape = [8, 8];
    let pattern = grey(&shape, |at| marks(&at));
    let is_changed = |at: &[usize]| twin(at, &shape) != marks(at);
    let searcher = Searcher::builder().max_flaw(100.0).build(&pattern).unwrap();
    let found = searcher.find_all(&grey(&shape, |at| twin(&at, &shape))).unwrap();
    assert!(found[0].flaw() > Some(1.0) && is_changed(found[0].flaw_at().unwrap()), "{found:?}");
    assert_eq!(searcher.find_all(&pattern).unwrap()[0].flaw(), Some(0.0));

    let mask = grey(&shape, |at| f64::from(!is_changed(&at)));
    let holed = grey(&shape, |at| if is_changed(&at) { f64::NAN } else { marks(&at) + 3.0 });
    let masked = Searcher::builder().verify(true).build(Pattern::new(&pattern).mask(&mask));
    assert!(masked.unwrap().find_all(&holed).unwrap()[0].flaw() < Some(0.2));
}

#[test]
fn another_shade_or_colour_is_rejected_unless_the_match_is_inverted() {
    let paint = |color: fn(f64) -> [f64; 3]| {
        store::<u8>(&grey(&[16, 20, 3], |at| color(marks(&at[..2]))[at[2]]), (1.0, 0.0), false)
    };
    let options = Searcher::builder().verify(true).polarity(Polarity::Either);
    let searcher = options.build(&paint(|shade| [shade; 3])).unwrap();
    let count = |color| searcher.count(&paint(color)).unwrap();
    assert_eq!(count(|shade| [shade + 12.0, shade + 8.0, shade + 15.0]), 1);
    assert_eq!(count(|shade| [0.6 * shade; 3]), 0);
    assert_eq!(count(|shade| [shade - 30.0, shade, shade + 35.0]), 0);
    assert_eq!(count(|shade| [100.0 - 0.3 * shade, 120.0 - 0.3 * shade, 200.0 - 0.3 * shade]), 1);
}

/// The matches by score alone, each judged on its own, and then selected.
#[test]
fn a_verdict_depends_on_the_cells_alone_and_comes_before_selection() {
    check(60, |mut dice| {
        let (pattern, text) = dice.pick(&[
            (&[30][..], &[300][..]),
            (&[12, 14], &[36, 44]),
            (&[1, 12, 14], &[2, 30, 30]),
            (&[5, 6, 8], &[12, 14, 20]),
        ]);
        let case = capture(&mut dice, pattern, text);
        let scored = case.options().min_score(dice.pick(&[0.4, 0.7]));
        let scored = match dice.below(6) {
            0 => scored.scale(&[0.8, 1.0, 1.3, 2.0]),
            1 if case.pattern.grid().ndim() > 1 => scored.angles(Angles::list(&[0.0, 4.0, 90.0])),
            2 => scored.model(Model::Ncc).polarity(Polarity::Either),
            _ => scored,
        };
        let Ok(plain) = scored.build(case.pattern()) else { return };
        let judge = |found: &Match| plain.judge(&case.text, found).unwrap();
        let all = Vec::from_iter(plain.find_all(&case.text).unwrap().iter().map(judge));
        if all.is_empty() {
            return;
        }
        let limit = all[dice.below(all.len())].flaw().unwrap();
        let options = match dice.below(4) {
            0 => scored.best(1 + dice.below(3)),
            1 => scored.max_overlap(Overlap::Percent(100.0)),
            2 => scored.no_overlap(true).max_count(2),
            _ => scored,
        };
        let options = options.max_flaw(limit);
        let searcher = options.build(case.pattern()).unwrap();
        let standing = all.into_iter().filter(|found| found.flaw() <= Some(limit));
        let expected = searcher.select(&case.text, standing).unwrap();
        assert!(!expected.is_empty());
        for _ in 0..2 {
            assert_eq!(find_somehow(&mut dice, &case, &options), expected);
        }

        // A stream packs its bands, so this is another order in memory too.
        let text = case.text.grid();
        let mut ranges = Vec::from_iter(text.shape().iter().map(|&side| 0..side));
        let height = 1 + dice.below(text.shape()[0]);
        let mut stream = searcher.stream();
        for top in (0..text.shape()[0]).step_by(height) {
            ranges[0] = top..text.shape()[0].min(top + height);
            assert_eq!(stream.push(text.crop(&ranges).unwrap()).unwrap().count(), 0);
        }
        assert_eq!(stream.finish().unwrap(), expected);
    });
}

#[test]
fn windows_that_are_off_centre_are_not_read_whole() {
    // A bar slides along itself, so many windows score well.
    let bar = |at: &[usize]| match (at[0], at[1]) {
        (20..28, 90..130) => marks(at),
        (12..36, _) => 220.0,
        _ => 30.0,
    };
    let pattern = grey(&[40, 120], |at| bar(&[at[0] + 4, at[1] + 50]));
    let text = grey(&[48, 220], |at| bar(&at) + 200.0);
    let scored = Searcher::builder().min_score(0.7).threads(1);
    let hits = scored.build(&pattern).unwrap().count(&text).unwrap() as u64;
    let [alone, verified] = [scored.clone().no_overlap(true), scored.verify(true)].map(|options| {
        let searcher = options.build(&pattern).unwrap();
        work::measure(|| searcher.count(&text).unwrap())
    });
    assert_eq!((alone.0, verified.0), (1, 0));
    assert!(
        hits > 200 && verified.1 - alone.1 < hits * 40 * 120 / 10,
        "{hits} {alone:?} {verified:?}"
    );
}

#[test]
fn senseless_options_and_foreign_matches_are_refused() {
    let pattern = &[1u8, 9, 4][..];
    let refused = |options: SearcherBuilder| match options.build(pattern) {
        Err(Error::InvalidOption { option, .. }) => option,
        other => panic!("{other:?}"),
    };
    assert_eq!(refused(Searcher::builder().verify(true).model(Model::Hamming)), "verify");
    assert_eq!(refused(Searcher::builder().max_flaw(f64::NAN)), "max_flaw");
    assert_eq!(refused(Searcher::builder().polarity(Polarity::Either)), "polarity");

    let searcher = Searcher::builder().model(Model::Ks).max_errors(1).build(pattern).unwrap();
    let short = &[9u8, 4][..];
    let cut = searcher.find_all(short).unwrap().remove(0);
    assert!(matches!(searcher.judge(short, &cut), Err(Error::InvalidOption { .. })));

    let holed = &[1.0, f64::NAN, 4.0][..];
    let searcher = Searcher::builder().max_errors(1).build(pattern).unwrap();
    let judged = searcher.judge(holed, &searcher.find_all(holed).unwrap()[0]).unwrap();
    assert_eq!((judged.flaw(), judged.flaw_at()), (Some(f64::INFINITY), Some(&[1][..])));
}
