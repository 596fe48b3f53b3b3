use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::{Result, work};

use crate::alphabet::Alphabet;
use crate::search::check_table;
use crate::verify::Patterns;
use crate::{MultiSearch, MultiSink};

/// Search for many patterns with k edits, by counting cells without regard to their order.
///
/// The last m cells of an occurrence include m − k of the pattern's. A window slides over the text
/// and keeps, for each symbol, how many more of it the pattern could use. The counters of many
/// patterns share a word, biased so that a counter's top bit answers the question asked of it.
///
/// Time O(⌈r log m / w⌉n) while k/m < e^(−m/σ), and O(rmn) at worst; space O(σ⌈r log m / w⌉).
/// Source: Navarro, *Multiple approximate string matching by counting*, 1997.
///
/// ```
/// use gridmatch_1d::{CountingFilter, MultiSearch};
///
/// let found = CountingFilter::new(&["north", "south"], 1)?.find_all(b"due suth");
/// assert_eq!((found[0].pattern(), found[0].end()), (1, &[8][..]));
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct CountingFilter<T> {
    patterns: Patterns<T>,
    alphabet: Alphabet<T>,
    /// The length of the longest pattern.
    window: usize,
    counter_bits: usize,
    /// For each symbol and pattern, the copies not yet in the window. Top bit: there are some.
    wanted: Vec<u64>,
    /// For each pattern, the cells of an empty window that it can use. Top bit: they are enough.
    usable: Vec<u64>,
    /// A 1 in each counter that belongs to a pattern.
    ones: Vec<u64>,
}

impl<T: Eq + Hash + Clone> CountingFilter<T> {
    /// Prepares patterns, which must each be longer than `max_errors`.
    ///
    /// # Errors
    ///
    /// `Error::EmptyPattern` or `Error::Unsupported` if one is not, and `Error::Memory` if the
    /// tables would pass 1 GiB.
    pub fn new(patterns: &[impl AsRef<[T]>], max_errors: usize) -> Result<Self> {
        let patterns = Patterns::new("counting-filter", patterns, max_errors)?;
        let alphabet = Alphabet::of(&patterns.all);
        let window = patterns.all.iter().map(Vec::len).max().unwrap_or(1);
        let counter_bits = window.ilog2() as usize + 2;
        let (per_word, top) = (u64::BITS as usize / counter_bits, 1u64 << (counter_bits - 1));
        let words = patterns.all.len().div_ceil(per_word);
        check_table::<u64>(&[2, alphabet.len(), words])?;
        let place = |pattern: usize| (pattern / per_word, 1 << (pattern % per_word * counter_bits));

        let (mut usable, mut ones) = (vec![0; words], vec![0; words]);
        for (index, pattern) in patterns.all.iter().enumerate() {
            let (word, one) = place(index);
            ones[word] += one;
            usable[word] += one * (top - (pattern.len() - max_errors) as u64);
        }
        let none_wanted: Vec<u64> = ones.iter().map(|ones| ones * (top - 1)).collect();
        let mut wanted = none_wanted.repeat(alphabet.len());
        for (index, pattern) in patterns.all.iter().enumerate() {
            let (word, one) = place(index);
            pattern.iter().for_each(|cell| wanted[alphabet.symbol(cell) * words + word] += one);
        }
        Ok(Self { patterns, alphabet, window, counter_bits, wanted, usable, ones })
    }
}

impl<T: Eq + Hash + Clone> MultiSearch<T> for CountingFilter<T> {
    fn pattern_len(&self, pattern: usize) -> usize {
        self.patterns.len_of(pattern)
    }

    fn context_len(&self) -> usize {
        self.patterns.context_len()
    }

    fn search(&self, text: &[T], sink: &mut MultiSink<'_>) -> ControlFlow<()> {
        let (mut wanted, mut usable) = (self.wanted.clone(), self.usable.clone());
        work::count(wanted.len());
        let (words, bits) = (self.ones.len(), self.counter_bits);
        let row = |cell| self.alphabet.symbol(cell) * words;
        let mut verifier = self.patterns.verifier(text, sink);
        for (at, cell) in text.iter().enumerate() {
            work::count(words);
            let (entering, leaving) =
                (row(cell), at.checked_sub(self.window).map(|i| row(&text[i])));
            for (word, (usable, &ones)) in usable.iter_mut().zip(&self.ones).enumerate() {
                let top_bits = |counters: u64| counters >> (bits - 1) & ones;
                if let Some(leaving) = leaving {
                    wanted[leaving + word] += ones;
                    *usable -= top_bits(wanted[leaving + word]);
                }
                *usable += top_bits(wanted[entering + word]);
                wanted[entering + word] -= ones;

                let mut passed = top_bits(*usable);
                while passed != 0 {
                    let first = word * (u64::BITS as usize / bits);
                    let pattern = first + passed.trailing_zeros() as usize / bits;
                    verifier.check(pattern, at + 1..=at + 1)?;
                    passed &= passed - 1;
                }
            }
        }
        verifier.finish()
    }
}
