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
    pub fn all(survivors: &Survivors, rows: usize) -> Vec<Self> {
        let words = survivors.words();
        let across = words.iter().map(|word| word.word + 1).max().unwrap_or(0);
        // Sorting the words would take longer than counting a small pattern.
        let (mut panels, mut numbers) = (Vec::<Self>::new(), Vec::<Option<u32>>::new());
        for &Word { row, word, bits } in words {
            let (slice, top) = (row / rows, row % rows / PANEL_ROWS * PANEL_ROWS);
            let place = (slice * rows.div_ceil(PANEL_ROWS) + top / PANEL_ROWS) * across + word;
            numbers.resize(numbers.len().max(place + 1), None);
            let number = *numbers[place].get_or_insert_with(|| {
                panels.push(Self { slice, top, word, bits: [0; PANEL_ROWS] });
                panels.len() as u32 - 1
            });
            panels[number as usize].bits[row - slice * rows - top] |= bits;
        }
        numbers.into_iter().flatten().map(|number| panels[number as usize]).collect()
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

/// Adds the same `errors` at each position of `counter`, which is for `limit`.
pub(super) fn add_to_all(counter: &mut [Octets], errors: usize, limit: usize) {
    let (alive, digits) = counter.split_first_mut().expect("it has the positions");
    let mut carries = [if errors > limit { u8::MAX } else { 0 }; 64];
    for (digit, bytes) in digits.iter_mut().enumerate().filter(|_| (1..=limit).contains(&errors)) {
        let added = if errors >> digit & 1 == 1 { u8::MAX } else { 0 };
        for (byte, carry) in bytes.iter_mut().zip(&mut carries) {
            (*byte, *carry) =
                (*byte ^ added ^ *carry, (*byte & added) | (*carry & (*byte ^ added)));
        }
    }
    alive.iter_mut().zip(carries).for_each(|(alive, carry)| *alive &= !carry);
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
            let gather =
                |eight: u64| (eight >> (7 - row) & ONES).wrapping_mul(0x0102_0408_1020_4080);
            let eights = eights[..digits.len().div_ceil(8)].iter().rev();
            [
                row,
                column,
                (eights.fold(0, |sum, &eight| sum << 8 | gather(eight) >> 56) - start) as usize,
            ]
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
        let [panel] = Panel::all(&survivors, 20)[..] else { panic!("they share a panel") };
        assert_eq!((panel.top, panel.word, panel.vectors(16)), (8, 1, 2));
        for limit in [0, 15, 16, 70_000] {
            let mut counter = vec![[0; 64]; counter_len(limit)];
            panel.begin(limit, &mut counter);
            assert_eq!(Vec::from_iter(counts(&counter, limit)), [[1, 0, 0], [4, 6, 0], [7, 63, 0]]);
            add_to_all(&mut counter, limit, limit);
            assert_eq!(counts(&counter, limit).next(), Some([1, 0, limit]));
            add_to_all(&mut counter, 1, limit);
            assert_eq!(counts(&counter, limit).next(), None);
        }
    }
}
