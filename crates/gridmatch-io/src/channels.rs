//! What the samples of one cell stand for.

use gridmatch_core::{Meaning, SampleType};

/// All that pairing knows of a side's cells without reading them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channels {
    pub count: usize,
    pub sample_type: SampleType,
    pub meaning: Meaning,
    pub alpha: bool,
    /// Whether they lie along a channel axis that a picture could have.
    pub may_be_colors: bool,
}

impl Channels {
    /// Whether there are red, green and blue.
    pub fn are_colors(self) -> bool {
        self.meaning == Meaning::Colors && self.count > 2
    }

    /// Whether a cell is one number, with no channel axis.
    pub fn are_plain(self) -> bool {
        self.meaning == Meaning::Numbers && self.count == 1 && !self.may_be_colors
    }
}

/// Whether a pixel of so many channels has alpha: grey has one colour, and RGB three.
pub(crate) fn ends_in_alpha(channels: usize) -> bool {
    matches!(channels, 2 | 4)
}
