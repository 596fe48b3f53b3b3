use std::ops::ControlFlow;

use gridmatch_core::{Error, Result, Sink, work};

use crate::SliceSearch;
use crate::search::{check_patterns, check_table};

/// How many cells a glance compares at once: a vector of bytes.
const GLANCE: usize = 16;

/// A glance reads this many cells for each mismatch that it needs. Even of two symbols, half differ.
const GLANCE_PER_MISMATCH: usize = 3;

/// Search with k mismatches, by merging lists of mismatches.
///
/// Take the earlier placement of the pattern that read farthest into the text. Where it agrees with
/// the text and with the new placement, those two agree; where it agrees with only one, they
/// differ. So merging its k + 1 mismatches with a table of the pattern's mismatches against itself
/// settles all text already read in O(k) steps, and only the rest is compared. The table is built
/// the same way, in stages that each double the shifts that are known.
///
/// On a random text most placements fail within O(k) cells, so those are compared first. Merging
/// pays on a repetitive text, such as a tandem repeat, where a plain loop reads most of the pattern
/// at many placements.
///
/// Time O(k(m log m + n)); space O(km), and O(km log m) while the table is built.
/// Source: Landau and Vishkin, *Efficient string matching with k mismatches*, 1986.
///
/// ```
/// use gridmatch_1d::{LandauVishkin, SliceSearch};
///
/// let found = LandauVishkin::new(b"abab", 3)?.find_all(b"bbbba");
/// assert_eq!(found.iter().map(|m| m.distance()).collect::<Vec<_>>(), [2, 3]);
/// # Ok::<(), gridmatch_1d::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LandauVishkin<T> {
    pattern: Vec<T>,
    step: usize,
    max_errors: usize,
    /// For each shift, in steps, the first places where the pattern differs from itself (PM).
    pattern_mismatches: Vec<Vec<usize>>,
}

/// What a [`LandauVishkin`] search remembers between two placements of the pattern.
#[derive(Clone, Debug, Default)]
pub struct MismatchScan {
    /// The placement to try next.
    next: usize,
    /// The placement that read farthest, and its mismatches (its row of TM).
    leader: usize,
    leader_mismatches: Vec<usize>,
    /// The number of text cells that have been read or passed.
    frontier: usize,
    mismatches: Vec<usize>,
}

impl MismatchScan {
    /// The first `wanted` mismatches at the next placement, among its first `len` cells.
    ///
    /// The rows of `table` must hold `2·wanted − 1` entries, or all that there are.
    fn advance(
        &mut self,
        table: &[Vec<usize>],
        (step, len, wanted): (usize, usize, usize),
        differs: impl Fn(usize) -> bool,
    ) -> &[usize] {
        let placement = self.next;
        self.next += 1;
        self.mismatches.clear();
        let mut read = self.frontier.saturating_sub(placement * step);
        if read > 0 {
            let shift = placement - self.leader;
            self.merge(&table[shift], shift * step, read, wanted, &differs);
        }
        if self.mismatches.len() == wanted {
            return &self.mismatches;
        }
        // The paper's EXTEND.
        while read < len && self.mismatches.len() < wanted {
            work::count(1);
            self.mismatches.extend(differs(read).then_some(read));
            read += 1;
        }
        (self.leader, self.frontier) = (placement, placement * step + read);
        std::mem::swap(&mut self.leader_mismatches, &mut self.mismatches);
        &self.leader_mismatches
    }

    /// Finds the mismatches among the first `read` cells, which the leader has seen (MERGE).
    fn merge(
        &mut self,
        with_itself: &[usize],
        shift: usize,
        read: usize,
        wanted: usize,
        differs: impl Fn(usize) -> bool,
    ) {
        let passed = self.leader_mismatches.partition_point(|&at| at < shift);
        let mut with_text = self.leader_mismatches[passed..].iter().map(|at| at - shift).peekable();
        let mut with_itself = with_itself.iter().copied().take_while(|&at| at < read).peekable();
        while self.mismatches.len() < wanted {
            work::count(1);
            let heads = [with_text.peek().copied(), with_itself.peek().copied()];
            let Some(at) = heads.into_iter().flatten().min() else { break };
            let in_both =
                with_text.next_if_eq(&at).is_some() & with_itself.next_if_eq(&at).is_some();
            if !in_both || differs(at) {
                self.mismatches.push(at);
            }
        }
    }
}

impl<T: Eq + Clone> LandauVishkin<T> {
    /// Analyses a pattern.
    ///
    /// # Errors
    ///
    /// [`Error::EmptyPattern`] if the pattern is empty, and [`Error::Memory`] if the tables would
    /// pass 1 GiB.
    pub fn new(pattern: &[T], max_errors: usize) -> Result<Self> {
        Self::with_step(pattern, max_errors, 1)
    }

