//! The rank that a hit must reach, once a search for the best has enough of them.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Scores have 9 decimals.
const STEPS: f64 = 1e9;

/// A score and a number of errors, which all the tasks of a pass share. It only rises.
///
/// The score is in the high half and the inverted errors in the low, so the greater word ranks higher.
#[derive(Debug, Default)]
pub struct Threshold(AtomicU64);

impl Threshold {
    /// Raises it to a hit with this rounded `score` and so many `errors`, unless it is higher.
    pub fn raise(&self, score: f64, errors: u32) {
        self.0.fetch_max(steps(score) << 32 | u64::from(!errors), Relaxed);
    }

    /// The least score. At first it is below all.
    pub(crate) fn score(&self) -> f64 {
        ((self.0.load(Relaxed) >> 32) as f64 - 2.0 * STEPS) / STEPS
    }

    /// The most errors with which a hit of this `score` reaches it.
    pub(crate) fn most_errors(&self, score: f64) -> usize {
        let word = self.0.load(Relaxed);
        if word >> 32 == steps(score) { !(word as u32) as usize } else { usize::MAX }
    }
}

/// The steps from −2 up to `score`.
fn steps(score: f64) -> u64 {
    (score * STEPS + 2.0 * STEPS + 0.5) as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_rises_by_score_and_then_by_fewer_errors() {
        let threshold = Threshold::default();
        assert!(threshold.score() < -1.0);
        for (score, errors) in [(-1.0, 0), (0.123456789, 7), (0.123456789, 9), (0.1, 0)] {
            threshold.raise(score, errors);
        }
        assert_eq!(threshold.score(), 0.123456789);
        assert_eq!([0.123456789, 1.0].map(|own| threshold.most_errors(own)), [7, usize::MAX]);
    }
}
