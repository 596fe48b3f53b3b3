//! A list of keys that is counted many times over.

use gridmatch_core::cells::Key;

/// The keys that are tested together, with no loop for the last few. Their count fits a byte.
const CHUNK: usize = 64;

/// Zeros fill its last chunk.
pub(super) struct Keys<K> {
    pub keys: Vec<K>,
    pub len: usize,
}

impl<K: Key> Keys<K> {
    pub fn zeros(len: usize) -> Self {
        Self { keys: vec![K::default(); len.next_multiple_of(CHUNK)], len }
    }

    pub fn all(&self) -> &[K] {
        &self.keys[..self.len]
    }

    /// How many pass `test`.
    pub fn count(&self, test: impl Fn(K) -> bool) -> f32 {
        // Sums of bytes vectorise on any CPU.
        let in_chunk =
            |keys: &[K; CHUNK]| keys.iter().fold(0, |sum, &key| sum + u8::from(test(key)));
        let count: u32 = self.keys.as_chunks().0.iter().map(in_chunk).map(u32::from).sum();
        let padding = (self.keys.len() - self.len) as u32;
        (count - padding * u32::from(test(K::default()))) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn padding_is_not_counted_and_sums_do_not_overflow() {
        let mut keys = Keys::<u8>::zeros(5001);
        keys.keys[..3].fill(9);
        assert_eq!([keys.count(|key| key < 9), keys.count(|key| key > 0)], [4998.0, 3.0]);
    }
}
