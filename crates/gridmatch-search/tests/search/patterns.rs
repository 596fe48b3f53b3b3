//! Turns, sizes, wildcards and axes, on worked examples.

use gridmatch_core::cells::Alpha;
use gridmatch_core::{Error, Grid, Layout, Match, Model, Number, View};
use gridmatch_search::{Input, MaxErrors, Orient, Pattern, Searcher};

fn view<'a>(cells: &'a [u8], shape: &[usize]) -> View<'a, u8> {
    View::new(cells, shape).unwrap()
}

fn starts(found: Result<Vec<Match>, Error>) -> Vec<Vec<usize>> {
    found.unwrap().iter().map(|found| found.start().to_vec()).collect()
}

#[test]
fn turns_are_clockwise_after_the_mirror() {
    let searcher = Searcher::builder().orient(Orient::All).build(view(b"abcdef", &[2, 3])).unwrap();
    for (text, shape, mirrored, degrees) in [
        (b"daebfc", [3, 2], false, 90.0),
        (b"fedcba", [2, 3], false, 180.0),
        (b"cbafed", [2, 3], true, 0.0),
        (b"fcebda", [3, 2], true, 90.0),
    ] {
        let found = searcher.find_all(view(text, &shape)).unwrap();
        let forms: Vec<_> = found
            .iter()
            .map(|found| (found.transform().is_mirrored(), found.transform().degrees()))
            .collect();
        assert_eq!(forms, [(mirrored, degrees)]);
    }
}

#[test]
fn equal_turns_are_searched_once_but_equal_patterns_are_not() {
    let cross = view(b".#.###.#.", &[3, 3]);
    let searcher = Searcher::builder().orient(Orient::All).build_many([&cross, &cross]).unwrap();
    assert_eq!(
        searcher.find_all(&cross).unwrap().iter().map(Match::pattern).collect::<Vec<_>>(),
        [0, 1]
    );
}

#[test]
fn sizes_are_area_averages_and_spread_wildcards() {
    let find = |pattern: Pattern<'_>, scale, text: &[u8]| {
        starts(Searcher::builder().scale(&[scale]).build(pattern).unwrap().find_all(text))
    };
    assert_eq!(find([1u8, 9][..].into(), 2.0, &[1, 9, 1, 1, 9, 9]), [[2]]);
    assert_eq!(find([0u8, 10, 11, 20][..].into(), 0.5, &[5, 15, 5, 16]), [[2]]);
    assert_eq!(find([0u8, 9][..].into(), 1.5, &[0, 4, 9, 0, 5, 9]), [[3]]);
    assert_eq!(
        find(Pattern::new(&[0u8, 9][..]).mask(&[true, false][..]), 1.5, &[1, 0, 7, 7]),
        [[1]]
    );
}

#[test]
fn a_percentage_counts_the_cells_that_are_not_wildcards() {
    let pattern: Vec<u8> = [[1; 100], [0; 100]].concat();
    let searcher = Searcher::builder()
        .max_errors(MaxErrors::Percent(29.0))
        .build(Pattern::new(&pattern[..]).wildcard(&[Number::Int(0)]))
        .unwrap();
    let text: Vec<u8> = [&[1; 71][..], &[7; 130]].concat();
    let found = searcher.find_all(&text[..]).unwrap();
    assert_eq!(
        found.iter().map(|found| (found.distance(), found.score())).collect::<Vec<_>>(),
        [(29, 0.71)]
    );
}

#[test]
fn a_pattern_gains_leading_or_trailing_axes() {
    let (searcher, text) = (Searcher::new(&b"ab"[..]).unwrap(), view(b"xabxbx", &[2, 3]));
    assert_eq!(starts(searcher.find_all(&text)), [[0, 1]]);
    assert_eq!(
        starts(searcher.find_all(Input::new(view(b"xaxb", &[2, 2])).trailing_axes(true))),
        [[0, 1]]
    );
    assert!(matches!(
        Searcher::new(&text).unwrap().find_all(&b"xab"[..]),
        Err(Error::TooManyAxes { .. })
    ));
}

#[test]
fn one_searcher_serves_texts_of_any_type_and_layout() {
    let searcher = Searcher::new(&[2.0f64, 3.0][..]).unwrap();
    let strided = |stride| {
        View::with_layout(&[3u8, 2, 2, 3, 3, 9, 2], Layout::strided(&[3], &[stride]).unwrap())
            .unwrap()
    };
    for _ in 0..2 {
        assert_eq!(starts(searcher.find_all(&[1i64, 2, 3][..])), [[1]]);
        assert_eq!(starts(searcher.find_all(&[2f32, 3.0][..])), [[0]]);
        assert_eq!(starts(searcher.find_all(strided(2))), [[1]]);
        assert_eq!(starts(searcher.find_all(strided(-3))), [[0]]);
        assert_eq!(starts(searcher.find_all(strided(0))), [[0; 1]; 0]);
    }
}

