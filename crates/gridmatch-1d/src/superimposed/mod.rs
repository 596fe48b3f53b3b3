mod diagonals;
mod rows;

use std::f64::consts::E;
use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::Result;

use self::diagonals::Diagonals;
use crate::alphabet::Alphabet;
use crate::block::WORD;
use crate::search::check_table;
use crate::verify::Patterns;
use crate::{MultiSearch, MultiSink};

/// Search for many patterns with k edits, by running one automaton for a whole group of them.
///
/// The automaton for k edits has a state for each pattern prefix and error count, and is simulated
/// with a bit for each state. Superimposing patterns lets a position accept the cell of any of
/// them, so one run filters for all. More patterns let more through: a group has σ(1 − k/m)²/e² of
/// them. Patterns of different lengths are superimposed by their last cells.
///
/// The states are packed by diagonals, so one word holds an automaton if (m − k)(k + 2) ≤ w. Of a
/// larger one, only the words with active states are updated. Past k = 61 it is packed by rows.
///
/// Time O(⌈(m − k)(k + 2)/w⌉n) at most for each group, or O(k⌈m/w⌉n) by rows, while
/// k/m < 1 − e/√σ, and O(rmn) more at worst; space σ times an automaton's words for each group.
/// Source: Baeza-Yates and Navarro, *Multiple approximate string matching*, 1997.
///
/// ```
/// use gridmatch_1d::{MultiSearch, SuperimposedAutomata};
///
/// let found = SuperimposedAutomata::new(&["north", "south"], 1)?.find_all(b"due suth");
/// assert_eq!((found[0].pattern(), found[0].end()), (1, &[8][..]));
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct SuperimposedAutomata<T> {
    patterns: Patterns<T>,
    alphabet: Alphabet<T>,
    /// For each symbol, word and group, the states into which the symbol leads.
    accepts: Vec<u64>,
    diagonals: Option<Diagonals>,
    group_size: usize,
    len: usize,
}

impl<T: Eq + Hash + Clone> SuperimposedAutomata<T> {
    /// Prepares patterns, which must each be longer than `max_errors`.
    ///
    /// # Errors
    ///
    /// `Error::EmptyPattern` or `Error::Unsupported` if one is not, and `Error::Memory` if the
    /// tables would pass 1 GiB.
    pub fn new(patterns: &[impl AsRef<[T]>], max_errors: usize) -> Result<Self> {
        let patterns = Patterns::new("superimposed-automata", patterns, max_errors)?;
        let (alphabet, len) = (Alphabet::of(&patterns.all), patterns.shortest());
        let group_size = superimposed_group_size(alphabet.len(), len, patterns.max_errors);
        let diagonals = Diagonals::new(len, patterns.max_errors);
        let words = diagonals.map_or(len.div_ceil(WORD), Diagonals::words);
        let groups = patterns.all.len().div_ceil(group_size);
        check_table::<u64>(&[alphabet.len() + patterns.max_errors + 1, groups, words])?;
        let mut accepts = vec![0; alphabet.len() * words * groups];
        for (index, pattern) in patterns.all.iter().enumerate() {
            for (at, cell) in pattern[pattern.len() - len..].iter().enumerate() {
                let first = alphabet.symbol(cell) * words;
                let mut set = |(word, bit): (usize, u64)| {
                    accepts[(first + word) * groups + index / group_size] |= bit;
                };
                match diagonals {
                    Some(diagonals) => diagonals.entered_by(at).for_each(set),
                    None => set((at / WORD, 1 << (at % WORD))),
                }
            }
        }
        Ok(Self { patterns, alphabet, accepts, diagonals, group_size, len })
    }
}

/// How many patterns of `len` cells share an automaton.
pub fn superimposed_group_size(symbols: usize, len: usize, max_errors: usize) -> usize {
    let slack = 1.0 - max_errors as f64 / len as f64;
    ((symbols as f64 * (slack / E).powi(2)) as usize).max(1)
}

impl<T: Eq + Hash + Clone> MultiSearch<T> for SuperimposedAutomata<T> {
    fn pattern_len(&self, pattern: usize) -> usize {
        self.patterns.len_of(pattern)
    }

    fn context_len(&self) -> usize {
        self.patterns.context_len()
    }

    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()> {
        let (count, k) = (self.patterns.all.len(), self.patterns.max_errors);
        let (groups, width) =
            (count.div_ceil(self.group_size), self.accepts.len() / self.alphabet.len());
        let accepts = text.iter().map(|cell| &self.accepts[self.alphabet.symbol(cell) * width..]);
        let mut verifier = self.patterns.verifier(text, sink);
        let mut check = |group: usize, first: usize, last: usize| {
            let mut members = (group * self.group_size..count).take(self.group_size);
            members.try_for_each(|pattern| verifier.check(pattern, first..=last))
        };
        match self.diagonals {
            Some(layout) => {
                layout.run(groups, accepts, |group, at| check(group, at, at + 2 * k))?
            }
            None => rows::run((self.len, k, groups), accepts, |group, end| check(group, end, end))?,
        }
        verifier.finish()
    }
}