    /// A search that places the pattern only at multiples of `step`, which must divide its length.
    ///
    /// That is the search of a band of `step` rows, read column by column.
    #[doc(hidden)]
    pub fn with_step(pattern: &[T], max_errors: usize, step: usize) -> Result<Self> {
        check_patterns(&[pattern])?;
        if !pattern.len().is_multiple_of(step) {
            return Err(Error::invalid("step", "it must divide the pattern's length"));
        }
        let max_errors = max_errors.min(pattern.len());
        let pattern_mismatches = analyse(pattern, max_errors, step)?;
        Ok(Self { pattern: pattern.to_vec(), step, max_errors, pattern_mismatches })
    }
}

/// Builds the table of the pattern's mismatches with itself.
fn analyse<T: Eq>(pattern: &[T], max_errors: usize, step: usize) -> Result<Vec<Vec<usize>>> {
    let shifts = pattern.len() / step;
    let stages = shifts.next_power_of_two().ilog2();
    let overlap = |shift: usize| pattern.len() - shift * step;
    // The search needs 2k + 1 entries in a row, and each stage twice what the next one does.
    let wanted =
        |shift: usize| max_errors.saturating_mul(1 << (stages - shift.ilog2())).saturating_add(1);
    let entries = (1..shifts).map(|shift| wanted(shift).min(overlap(shift)));
    check_table::<usize>(&[entries.fold(0, usize::saturating_add)])?;

    let mut table = vec![Vec::new()];
    let mut scan = MismatchScan::default();
    for shift in 1..shifts {
        if shift.is_power_of_two() {
            scan = MismatchScan { next: shift, ..MismatchScan::default() };
        }
        let differs = |at| pattern[at] != pattern[shift * step + at];
        let row = scan.advance(&table, (step, overlap(shift), wanted(shift)), differs).to_vec();
        table.push(row);
    }
    for row in &mut table {
        row.truncate(2 * max_errors + 1);
        row.shrink_to_fit();
    }
    Ok(table)
}

impl<T: Eq> LandauVishkin<T> {
    /// Whether the first O(k) cells of `window` already have too many mismatches.
    #[inline]
    fn fails_at_a_glance(&self, window: &[T]) -> bool {
        let ((chunks, rest), (under, under_rest)) =
            (self.pattern.as_chunks::<GLANCE>(), window.as_chunks::<GLANCE>());
        let mut mismatches = 0;
        let mut too_many_with = |cells: &[T], under: &[T]| {
            work::count(cells.len());
            let differing = cells.iter().zip(under).map(|(a, b)| u8::from(a != b));
            mismatches += usize::from(differing.sum::<u8>());
            mismatches > self.max_errors
        };
        let most = (GLANCE_PER_MISMATCH * (self.max_errors + 1)).div_ceil(GLANCE);
        chunks.iter().zip(under).take(most).any(|(cells, under)| too_many_with(cells, under))
            || (chunks.len() < most && too_many_with(rest, under_rest))
    }

    /// The mismatches at the scan's next placement, if they are at most `max_errors`.
    ///
    /// A default scan starts at the text's first cell, and serves one search of one text.
    /// `under(i)` is the text cell that lies under the pattern's cell `i` at this placement.
    #[doc(hidden)]
    pub fn next_distance<'t>(
        &self,
        scan: &mut MismatchScan,
        under: impl Fn(usize) -> &'t T,
    ) -> Option<usize>
    where
        T: 't,
    {
        let sizes = (self.step, self.pattern.len(), self.max_errors + 1);
        let found = scan.advance(&self.pattern_mismatches, sizes, |i| self.pattern[i] != *under(i));
        Some(found.len()).filter(|&count| count <= self.max_errors)
    }
}

impl<T: Eq> SliceSearch<T> for LandauVishkin<T> {
    fn pattern_len(&self) -> usize {
        self.pattern.len()
    }

    fn context_len(&self) -> usize {
        // A stretch that began between two steps would move the placements.
        if self.step == 1 { self.pattern.len() } else { usize::MAX }
    }

    fn search(&self, text: &[T], sink: &mut Sink<'_>) -> ControlFlow<()> {
        let mut scan = MismatchScan::default();
        for (start, window) in text.windows(self.pattern.len()).enumerate().step_by(self.step) {
            if self.fails_at_a_glance(window) {
                scan.next += 1;
            } else if let Some(distance) = self.next_distance(&mut scan, |at| &window[at]) {
                sink(&[start + window.len()], distance)?;
            }
        }
        ControlFlow::Continue(())
    }
}
