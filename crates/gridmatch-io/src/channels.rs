//! What the samples of one cell stand for.

use gridmatch_core::{Meaning, SampleType};

use crate::Kind;
use crate::cells::Form;
use crate::origin::{Origin, Shot};

/// All that pairing knows of a side's cells without reading them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Channels {
    pub count: usize,
    pub sample_type: SampleType,
    pub meaning: Meaning,
    pub alpha: bool,
    /// Whether they lie along a channel axis that a picture could have.
    pub may_be_colors: bool,
    pub bgr: bool,
    /// As in [`Form`].
    pub hidden_bands: usize,
    /// As in [`Form`].
    pub bits: Option<u32>,
    /// `None` for an array, even one that is taken for a picture.
    pub shot: Option<Shot>,
}

impl Channels {
    pub fn of_file(origin: &Origin, form: &Form) -> Self {
        Self {
            count: form.channels(),
            sample_type: form.sample_type,
            meaning: form.meaning,
            alpha: form.alpha,
            may_be_colors: form.channel_axis.is_some(),
            bgr: form.bgr,
            hidden_bands: form.hidden_bands,
            bits: form.bits,
            shot: (origin.kind == Kind::Picture).then_some(origin.shot),
        }
    }

    /// The bits of a colour, if these are colours.
    pub fn depth(self) -> Option<u32> {
        let full = 8 * self.sample_type.size() as u32;
        (self.meaning == Meaning::Colors).then(|| self.bits.unwrap_or(full))
    }

    /// Whether there are red, green and blue.
    pub fn are_colors(self) -> bool {
        self.meaning == Meaning::Colors && self.count > 2
    }

    /// Whether a cell is one number, with no channel axis.
    pub fn are_plain(self) -> bool {
        self.meaning == Meaning::Numbers && self.count == 1 && !self.may_be_colors
    }
}
