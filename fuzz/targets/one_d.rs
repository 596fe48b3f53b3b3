//! Every algorithm of `gridmatch-1d` against the definition.

#![no_main]

use gridmatch::one_d::*;
use gridmatch::{Array, Model, Result};
use gridmatch_fuzz::definition::{self, Found, listed};
use gridmatch_fuzz::{Dice, Scene, served};

/// The least distance of `pattern` to a part of `text` that ends at each cell, from a whole table.
fn edit_ends(pattern: &[u16], text: &[u16], k: usize) -> Found {
    let mut column: Vec<_> = (0..=pattern.len()).collect();
    let mut found = Found::new();
    for (end, cell) in (1..).zip(text) {
        let mut diagonal = 0;
        for row in 1..column.len() {
            let changed = diagonal + usize::from(pattern[row - 1] != *cell);
            diagonal = column[row];
            column[row] = changed.min(column[row] + 1).min(column[row - 1] + 1);
        }
        found.extend(column.last().filter(|&&cost| cost <= k).map(|&cost| (vec![end], cost)));
    }
    found
}

fn mismatch_ends(pattern: &[u16], text: &[u16], k: usize) -> Found {
    let errors = |window: &[u16]| window.iter().zip(pattern).filter(|(a, b)| a != b).count();
    let all = (pattern.len()..).zip(text.windows(pattern.len()).map(errors));
    all.filter(|&(_, errors)| errors <= k).map(|(end, errors)| (vec![end], errors)).collect()
}

fn one_pattern(dice: &mut Dice, pattern: &[u16], text: &[u16]) {
    let k = dice.errors(pattern.len());
    let (rigid, edits) = (mismatch_ends(pattern, text, k), edit_ends(pattern, text, k));
    let find = |search: &dyn SliceSearch<u16>| listed(&search.find_all(text));
    assert_eq!(find(&LandauVishkin::new(pattern, k).unwrap()), rigid);
    assert_eq!(find(&Sellers::new(pattern, k).unwrap()), edits);
    assert_eq!(find(&Myers::new(pattern, k).unwrap()), edits);
    if k < pattern.len() {
        assert_eq!(find(&PartitionFilter::new(pattern, k).unwrap()), edits);
    }

    let [a, b] = [pattern, text].map(|cells| &cells[..cells.len().min(8)]);
    let array = |cells: &[u16]| Array::new(cells.to_vec(), &[cells.len()]).unwrap();
    assert_eq!(levenshtein(a, b), definition::distance(Model::Ks, &array(a), &array(b)));
}

fn hits<T>(search: Result<impl MultiSearch<T>>, text: &[T]) -> Option<Vec<[usize; 3]>> {
    let found = served(search)?.find_all(text);
    Some(found.iter().map(|found| [found.end()[0], found.pattern(), found.distance()]).collect())
}

fn many_patterns(dice: &mut Dice, patterns: &[&[u16]], text: &[u16]) {
    let shortest = patterns.iter().map(|pattern| pattern.len()).min().unwrap();
    let k = dice.errors(shortest).min(shortest - 1);
    let mut expected = Vec::new();
    for (index, pattern) in patterns.iter().enumerate() {
        let ends = edit_ends(pattern, text, k);
        expected.extend(ends.into_iter().map(|(end, errors)| [end[0], index, errors]));
    }
    expected.sort_unstable();
    let expected = Some(expected);
    assert_eq!(hits(ExactPartitioning::new(patterns, k), text), expected);
    assert_eq!(hits(SuperimposedAutomata::new(patterns, k), text), expected);
    assert_eq!(hits(CountingFilter::new(patterns, k), text), expected);
    assert_eq!(hits(OneErrorHashing::new(patterns, k), text), expected.clone().filter(|_| k <= 1));
    if k > 0 {
        return;
    }
    assert_eq!(hits(AhoCorasick::new(patterns), text), expected);
    let bytes = |cells: &[u16]| cells.iter().map(|&cell| cell.try_into().ok()).collect();
    let patterns: Option<Vec<Vec<u8>>> = patterns.iter().map(|pattern| bytes(pattern)).collect();
    if let (Some(patterns), Some(text)) = (patterns, bytes(text)) {
        assert_eq!(hits(AhoCorasick::for_bytes(&patterns), &text), expected);
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let dice = &mut Dice::new(bytes);
    let (count, longest) = dice.pick(&[(1, 200), (2, 70), (4, 20), (14, 8)]);
    let scene = Scene::new(dice, count, &[longest], &[longest + 120]);
    let patterns: Vec<_> = scene.patterns.iter().map(Array::as_slice).collect();
    one_pattern(dice, patterns[0], scene.text.as_slice());
    many_patterns(dice, &patterns, scene.text.as_slice());
});
