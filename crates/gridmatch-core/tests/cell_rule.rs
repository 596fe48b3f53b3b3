//! When two cells match, against exact arithmetic and worked examples.

use gridmatch_core::cells::{Alpha, Criteria, Key, Reading, Rule};
use gridmatch_core::{Cell, Error, Grid, Meaning, Number, Sample, SampleBuf, View};

/// Whether the first cells of two grids match.
fn same(pattern: &Grid<'_>, text: &Grid<'_>, criteria: Criteria) -> Result<bool, Error> {
    fn with<K: Key>(pattern: &Grid<'_>, text: &Grid<'_>, reading: &Reading) -> Result<bool, Error> {
        Ok(Rule::<K>::new(pattern, None, reading)?
            .accepts(0, reading.tile(text, &mut Vec::new()).keys()))
    }
    let reading = Reading::new(text, criteria);
    match reading.key_size() {
        1 => with::<u8>(pattern, text, &reading),
        2 => with::<u16>(pattern, text, &reading),
        4 => with::<u32>(pattern, text, &reading),
        _ => with::<u64>(pattern, text, &reading),
    }
}

fn within(tolerance: f64) -> Criteria {
    Criteria::default().with_tolerance(tolerance).unwrap()
}

fn plain<T: Cell>(cell: &T) -> Grid<'_> {
    std::slice::from_ref(cell).into()
}

fn color<T: Cell>(cell: &T) -> Grid<'_> {
    plain(cell).with_meaning(Meaning::Colors)
}

fn with_alpha<T: Cell>(cell: &T) -> Grid<'_> {
    color(cell).with_alpha().unwrap()
}

#[test]
fn numbers_of_any_two_types_compare_by_exact_value() {
    // In eighths, every one of these is an integer, so the expected answer has no rounding.
    let eighths = |number| match number {
        Number::Int(value) => 8 * value,
        _ => (Number::to_f64(number) * 8.0) as i128,
    };
    let edges = [0, 7, 8, 15, 16, 24, 31, 32, 53, 63, 64].map(|bits| 1i128 << bits);
    let near_edges = edges.iter().flat_map(|edge| [edge - 1, *edge, edge + 1, -edge - 1, -edge]);
    let values: Vec<_> =
        near_edges.map(Number::Int).chain([0.125, -0.5, 1.5, -0.0].map(Number::Float)).collect();
    fn store<T: Sample>(value: Number) -> SampleBuf {
        T::erase_vec(vec![T::nearest(value)])
    }
    let types = [
        store::<u8>,
        store::<i8>,
        store::<u16>,
        store::<i16>,
        store::<u32>,
        store::<i32>,
        store::<u64>,
        store::<i64>,
        store::<f32>,
        store::<f64>,
    ];
    let mut samples: Vec<_> =
        types.iter().flat_map(|store| values.iter().copied().map(store)).collect();
    samples.sort_by_key(|sample| format!("{sample:?}"));
    samples.dedup_by_key(|sample| format!("{sample:?}"));

    let layout = View::from(&[0][..]).layout().clone();
    let grids: Vec<_> = samples
        .iter()
        .map(|sample| Grid::new(sample.as_samples(), layout.clone()).unwrap())
        .collect();
    for tolerance in [0.0, 0.5, 1.0, 1.375, 2f64.powi(63)] {
        for (pattern, text) in grids.iter().flat_map(|a| grids.iter().map(move |b| (a, b))) {
            let [a, b] = [pattern, text].map(|grid| grid.get(&[0], 0).unwrap());
            let expected = (eighths(a) - eighths(b)).abs() <= (tolerance * 8.0) as i128;
            assert_eq!(
                same(pattern, text, within(tolerance)),
                Ok(expected),
                "{a:?} {b:?} {text:?} {tolerance}"
            );
        }
    }
}

#[test]
fn nan_and_infinities_match_only_their_like() {
    let values = [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0];
    for (a, b) in values.iter().flat_map(|a| values.iter().map(move |b| (a, b))) {
        let expected = Ok(a == b || (a.is_nan() && b.is_nan()));
        for criteria in [within(0.0), within(f64::MAX)] {
            assert_eq!(same(&plain(a), &plain(b), criteria), expected, "{a} {b}");
            assert_eq!(same(&plain(a), &plain(&(*b as f32)), criteria), expected, "{a} {b}");
            assert_eq!(same(&plain(a), &plain(&0u8), criteria), Ok(*a == 0.0), "{a}");
        }
    }
    assert_eq!(same(&plain(&f64::MAX), &plain(&f64::INFINITY), within(f64::MAX)), Ok(false));
    assert_eq!(same(&plain(&1e300), &plain(&f32::INFINITY), within(0.0)), Ok(false));
    assert_eq!(same(&plain(&0.1f64), &plain(&0.1f32), within(0.0)), Ok(false));
}

