mod automaton;
mod dense;
mod leap;

use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::{Result, work};

use self::automaton::Automaton;
use self::leap::Leap;
use crate::alphabet::Alphabet;
use crate::search::check_patterns;
use crate::{FastMap, MultiSearch, MultiSink};

/// A leap takes about as long to start as this many steps. After a shorter one, the automaton
/// takes [`STEPS_AFTER_SHORT_LEAP`] before the next, so crowded matches waste little.
const SHORT_LEAP: usize = 8;
const STEPS_AFTER_SHORT_LEAP: usize = 8 * SHORT_LEAP;

/// Exact search for many patterns at once.
///
/// The patterns form a trie. Each node has a failure link to its longest proper suffix in the trie,
/// so the text is read once and never backed up. Where it takes at most 8 MB, the links are folded
/// into a table. In `u8` or `i8`, the search leaps over text without matches: by `memchr` for one
/// pattern, and by the vector prefilters of `aho-corasick` for several.
///
/// Time O(n + matches), after O(rm) to build; space O(rm). The table adds O(σrm) to both.
/// Source: Aho and Corasick, *Efficient string matching*, 1975.
///
/// ```
/// use gridmatch_1d::{AhoCorasick, MultiSearch};
///
/// let phrases = AhoCorasick::new(&[&["to", "be"][..], &["not"]])?;
/// let found = phrases.find_all(&["to", "be", "or", "not", "to", "be"]);
/// let ends: Vec<_> = found.iter().map(|m| (m.pattern(), m.end()[0])).collect();
/// assert_eq!(ends, [(0, 2), (1, 4), (0, 6)]);
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct AhoCorasick<T> {
    alphabet: Alphabet<T>,
    automaton: Automaton,
    /// For each distinct pattern, the patterns that equal it.
    copies: Vec<Vec<usize>>,
    lens: Vec<usize>,
    leap: Option<Leap>,
}

/// Where an [`AhoCorasick`] automaton stands after reading some cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AutomatonState(u32);

impl AhoCorasick<u8> {
    /// [`new`](Self::new), for patterns such as `&str` that do not tell the type of their cells.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn for_bytes(patterns: &[impl AsRef<[u8]>]) -> Result<Self> {
        Self::new(patterns)
    }
}

impl<T: Eq + Hash + Clone> AhoCorasick<T> {
    /// Builds the automaton. Patterns may repeat.
    ///
    /// # Errors
    ///
    /// `Error::EmptyPattern` if one is empty, and `Error::Unsupported` if the automaton would
    /// have too many states.
    pub fn new(patterns: &[impl AsRef<[T]>]) -> Result<Self> {
        let stepping = Self::without_leaps(patterns)?;
        Ok(Self { leap: Leap::new(patterns), ..stepping })
    }

    /// As [`new`](Self::new), for a caller that steps through every cell.
    #[doc(hidden)]
    pub fn without_leaps(patterns: &[impl AsRef<[T]>]) -> Result<Self> {
        check_patterns(patterns)?;
        let alphabet = Alphabet::of(patterns);
        let (mut words, mut copies) = (Vec::<Vec<usize>>::new(), Vec::<Vec<usize>>::new());
        let mut distinct = FastMap::default();
        for (index, pattern) in patterns.iter().map(AsRef::as_ref).enumerate() {
            let word = *distinct.entry(pattern).or_insert_with(|| {
                words.push(pattern.iter().map(|cell| alphabet.symbol(cell)).collect());
                copies.push(Vec::new());
                words.len() - 1
            });
            copies[word].push(index);
        }
        let automaton = Automaton::new(&words, alphabet.len())?;
        let lens = patterns.iter().map(|pattern| pattern.as_ref().len()).collect();
        Ok(Self { alphabet, automaton, copies, lens, leap: None })
    }

    /// The state before any cell is read.
    #[doc(hidden)]
    pub fn start(&self) -> AutomatonState {
        AutomatonState(self.automaton.start())
    }

    /// The state after `cell`. `state` must come from this same automaton.
    #[inline]
    #[doc(hidden)]
    pub fn next(&self, AutomatonState(state): AutomatonState, cell: &T) -> AutomatonState {
        work::count(1);
        AutomatonState(self.automaton.next(state, self.alphabet.symbol(cell)))
    }

    /// The patterns that end at the last cell read. Equal patterns come together, first one first.
    #[inline]
    #[doc(hidden)]
    pub fn ending(&self, AutomatonState(state): AutomatonState) -> impl Iterator<Item = usize> {
        self.automaton.ending(state).flat_map(|word| self.copies[word].iter().copied())
    }

    /// Reads `text` until a pattern ends, and returns the number of cells read.
    #[inline(never)]
    fn run_to_match(&self, state: &mut AutomatonState, text: &[T]) -> usize {
        let mut local = *state;
        let last = text.iter().position(|cell| {
            local = self.next(local, cell);
            self.automaton.is_match(local.0)
        });
        *state = local;
        last.map_or(text.len(), |at| at + 1)
    }
}

impl<T: Eq + Hash + Clone> MultiSearch<T> for AhoCorasick<T> {
    fn pattern_len(&self, pattern: usize) -> usize {
        self.lens.get(pattern).copied().unwrap_or(0)
    }

    fn context_len(&self) -> usize {
        self.lens.iter().copied().max().unwrap_or(0)
    }

    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()> {
        let (mut state, mut end, mut patterns) = (self.start(), 0, Vec::new());
        let mut next_leap = 0;
        while end < text.len() {
            if end >= next_leap && state == self.start() {
                let skipped = self.leap.as_ref().and_then(|leap| leap.distance(&text[end..]));
                end += skipped.unwrap_or(0);
                next_leap = match skipped {
                    None => text.len(),
                    Some(..SHORT_LEAP) => end + STEPS_AFTER_SHORT_LEAP,
                    Some(_) => end,
                };
            }
            let stop = next_leap.max(end + 1).min(text.len());
            end += self.run_to_match(&mut state, &text[end..stop]);
            if self.automaton.is_match(state.0) {
                patterns.extend(self.ending(state));
                work::count(patterns.len());
                patterns.sort_unstable();
                patterns.drain(..).try_for_each(|pattern| sink(pattern, &[end], 0))?;
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_get_a_leap_from_the_generic_constructor() {
        assert!(AhoCorasick::new(&[[1u8, 2]]).unwrap().leap.is_some());
        assert!(AhoCorasick::new(&[[1i8], [2]]).unwrap().leap.is_some());
        assert!(AhoCorasick::new(&[[1u16, 2]]).unwrap().leap.is_none());
    }

    #[test]
    fn a_leap_to_a_mere_prefix_neither_adds_nor_loses_a_match() {
        let run = |len: usize, last: u8| [vec![0; len], vec![last]].concat();
        let patterns = [run(20, 1), run(30, 2)];
        let text = [run(19, 1), run(20, 1), run(29, 2), run(40, 2)].concat();
        let found = AhoCorasick::for_bytes(&patterns).unwrap().find_all(&text);
        let ends: Vec<_> = found.iter().map(|hit| (hit.pattern(), hit.end()[0])).collect();
        assert_eq!(ends, [(0, 41), (1, 112)]);
    }
}
