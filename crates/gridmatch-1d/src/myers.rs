use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::{Result, Sink, work};

use crate::alphabet::Alphabet;
use crate::block::{Block, Change, WORD};
use crate::search::{check_patterns, check_table};
use crate::{EditSearch, SliceSearch};

/// Search with k edits by bit vectors, for patterns of any length.
///
/// Neighbours in a column of Sellers' table differ by −1, 0 or 1, so two bits describe an entry,
/// and one addition advances 64 of them. A longer pattern is a stack of such blocks, of which only
/// those down to the last with an entry within k are computed.
///
/// This is the plain form, which reads one cell at a time. For long texts such as DNA, `Searcher`
/// in the `gridmatch` crate runs the same recurrence on vectors, and is several times faster.
///
/// Time O(⌈k/w⌉n) on average and O(⌈m/w⌉n) at worst; space O(m + σ⌈m/w⌉).
/// Source: Myers, *A fast bit-vector algorithm for approximate string matching based on dynamic
/// programming*, 1999.
///
/// ```
/// use gridmatch_1d::{Myers, SliceSearch};
///
/// let found = Myers::new(&[300, 400, 500, 600], 1)?.find_all(&[1, 300, 400, 600, 2]);
/// assert_eq!((found[0].end(), found[0].distance()), (&[4][..], 1));
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Myers<T> {
    alphabet: Alphabet<T>,
    /// For each block and symbol, the pattern cells that equal it (the paper's Peq).
    equal: Vec<u64>,
    pattern: Vec<T>,
    max_errors: usize,
}

/// A block that is being computed, and the value of its last entry.
struct ActiveBlock {
    block: Block,
    rows: usize,
    bottom: usize,
}

impl ActiveBlock {
    /// A block whose entries rise all the way from `top`, the entry just above it.
    fn rising(top: usize, rows: usize) -> Self {
        Self { block: Block::RISING, rows, bottom: top + rows }
    }

    /// Moves one column on. Takes the change of the entry above, and returns that of the bottom.
    #[inline]
    fn advance(&mut self, equal: u64, above: Change) -> Change {
        work::count(1);
        let change = self.block.advance(equal, above).of_row(self.rows - 1);
        self.bottom = change.applied_to(self.bottom);
        change
    }
}

impl<T: Eq + Hash + Clone> Myers<T> {
    /// Prepares a pattern.
    ///
    /// # Errors
    ///
    /// `Error::EmptyPattern` if the pattern is empty, and `Error::Memory` if the tables would pass
    /// 1 GiB.
    pub fn new(pattern: &[T], max_errors: usize) -> Result<Self> {
        check_patterns(&[pattern])?;
        let (alphabet, len) = (Alphabet::of(&[pattern]), pattern.len());
        let blocks = len.div_ceil(WORD);
        check_table::<u64>(&[alphabet.len(), blocks])?;
        let mut equal = vec![0; alphabet.len() * blocks];
        for (index, cell) in pattern.iter().enumerate() {
            equal[index / WORD * alphabet.len() + alphabet.symbol(cell)] |= 1 << (index % WORD);
        }
        Ok(Self { alphabet, equal, pattern: pattern.to_vec(), max_errors: max_errors.min(len) })
    }

    /// Advances the first block alone, in registers, until its bottom is within k. Returns the
    /// number of cells read. On most texts, this is nearly all of a search.
    #[inline(never)]
    fn run_first_block(&self, first: &mut ActiveBlock, text: &[T]) -> usize {
        let (mut local, equal) = (ActiveBlock { ..*first }, &self.equal[..self.alphabet.len()]);
        let within = text.iter().position(|cell| {
            local.advance(equal[self.alphabet.symbol(cell)], Change::default());
            local.bottom <= self.max_errors
        });
        *first = local;
        within.map_or(text.len(), |at| at + 1)
    }
}

impl<T: Eq + Hash + Clone> SliceSearch<T> for Myers<T> {
    fn pattern_len(&self) -> usize {
        self.pattern.len()
    }

    fn context_len(&self) -> usize {
        self.pattern.len() + self.max_errors
    }

    fn search(&self, text: &[T], sink: &mut Sink<'_>) -> ControlFlow<()> {
        let (len, k) = (self.pattern.len(), self.max_errors);
        let blocks = len.div_ceil(WORD);
        let rising = |top, block: usize| ActiveBlock::rising(top, WORD.min(len - block * WORD));
        let mut active: Vec<_> =
            (0..k.div_ceil(WORD).max(1)).map(|block| rising(block * WORD, block)).collect();
        let mut end = 0;
        while end < text.len() {
            if let [first] = &mut active[..]
                && first.bottom > k
            {
                end += self.run_first_block(first, &text[end..]);
            } else {
                let symbol = self.alphabet.symbol(&text[end]);
                let equal = |block: usize| self.equal[block * self.alphabet.len() + symbol];
                let (next, old_bottom) = (active.len(), active[active.len() - 1].bottom);
                let change = (active.iter_mut().enumerate())
                    .fold(Change::default(), |above, (at, block)| block.advance(equal(at), above));
                if next < blocks && old_bottom <= k && (equal(next) | change.shrank) & 1 == 1 {
                    active.push(rising(old_bottom, next));
                    active[next].advance(equal(next), change);
                }
                while matches!(&active[..], [_, .., last] if last.bottom >= k + last.rows) {
                    active.pop();
                }
                end += 1;
            }
            if let Some(last) = active.get(blocks - 1).filter(|last| last.bottom <= k) {
                sink(&[end], last.bottom)?;
            }
        }
        ControlFlow::Continue(())
    }
}

impl<T: Eq + Hash + Clone> EditSearch<T> for Myers<T> {
    fn pattern(&self) -> &[T] {
        &self.pattern
    }
}
