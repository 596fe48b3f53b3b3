//! Negatives, outlines, and the two ways to enlarge by a whole factor.

use gridmatch_core::{Array, Grid, Match, Meaning, Model, View};
use gridmatch_search::{Polarity, Scales, Searcher};

const GLYPH: [u8; 12] = [0, 255, 90, 0, 255, 255, 0, 30, 0, 255, 0, 255];

/// A picture of three rows, with four columns for each way to paint the glyph.
fn painted<const N: usize>(paints: &[fn(u8) -> [u8; N]]) -> Array<[u8; N]> {
    let rows = GLYPH.chunks(4).flat_map(|row| {
        paints.iter().flat_map(move |paint| row.iter().map(move |&ink| paint(ink)))
    });
    Array::new(rows.collect(), &[3, 4 * paints.len()]).unwrap()
}

fn picture<const N: usize>(cells: &Array<[u8; N]>) -> Grid<'_> {
    let grid = Grid::from(cells).with_meaning(Meaning::Colors);
    if N == 4 { grid.with_alpha().unwrap() } else { grid }
}

/// The column, the pattern, and whether it is inverted.
fn summary(found: &[Match]) -> Vec<(usize, usize, bool)> {
    found.iter().map(|own| (own.start()[1], own.pattern(), own.transform().is_inverted())).collect()
}

#[test]
fn either_polarity_finds_the_negative_too() {
    let pattern = painted(&[|ink| [ink, ink / 2, 7]]);
    let text = painted(&[|ink| [255 - ink, 255 - ink / 2, 248], |ink| [ink, ink / 2, 7]]);
    let find = |polarity| {
        let searcher = Searcher::builder().min_score(0.99).polarity(polarity).build(&pattern);
        searcher.unwrap().find_all(&text).unwrap()
    };
    assert_eq!(summary(&find(Polarity::Same)), [(4, 0, false)]);
    let both = find(Polarity::Either);
    assert_eq!(summary(&both), [(0, 0, true), (4, 0, false)]);
    assert_eq!((both[0].score(), both[0].distance()), (1.0, 0));
}

#[test]
fn an_outline_is_sought_in_grey_beside_patterns_in_colour() {
    let icon = painted(&[|ink| [0, 0, 0, ink]]);
    let red = painted(&[|ink| [ink, 0, 0, 255]]);
    let text = painted(&[|ink| [255 - ink, 255 - ink, 255], |ink| [ink, 0, 0], |ink| [0, ink, 0]]);
    let outlines = [(0, 0, true), (4, 0, false), (8, 0, false)];
    let options = Searcher::builder().min_score(0.99);
    let alone = options.build(picture(&icon)).unwrap();
    assert_eq!(summary(&alone.find_all(picture(&text)).unwrap()), outlines);

    for options in [options.clone(), options.verify(true).max_overlap("100%".parse().unwrap())] {
        let both = options.build_many([picture(&icon), picture(&red)]).unwrap();
        assert_eq!([0, 1, 2].map(|pattern| both.is_outline(pattern)), [true, false, false]);
        let found = both.find_all(picture(&text)).unwrap();
        assert_eq!(summary(&found), [outlines[0], outlines[1], (4, 1, false), outlines[2]]);
        for own in &found {
            assert_eq!(both.align(picture(&text), own).unwrap().edits().len(), own.distance());
        }
        let mut stream = both.stream();
        assert_eq!(stream.push(picture(&text)).unwrap().count(), 0);
        assert_eq!(stream.finish().unwrap(), found);
        let map = both.score_map(picture(&text)).unwrap();
        assert!(map.as_slice()[2 * 12 + 3] > 0.99 && map.as_slice()[2 * 12 + 7] == 1.0);
    }
}

#[test]
fn only_a_flat_pattern_without_transparency_has_no_score() {
    let is_scorable = |cells| Searcher::new(picture(&cells)).unwrap().is_scorable(0);
    assert!(is_scorable(painted(&[|ink| [9, 9, 9, ink]])));
    assert!(!is_scorable(painted(&[|_| [9, 9, 9, 255]])));
    // No cell of a thin or faded icon is opaque.
    let faded = painted(&[|ink| [9, 9, 9, ink / 2]]);
    assert!(Searcher::builder().model(Model::Ncc).build(picture(&faded)).unwrap().is_outline(0));
}

#[test]
fn a_whole_factor_is_the_better_of_smooth_and_repeated_cells() {
    let wave = |at: f64| 100.0 * (0.9 * at).sin();
    let pattern = Vec::from_iter((0..12).map(|at| wave(f64::from(at))));
    let repeated = pattern.iter().flat_map(|&value| [value; 2]);
    let smooth = (0..24).map(|at| wave(f64::from(at) / 2.0 - 0.25));
    let text = Vec::from_iter(repeated.chain(smooth));
    let text = View::new(&text, &[48]).unwrap();
    let options = Searcher::builder().min_score(0.95).scale(&[2.0]);
    let searcher = options.build(&pattern[..]).unwrap();
    let found = searcher.find_all(&text).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(|own| own.start()[0])), [0, 24]);
    assert!(found[0].score() == 1.0 && found[1].score() > 0.995, "{found:?}");
    assert_eq!(searcher.count(&text).unwrap(), 2);
    assert!(searcher.align(&text, &found[0]).unwrap().edits().is_empty());
    assert_eq!(
        options.clone().best(3).build(&pattern[..]).unwrap().find_all(&text).unwrap(),
        found
    );

    let range = options.scales(Scales::stepped(2.0..=2.5, 0.5)).build(&pattern[..]).unwrap();
    assert!(range.find_all(&text).unwrap()[0].score() < 0.99);
}
