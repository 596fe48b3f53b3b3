use std::collections::HashSet;
use std::ops::Range;

use gridmatch_core::{Array, Error, Model, coords};
use gridmatch_nd::{Alignment, Edit, Options};

use crate::support::{self, Random, cell, filled, for_seeds, steps};
use crate::{any_case, compare, found};

fn cells_of(ranges: &[Range<usize>]) -> impl Iterator<Item = Vec<usize>> {
    let shape: Vec<_> = ranges.iter().map(Range::len).collect();
    coords::positions(&shape)
        .map(move |at| at.iter().zip(ranges).map(|(at, r)| r.start + at).collect())
}

/// Applies the edits to the pattern, checks that the rest lies on equal text, and adds the costs.
fn replay(alignment: &Alignment, pattern: &Array<u16>, text: &Array<u16>) -> usize {
    let (mut edited, mut cost) = (pattern.clone(), 0);
    let (mut pattern_used, mut text_used) = (HashSet::new(), HashSet::new());
    for edit in alignment.edits() {
        match edit {
            Edit::Substitute { pattern: at, text: under, .. } => {
                assert_ne!(cell(&edited, at), cell(text, under));
                let index = coords::offset(at, &coords::strides(pattern.shape()));
                edited.as_mut_slice()[index] = cell(text, under);
                cost += 1;
            }
            Edit::Delete { pattern, .. } => {
                assert!(cells_of(pattern).all(|at| pattern_used.insert(at)));
                cost += cells_of(pattern).count();
            }
            Edit::Insert { text, cost: price, .. } => {
                assert!(cells_of(text).all(|at| text_used.insert(at)));
                assert!((1..=*price).contains(&cells_of(text).count()));
                cost += price;
            }
            other => panic!("{other:?}"),
        }
    }
    let mut start = coords::Coords::from_slice(alignment.end());
    for (at, under) in alignment.pairs() {
        assert_eq!(cell(&edited, &at), cell(text, &under));
        start = coords::zip_with(&start, &under, usize::min);
        assert!(pattern_used.insert(at) && text_used.insert(under));
    }
    assert_eq!(pattern_used.len(), pattern.view().len());
    assert_eq!(alignment.start(), &start[..]);
    assert_eq!(alignment.distance(), cost);
    cost
}

#[test]
fn every_alignment_replays_to_its_distance() {
    for_seeds(400, |random| {
        let (model, pattern, text) = any_case(random);
        let rigid = support::search(Model::Hamming, &pattern, &text, usize::MAX);
        for (end, distance) in support::search(model, &pattern, &text, usize::MAX) {
            let origin =
                coords::zip_with(&end, pattern.shape(), |end, m| end.saturating_sub(m + distance));
            let ranges: Vec<_> = origin.iter().zip(&end).map(|(&from, &to)| from..to).collect();
            let window = text.view().crop(&ranges).unwrap().map(|&cell| cell);
            let arrays = compare(model, &pattern, &window);
            let bound = random.pick(&[distance, distance + 1, usize::MAX]);
            let alignment = arrays.align(bound).unwrap().unwrap().translated(&origin);
            assert_eq!(alignment.end(), end);
            assert_eq!(replay(&alignment, &pattern, &text), distance, "{model} {pattern:?}");
            assert!(distance == 0 || arrays.align(distance - 1) == Ok(None));
            if rigid.contains(&(end, distance)) {
                assert!(alignment.edits().iter().all(|e| matches!(e, Edit::Substitute { .. })));
            }
        }
    });
}

