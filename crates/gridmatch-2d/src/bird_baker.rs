use std::hash::Hash;

use gridmatch_1d::{AhoCorasick, AutomatonState, check_table};
use gridmatch_core::coords::{self, Coords};
use gridmatch_core::{Result, Sink, View};

use crate::GridSearch;
use crate::search::{check_pattern, check_text, fits};

const NAME: &str = "bird-baker";

/// Which of the pattern's lines along an axis ends at a cell, if any. Equal lines share a name.
type Name = Option<usize>;

/// Exact search by dimension reduction, in two or more dimensions.
///
/// An automaton for the pattern's distinct columns runs down each column of the text, and names
/// the one that ends at each cell. The pattern is then a string of names (the paper's R), which a
/// second automaton finds along each row. The two are interleaved, so only one row of states is
/// kept. Each further axis adds one automaton.
///
/// Time O(M + N) and space O(M + n₂); in d dimensions, time O(M + dN) and one slice of states.
/// Sources: Bird 1977 and Baker 1978, in the form of Žďárek and Melichar, *On two-dimensional
/// pattern matching by finite automata*, 2006, §3.3.
///
/// ```
/// use gridmatch_2d::{BirdBaker, GridSearch, View};
///
/// let search = BirdBaker::new(View::new(b"abcd", &[2, 2])?)?;
/// assert_eq!(search.find_all(View::new(b"....ab.cd", &[3, 3])?)?[0].start(), [1, 1]);
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BirdBaker<T> {
    shape: Coords,
    columns: AhoCorasick<T>,
    /// An automaton over names for each axis after the first.
    reduced: Vec<AhoCorasick<Name>>,
}

/// Takes away the first axis of an array: an automaton for its lines, and the array of their names.
fn reduce<T: Eq + Hash + Clone>(cells: &[T], side: usize) -> Result<(AhoCorasick<T>, Vec<Name>)> {
    let count = cells.len() / side;
    let line = |first| cells[first..].iter().step_by(count).cloned().collect::<Vec<_>>();
    let lines: Vec<_> = (0..count).map(line).collect();
    let automaton = AhoCorasick::without_leaps(&lines)?;
    let name = |line: &Vec<T>| {
        let state = line.iter().fold(automaton.start(), |state, cell| automaton.next(state, cell));
        automaton.ending(state).next()
    };
    let names = lines.iter().map(name).collect();
    Ok((automaton, names))
}

/// Feeds an automaton the cell at index `at` of a line, and names what ends there.
#[inline]
fn feed<T: Eq + Hash + Clone>(
    automaton: &AhoCorasick<T>,
    state: &mut AutomatonState,
    at: usize,
    cell: &T,
) -> Name {
    *state = automaton.next(if at == 0 { automaton.start() } else { *state }, cell);
    automaton.ending(*state).next()
}

impl<T: Eq + Hash + Clone> BirdBaker<T> {
    /// Builds the automata. The pattern needs two or more axes.
    ///
    /// # Errors
    ///
    /// `Error::Unsupported` for another number of axes, `Error::EmptyPattern` if the pattern is
    /// empty, and `Error::Memory` if it or its tables would pass 1 GiB. Automata are not counted.
    pub fn new(pattern: View<'_, T>) -> Result<Self> {
        check_pattern(NAME, &pattern, 2..=usize::MAX)?;
        let shape = Coords::from_slice(pattern.shape());
        let (columns, mut names) = reduce(&pattern.to_vec(), shape[0])?;
        let mut reduced = Vec::new();
        for &side in &shape[1..] {
            let automaton;
            (automaton, names) = reduce(&names, side)?;
            reduced.push(automaton);
        }
        Ok(Self { shape, columns, reduced })
    }
}

impl<T: Eq + Hash + Clone> GridSearch<T> for BirdBaker<T> {
    fn pattern_shape(&self) -> &[usize] {
        &self.shape
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        check_text(NAME, &text, self.shape.len())?;
        if !fits(&self.shape, text.shape()) {
            return Ok(());
        }
        check_table::<AutomatonState>(&text.shape()[1..])?;
        // The lines along an axis are as many as its stride. A line's first cell sets its state.
        let strides = coords::strides(text.shape());
        let mut states: Vec<_> = strides.iter().map(|&n| vec![self.columns.start(); n]).collect();
        let mut at = coords::zeros(text.ndim());
        for (index, cell) in text.iter().enumerate() {
            let mut name = feed(&self.columns, &mut states[0][index % strides[0]], at[0], cell);
            let mut axis = 1;
            // Before the pattern has room along one axis, the later ones have nothing to find.
            while axis < at.len() && at[axis - 1] + 1 >= self.shape[axis - 1] {
                let state = &mut states[axis][index % strides[axis]];
                name = feed(&self.reduced[axis - 1], state, at[axis], &name);
                axis += 1;
            }
            if name.is_some() && sink(&at.iter().map(|at| at + 1).collect::<Coords>(), 0).is_break()
            {
                break;
            }
            coords::advance(&mut at, text.shape());
        }
        Ok(())
    }
}
