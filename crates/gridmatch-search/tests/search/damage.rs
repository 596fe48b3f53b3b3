//! Damaged copies of a pattern. The fuzz targets plant the same ones.

use gridmatch_core::Array;
use gridmatch_core::coords::{self, Coords};

/// A random number below the one given.
pub type Below<'a> = dyn FnMut(usize) -> usize + 'a;

/// A cell of the copy: where it was in the pattern, where it is before the end, and its symbol.
struct Cell<T> {
    from: Coords,
    back: Coords,
    symbol: T,
}

/// Plants a damaged copy of `pattern` in `text`, often against an edge, and returns its end.
///
/// A changed cell takes one of `strangers`. Without `shifts`, there is no other damage.
pub fn plant<T: Copy + PartialEq>(
    below: &mut Below<'_>,
    pattern: &Array<T>,
    text: &mut Array<T>,
    strangers: [T; 2],
    shifts: bool,
) -> Coords {
    let shape = pattern.shape();
    let cell = |(from, &symbol): (Coords, &T)| {
        let back = coords::zip_with(shape, &from, |side, at| side - at);
        Cell { from, back, symbol }
    };
    let mut cells = Vec::from_iter(coords::positions(shape).zip(pattern.as_slice()).map(cell));
    let kind = if shifts { below(6) } else { 0 };
    if kind > 1 {
        // Several of one kind leave no slack in a bound that is wrong about that kind.
        let (axis, is_lost, is_whole) = (below(shape.len()), below(2) == 0, below(2) == 0);
        for _ in 0..[1, 1, 2, 3][below(4)] {
            shift(below, shape, &mut cells, axis, [is_lost, is_whole]);
        }
    }
    if kind == 5 {
        let (axis, how) = (below(shape.len()), [below(2) == 0, below(2) == 0]);
        shift(below, shape, &mut cells, axis, how);
    }
    if kind < 3 {
        change(below, shape, &mut cells, strangers);
    }

    let end_along = |axis: usize| {
        let room = text.shape()[axis];
        let least = cells.iter().map(|cell| cell.back[axis]).max().unwrap_or(1).min(room);
        [least, room, least + below(room - least + 1)][below(6).min(2)]
    };
    let end: Coords = (0..shape.len()).map(end_along).collect();
    let strides = coords::strides(text.shape());
    for Cell { back, symbol, .. } in cells {
        if back.iter().zip(&end).all(|(back, end)| back <= end) {
            let at = coords::zip_with(&end, &back, |end, back| end - back);
            text.as_mut_slice()[coords::offset(&at, &strides)] = symbol;
        }
    }
    end
}

/// The first place along a side, the last or any.
fn place(below: &mut Below<'_>, side: usize) -> usize {
    [0, side - 1, below(side)][below(4).min(2)]
}

/// Loses or inserts a whole slice across `axis`, or one cell, so that its line slips.
fn shift<T>(
    below: &mut Below<'_>,
    shape: &[usize],
    cells: &mut Vec<Cell<T>>,
    axis: usize,
    [is_lost, is_whole]: [bool; 2],
) {
    let cut: Coords = shape.iter().map(|&side| place(below, side)).collect();
    cells.retain_mut(|Cell { from, back, .. }| {
        let is_on_line = (0..shape.len()).all(|other| other == axis || from[other] == cut[other]);
        if from[axis] > cut[axis] || !(is_whole || is_on_line) {
            return true;
        }
        back[axis] = if is_lost { back[axis] - 1 } else { back[axis] + 1 };
        back[axis] > 0 && !(is_lost && from[axis] == cut[axis])
    });
}

/// Changes some cells: scattered, in a clump, or so that they share no line.
fn change<T: Copy + PartialEq>(
    below: &mut Below<'_>,
    shape: &[usize],
    cells: &mut [Cell<T>],
    strangers: [T; 2],
) {
    let (layout, stranger) = (below(3), strangers[below(2)]);
    let centre: Coords = shape.iter().map(|&side| place(below, side)).collect();
    let mut changed: Vec<Coords> = Vec::new();
    for _ in 0..[0, 1, 1, 2, 2, 3, 5, cells.len() / 8][below(8)] {
        let rank = |cell: &Cell<T>| match layout {
            0 => cell.from.iter().zip(&centre).map(|(a, b)| a.abs_diff(*b)).max(),
            1 => {
                let meets = |other: &&Coords| other.iter().zip(&cell.from).any(|(a, b)| a == b);
                Some(changed.iter().take(8).filter(meets).count())
            }
            _ => None,
        };
        let (before, after) = cells.split_at_mut(below(cells.len().max(1)));
        let whole = after.iter_mut().chain(before).filter(|cell| cell.symbol != stranger);
        if let Some(cell) = whole.min_by_key(|cell| rank(cell)) {
            cell.symbol = stranger;
            changed.push(cell.from.clone());
        }
    }
}
