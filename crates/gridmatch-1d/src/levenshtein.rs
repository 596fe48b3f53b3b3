//! The distance between two whole slices, by Myers' bit vectors in Ukkonen's band.
//!
//! The table is filled in stripes of 128 rows, each from left to right. A path of cost d strays at
//! most d/2 diagonals beyond those of the two corners. So a narrow band gives the cost of some path,
//! and the band for that cost holds the best one.

use std::ops::Range;

use gridmatch_core::work;

use crate::block::{Block, Change, WORD};

/// The rows of a stripe. Each step of a block waits for its last, so two blocks keep a core busier.
const STRIPE: usize = 2 * WORD;

/// How far the first band strays. That band then costs little beside the table of any slices that
/// are long enough to gain from one.
const FIRST_MARGIN: usize = WORD;

/// The fewest substitutions, insertions and deletions that turn `a` into `b`.
///
/// For lengths m ≤ n, time O(⌈m/w⌉n) at worst, and far less for slices that are alike; space O(n).
/// Bytes, `char`s and other primitive numbers are first sorted into their σ distinct values, by
/// O(σn) comparisons. Other cells are compared pair by pair, up to mn times, so their `==` need not
/// be transitive.
///
/// ```
/// assert_eq!(gridmatch_1d::levenshtein(b"kitten", b"sitting"), 3);
/// ```
pub fn levenshtein<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    let (short, long) = if a.len() < b.len() { (a, b) } else { (b, a) };
    let same = |(short, long): &(&T, &T)| long == short;
    let prefix = short.iter().zip(long).take_while(same).count();
    let (short, long) = (&short[prefix..], &long[prefix..]);
    let suffix = short.iter().rev().zip(long.iter().rev()).take_while(same).count();
    let (short, long) = (&short[..short.len() - suffix], &long[..long.len() - suffix]);

    let numbered = (short.len() > WORD && is_primitive::<T>()).then(|| symbols(short, long));
    let Some((short, long, symbols)) = numbered.flatten() else {
        return distance(short.len(), long.len(), |rows, columns, changes| {
            work::count(rows.len() * columns.len());
            let (upper, lower) = short[rows.clone()].split_at(rows.len().min(WORD));
            let bits = |cell, rows: &[T]| {
                rows.iter().rfold(0, |bits, row| bits << 1 | u64::from(cell == row))
            };
            let equal = long[columns].iter().map(|cell| [bits(cell, upper), bits(cell, lower)]);
            stripe(rows.len(), equal, changes);
        });
    };
    let mut equal = vec![[0; 2]; usize::from(symbols) + 1];
    distance(short.len(), long.len(), |rows, columns, changes| {
        let rows = short[rows].iter().map(|&symbol| usize::from(symbol));
        for (row, symbol) in rows.clone().enumerate() {
            equal[symbol][row / WORD] |= 1 << (row % WORD);
        }
        equal[0] = [0; 2];
        stripe(rows.len(), long[columns].iter().map(|&symbol| equal[usize::from(symbol)]), changes);
        rows.for_each(|symbol| equal[symbol] = [0; 2]);
    })
}

/// Whether `==` is known to be transitive. A type of the caller's may compare with a tolerance, and
/// its name always has a path.
fn is_primitive<T>() -> bool {
    const NAMES: [&str; 14] = [
        "u8", "u16", "u32", "u64", "usize", "i8", "i16", "i32", "i64", "isize", "f32", "f64",
        "char", "bool",
    ];
    NAMES.contains(&std::any::type_name::<T>())
}

/// Both slices with the values of `short` numbered from 1, and the last number, if that fits. A
/// cell that equals none of them, such as NaN, is 0.
fn symbols<T: PartialEq>(short: &[T], long: &[T]) -> Option<(Vec<u16>, Vec<u16>, u16)> {
    // One sweep for each value has no branches, so it runs on vectors.
    let mark = |symbols: &mut [u16], cells: &[T], value: &T, symbol: u16| {
        work::count(cells.len());
        let cells = symbols.iter_mut().zip(cells);
        cells.for_each(|(known, cell)| *known |= if cell == value { symbol } else { 0 });
    };
    let (mut in_short, mut in_long, mut last) = (vec![0; short.len()], vec![0; long.len()], 0u16);
    for (at, value) in short.iter().enumerate() {
        if in_short[at] == 0 {
            last = last.checked_add(1)?;
            mark(&mut in_short[at..], &short[at..], value, last);
            mark(&mut in_long, long, value, last);
        }
    }
    Some((in_short, in_long, last))
}

/// Turns the `changes` along the row above a stripe into those along its last row.
#[inline]
fn stripe(rows: usize, equal: impl Iterator<Item = [u64; 2]>, changes: &mut [[u8; 2]]) {
    work::count(changes.len() * rows.div_ceil(WORD));
    let mut blocks = [Block::RISING; 2];
    for (equal, [grew, shrank]) in equal.zip(changes) {
        let above = Change { grew: (*grew).into(), shrank: (*shrank).into() };
        let mut change = blocks[0].advance(equal[0], above);
        if rows > WORD {
            change = blocks[1].advance(equal[1], change.of_row(WORD - 1));
        }
        let below = change.of_row((rows - 1) % WORD);
        (*grew, *shrank) = (below.grew as u8, below.shrank as u8);
    }
}

/// The last entry of a table with no more `rows` than `columns`. `fill` runs one [`stripe`].
fn distance(
    rows: usize,
    columns: usize,
    mut fill: impl FnMut(Range<usize>, Range<usize>, &mut [[u8; 2]]),
) -> usize {
    let gap = columns - rows;
    let along = |entry: usize, changes: &[[u8; 2]]| {
        changes.iter().fold(entry, |sum, &[grew, shrank]| sum + grew as usize - shrank as usize)
    };
    // Outside the band, entries are taken to grow by 1 a step, which is never too little.
    let mut best_in_band = |margin: usize| {
        let mut changes = vec![[1, 0]; columns];
        let (mut left, mut left_entry) = (0, 0);
        for top in (0..rows).step_by(STRIPE) {
            let bottom = rows.min(top + STRIPE);
            let band = top.saturating_sub(margin)..columns.min(bottom + gap + margin);
            left_entry = along(left_entry, &changes[left..band.start]) + (bottom - top);
            left = band.start;
            fill(top..bottom, band.clone(), &mut changes[band]);
        }
        along(left_entry, &changes[left..])
    };
    // Where the first band would be a large part of the table, the whole table is cheaper.
    if rows <= 8 * FIRST_MARGIN || gap >= rows {
        return best_in_band(rows);
    }
    let bound = best_in_band(FIRST_MARGIN);
    let margin = (bound - gap) / 2;
    if margin <= FIRST_MARGIN { bound } else { best_in_band(margin) }
}
