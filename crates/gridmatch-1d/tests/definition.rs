//! Every algorithm against the definition.

mod support;

use std::hash::{Hash, Hasher};
use std::ops::ControlFlow;

use gridmatch_1d::*;
use gridmatch_core::{Array, Error, Match, Model, Result};
use support::{Random, for_seeds, listed, plain_distance};

type One = Box<dyn SliceSearch<u16> + Send + Sync>;
type Many = Box<dyn MultiSearch<u16> + Send + Sync>;

fn single_searches(pattern: &[u16], k: usize) -> [(Model, Result<One>); 4] {
    [
        (Model::Hamming, LandauVishkin::new(pattern, k).map(|s| Box::new(s) as One)),
        (Model::Ks, Sellers::new(pattern, k).map(|s| Box::new(s) as One)),
        (Model::Ks, Myers::new(pattern, k).map(|s| Box::new(s) as One)),
        (Model::Ks, PartitionFilter::new(pattern, k).map(|s| Box::new(s) as One)),
    ]
}

/// The filters that allow `k` errors, and exact search if that is none.
fn multi_searches(patterns: &[&[u16]], k: usize) -> Vec<Many> {
    let mut searches: Vec<Many> = vec![
        Box::new(ExactPartitioning::new(patterns, k).unwrap()),
        Box::new(SuperimposedAutomata::new(patterns, k).unwrap()),
        Box::new(CountingFilter::new(patterns, k).unwrap()),
    ];
    searches.extend((k <= 1).then(|| Box::new(OneErrorHashing::new(patterns, k).unwrap()) as Many));
    searches.extend((k == 0).then(|| Box::new(AhoCorasick::new(patterns).unwrap()) as Many));
    searches
}

/// Lengths on both sides of the word boundaries, now and then.
fn case(random: &mut Random) -> (Array<u16>, Array<u16>) {
    let (least, most) =
        random.pick(&[(1, 6), (1, 6), (1, 20), (1, 20), (1, 20), (62, 66), (126, 140)]);
    let (m, n) = (random.within(least..=most), random.within(0..=most + 50));
    random.arrays(&[m], &[n])
}

#[test]
fn single_pattern_searches() {
    for_seeds(700, |random| {
        let (pattern, text) = case(random);
        let m = pattern.view().len();
        let k = if random.within(0..=20) == 0 { usize::MAX } else { random.errors(m + 1) };
        let [rigid, edits] =
            [Model::Hamming, Model::Ks].map(|m| support::search(m, &pattern, &text, k));
        for (index, (model, search)) in single_searches(pattern.as_slice(), k).iter().enumerate() {
            let expected = if *model == Model::Ks { &edits } else { &rigid };
            match search {
                Ok(search) => assert_eq!(&listed(&search.find_all(text.as_slice())), expected),
                Err(error) => assert!(index == 3 && k >= m, "{error}"),
            }
        }
    });
}

fn hits(matches: &[Match]) -> Vec<(usize, usize, usize)> {
    matches.iter().map(|found| (found.end()[0], found.pattern(), found.distance())).collect()
}

#[test]
fn multi_pattern_searches() {
    for_seeds(700, |random| {
        let (source, text) = case(random);
        let (source, text) = (source.as_slice(), text.as_slice());
        let trim = random.pick(&[0, 1, 3]).min((source.len() - 1) / 2);
        let patterns: Vec<_> = (0..random.within(0..=14))
            .map(|_| {
                let from =
                    random.pick(&[source, if text.len() < source.len() { source } else { text }]);
                let window = &from[random.within(0..=from.len() - source.len())..][..source.len()];
                &window[random.within(0..=trim)..source.len() - random.within(0..=trim)]
            })
            .collect();
        let k = random.errors(source.len() - 2 * trim - 1);
        let mut expected = Vec::new();
        for (index, pattern) in patterns.iter().enumerate() {
            let found = Sellers::new(pattern, k).unwrap().find_all(text);
            expected.extend(hits(&found).into_iter().map(|(end, _, errors)| (end, index, errors)));
        }
        expected.sort_unstable();
        for (index, search) in multi_searches(&patterns, k).iter().enumerate() {
            assert_eq!(hits(&search.find_all(text)), expected, "{index} {k} {patterns:?} {text:?}");
        }
    });
}