/// The text cell under each cell of a line, from the whole table. From the far end on, two cells are
/// paired whenever that is as cheap, and else a deletion comes before an insertion.
fn partners(pattern: &[u16], text: &[u16]) -> Vec<Option<usize>> {
    let mut costs = vec![vec![0; text.len() + 1]];
    let paired = |above: &[usize], p: usize, t: usize| {
        above[t - 1] + usize::from(pattern[p - 1] != text[t - 1])
    };
    for p in 1..=pattern.len() {
        let mut row = vec![p];
        for t in 1..=text.len() {
            row.push(paired(&costs[p - 1], p, t).min(costs[p - 1][t] + 1).min(row[t - 1] + 1));
        }
        costs.push(row);
    }
    let (mut partners, mut p, mut t) = (vec![None; pattern.len()], pattern.len(), text.len());
    while p > 0 {
        if t > 0 && paired(&costs[p - 1], p, t) == costs[p][t] {
            (p, t) = (p - 1, t - 1);
            partners[p] = Some(t);
        } else if costs[p - 1][t] + 1 == costs[p][t] {
            p -= 1;
        } else {
            t -= 1;
        }
    }
    partners
}

#[test]
fn ties_in_a_line_prefer_substitutions() {
    let agrees = |pattern: &[u16], text: &[u16]| {
        for (model, ndim, axis) in [
            (Model::Ks, 1, 0),
            (Model::Rc, 1, 0),
            (Model::Ks, 2, 1),
            (Model::R, 2, 1),
            (Model::C, 2, 0),
        ] {
            let [own, under] = [pattern, text].map(|cells| {
                let mut shape = vec![1; ndim];
                shape[axis] = cells.len();
                filled(&shape, |at| cells[at[axis]])
            });
            let alignment = compare(model, &own, &under).align(usize::MAX).unwrap().unwrap();
            let mut found = vec![None; pattern.len()];
            alignment.pairs().for_each(|(at, under)| found[at[axis]] = Some(under[axis]));
            // A line that costs its whole length is as cheap to lose in one edit.
            if alignment.distance() < pattern.len() {
                assert_eq!(found, partners(pattern, text), "{model} {pattern:?} {text:?}");
            }
        }
    };
    let cells = |word: &str| Vec::from_iter(word.encode_utf16());
    agrees(&cells("Colors"), &cells("seven colours"));
    for_seeds(1000, |random| {
        let symbols = random.within(2..=4);
        let [pattern, text] = [10, 16].map(|most| {
            let len = random.within(1..=most);
            random.noise(&[len], symbols)
        });
        agrees(pattern.as_slice(), text.as_slice());
    });
}

/// Whatever holds the first cell can be paired for no more than losing it costs.
#[test]
fn the_first_cell_is_never_deleted_where_the_text_has_room() {
    for_seeds(600, |random| {
        let model = random.pick(&[Model::Ks, Model::R, Model::C, Model::Rc]);
        let (shape, symbols) = (random.shape(2, 1..=6), random.within(2..=4));
        let (pattern, text) = (random.noise(&shape, symbols), random.noise(&[42, 42], symbols));
        let alignment = compare(model, &pattern, &text).align(usize::MAX).unwrap().unwrap();
        assert!(alignment.pairs().any(|(at, _)| at == [0, 0]), "{model} {alignment:?}");
    });
}

/// A text that ends with `pattern` less its slice `lost` along `axis`, and `changes` cells changed.
fn damaged(pattern: &Array<u16>, axis: usize, lost: Option<usize>, changes: usize) -> Array<u16> {
    let mut random = Random::new(9);
    let shape: Vec<_> = pattern.shape().iter().map(|side| side + 8).collect();
    filled(&shape, |at| {
        let mut at: Vec<_> = at.iter().map(|at| at.wrapping_sub(8)).collect();
        if lost.is_some_and(|lost| at[axis] <= lost) {
            at[axis] = at[axis].wrapping_sub(1);
        }
        let changed = random.within(1..=pattern.view().len()) <= changes;
        pattern.view().get(&at).filter(|_| !changed).map_or(999, |&cell| cell)
    })
}

