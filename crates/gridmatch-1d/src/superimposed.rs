use std::f64::consts::E;
use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::{Result, work};

use crate::alphabet::Alphabet;
use crate::search::check_table;
use crate::verify::Patterns;
use crate::{MultiSearch, MultiSink};

const WORD: usize = u64::BITS as usize;

/// Search for many patterns with k edits, by running one automaton for a whole group of them.
///
/// The automaton for k edits has a state for each pattern prefix and error count, and is simulated
/// with a bit for each state. Superimposing patterns lets a position accept the cell of any of
/// them, so one run filters for all. More patterns let more through: a group has σ(1 − k/m)²/e² of
/// them. Patterns of different lengths are superimposed by their last cells.
///
/// Time O((k + 1)⌈m/w⌉n) for each group while k/m < 1 − e/√σ, and O(rmn) more at worst; space
/// O(σ⌈m/w⌉) for each group.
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
    /// For each symbol, group and word, the positions that accept the symbol.
    accepts: Vec<u64>,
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
        let slack = 1.0 - patterns.max_errors as f64 / len as f64;
        let group_size = ((alphabet.len() as f64 * (slack / E).powi(2)) as usize).max(1);
        let (groups, words) = (patterns.all.len().div_ceil(group_size), len.div_ceil(WORD));
        check_table::<u64>(&[alphabet.len() + patterns.max_errors + 1, groups, words])?;
        let mut accepts = vec![0; alphabet.len() * groups * words];
        for (index, pattern) in patterns.all.iter().enumerate() {
            for (at, cell) in pattern[pattern.len() - len..].iter().enumerate() {
                let group = alphabet.symbol(cell) * groups + index / group_size;
                accepts[group * words + at / WORD] |= 1 << (at % WORD);
            }
        }
        Ok(Self { patterns, alphabet, accepts, group_size, len })
    }
}

/// Moves an automaton past one cell. It has a row of `accepts.len()` words for each error count.
#[inline]
fn advance(states: &mut [u64], accepts: &[u64], from_above: &mut [u64]) {
    from_above.fill(0);
    for row in states.chunks_exact_mut(accepts.len()) {
        // The empty prefix is always active, and shifts in at the low end.
        let (mut matched_carry, mut edited_carry) = (1, 1);
        for ((word, accepts), above) in row.iter_mut().zip(accepts).zip(&mut *from_above) {
            let old = *word;
            *word = (old << 1 | matched_carry) & accepts | *above;
            // An insertion keeps the prefix; a substitution or a deletion lengthens it.
            let lengthened = old | *word;
            *above = old | lengthened << 1 | edited_carry;
            (matched_carry, edited_carry) = (old >> (WORD - 1), lengthened >> (WORD - 1));
        }
    }
}

impl<T: Eq + Hash + Clone> MultiSearch<T> for SuperimposedAutomata<T> {
    fn pattern_len(&self, pattern: usize) -> usize {
        self.patterns.len_of(pattern)
    }

    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()> {
        let (count, words) = (self.patterns.all.len(), self.len.div_ceil(WORD));
        let groups = count.div_ceil(self.group_size);
        // With e errors, the first e cells can be deleted before any text is read.
        let deleted = |errors: usize, word: usize| {
            !u64::MAX.unbounded_shl(errors.saturating_sub(word * WORD).min(WORD) as u32)
        };
        let rows = 0..=self.patterns.max_errors;
        let start: Vec<_> = rows.flat_map(|e| (0..words).map(move |w| deleted(e, w))).collect();
        let (mut states, mut scratch) = (start.repeat(groups), vec![0; words]);
        let mut verifier = self.patterns.verifier(text, sink);
        for (end, cell) in (1..).zip(text) {
            work::count(states.len());
            let accepts = &self.accepts[self.alphabet.symbol(cell) * groups * words..];
            for (group, states) in states.chunks_exact_mut(start.len()).enumerate() {
                advance(states, &accepts[group * words..][..words], &mut scratch);
                if states[start.len() - 1] >> ((self.len - 1) % WORD) & 1 == 1 {
                    let mut members = (group * self.group_size..count).take(self.group_size);
                    members.try_for_each(|pattern| verifier.check(pattern, end..=end))?;
                }
            }
        }
        verifier.finish()
    }
}
