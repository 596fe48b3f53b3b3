//! A filter's own watch on its yield, panel by panel. At rest it lets every position through.

/// A filter that fails this many times in a row is rested.
const MOST: usize = 8;

/// While it rests, it is still tried once in this many times, in case the text has changed.
const RETRY: usize = 8;

/// One success earns this many failures. Chosen by hand, as are the two above.
const REWARD: usize = 2;

#[derive(Debug)]
pub(crate) struct Credit {
    /// `None` if the filter never rests.
    left: Option<usize>,
    rested: usize,
}

impl Credit {
    pub fn new(may_rest: bool) -> Self {
        Self { left: may_rest.then_some(MOST), rested: 0 }
    }

    /// One that begins at rest.
    pub fn spent() -> Self {
        Self { left: Some(0), rested: 0 }
    }

    /// Runs `filter`, which says whether it paid, unless it is resting.
    #[inline]
    pub fn spend(&mut self, filter: impl FnOnce() -> bool) {
        if self.left == Some(0) && self.rested + 1 < RETRY {
            self.rested += 1;
            return;
        }
        let paid = filter();
        self.rested = 0;
        self.left = self
            .left
            .map(|left| if paid { MOST.min(left + REWARD) } else { left.saturating_sub(1) });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_filter_that_fails_and_may_rest_is_rested() {
        let tries = |may_rest, pays| {
            let (mut credit, mut tries) = (Credit::new(may_rest), 0);
            for _ in 0..MOST + 10 * RETRY {
                credit.spend(|| {
                    tries += 1;
                    pays
                });
            }
            tries
        };
        assert_eq!([tries(true, false), tries(true, true), tries(false, false)], [18, 88, 88]);
    }
}