#[test]
fn a_lost_slice_is_one_edit() {
    for shape in [&[12, 12][..], &[6, 6, 6]] {
        let pattern = Random::new(3).noise(shape, 900);
        for axis in 0..shape.len() {
            let text = damaged(&pattern, axis, Some(3), 0);
            let alignment = compare(Model::Rc, &pattern, &text).align(99).unwrap().unwrap();
            let mut lost: Vec<_> = shape.iter().map(|&side| 0..side).collect();
            lost[axis] = 3..4;
            assert!(
                matches!(alignment.edits(), [Edit::Delete { pattern, .. }] if *pattern == lost)
            );
        }
    }
}

#[test]
fn large_patterns_take_a_sliver_of_the_table() {
    for (shape, symbols, lost, changes) in [
        (&[256, 256][..], 200, None, 300),
        (&[256, 256], 2, Some(100), 50),
        (&[16, 16, 16], 200, None, 100),
        (&[16, 16, 16], 200, Some(7), 20),
        (&[100_000], 4, Some(500), 300),
    ] {
        let pattern = Random::new(3).noise(shape, symbols);
        let text = damaged(&pattern, 0, lost, changes);
        let arrays = compare(Options::new(Model::Rc).max_memory(64 << 20), &pattern, &text);
        let mut alignment = None;
        let work = steps(|| alignment = arrays.align(400).unwrap());
        let table = (pattern.view().len() as u64 * text.view().len() as u64) << shape.len();
        assert!((work as u64) < table / 5, "{shape:?}: {work}");
        assert!(replay(&alignment.unwrap(), &pattern, &text) > changes / 2);
    }
}

/// With no room for the table, the pruned search must finish by itself.
#[test]
fn the_pruned_search_agrees_with_the_table() {
    let mut without_table = 0;
    for_seeds(300, |random| {
        let (model, pattern, text) = match random.within(0..=3) {
            0 => (Model::Rc, random.shape(3, 2..=4), vec![7; 3]),
            _ => {
                (random.pick(&[Model::R, Model::C, Model::Rc]), random.shape(2, 5..=9), vec![24; 2])
            }
        };
        let (pattern, text) = random.arrays(&pattern, &text);
        let arrays = compare(model, &pattern, &text);
        let distance = found(&arrays, usize::MAX).pop().unwrap().1;
        let roomy = arrays.align(usize::MAX).unwrap().unwrap();
        assert_eq!(replay(&roomy, &pattern, &text), distance);
        let less_than_a_table = 4 * pattern.view().len() * text.view().len();
        let options = Options::new(model).max_memory(less_than_a_table);
        if let Ok(tight) = compare(options, &pattern, &text).align(usize::MAX) {
            assert_eq!(replay(&tight.unwrap(), &pattern, &text), distance);
            without_table += 1;
        }
    });
    assert!(without_table > 150, "{without_table}");
}

#[test]
fn unrelated_arrays_cost_little_more_than_a_table() {
    for m in [16, 32] {
        let (pattern, text) =
            (Random::new(1).noise(&[m, m], 200), Random::new(2).noise(&[400, 400], 200));
        let mut alignment = None;
        let work =
            steps(|| alignment = compare(Model::Rc, &pattern, &text).align(usize::MAX).unwrap());
        assert!(replay(&alignment.unwrap(), &pattern, &text) > m * m / 2);
        assert!(work < 6 * m * m * (5 * m) * (5 * m), "{work}");
    }
}

#[test]
fn refusals_name_their_cause() {
    let [small, large, empty] = [[2, 2], [9, 9], [0, 2]].map(|s| Random::new(1).noise(&s, 50));
    let align =
        |model, pattern, text| compare(Options::new(model).max_memory(99), pattern, text).align(99);
    assert!(matches!(align(Model::Ks, &large, &small), Err(Error::Shapes { .. })));
    assert!(matches!(align(Model::Rc, &small, &empty), Err(Error::Shapes { .. })));
    assert!(matches!(align(Model::Rc, &empty, &small), Err(Error::EmptyPattern { .. })));
    assert!(matches!(align(Model::Rc, &large, &small), Err(Error::Memory { .. })));
}
