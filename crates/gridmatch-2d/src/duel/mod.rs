mod duels;
mod hashed;
mod rows;
mod slab;
mod witness;

use gridmatch_core::{Result, Sink, View};

use self::duels::Duels;
pub use self::hashed::HashedRegnierDuel;
use self::rows::RowAutomaton;
use crate::GridSearch;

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
