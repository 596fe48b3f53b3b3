use std::hash::Hash;

use gridmatch_1d::{AhoCorasick, FastMap};
use gridmatch_core::{Result, Sink, View};

use super::duels::Duels;
use crate::GridSearch;

/// [`RegnierDuel`](crate::RegnierDuel) for cells that can be hashed, with an Aho–Corasick automaton
/// on the primary rows.
///
/// A cell of a primary row then takes one step, where the other form compares it with up to m₁
/// cells. The duels and the check of the survivors are the same.
///
/// Time O(N/m₁) on average and O(N) at worst, after O(m₁M) to prepare. Space O(M), the automaton's
/// table, and the matches of one slab.
/// Source: Régnier, *Fast two dimensional pattern matching*, as summarised by Nicodème, §2.
///
/// ```
/// use gridmatch_2d::{GridSearch, HashedRegnierDuel, View};
///
/// let search = HashedRegnierDuel::new(View::new(b"abcd", &[2, 2])?)?;
/// assert_eq!(search.find_all(View::new(b"....ab.cd", &[3, 3])?)?[0].start(), [1, 1]);
/// # Ok::<(), gridmatch_2d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct HashedRegnierDuel<T> {
    duels: Duels<T>,
    /// For the pattern's distinct rows.
    automaton: AhoCorasick<T>,
    /// For each of those, the tops of the candidates that it stands for, rising.
    tops: Vec<Vec<usize>>,
}

impl<T: Eq + Hash + Clone> HashedRegnierDuel<T> {
    /// Builds the automaton and the witnesses of a pattern of two axes.
    ///
    /// # Errors
    ///
    /// As [`RegnierDuel::new`](crate::RegnierDuel::new).
    pub fn new(pattern: View<'_, T>) -> Result<Self> {
        let duels = Duels::new(pattern)?;
        let (mut distinct, mut tops) = (Vec::new(), Vec::<Vec<_>>::new());
        let mut known = FastMap::default();
        for (top, row) in duels.cells.rchunks(duels.shape[1]).enumerate() {
            let index = *known.entry(row).or_insert(distinct.len());
            if index == distinct.len() {
                distinct.push(row);
                tops.push(Vec::new());
            }
            tops[index].push(top);
        }
        Ok(Self { automaton: AhoCorasick::without_leaps(&distinct)?, duels, tops })
    }
}

impl<T: Eq + Hash + Clone> GridSearch<T> for HashedRegnierDuel<T> {
    fn pattern_shape(&self) -> &[usize] {
        &self.duels.shape
    }

    fn search(&self, text: View<'_, T>, sink: &mut Sink<'_>) -> Result<()> {
        self.duels.search(text, sink, self.automaton.start(), |state, cell| {
            *state = self.automaton.next(*state, cell);
            self.automaton.ending(*state).next().map_or(&[], |row| &self.tops[row])
        })
    }
}
