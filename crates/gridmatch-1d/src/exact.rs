use std::collections::BTreeSet;
use std::hash::Hash;
use std::ops::ControlFlow;

use aho_corasick::automaton::{Automaton, StateID};
use aho_corasick::nfa::contiguous::NFA;
use aho_corasick::{Anchored, MatchKind};
use gridmatch_core::{Error, Result, work};
use memchr::memmem;

use crate::alphabet::Alphabet;
use crate::search::check_patterns;
use crate::{FastMap, MultiSearch, MultiSink};

/// Exact search for many patterns at once.
///
/// The patterns form a trie. Each node has a failure link to its longest proper suffix in the trie,
/// so the text is read once and never backed up. The automaton is the `aho-corasick` crate's, which
/// reads bytes: each distinct cell gets a code of one or more, and a mark on the first byte of a
/// longer code keeps hits aligned.
///
/// Time O(n + matches), after O(rm) to build; space O(rm).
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
    code_len: u32,
    automaton: NFA,
    start: StateID,
    /// For each distinct pattern, the patterns that equal it.
    copies: Vec<Vec<usize>>,
    lens: Vec<usize>,
    leap: Option<Leap<T>>,
}

/// Where an [`AhoCorasick`] automaton stands after reading some cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AutomatonState(StateID);

/// Finds the next place in a text of bytes where a pattern can start, with vector instructions.
#[derive(Clone, Debug)]
struct Leap<T> {
    as_bytes: fn(&[T]) -> &[u8],
    finder: Finder,
}

#[derive(Clone, Debug)]
enum Finder {
    One(Box<memmem::Finder<'static>>),
    Many(aho_corasick::AhoCorasick),
}

/// How much of each of several patterns a leap looks for. On whole patterns, the crate's DFA can
/// take quadratic time to build, and its prefilters compare a whole pattern at every place.
const LEAP_PREFIX: usize = 16;

impl<T> Leap<T> {
    fn next_start(&self, text: &[T]) -> Option<usize> {
        let text = (self.as_bytes)(text);
        match &self.finder {
            Finder::One(finder) => finder.find(text),
            Finder::Many(finder) => finder.find(text).map(|found| found.start()),
        }
    }
}

/// The bytes of a symbol: itself if one byte is enough, or else 7 bits in each.
#[inline]
fn code(symbol: usize, len: u32) -> impl Iterator<Item = u8> {
    (0..len).map(move |index| match index {
        0 if len == 1 => symbol as u8,
        0 => symbol as u8 | 0x80,
        _ => (symbol >> (7 * index)) as u8 & 0x7f,
    })
}

fn refusal(error: impl ToString) -> Error {
    Error::unsupported("aho-corasick", error.to_string())
}

impl AhoCorasick<u8> {
    /// As [`new`](Self::new), but the search leaps over text without matches, by `memchr` for one
    /// pattern and by the vector prefilters of `aho-corasick` for several.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn for_bytes(patterns: &[impl AsRef<[u8]>]) -> Result<Self> {
        let automaton = Self::new(patterns)?;
        let finder = match patterns {
            [only] => Finder::One(Box::new(memmem::Finder::new(only.as_ref()).into_owned())),
            _ => {
                let patterns = patterns.iter().map(AsRef::as_ref);
                let prefixes: BTreeSet<_> =
                    patterns.map(|bytes| &bytes[..bytes.len().min(LEAP_PREFIX)]).collect();
                let mut builder = aho_corasick::AhoCorasick::builder();
                builder.match_kind(MatchKind::LeftmostFirst);
                Finder::Many(builder.build(prefixes).map_err(refusal)?)
            }
        };
        Ok(Self { leap: Some(Leap { as_bytes: |text| text, finder }), ..automaton })
    }
}

impl<T: Eq + Hash + Clone> AhoCorasick<T> {
    /// Builds the automaton. Patterns may repeat.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] if one is empty, and [`Error::Unsupported`] if the automaton would
    /// have too many states.
    pub fn new(patterns: &[impl AsRef<[T]>]) -> Result<Self> {
        check_patterns(patterns)?;
        let alphabet = Alphabet::of(patterns);
        let code_len = if alphabet.len() <= 256 { 1 } else { alphabet.len().ilog(128) + 1 };
        let (mut words, mut copies) = (Vec::<Vec<u8>>::new(), Vec::<Vec<usize>>::new());
        let mut distinct = FastMap::default();
        for (index, pattern) in patterns.iter().map(AsRef::as_ref).enumerate() {
            let word = *distinct.entry(pattern).or_insert_with(|| {
                let codes = pattern.iter().flat_map(|cell| code(alphabet.symbol(cell), code_len));
                words.push(codes.collect());
                copies.push(Vec::new());
                words.len() - 1
            });
            copies[word].push(index);
        }
        let automaton = NFA::builder().prefilter(false).build(words).map_err(refusal)?;
        let start = automaton.start_state(Anchored::No).map_err(refusal)?;
        let lens = patterns.iter().map(|pattern| pattern.as_ref().len()).collect();
        Ok(Self { alphabet, code_len, automaton, start, copies, lens, leap: None })
    }

    /// The state before any cell is read.
    #[doc(hidden)]
    pub fn start(&self) -> AutomatonState {
        AutomatonState(self.start)
    }

    /// The state after `cell`. `state` must come from this same automaton.
    #[inline]
    #[doc(hidden)]
    pub fn next(&self, state: AutomatonState, cell: &T) -> AutomatonState {
        work::count(1);
        let step = |state, byte| self.automaton.next_state(Anchored::No, state, byte);
        AutomatonState(code(self.alphabet.symbol(cell), self.code_len).fold(state.0, step))
    }

    /// The patterns that end at the last cell read. Equal patterns come together, first one first.
    #[inline]
    #[doc(hidden)]
    pub fn ending(&self, AutomatonState(state): AutomatonState) -> impl Iterator<Item = usize> {
        let words =
            if self.automaton.is_match(state) { self.automaton.match_len(state) } else { 0 };
        (0..words).flat_map(move |index| {
            self.copies[self.automaton.match_pattern(state, index).as_usize()].iter().copied()
        })
    }
}

impl<T: Eq + Hash + Clone> MultiSearch<T> for AhoCorasick<T> {
    fn pattern_len(&self, pattern: usize) -> usize {
        self.lens.get(pattern).copied().unwrap_or(0)
    }

    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()> {
        let (mut state, mut end, mut patterns) = (self.start(), 0, Vec::new());
        while end < text.len() {
            if let Some(leap) = self.leap.as_ref().filter(|_| state == self.start()) {
                let Some(skipped) = leap.next_start(&text[end..]) else { break };
                end += skipped;
            }
            state = self.next(state, &text[end]);
            end += 1;
            patterns.extend(self.ending(state));
            patterns.sort_unstable();
            patterns.drain(..).try_for_each(|pattern| sink(pattern, &[end], 0))?;
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leap_does_not_grow_with_the_patterns_lengths_or_copies() {
        let size = |len: usize, copies: usize| {
            let mut patterns = vec![vec![0; len]; copies];
            patterns.push(vec![1; len]);
            match AhoCorasick::for_bytes(&patterns).unwrap().leap.unwrap().finder {
                Finder::Many(finder) => finder.memory_usage(),
                Finder::One(_) => unreachable!(),
            }
        };
        assert_eq!([size(1000, 1), size(100, 50)], [size(100, 1); 2]);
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