#[test]
fn every_channel_must_be_within_the_tolerance() {
    let pattern = color(&[10u8, 20, 30]);
    assert_eq!(same(&pattern, &color(&[12u8, 18, 32]), within(2.0)), Ok(true));
    assert_eq!(same(&pattern, &color(&[10u8, 20, 33]), within(2.0)), Ok(false));
    assert_eq!(same(&pattern, &color(&[30u8, 20, 10]).with_bgr().unwrap(), within(0.0)), Ok(true));
}

#[test]
fn grey_is_three_equal_channels_but_a_number_is_not() {
    for (rgb, expected) in [([7u8, 8, 9], true), ([8, 8, 10], false)] {
        assert_eq!(same(&color(&8u8), &color(&rgb), within(1.0)), Ok(expected));
        assert_eq!(same(&color(&rgb), &color(&8u8), within(1.0)), Ok(expected));
    }
    assert_eq!(
        same(&color(&[8u8; 3]), &plain(&8u8), within(0.0)),
        Err(Error::Channels { pattern: 3, text: 1 })
    );
}

#[test]
fn luma_is_rounded_on_either_side() {
    let gray = Criteria::default().with_gray(true);
    assert_eq!(same(&color(&[200u8, 100, 50]), &color(&124u8), gray), Ok(true));
    assert_eq!(same(&plain(&124.0), &color(&[200u8, 100, 50]), gray), Ok(true));
    assert_eq!(same(&color(&125u8), &color(&[200u8, 100, 50]), gray), Ok(false));
}

#[test]
fn deep_colours_are_rounded_against_shallow_ones_only() {
    for deep in (0..=u16::MAX).step_by(64).chain([128, 129, 385, 386, u16::MAX]) {
        let rounded = ((u32::from(deep) + 128) / 257) as u8;
        for shallow in [rounded.wrapping_sub(1), rounded, rounded.wrapping_add(1)] {
            assert_eq!(same(&color(&deep), &color(&shallow), within(0.0)), Ok(shallow == rounded));
            assert_eq!(same(&color(&shallow), &color(&deep), within(0.0)), Ok(shallow == rounded));
        }
    }
    assert_eq!(same(&plain(&200u8), &color(&200u16), within(0.0)), Ok(true));
}

#[test]
fn booleans_are_black_and_white_against_pictures_only() {
    for (flag, level, expected) in [
        (true, 255u8, true),
        (false, 0, true),
        (true, 1, false),
        (false, 255, false),
        (true, 0, false),
        (false, 9, false),
    ] {
        assert_eq!(same(&plain(&flag), &color(&[level; 3]), within(0.0)), Ok(expected));
        assert_eq!(same(&color(&level), &plain(&flag), within(0.0)), Ok(expected));
    }
    assert_eq!(same(&plain(&true), &color(&u16::MAX), within(0.0)), Ok(true));
    assert_eq!(same(&plain(&true), &plain(&1.0), within(0.0)), Ok(true));
}

#[test]
fn alpha_counts_only_when_compared_and_is_opaque_where_absent() {
    let (opaque, faint, none) =
        (with_alpha(&[1u8, 2, 3, 255]), with_alpha(&[1u8, 2, 3, 250]), color(&[1u8, 2, 3]));
    let compared = |tolerance| within(tolerance).with_alpha(Alpha::Compare);
    for (a, b) in [(&opaque, &faint), (&faint, &opaque), (&none, &faint), (&faint, &none)] {
        assert_eq!(same(a, b, within(0.0).with_alpha(Alpha::Ignore)), Ok(true));
        assert_eq!(same(a, b, compared(4.0)), Ok(false));
        assert_eq!(same(a, b, compared(5.0)), Ok(true));
    }
    assert_eq!(same(&opaque, &none, compared(0.0)), Ok(true));
    assert_eq!(same(&none, &opaque, compared(0.0)), Ok(true));
}
