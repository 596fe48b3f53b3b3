//! For each way that the pattern can overlap itself, a cell at which the two copies differ.
//!
//! This is the paper's MISMATCH array. For one vertical shift, the overlapping part of a column
//! acts as one letter, and the common prefixes of those strings settle every horizontal shift in
//! O(m₂) comparisons of columns.

use gridmatch_core::work;

#[derive(Clone, Debug)]
pub(super) struct Witnesses {
    shape: [usize; 2],
    /// For each shift of the second copy, a cell of the first, as a row-major index.
    cells: Vec<Option<usize>>,
}

impl Witnesses {
    pub fn new<T: Eq>(pattern: &[T], shape: [usize; 2]) -> Self {
        let [rows, columns] = shape;
        let mut cells = Vec::with_capacity((2 * rows - 1) * columns);
        for shift in 0..2 * rows - 1 {
            let (first_top, second_top) =
                (shift.saturating_sub(rows - 1), (rows - 1).saturating_sub(shift));
            // The letters are the second copy's columns, and then the first copy's.
            let cell = |letter: usize, row: usize| match letter.checked_sub(columns) {
                None => (second_top + row) * columns + letter,
                Some(column) => (first_top + row) * columns + column,
            };
            let differing_row = |a, b| {
                (0..rows - first_top - second_top).find(|&row| {
                    work::count(1);
                    pattern[cell(a, row)] != pattern[cell(b, row)]
                })
            };
            let common = common_prefixes(2 * columns, |a, b| differing_row(a, b).is_none());
            cells.extend((columns..2 * columns).map(|start| {
                let letter = Some(start + common[start]).filter(|&letter| letter < 2 * columns)?;
                Some(cell(letter, differing_row(common[start], letter)?))
            }));
        }
        Self { shape, cells }
    }

    /// A cell of the copy at `first` that differs from the copy at `second`, which overlaps it and
    /// is not to its left.
    pub fn between(&self, first: [usize; 2], second: [usize; 2]) -> Option<usize> {
        let [rows, columns] = self.shape;
        self.cells[(rows - 1 + second[0] - first[0]) * columns + second[1] - first[1]]
    }
}

/// For each start after the first, how far a string agrees with itself (the Z algorithm).
fn common_prefixes(len: usize, equal: impl Fn(usize, usize) -> bool) -> Vec<usize> {
    let (mut common, mut known) = (vec![0; len], 0..0);
    for start in 1..len {
        let inside = known.contains(&start);
        let mut agreed =
            if inside { common[start - known.start].min(known.end - start) } else { 0 };
        if start + agreed >= known.end {
            while start + agreed < len && equal(agreed, start + agreed) {
                agreed += 1;
            }
            known = start..start + agreed;
        }
        common[start] = agreed;
    }
    common
}
