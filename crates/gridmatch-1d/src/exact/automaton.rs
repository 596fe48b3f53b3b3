//! The automaton over symbols, in whichever of two forms suits its size.

use aho_corasick::Anchored;
use aho_corasick::automaton::{Automaton as _, StateID};
use aho_corasick::nfa::contiguous::NFA;
use gridmatch_core::{Error, Result};

use super::dense::{self, Dense};

#[derive(Clone, Debug)]
pub(super) enum Automaton {
    Dense(Dense),
    /// The `aho-corasick` crate's trie with failure links. It reads bytes, so each symbol has a
    /// [`code`].
    Sparse {
        trie: Box<NFA>,
        start: StateID,
        code_len: u32,
    },
}

/// The bytes of a symbol: itself if one byte is enough, or else 7 bits in each. A mark on the first
/// keeps hits aligned.
#[inline]
fn code(symbol: usize, len: u32) -> impl Iterator<Item = u8> {
    (0..len).map(move |index| match index {
        0 if len == 1 => symbol as u8,
        0 => symbol as u8 | 0x80,
        _ => (symbol >> (7 * index)) as u8 & 0x7f,
    })
}

#[inline]
fn id(state: u32) -> StateID {
    StateID::new_unchecked(state as usize)
}

impl Automaton {
    /// The words must be distinct, and their symbols below `symbols`.
    pub fn new(words: &[Vec<usize>], symbols: usize) -> Result<Self> {
        Dense::new(words, symbols)
            .map_or_else(|| Self::sparse(words, symbols), |t| Ok(Self::Dense(t)))
    }

    fn sparse(words: &[Vec<usize>], symbols: usize) -> Result<Self> {
        let code_len = if symbols <= 256 { 1 } else { symbols.ilog(128) + 1 };
        let bytes =
            |word: &Vec<usize>| Vec::from_iter(word.iter().flat_map(|&s| code(s, code_len)));
        let trie =
            NFA::builder().prefilter(false).build(words.iter().map(bytes)).map_err(refusal)?;
        let start = trie.start_state(Anchored::No).map_err(refusal)?;
        Ok(Self::Sparse { trie: Box::new(trie), start, code_len })
    }

    #[inline]
    pub fn start(&self) -> u32 {
        match self {
            Self::Dense(_) => dense::ROOT,
            Self::Sparse { start, .. } => start.as_u32(),
        }
    }

    #[inline]
    pub fn next(&self, state: u32, symbol: usize) -> u32 {
        match self {
            Self::Dense(table) => table.next(state, symbol),
            Self::Sparse { trie, code_len, .. } => follow_links(trie, state, symbol, *code_len),
        }
    }

    /// Whether any word ends in `state`.
    #[inline]
    pub fn is_match(&self, state: u32) -> bool {
        match self {
            Self::Dense(table) => table.first_ending(state) != 0,
            Self::Sparse { trie, .. } => trie.is_match(id(state)),
        }
    }

    /// The words that end in `state`.
    #[inline]
    pub fn ending(&self, state: u32) -> impl Iterator<Item = usize> {
        // A place in the table's list, or how many of the trie's words are left.
        let mut rest = match self {
            Self::Dense(table) => table.first_ending(state),
            Self::Sparse { trie, .. } if self.is_match(state) => trie.match_len(id(state)) as u32,
            Self::Sparse { .. } => 0,
        };
        std::iter::from_fn(move || {
            let word;
            (word, rest) = match self {
                _ if rest == 0 => return None,
                Self::Dense(table) => table.ending(rest),
                Self::Sparse { trie, .. } => {
                    (trie.match_pattern(id(state), rest as usize - 1).as_usize(), rest - 1)
                }
            };
            Some(word)
        })
    }
}

/// Kept out of line, so that the loops that step a table stay small.
#[inline(never)]
fn follow_links(trie: &NFA, state: u32, symbol: usize, code_len: u32) -> u32 {
    let step = |state, byte| trie.next_state(Anchored::No, state, byte);
    code(symbol, code_len).fold(id(state), step).as_u32()
}

fn refusal(error: impl ToString) -> Error {
    Error::unsupported("aho-corasick", error.to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_name_the_words_that_end_at_each_cell() {
        // 1 and 129 share the first byte of their codes.
        for (symbols, high) in [(3, 2), (256, 255), (257, 129), (16_385, 16_384)] {
            let words = [vec![1], vec![1, high], vec![high, 1, high], vec![high, high], vec![1; 3]];
            let text = [1, high, 1, high, high, 0, 1, 1, 1, 1, high, 0, high];
            let dense = Automaton::Dense(Dense::new(&words, symbols).unwrap());
            for automaton in [dense, Automaton::sparse(&words, symbols).unwrap()] {
                let mut state = automaton.start();
                for end in 1..=text.len() {
                    state = automaton.next(state, text[end - 1]);
                    let mut found = Vec::from_iter(automaton.ending(state));
                    found.sort_unstable();
                    let expected = (0..words.len()).filter(|&w| text[..end].ends_with(&words[w]));
                    assert_eq!(found, Vec::from_iter(expected));
                    assert_eq!(automaton.is_match(state), !found.is_empty());
                }
            }
        }
    }
}
