//! Copies that meet a bound exactly, in ways that random scenes seldom do.

use gridmatch_core::{Array, Model};
use gridmatch_search::{Algorithm, Searcher};

use crate::cases::Dice;
use crate::tally::Tally;

type Rows = Vec<Vec<u8>>;

fn array(rows: &Rows) -> Array<u8> {
    Array::new(rows.concat(), &[rows.len(), rows[0].len()]).unwrap()
}

fn noise(dice: &mut Dice, [height, width]: [usize; 2]) -> Rows {
    (0..height).map(|_| (0..width).map(|_| dice.below(256) as u8).collect()).collect()
}

/// `text` with the rows of `copy` in it, each up to the column of `end`.
fn with_copy(mut text: Rows, copy: &Rows, end: [usize; 2]) -> Rows {
    for (row, own) in text[end[0] - copy.len()..].iter_mut().zip(copy) {
        row[end[1] - own.len()..end[1]].copy_from_slice(own);
    }
    text
}

/// Fails unless the choices in `forced` alone find what `naive` finds, which is something.
fn finds(tally: &Tally, forced: &str, model: Model, limit: usize, pattern: &Rows, text: &Rows) {
    let (pattern, text) = (array(pattern), array(text));
    let options = Searcher::builder().model(model).max_errors(limit).threads(1);
    let naive = options.clone().algorithm(Algorithm::Naive).build(&pattern).unwrap();
    let expected = naive.find_all(&text).unwrap();
    let searcher =
        options.force(format!("-all {forced}").parse().unwrap()).build(&pattern).unwrap();
    assert!(!expected.is_empty());
    assert_eq!(searcher.find_all(tally.watch(&text)).unwrap(), expected);
}

#[test]
fn coarse_rows_keep_a_copy_that_lost_several_rows() {
    let (mut dice, tally) = (Dice(11), Tally::default());
    for lost in (2..=5).cycle().take(12) {
        let pattern = noise(&mut dice, [14, 8]);
        let mut copy = pattern.clone();
        for _ in 0..lost {
            copy.remove(dice.below(copy.len()));
        }
        let text = with_copy(noise(&mut dice, [30, 70]), &copy, [16 + dice.below(15), 20]);
        finds(&tally, "+myers-lines +coarse-rows", Model::R, 8 * lost, &pattern, &text);
    }
    tally.assert_sifted("coarse rows");
}

#[test]
fn a_strip_reads_back_to_the_first_cell_of_a_lengthened_row() {
    let (mut dice, tally) = (Dice(12), Tally::default());
    // The row reaches from the first end of one word to the last cell of the word two before.
    let pattern = noise(&mut dice, [4, 65]);
    for row in 0..4 {
        let mut copy = pattern.clone();
        copy[row].insert(30, 0);
        let text = with_copy(noise(&mut dice, [4, 260]), &copy, [4, 193]);
        finds(&tally, "", Model::Ks, 1, &pattern, &text);
    }
    tally.assert_sifted("myers-lanes");
}

#[test]
fn portions_keep_a_copy_that_lacks_just_the_errors_allowed() {
    let (mut dice, tally) = (Dice(13), Tally::default());
    for (top, [paper, ink]) in (0..9).flat_map(|top| [(top, [0, 9]), (top, [9, 0])]) {
        let mut row = |_| Vec::from_iter((0..12).map(|_| dice.pick(&[paper, ink])));
        let mut copy = Vec::from_iter((0..16).map(&mut row));
        copy.iter_mut().for_each(|row| row[..2].copy_from_slice(&[ink, paper]));
        let mut pattern = copy.clone();
        pattern[3..6].iter_mut().for_each(|row| row[1] = ink);
        let text = with_copy(vec![vec![paper; 200]; 40], &copy, [top + 16, 70]);
        finds(&tally, "+bit-plane +portions", Model::Hamming, 3, &pattern, &text);
    }
    tally.assert_sifted("bit-plane");
}

#[test]
fn the_counting_bound_sees_ink_in_the_first_column_of_a_box_at_any_end() {
    let (pattern, tally) = (vec![vec![9, 0]; 4], Tally::default());
    for column in 2..=130 {
        let text = with_copy(vec![vec![0; 130]; 7], &pattern, [7, column]);
        finds(&tally, "+counting-bound", Model::Rc, 1, &pattern, &text);
    }
    tally.assert_sifted("counting bound");
}
