//! The lazy iterator, true starts, alignments and occurrences, against their definitions.

mod support;

use std::ops::Range;

use gridmatch_1d::*;
use support::{Random, for_seeds, plain_distance, steps};

fn edit_searches(pattern: &[u16], k: usize) -> Vec<Box<dyn EditSearch<u16>>> {
    vec![
        Box::new(Sellers::new(pattern, k).unwrap()),
        Box::new(Myers::new(pattern, k).unwrap()),
        Box::new(PartitionFilter::new(pattern, k).unwrap()),
    ]
}

fn multi_searches(patterns: &[&[u16]], k: usize) -> [Box<dyn MultiSearch<u16>>; 5] {
    [
        Box::new(AhoCorasick::new(patterns).unwrap()),
        Box::new(ExactPartitioning::new(patterns, k).unwrap()),
        Box::new(SuperimposedAutomata::new(patterns, k).unwrap()),
        Box::new(CountingFilter::new(patterns, k).unwrap()),
        Box::new(OneErrorHashing::new(patterns, k.min(1)).unwrap()),
    ]
}

fn case(random: &mut Random, text_len: usize) -> (Vec<u16>, Vec<u16>, usize) {
    let (m, n) = (random.within(1..=12), random.within(0..=text_len));
    let (pattern, text) = random.arrays(&[m], &[n]);
    (pattern.into_vec(), text.into_vec(), random.errors(m - 1))
}

/// The longest of the best stretches that end at `end`, and its distance.
fn best_stretch(pattern: &[u16], text: &[u16], end: usize) -> (Range<usize>, usize) {
    let costs = (0..=end).map(|start| (plain_distance(pattern, &text[start..end]), start));
    let (distance, start) = costs.min().unwrap();
    (start..end, distance)
}

#[test]
fn the_iterator_gives_what_find_all_does() {
    for_seeds(150, |random| {
        let (pattern, text, k) = case(random, 1200);
        let rigid = LandauVishkin::new(&pattern, k).unwrap();
        assert_eq!(Vec::from_iter(rigid.find_iter(&text)), rigid.find_all(&text));
        for search in edit_searches(&pattern, k) {
            assert_eq!(Vec::from_iter(search.find_iter(&text)), search.find_all(&text));
        }
        for search in multi_searches(&[&pattern[..=k], &pattern], k) {
            assert_eq!(Vec::from_iter(search.find_iter(&text)), search.find_all(&text));
        }
    });
}

#[test]
fn an_occurrence_that_insertions_lengthen_is_found_across_stretches() {
    let (pattern, longer) = ([1, 2, 3, 4, 5, 6, 7, 8], [1, 2, 3, 4, 0, 0, 5, 6, 7, 8]);
    for before in 240..260 {
        let text = [&vec![0; before][..], &longer].concat();
        for search in edit_searches(&pattern, 2) {
            assert_eq!(search.find_iter(&text).last().unwrap().end(), [text.len()]);
        }
        for search in &multi_searches(&[&pattern], 2)[1..4] {
            assert_eq!(search.find_iter(&text).last().unwrap().end(), [text.len()]);
        }
    }
}

#[test]
fn an_early_match_costs_the_same_in_a_longer_text() {
    let pattern = [1, 2, 3, 4, 5];
    let work = |len: usize| {
        let text = [&pattern[..], &vec![0; len]].concat();
        let rigid = LandauVishkin::new(&pattern, 1).unwrap();
        let mut all = vec![steps(|| rigid.find_iter(&text).next().unwrap())];
        for search in edit_searches(&pattern, 1) {
            all.push(steps(|| search.find_iter(&text).next().unwrap()));
            all.push(steps(|| search.occurrences(&text).next().unwrap()));
        }
        let many = multi_searches(&[&pattern], 1);
        all.extend(many.map(|search| steps(|| search.find_iter(&text).next().unwrap())));
        all
    };
    assert_eq!(work(1000), work(50_000));
}

#[test]
fn an_alignment_has_the_true_start_and_turns_the_pattern_into_the_text() {
    for_seeds(400, |random| {
        let (pattern, text, _) = case(random, 30);
        let search = Sellers::new(&pattern, 0).unwrap();
        for end in 0..=text.len() {
            let alignment = search.align(&text, end).unwrap();
            let found = (alignment.range(), alignment.edits().len());
            assert_eq!(found, best_stretch(&pattern, &text, end), "{pattern:?} {text:?}");

            let (mut made, mut used) = (Vec::new(), 0);
            for &edit in alignment.edits() {
                let start = alignment.range().start;
                let (kept_to, consumed, cell) = match edit {
                    Edit::Substitute { pattern, text } => (pattern, 1, Some(text)),
                    Edit::Delete { pattern } => (pattern, 1, None),
                    Edit::Insert { text } => (used + text - start - made.len(), 0, Some(text)),
                    _ => unreachable!(),
                };
                made.extend(&pattern[used..kept_to]);
                assert!(cell.is_none_or(|at| at == start + made.len()));
                made.extend(cell.map(|at| text[at]));
                used = kept_to + consumed;
            }
            made.extend(&pattern[used..]);
            assert_eq!(made, text[alignment.range()]);
        }
        assert!(matches!(search.align(&text, text.len() + 1), Err(Error::InvalidOption { .. })));
    });
}

#[test]
fn occurrences_are_the_best_of_their_neighbours_and_have_a_start_each() {
    for_seeds(400, |random| {
        let (pattern, text, k) = case(random, 50);
        let all: Vec<_> = (1..=text.len()).map(|end| best_stretch(&pattern, &text, end)).collect();
        let is_lowest = |&at: &usize| {
            let differs = |other: &&(_, usize)| other.1 != all[at].1;
            let sides = [all[..at].iter().rfind(differs), all[at..].iter().find(differs)];
            all[at].1 <= k && sides.iter().flatten().all(|other| other.1 > all[at].1)
        };
        let lowest: Vec<_> = (0..all.len()).filter(is_lowest).map(|at| all[at].clone()).collect();
        let mut expected = lowest.clone();
        expected.retain(|(range, distance)| {
            let mut rivals = lowest.iter().filter(|(other, _)| other.start == range.start);
            !rivals.any(|(other, cost)| (cost, range.end) < (distance, other.end))
        });
        for search in edit_searches(&pattern, k) {
            let found = search.occurrences(&text).map(|found| (found.range(), found.distance()));
            assert_eq!(Vec::from_iter(found), expected, "{k} {pattern:?} {text:?}");
        }
    });
}

#[test]
fn occurrences_that_touch_or_overlap_stay_apart() {
    let ranges = |pattern: &str, text: &str, k| {
        let search = Myers::new(pattern.as_bytes(), k).unwrap();
        Vec::from_iter(search.occurrences(text.as_bytes()).map(|found| found.range()))
    };
    assert_eq!(ranges("abc", "abcabc", 2), [0..3, 3..6]);
    assert_eq!(ranges("aaa", "aaaaa", 1), [0..3, 1..4, 2..5]);
    assert_eq!(ranges("abcde", ".abcxxde.abde", 2), [1..8, 9..13]);
}
