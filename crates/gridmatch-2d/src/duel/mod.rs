mod hashed;
mod rows;
mod slab;
mod witness;

use gridmatch_1d::check_table;
use gridmatch_core::{Result, Sink, View};

pub use self::hashed::HashedRegnierDuel;
use self::rows::RowAutomaton;
use self::slab::Slab;
use self::witness::Witnesses;
use crate::GridSearch;
use crate::plane::Plane;
use crate::search::{check_pattern, fits};

const NAME: &str = "regnier-duel";

/// Exact search by slabs and duels: linear at worst, and with no need to hash or order the cells.
///
/// Every occurrence crosses one of the primary rows, m₁ apart, where an automaton looks for all of
/// the pattern's rows. Each hit is a candidate. Two candidates that disagree where they overlap
/// fight a duel: a table names a cell at which they differ, and reading it kills one. Those that
/// survive agree with each other, so one reading of each cell of the slab checks them all.
///
/// Time O(N) at worst, whatever the alphabet, after O(m₁M) to prepare. On a random text it reads
/// about N/m₁ cells, but compares each with up to min(σ, m₁) of the pattern's:
/// [`HashedRegnierDuel`] takes one step for each. Space O(M) and the matches of one slab.
/// Source: Régnier, *Fast two dimensional pattern matching*, as summarised by Nicodème, §4.
///
/// ```
/// use gridmatch_2d::{GridSearch, RegnierDuel, View};
///
/// let search = RegnierDuel::new(View::new(b"abab", &[2, 2])?)?;
/// let found = search.find_all(View::new(b".ab.ab.ab", &[3, 3])?)?;
/// assert_eq!([found[0].start(), found[1].start()], [[0, 1], [1, 1]]);
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct RegnierDuel<T> {
    duels: Duels<T>,
    automaton: RowAutomaton<T>,
}

impl<T: Eq + Clone> RegnierDuel<T> {
    /// Builds the automaton and the witnesses of a pattern of two axes.
    ///
    /// # Errors
    ///
    /// `Error::Unsupported` for another number of axes, `Error::EmptyPattern` if the pattern is
    /// empty, and `Error::Memory` if it or its tables would pass 1 GiB.
    pub fn new(pattern: View<'_, T>) -> Result<Self> {
        let duels = Duels::new(pattern)?;
        Ok(Self { automaton: RowAutomaton::new(&duels.cells, duels.shape), duels })
    }
}

impl<T: Eq> GridSearch<T> for RegnierDuel<T> {
    fn pattern_shape(&self) -> &[usize] {
        &self.duels.shape
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        self.duels.search(text, sink, rows::ROOT, |state, cell| {
            *state = self.automaton.next(*state, cell);
            self.automaton.tops(*state)
        })
    }
}

/// All of the search but the automaton for the primary rows.
#[derive(Clone, Debug)]
struct Duels<T> {
    shape: [usize; 2],
    cells: Vec<T>,
    witnesses: Witnesses,
}

impl<T: Eq + Clone> Duels<T> {
    fn new(pattern: View<'_, T>) -> Result<Self> {
        check_pattern(NAME, &pattern, 2..=2)?;
        check_table::<(rows::Node<T>, [Option<usize>; 2])>(pattern.shape())?;
        let (shape, cells) = ([pattern.shape()[0], pattern.shape()[1]], pattern.to_vec());
        Ok(Self { shape, witnesses: Witnesses::new(&cells, shape), cells })
    }
}

impl<T: Eq> Duels<T> {
    /// `step` moves an automaton past a cell, and gives the rising tops of the candidates there.
    fn search<'a, S: Copy>(
        &self,
        text: View<'_, T>,
        sink: &mut Sink<'_>,
        start: S,
        step: impl Fn(&mut S, &T) -> &'a [usize],
    ) -> Result<()> {
        let (plane, [rows, columns]) = (Plane::new(NAME, &text)?, self.shape);
        if !fits(&self.shape, text.shape()) {
            return Ok(());
        }
        for first_row in (0..=plane.rows - rows).step_by(rows) {
            let (mut slab, mut state) = (Slab::new(self, &plane, first_row), start);
            for column in 0..plane.columns {
                let tops = step(&mut state, plane.at(first_row + rows - 1, column));
                if !tops.is_empty() {
                    let with_room =
                        tops.partition_point(|top| first_row + top + rows <= plane.rows);
                    slab.admit(column + 1 - columns, &tops[..with_room]);
                }
            }
            if slab.finish().try_for_each(|end| sink(&end, 0)).is_break() {
                break;
            }
        }
        Ok(())
    }
}