#[test]
fn cells_may_have_more_channels_than_a_vector_has_lanes() {
    let bands: Vec<u8> = (0..70 * 12)
        .map(|index| (index / 70 % 4 + usize::from(index == 70 * 6 - 1)) as u8)
        .collect();
    let text = Grid::from(view(&bands, &[12, 70])).with_channel_axis(1).unwrap();
    let pattern = Grid::from(view(&bands[..210], &[3, 70])).with_channel_axis(1).unwrap();
    assert_eq!(starts(Searcher::new(pattern).unwrap().find_all(text)), [[0], [8]]);
}

#[test]
fn distance_has_no_wildcards_and_compares_alpha() {
    let pixels = |cells| Grid::from(View::<[u8; 2]>::from(cells)).with_alpha().unwrap();
    let (a, b) = (pixels(&[[1, 0], [2, 255]][..]), pixels(&[[1, 9], [2, 255]][..]));
    assert_eq!(Searcher::builder().distance(&a, &b), Ok(1));
    assert_eq!(Searcher::builder().alpha(Alpha::Ignore).distance(&a, &b), Ok(0));
    assert_eq!(
        Searcher::builder().model(Model::Ks).distance(&b"kitten"[..], &b"sitting"[..]),
        Ok(3)
    );
    assert!(matches!(
        Searcher::builder().distance(&b"kitten"[..], &b"sitting"[..]),
        Err(Error::Shapes { .. })
    ));
}

#[test]
fn bad_patterns_and_options_name_their_fault() {
    let (builder, pattern) = (Searcher::builder, &b"ab"[..]);
    let clear = Grid::from(&[[1u8, 0]][..]).with_alpha().unwrap();
    assert_eq!(
        builder().build_many([pattern, &[]]).err(),
        Some(Error::EmptyPattern { pattern: 1 })
    );
    assert_eq!(
        Searcher::new(clear).err(),
        Some(Error::AllWildcards { pattern: 0, by_alpha: true })
    );
    assert_eq!(
        Searcher::new(Pattern::new(pattern).mask(&[0u8, 0][..])).err(),
        Some(Error::AllWildcards { pattern: 0, by_alpha: false })
    );
    let refusals = [
        ("tolerance", builder().tolerance(f64::NAN).build(pattern).err()),
        ("max_errors", builder().max_errors(MaxErrors::Percent(101.0)).build(pattern).err()),
        ("scale", builder().scale(&[0.0]).build(pattern).err()),
        ("orient", builder().orient(Orient::All).build(pattern).err()),
        ("tile_side", builder().tile_side(0).build(pattern).err()),
        ("mask", Searcher::new(Pattern::new(pattern).mask(&[1u8][..])).err()),
        ("model", builder().model(Model::R).build(pattern).unwrap().find_all(pattern).err()),
        (
            "region",
            Searcher::new(pattern)
                .unwrap()
                .find_all(Input::new(view(b"ab", &[1, 2])).region(&[0..1, 2..9]))
                .err(),
        ),
    ];
    for (expected, refusal) in refusals {
        assert!(
            matches!(refusal, Some(Error::InvalidOption { option, .. }) if option == expected),
            "{refusal:?}"
        );
    }
}

#[test]
fn a_wildcard_is_a_number_a_colour_or_a_whole_cell() {
    // Whether `value` makes a wildcard of `cell`, in a pattern whose other cell is all 1.
    let is_wild = |cell: &[u8], alpha: bool, value: &[u8]| {
        let (samples, ones) = ([cell, &vec![1; cell.len()]].concat(), vec![1; 2 * cell.len()]);
        let [pattern, text] = [&samples, &ones].map(|samples| {
            let grid = Grid::from(view(samples, &[2, cell.len()])).with_channel_axis(1).unwrap();
            if alpha { grid.with_alpha().unwrap() } else { grid }
        });
        let value: Vec<_> = value.iter().copied().map(Number::from).collect();
        let pattern = Pattern::new(pattern).wildcard(&value);
        let searcher = Searcher::builder().alpha(Alpha::Ignore).build(pattern).ok()?;
        Some(!searcher.find_all(text).unwrap().is_empty())
    };
    for alpha in [false, true] {
        assert_eq!(is_wild(&[7, 9], alpha, &[7]), Some(alpha));
        assert_eq!(is_wild(&[7, 9], alpha, &[7, 9]), Some(true));
        assert_eq!(is_wild(&[7, 9], alpha, &[7, 7, 7]), Some(true));
        assert_eq!(is_wild(&[7, 9], alpha, &[7, 9, 7]), Some(false));
        assert_eq!(is_wild(&[5, 6, 7, 9], alpha, &[5, 6, 7]), Some(true));
        assert_eq!(is_wild(&[5, 6, 7, 9], alpha, &[5, 6, 7, 9]), Some(true));
        assert_eq!(is_wild(&[5, 6, 7, 9], alpha, &[5, 6, 7, 8]), Some(false));
        assert_eq!(is_wild(&[7; 5], alpha, &[7, 7, 7]), None);
    }
    assert_eq!([&[][..], &[7, 7]].map(|value| is_wild(&[7], false, value)), [None; 2]);
}
