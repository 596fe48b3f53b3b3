//! The choices that change a search's speed and never its matches.
//!
//! Most rest on an estimate that only a large input sways. So each has a name by which it can be
//! forced: tests run every stage on small inputs, and benchmarks measure what one is worth.

use std::str::FromStr;

use gridmatch_core::{Error, Result};

macro_rules! choices {
    ($($(#[$doc:meta])* $variant:ident $name:literal,)*) => {
        /// A question of speed, answered by yes or no.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Choice { $($(#[$doc])* $variant),* }

        const NAMES: &[&str] = &[$($name),*];
    };
}

choices! {
    /// Whether many patterns share one reading of the text.
    Dictionary "dictionary",

    /// Whether the levels of the pyramid bound the scores.
    Pyramid "pyramid",
    /// Whether flat windows are taken out before a level.
    FlatBlocks "flat-blocks",
    /// Whether a dear level is first tried on a sample, and given up if that leaves much.
    LevelSample "level-sample",
    /// Whether flat windows are taken out before the transforms.
    FlatWindows "flat-windows",
    /// Whether transforms of the projection bound the scores.
    Projection "projection",
    /// Whether transforms of every channel decide them.
    Fft "fft",
    /// Whether further rounds of those take the windows that were left in doubt.
    FftRounds "fft-rounds",
    /// Whether the transforms take the pattern in pieces, although it fits the memory.
    FftPieces "fft-pieces",
    /// Whether a search for the best matches tries strict limits first.
    StrictLimits "strict-limits",
    /// Whether it takes a first limit from a sample of ends.
    SampledLimit "sampled-limit",
}

/// The choices that are forced. By default there is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Forced {
    yes: u64,
    no: u64,
}

impl Forced {
    /// The name of every choice.
    pub const NAMES: &[&str] = NAMES;

    /// The answer to `choice`, if it is forced.
    pub fn answer(self, choice: Choice) -> Option<bool> {
        let bit = 1 << choice as u32;
        ((self.yes | self.no) & bit != 0).then_some(self.yes & bit != 0)
    }

    /// The answer to `choice`: the forced one, or else `estimate`.
    pub fn or(self, choice: Choice, estimate: bool) -> bool {
        self.answer(choice).unwrap_or(estimate)
    }
}

impl FromStr for Forced {
    type Err = Error;

    /// A list such as `-all +hull`, in which a later word overrules an earlier one.
    fn from_str(list: &str) -> Result<Self> {
        let mut forced = Self::default();
        for word in list.split_whitespace() {
            let bits_of = |name: &str| match name {
                "all" => Some(u64::MAX),
                _ => NAMES.iter().position(|&own| own == name).map(|index| 1 << index),
            };
            if let Some(bits) = word.strip_prefix('+').and_then(bits_of) {
                forced = Self { yes: forced.yes | bits, no: forced.no & !bits };
            } else if let Some(bits) = word.strip_prefix('-').and_then(bits_of) {
                forced = Self { yes: forced.yes & !bits, no: forced.no | bits };
            } else {
                let reason = format!("{word:?} is not + or - before one of {}", NAMES.join(", "));
                return Err(Error::invalid("force", reason));
            }
        }
        Ok(forced)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_word_overrules_an_earlier_one() {
        let forced: Forced = "-all +dictionary".parse().unwrap();
        assert!(forced.or(Choice::Dictionary, false) && !forced.or(Choice::StrictLimits, true));
        assert_eq!(Forced::default().answer(Choice::Dictionary), None);
        assert!("dictionary".parse::<Forced>().is_err());
    }
}
