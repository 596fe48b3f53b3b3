use std::collections::VecDeque;
use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::{Error, Result, work};

use crate::alphabet::Alphabet;
use crate::hash::MIXER;
use crate::verify::Patterns;
use crate::{FastMap, MultiSearch, MultiSink};

/// A longer key would cost more at every cell, and let through hardly any less.
const MAX_KEY_LEN: usize = 24;

/// Search for many patterns with one edit, by hashing.
///
/// If two strings of equal length are one edit apart (less a cell at the front), deleting one cell
/// from each makes them equal. So a table holds each way to delete a cell from the patterns' last
/// cells, and each way to delete one from the text's window is looked up in it.
///
/// Time O(mn) on average, whatever the number of patterns, and O(rmn) at worst; space O(rm).
/// Source: Muth and Manber, *Approximate multiple string search*, 1996.
///
/// ```
/// use gridmatch_1d::{MultiSearch, OneErrorHashing};
///
/// let found = OneErrorHashing::new(&["north", "south"], 1)?.find_all(b"due suth");
/// assert_eq!((found[0].pattern(), found[0].end()), (1, &[8][..]));
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct OneErrorHashing<T> {
    patterns: Patterns<T>,
    alphabet: Alphabet<T>,
    key_len: usize,
    /// The patterns that have each hash.
    table: FastMap<u64, Vec<usize>>,
}

/// The polynomial hashes of `key` with each cell deleted in turn. Each takes constant time.
fn deletion_hashes(key: &[u64]) -> impl Iterator<Item = u64> {
    let horner = |hash: u64, &symbol: &u64| hash.wrapping_mul(MIXER).wrapping_add(symbol);
    let without_first = key[1..].iter().rev().fold(0, horner);
    // Deleting the next cell instead changes one term, and none if the two cells are equal.
    let others = key.windows(2).scan((without_first, 1u64), |(hash, power), pair| {
        *hash = hash.wrapping_add(pair[0].wrapping_sub(pair[1]).wrapping_mul(*power));
        *power = power.wrapping_mul(MIXER);
        Some((pair[0] != pair[1]).then_some(*hash))
    });
    std::iter::once(without_first).chain(others.flatten())
}

impl<T: Eq + Hash + Clone> OneErrorHashing<T> {
    /// Prepares patterns, which must each be longer than `max_errors`. That must be 0 or 1.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] or [`Error::Unsupported`] if one is not, and [`Error::Unsupported`]
    /// for more errors.
    pub fn new(patterns: &[impl AsRef<[T]>], max_errors: usize) -> Result<Self> {
        const NAME: &str = "one-error-hashing";
        if max_errors > 1 {
            return Err(Error::unsupported(NAME, format!("it allows 1 error, not {max_errors}")));
        }
        let patterns = Patterns::new(NAME, patterns, max_errors)?;
        let (alphabet, key_len) =
            (Alphabet::of(&patterns.all), patterns.shortest().min(MAX_KEY_LEN));
        let mut table = FastMap::<u64, Vec<usize>>::default();
        for (index, pattern) in patterns.all.iter().enumerate() {
            let last_cells = pattern[pattern.len() - key_len..].iter();
            let key: Vec<_> = last_cells.map(|cell| alphabet.symbol(cell) as u64).collect();
            deletion_hashes(&key).for_each(|hash| table.entry(hash).or_default().push(index));
        }
        Ok(Self { patterns, alphabet, key_len, table })
    }
}

impl<T: Eq + Hash + Clone> MultiSearch<T> for OneErrorHashing<T> {
    fn pattern_len(&self, pattern: usize) -> usize {
        self.patterns.len_of(pattern)
    }

    fn context_len(&self) -> usize {
        self.patterns.context_len()
    }

    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()> {
        let mut verifier = self.patterns.verifier(text, sink);
        let mut window = VecDeque::from(vec![0; self.key_len]);
        for (end, cell) in (1..).zip(text) {
            work::count(self.key_len);
            window.pop_front();
            window.push_back(self.alphabet.symbol(cell) as u64);
            let hits = deletion_hashes(window.make_contiguous()).filter_map(|h| self.table.get(&h));
            hits.flatten().try_for_each(|&pattern| verifier.check(pattern, end..=end))?;
        }
        verifier.finish()
    }
}
