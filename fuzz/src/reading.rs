//! Checks that hold for every file that can be read.

use std::panic;

use gridmatch::{Alpha, Grid, Number, Pattern, Searcher};
use gridmatch_core::coords::{self, Coords};
use gridmatch_io::{Document, Reader};

use crate::Dice;

/// Lets the panics of the decoders that we depend on reach the guard of `gridmatch-io`. Any other
/// panic is a find, whether or not the guard would catch it.
pub fn excuse_dependencies() {
    let abort = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("registry")) {
            abort(panic);
        }
    }));
}

/// Choices that follow from a file's length, so that the input is the file and nothing else.
pub fn dice_for(file: &[u8]) -> Dice<'static> {
    Dice::new(&(file.len() as u16).to_le_bytes()).fork()
}

/// A reader whose limit keeps each run short.
pub fn reader() -> Reader {
    Reader::new().max_decoded(1 << 14)
}

/// Every channel of every cell, in row-major order.
pub fn numbers(grid: &Grid<'_>) -> Vec<Number> {
    let channels = |at: Coords| (0..grid.channels()).map(move |c| grid.get(&at, c).unwrap());
    coords::positions(grid.shape()).flat_map(channels).collect()
}

/// A box cut from `document` is found where it was.
pub fn assert_a_cut_is_found(dice: &mut Dice, document: &Document) {
    let text = document.grid();
    if text.shape().contains(&0) {
        return;
    }
    let start: Vec<_> = text.shape().iter().map(|&side| dice.below(side)).collect();
    let range = |(&start, &side): (&usize, &usize)| start..side.min(start + dice.within(1..=3));
    let ranges: Vec<_> = start.iter().zip(text.shape()).map(range).collect();
    let options = Searcher::builder().alpha(Alpha::Compare).threads(1);
    let searcher = options.build(Pattern::new(text.crop(&ranges).unwrap())).unwrap();
    assert!(searcher.find_iter(&text).unwrap().any(|found| found.unwrap().start() == start));
}
