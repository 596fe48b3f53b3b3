//! The automata packed by rows, one for each error count, for diagonals too long for a word.

use std::ops::ControlFlow;

use gridmatch_core::work;

use crate::block::WORD;

/// As [`Diagonals::run`](super::diagonals::Diagonals::run), but a hit is the end itself, and
/// `accepts` has a bit for each of the `len` cells.
pub(super) fn run<'a>(
    (len, max_errors, groups): (usize, usize, usize),
    accepts: impl Iterator<Item = &'a [u64]>,
    mut hit: impl FnMut(usize, usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let words = len.div_ceil(WORD);
    // With e errors, the first e cells can be deleted before any text is read.
    let deleted = |errors: usize, word: usize| {
        !u64::MAX.unbounded_shl(errors.saturating_sub(word * WORD).min(WORD) as u32)
    };
    let start: Vec<_> =
        (0..=max_errors).flat_map(|e| (0..words).map(move |w| deleted(e, w))).collect();
    let (mut states, mut scratch) = (start.repeat(groups), vec![0; words]);
    for (end, accepts) in (1..).zip(accepts) {
        work::count(states.len());
        for (group, states) in states.chunks_exact_mut(start.len()).enumerate() {
            advance(states, |word| accepts[word * groups + group], &mut scratch);
            if states[start.len() - 1] >> ((len - 1) % WORD) & 1 == 1 {
                hit(group, end)?;
            }
        }
    }
    ControlFlow::Continue(())
}

/// Moves an automaton past one cell. `from_above` is scratch, as long as a row.
#[inline]
fn advance(states: &mut [u64], accepts: impl Fn(usize) -> u64, from_above: &mut [u64]) {
    from_above.fill(0);
    for row in states.chunks_exact_mut(from_above.len()) {
        // The empty prefix is always active, and shifts in at the low end.
        let (mut matched_carry, mut edited_carry) = (1, 1);
        for (at, (word, above)) in row.iter_mut().zip(&mut *from_above).enumerate() {
            let old = *word;
            *word = (old << 1 | matched_carry) & accepts(at) | *above;
            // An insertion keeps the prefix; a substitution or a deletion lengthens it.
            let lengthened = old | *word;
            *above = old | lengthened << 1 | edited_carry;
            (matched_carry, edited_carry) = (old >> (WORD - 1), lengthened >> (WORD - 1));
        }
    }
}
