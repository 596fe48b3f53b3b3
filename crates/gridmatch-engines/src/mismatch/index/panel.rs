//! The survivors in 8 rows of one word, and their bit-sliced counts.

use gridmatch_simd::{Octets, PANEL_ROWS};

use crate::filter::survivors::{Survivors, Word};

/// A 1 in each byte.
const ONES: u64 = u64::MAX / 0xff;

#[derive(Clone, Copy, Debug)]
pub(super) struct Panel {
    pub slice: usize,
    /// Its first row in the slice.
    pub top: usize,
    pub word: usize,
    pub bits: [u64; PANEL_ROWS],
}

impl Panel {
    /// The panels that hold `survivors`, in slices of so many `rows`, by slice and then by top.
    pub fn all(survivors: &mut Survivors, rows: usize) -> Vec<Self> {
        let place = |word: &Word| (word.row / rows, word.row % rows / PANEL_ROWS * PANEL_ROWS);
        let (mut panels, mut across) = (Vec::new(), Vec::new());
        for words in survivors.sorted().chunk_by(|a, b| place(a) == place(b)) {
            let (slice, top) = place(&words[0]);
            for word in words {
                across.resize(across.len().max(word.word + 1), [0; PANEL_ROWS]);
                across[word.word][word.row - slice * rows - top] = word.bits;
            }
            let busy = across.drain(..).enumerate().filter(|(_, bits)| *bits != [0; PANEL_ROWS]);
            panels.extend(busy.map(|(word, bits)| Self { slice, top, word, bits }));
        }
        panels
    }

    pub fn survivors(&self) -> usize {
        self.bits.iter().map(|bits| bits.count_ones() as usize).sum()
    }

    /// How many vectors of so many `columns` have a survivor.
    pub fn vectors(&self, columns: usize) -> usize {
        let any = self.bits.iter().fold(0, |any, bits| any | bits);
        (0..64).step_by(columns).filter(|first| any >> first << (64 - columns) != 0).count()
    }

    /// Adds its survivors to a set whose slices have so many `rows`.
    pub fn put_back(&self, survivors: &mut Survivors, rows: usize) {
        for (row, bits) in (self.slice * rows + self.top..).zip(self.bits) {
            survivors.push(row, self.word, bits);
        }
    }

    /// Makes `counter` its survivors, and then digits that overflow past `limit`.
    pub fn begin(&self, limit: usize, counter: &mut [Octets]) {
        for (eighth, bytes) in counter[0].as_chunks_mut().0.iter_mut().enumerate() {
            let spread = |bits: &u64| {
                let own = ((bits >> (8 * eighth) & 0xff) * ONES) & 0x8040_2010_0804_0201;
                (own + 0x7f * ONES) >> 7 & ONES
            };
            *bytes = self.bits.iter().fold(0, |rows, bits| rows << 1 | spread(bits)).to_le_bytes();
        }
        for (digit, bytes) in counter[1..].iter_mut().enumerate() {
            *bytes = [if limit >> digit & 1 == 0 { u8::MAX } else { 0 }; 64];
        }
    }
}

/// The length of a counter for `limit`.
pub(super) fn counter_len(limit: usize) -> usize {
    1 + (usize::BITS - limit.leading_zeros()).max(4) as usize
}

/// The row, the column and the count of each position that is alive in `counter`.
pub(super) fn counts(counter: &[Octets], limit: usize) -> impl Iterator<Item = [usize; 3]> {
    let (alive, digits) = (&counter[0], &counter[1..]);
    let start = (u64::MAX >> (64 - digits.len())) - limit as u64;
    let busy = (0..64).filter(|&column| alive[column] != 0);
    busy.flat_map(move |column| {
        let mut eights = [0; 8];
        for (digit, bytes) in digits.iter().enumerate() {
            eights[digit / 8] |= u64::from(bytes[column]) << (8 * (digit % 8));
        }
        let rows = (0..PANEL_ROWS).filter(move |row| alive[column] << row & 0x80 != 0);
        rows.map(move |row| {
            // The product gathers the lowest bit of each byte in the top one.
            let gather = |eight: u64| (eight >> (7 - row) & ONES).wrapping_mul(0x0102_0408_1020_4080);
            let eights = eights[..digits.len().div_ceil(8)].iter().rev();
            [row, column, (eights.fold(0, |sum, &eight| sum << 8 | gather(eight) >> 56) - start) as usize]
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_counter_has_each_survivor_with_no_error() {
        let mut survivors = Survivors::default();
        [(9, 64), (15, 127), (12, 70)].iter().for_each(|&(y, x)| survivors.push_end(y, x));
        let [panel] = Panel::all(&mut survivors, 20)[..] else { panic!("they share a panel") };
        assert_eq!((panel.top, panel.word, panel.vectors(16)), (8, 1, 2));
        for limit in [0, 15, 16, 70_000] {
            let mut counter = vec![[0; 64]; counter_len(limit)];
            panel.begin(limit, &mut counter);
            assert_eq!(Vec::from_iter(counts(&counter, limit)), [[1, 0, 0], [4, 6, 0], [7, 63, 0]]);
        }
    }
}