#[test]
fn leaping_over_bytes_loses_nothing() {
    for_seeds(300, |random| {
        let len = random.within(0..=600);
        let text = random.arrays(&[3], &[len]).1.view().map(|&cell| cell as u8).into_vec();
        let mut patterns = vec![&[0, 0][..]];
        for _ in 0..if text.is_empty() { 0 } else { random.within(0..=4) } {
            let rest = &text[random.within(0..=text.len() - 1)..];
            patterns.push(&rest[..random.within(1..=rest.len().min(6))]);
        }
        for patterns in [&patterns[..], &patterns[1..]] {
            let ending = |end: usize| {
                let found = (0..patterns.len()).filter(|&at| text[..end].ends_with(patterns[at]));
                Vec::from_iter(found.map(|pattern| (end, pattern, 0)))
            };
            let expected: Vec<_> = (1..=text.len()).flat_map(ending).collect();
            assert_eq!(hits(&AhoCorasick::new(patterns).unwrap().find_all(&text)), expected);
        }
        for pattern in patterns {
            let k = random.errors(pattern.len() - 1);
            let expected = Sellers::new(pattern, k).unwrap().find_all(&text);
            assert_eq!(PartitionFilter::new(pattern, k).unwrap().find_all(&text), expected);
        }
    });
}

#[test]
fn cells_of_one_byte_keep_their_own_equality() {
    #[derive(Clone, Eq)]
    struct AnyCase(u8);
    impl PartialEq for AnyCase {
        fn eq(&self, other: &Self) -> bool {
            self.0.eq_ignore_ascii_case(&other.0)
        }
    }
    impl Hash for AnyCase {
        fn hash<H: Hasher>(&self, hasher: &mut H) {
            hasher.write_u8(self.0.to_ascii_lowercase());
        }
    }
    let [pattern, text] = ["grid", "on a GRID"].map(|s| Vec::from_iter(s.bytes().map(AnyCase)));
    assert_eq!(hits(&AhoCorasick::new(&[&pattern]).unwrap().find_all(&text)), [(9, 0, 0)]);
    assert_eq!(hits(&Myers::new(&pattern, 0).unwrap().find_all(&text)), [(9, 0, 0)]);
}

/// Diagonals that fill words exactly or leave bits over, one to a word, and too long for one.
#[test]
fn the_automata_are_right_at_every_packing() {
    for k in [0, 2, 6, 14, 19, 30, 31, 61, 62, 63, 70] {
        for_seeds(12, |random| {
            let m = k + random.within(1..=70);
            let (pattern, text) = random.arrays(&[m], &[3 * m]);
            let (pattern, text) = (pattern.as_slice(), text.as_slice());
            let found = SuperimposedAutomata::new(&[pattern], k).unwrap().find_all(text);
            assert_eq!(found, Sellers::new(pattern, k).unwrap().find_all(text), "{m} {k}");
        });
    }
}

#[test]
fn levenshtein_is_right_where_the_best_path_leaves_the_first_band() {
    for_seeds(60, |random| {
        let (len, symbols) = (random.within(500..=800), random.pick(&[2, 4, 300]));
        let a = random.noise(&[len], symbols).into_vec();
        let mut b = a.clone();
        for _ in 0..random.within(1..=3) {
            let run = random.pick(&[1, 63, 64, 65, 66, 130]);
            let at = random.within(0..=b.len() - run);
            b.drain(at..at + run);
            let (at, run) = (random.within(0..=b.len()), run + random.pick(&[0, 0, 1, 40]));
            b.splice(at..at, random.noise(&[run], symbols).into_vec());
        }
        // Ends that differ are not trimmed.
        let b = [&[999][..], &b[1..b.len() - 1], &[999]].concat();
        let expected = plain_distance(&a, &b);
        assert_eq!([levenshtein(&a, &b), levenshtein(&b, &a)], [expected; 2]);
        assert_eq!(levenshtein(&Vec::from_iter(&a), &Vec::from_iter(&b)), expected);
    });
}

