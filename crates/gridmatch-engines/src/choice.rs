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
    /// Whether the dictionary leaves a pattern with many candidates to its own filters.
    DictionaryHandOver "dictionary-hand-over",
    /// Whether anchor rows filter a search for mismatches. The pieces need them.
    Anchors "anchors",
    /// Whether they give way once they leave many survivors.
    AnchorsHandOver "anchors-hand-over",
    /// Whether the index of the hull goes over every square of positions first.
    Squares "squares",
    /// Whether it gives way after a tile.
    SquaresHandOver "squares-hand-over",
    /// Whether the bit plane probes what the squares leave.
    PlaneAfterSquares "plane-after-squares",
    /// Whether sure mismatches are counted on one bit a cell.
    BitPlane "bit-plane",
    /// Whether that bit comes from three lanes, and not from one.
    ColourBox "colour-box",
    /// Whether the bit plane reads only a share of the rows.
    SampledRows "sampled-rows",
    /// Whether one of its counts serves several rows.
    SharedRows "shared-rows",
    /// Whether either of those gives way to a finer sieve.
    RowsHandOver "rows-hand-over",
    /// Whether a panel is passed over if it holds too few cells of a class.
    Supply "supply",
    /// Whether that is also asked for each portion of the pattern.
    Portions "portions",
    /// Whether the edges of the pattern's shapes are probed first.
    EdgesFirst "edges-first",
    /// Whether the class that is rare under a panel is probed first.
    RareFirst "rare-first",
    /// Whether the bit plane lets panels through unprobed.
    Resting "resting",
    /// Whether a second bit plane probes the survivors of the first.
    SecondSplit "second-split",
    /// Whether it does so before the key index and the hull, and not after.
    EarlySplit "early-split",
    /// Whether the key index decides the survivors.
    KeyIndex "key-index",
    /// Whether it, and the squares, count rows of one colour once.
    FlatRows "flat-rows",
    /// Whether squares of survivors are counted against the hull.
    Hull "hull",
    /// Whether the hull stops once it rules out too few.
    HullGivesUp "hull-gives-up",
    /// Whether a vector of positions is verified at a time.
    Dense "dense",
    /// Whether a row of positions is verified by differences. It comes before `dense`.
    Sliding "sliding",
    /// Whether one long row is searched as many short ones.
    Folding "folding",
    /// Whether an edit search looks for exact pieces.
    Pieces "pieces",
    /// Whether they give way once they leave many survivors.
    PiecesHandOver "pieces-hand-over",
    /// Whether it compares the counts in boxes, and then the diagonal.
    BoxCounts "box-counts",
    /// Whether they give way likewise.
    BoxCountsHandOver "box-counts-hand-over",
    /// Whether it compares the diagonal alone.
    Diagonal "diagonal",
    /// Whether that gives way likewise.
    DiagonalHandOver "diagonal-hand-over",
    /// Whether the mismatches that share no line are counted at each survivor.
    LineCover "line-cover",
    /// Whether that count is taken for the distance where it must be.
    Settling "settling",
    /// Whether the cells without a partner are counted before the table.
    CountingBound "counting-bound",
    /// Whether survivors are cut into several boxes where one would fit the memory.
    Clusters "clusters",
    /// Whether Myers' search takes the table's place under `r` and `c`.
    MyersLines "myers-lines",
    /// Whether Myers' search takes windows of one strip and one word. It never pays.
    SmallWindows "small-windows",
    /// Whether it bounds the rows on coarse planes first.
    CoarseRows "coarse-rows",
    /// Whether it searches for the end of the busiest row first.
    RowScreen "row-screen",
    /// Whether the table of a plane is filled by stripes, and not by wavefronts.
    Stripes "stripes",
    /// Whether a wavefront leaves out the prefixes that are too far from their rigid place.
    Band "band",

    /// Whether the levels of the pyramid bound the scores.
    Pyramid "pyramid",
    /// Whether flat windows are taken out before a level.
    FlatBlocks "flat-blocks",
    /// Whether level 1 first tries a part of the pattern.
    Parts "parts",
    /// Whether a dear level is first tried on a sample, and given up if that leaves much.
    LevelSample "level-sample",
    /// Whether flat windows are taken out before the transforms.
    FlatWindows "flat-windows",
    /// Whether transforms of the projection bound the scores.
    Projection "projection",
    /// Whether they take every channel, in place of the projection.
    AllChannels "all-channels",
    /// Whether a search for the best scores the peak of each patch at once, to raise its threshold.
    Peaks "peaks",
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
