use std::hash::Hash;
use std::ops::ControlFlow;

use gridmatch_core::{Result, Sink, work};

use crate::SliceSearch;
use crate::alphabet::Alphabet;
use crate::search::{check_patterns, check_table};

const WORD: usize = u64::BITS as usize;

/// Search with k edits by bit vectors, for patterns of any length.
///
/// Neighbours in a column of Sellers' table differ by −1, 0 or 1, so two bits describe an entry,
/// and one addition advances 64 of them. A longer pattern is a stack of such blocks, of which only
/// those down to the last with an entry within k are computed.
///
/// Time O(⌈k/w⌉n) on average and O(⌈m/w⌉n) at worst; space O(σ⌈m/w⌉).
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
    /// For each symbol and block, the pattern cells that equal it (the paper's Peq).
    equal: Vec<u64>,
    len: usize,
    max_errors: usize,
}

/// Up to 64 entries of a column.
struct Block {
    /// The entries that are one more than the entry above (Pv).
    rises: u64,
    /// Those that are one less (Mv).
    falls: u64,
    rows: usize,
    bottom: usize,
}

impl Block {
    /// A block whose entries rise all the way from `top`, the entry just above it.
    fn rising(top: usize, rows: usize) -> Self {
        Self { rises: !0, falls: 0, rows, bottom: top + rows }
    }

    /// Moves one column on. Takes the change of the entry above, and returns that of the bottom.
    #[inline]
    fn advance(&mut self, equal: u64, carry: isize) -> isize {
        let vertical = equal | self.falls;
        let equal = equal | u64::from(carry < 0);
        let horizontal = ((equal & self.rises).wrapping_add(self.rises) ^ self.rises) | equal;
        let (grew, shrank) = (self.falls | !(horizontal | self.rises), self.rises & horizontal);
        let at_bottom = |bits: u64| (bits >> (self.rows - 1) & 1) as isize;
        let change = at_bottom(grew) - at_bottom(shrank);
        let (grew, shrank) = (grew << 1 | u64::from(carry > 0), shrank << 1 | u64::from(carry < 0));
        (self.rises, self.falls) = (shrank | !(vertical | grew), grew & vertical);
        self.bottom = self.bottom.wrapping_add_signed(change);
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
            equal[alphabet.symbol(cell) * blocks + index / WORD] |= 1 << (index % WORD);
        }
        Ok(Self { alphabet, equal, len, max_errors: max_errors.min(len) })
    }
}

impl<T: Eq + Hash + Clone> SliceSearch<T> for Myers<T> {
    fn pattern_len(&self) -> usize {
        self.len
    }

    fn search(&self, text: &[T], sink: &mut Sink<'_>) -> ControlFlow<()> {
        let (blocks, k) = (self.len.div_ceil(WORD), self.max_errors);
        let rows = |block: usize| WORD.min(self.len - block * WORD);
        let mut active: Vec<_> =
            (0..k.div_ceil(WORD).max(1)).map(|at| Block::rising(at * WORD, rows(at))).collect();
        for (at, cell) in text.iter().enumerate() {
            let equal = &self.equal[self.alphabet.symbol(cell) * blocks..][..blocks];
            let next = active.len();
            work::count(next);
            let old_bottom = active[next - 1].bottom;
            let carry = (active.iter_mut().zip(equal))
                .fold(0, |carry, (block, &equal)| block.advance(equal, carry));
            if next < blocks && old_bottom <= k && (equal[next] & 1 == 1 || carry < 0) {
                active.push(Block::rising(old_bottom, rows(next)));
                active[next].advance(equal[next], carry);
            }
            while matches!(&active[..], [_, .., last] if last.bottom >= k + last.rows) {
                active.pop();
            }
            if let Some(last) = active.get(blocks - 1).filter(|last| last.bottom <= k) {
                sink(&[at + 1], last.bottom)?;
            }
        }
        ControlFlow::Continue(())
    }
}
