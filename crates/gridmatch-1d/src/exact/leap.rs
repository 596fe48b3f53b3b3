//! Leaps over bytes at which no pattern starts, with vector instructions.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};

use aho_corasick::{AhoCorasick, MatchKind};
use gridmatch_core::work;
use memchr::memmem;

/// How much of each of several patterns a leap looks for. On whole patterns, the crate's DFA can
/// take quadratic time to build, and its prefilters compare a whole pattern at every place.
const PREFIX: usize = 16;

#[derive(Clone, Debug)]
pub(super) enum Leap {
    One(Box<memmem::Finder<'static>>),
    Many(AhoCorasick),
}

impl Leap {
    /// The leap for patterns of bytes, and none for other cells.
    pub fn new<T: Hash>(patterns: &[impl AsRef<[T]>]) -> Option<Self> {
        if let [only] = patterns {
            let finder = with_bytes(only.as_ref(), |bytes| memmem::Finder::new(bytes).into_owned());
            return finder.map(|finder| Self::One(Box::new(finder)));
        }
        let prefix = |cells: &[T]| with_bytes(&cells[..cells.len().min(PREFIX)], <[u8]>::to_vec);
        let prefixes: Option<BTreeSet<_>> = patterns.iter().map(|p| prefix(p.as_ref())).collect();
        let finder = AhoCorasick::builder().match_kind(MatchKind::LeftmostFirst).build(prefixes?);
        finder.ok().map(Self::Many)
    }

    /// How many cells of `text` start no pattern, or `None` if they are not bytes.
    pub fn distance<T: Hash>(&self, text: &[T]) -> Option<usize> {
        let start = with_bytes(text, |bytes| match self {
            Self::One(finder) => finder.find(bytes),
            Self::Many(finder) => finder.find(bytes).map(|found| found.start()),
        })?;
        let skipped = start.unwrap_or(text.len());
        work::count(skipped);
        Some(skipped)
    }
}

/// Runs `job` on the memory of `cells`, if they are plain bytes.
///
/// Generic code cannot ask whether its type is `u8`. But a slice of `u8` or `i8` hashes by lending
/// its own memory to the hasher, and equal slices must hash alike. So where a hasher is lent just
/// that memory, equal cells are equal bytes.
fn with_bytes<T: Hash, R>(cells: &[T], job: impl FnOnce(&[u8]) -> R) -> Option<R> {
    struct Borrower<F, R> {
        memory: *const [u8],
        job: Option<F>,
        result: Option<R>,
    }

    impl<F: FnOnce(&[u8]) -> R, R> Hasher for Borrower<F, R> {
        fn write(&mut self, bytes: &[u8]) {
            let job = self.job.take().filter(|_| std::ptr::eq(bytes, self.memory));
            self.result = job.map(|job| job(bytes));
        }

        fn finish(&self) -> u64 {
            0
        }
    }

    if size_of::<T>() != 1 {
        return None;
    }
    let memory = std::ptr::slice_from_raw_parts(cells.as_ptr().cast(), cells.len());
    let mut borrower = Borrower { memory, job: Some(job), result: None };
    T::hash_slice(cells, &mut borrower);
    borrower.result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_bytes_are_lent() {
        assert_eq!(with_bytes(b"abc", <[u8]>::to_vec).unwrap(), b"abc");
        assert_eq!(with_bytes(&[-1i8], <[u8]>::to_vec).unwrap(), [255]);
        assert_eq!(with_bytes(&[1u16], <[u8]>::len), None);
        assert_eq!(with_bytes(&[std::num::Wrapping(1u8); 2], <[u8]>::len), None);
    }

    #[test]
    fn a_leap_does_not_grow_with_the_patterns_lengths_or_copies() {
        let size = |len: usize, copies: usize| {
            let mut patterns = vec![vec![0u8; len]; copies];
            patterns.push(vec![1; len]);
            match Leap::new(&patterns).unwrap() {
                Leap::Many(finder) => finder.memory_usage(),
                Leap::One(_) => unreachable!(),
            }
        };
        assert_eq!([size(1000, 1), size(100, 50)], [size(100, 1); 2]);
    }
}