#[test]
fn levenshtein_takes_cells_that_are_only_partly_equal() {
    struct Near(u8);
    impl PartialEq for Near {
        fn eq(&self, other: &Self) -> bool {
            self.0.abs_diff(other.0) <= 1
        }
    }
    for_seeds(30, |random| {
        let cells = [150, 200].map(|len| random.noise(&[len], 6).into_vec());
        let [a, b] = cells.each_ref().map(|s| Vec::from_iter(s.iter().map(|&c| Near(c as u8))));
        assert_eq!(levenshtein(&a, &b), plain_distance(&a, &b));
        let float = |&cell: &u16| [f32::NAN, 0.0, -0.0, 1.0, 2.0, 3.0][usize::from(cell)];
        let [a, b] = cells.map(|cells| Vec::from_iter(cells.iter().map(float)));
        assert_eq!(levenshtein(&a, &b), plain_distance(&a, &b));
    });
}

#[test]
fn codes_of_several_bytes_match_only_whole_cells() {
    for symbols in [255, 256, 257, 16_383, 16_384, 20_000] {
        let patterns: Vec<_> = (0..symbols).map(|cell: u16| [cell]).collect();
        let text = Random::new(1).noise(&[3000], usize::from(symbols) + 9).into_vec();
        let known = (1..).zip(&text).filter(|&(_, &cell)| cell < symbols);
        let expected: Vec<_> = known.map(|(end, &cell)| (end, usize::from(cell), 0)).collect();
        assert_eq!(hits(&AhoCorasick::new(&patterns).unwrap().find_all(&text)), expected);
    }
}

#[test]
fn levenshtein_is_the_distance_in_one_dimension() {
    for_seeds(200, |random| {
        let (a, b) = case(random);
        for model in [Model::Ks, Model::Rc] {
            assert_eq!(levenshtein(a.as_slice(), b.as_slice()), support::distance(model, &a, &b));
        }
    });
}

#[test]
fn a_sink_stops_every_search() {
    let (pattern, text, mut calls) = ([7; 3], [7; 20], 0);
    let mut stop = || {
        calls += 1;
        ControlFlow::Break(())
    };
    for (_, search) in single_searches(&pattern, 1) {
        assert!(search.unwrap().search(&text, &mut |_, _| stop()).is_break());
    }
    for search in multi_searches(&[&pattern, &pattern], 0) {
        assert!(search.search(&text, &mut |_, _, _| stop()).is_break());
    }
    assert_eq!(calls, 4 + 5);
}

#[test]
fn what_cannot_be_served_is_refused() {
    for (_, search) in single_searches(&[], 0) {
        assert_eq!(search.err(), Some(Error::EmptyPattern { pattern: 0 }));
    }
    assert_eq!(AhoCorasick::<u8>::new(&["a", ""]).err(), Some(Error::EmptyPattern { pattern: 1 }));
    assert!(matches!(OneErrorHashing::<u8>::new(&["abc"], 2), Err(Error::Unsupported { .. })));
    assert!(matches!(CountingFilter::<u8>::new(&["abc", "a"], 1), Err(Error::Unsupported { .. })));
    assert!(matches!(LandauVishkin::with_step(b"abc", 1, 0), Err(Error::InvalidOption { .. })));
    let huge: Vec<u32> = (0..200_000).collect();
    assert!(matches!(LandauVishkin::new(&huge, usize::MAX), Err(Error::Memory { .. })));
    assert!(matches!(Myers::new(&huge, 1), Err(Error::Memory { .. })));
}

/// A cell's code grows from one byte to two at 256 distinct cells, and to three near 128².
#[test]
fn the_automaton_is_right_where_its_codes_grow() {
    for symbols in [254, 255, 256, 257, 16_382, 16_383, 16_384] {
        let singles: Vec<_> = (0..symbols).map(|cell: usize| [cell]).collect();
        let text: Vec<_> = (0..symbols + 2).rev().collect();
        let found = AhoCorasick::new(&singles).unwrap().find_all(&text);
        assert!(found.iter().map(|found| found.pattern()).eq((0..symbols).rev()), "{symbols}");
    }
    let bytes: Vec<u8> = (0..=255).collect();
    let pairs: Vec<_> = bytes.windows(2).collect();
    assert_eq!(AhoCorasick::for_bytes(&pairs).unwrap().find_all(&bytes).len(), 255);
    assert_eq!(AhoCorasick::for_bytes(&pairs[..0]).unwrap().find_all(&bytes), []);
}
