//! Arrays that are in the caller's memory.

use gridmatch_core::{Grid, Meaning};

use crate::channels::Channels;
use crate::origin::{Profile, Shot};

/// An array or a picture that is not from a file, and is to be
/// [paired](crate::Reader::pair_in_place) as a file of it would be.
///
/// Pairing changes only what its channels stand for. The cells are neither read nor copied.
#[derive(Clone, Debug)]
#[must_use]
pub struct BorrowedArray<'a> {
    grid: Grid<'a>,
    pub(crate) channels: Channels,
}

impl<'a> BorrowedArray<'a> {
    /// These cells. They are a picture if their [meaning](Grid::meaning) is colours.
    pub fn new(cells: impl Into<Grid<'a>>) -> Self {
        let grid = cells.into();
        let channels = Channels {
            count: grid.channels(),
            sample_type: grid.sample_type(),
            meaning: grid.meaning(),
            alpha: grid.has_alpha(),
            may_be_colors: grid.channels() > 1,
            // Red is channel 0, wherever it is stored.
            bgr: grid.channel_offset(0) != 0,
            hidden_bands: 0,
            bits: None,
            shot: (grid.meaning() == Meaning::Colors).then(Shot::default),
        };
        Self { grid, channels }
    }

    /// Says whether the channels are taken for a pixel's against a picture. By default they are if
    /// there are several. Pass `true` for a channel axis of length 1, which a grid does not
    /// remember, and `false` for channels such as the parts of a complex number.
    pub fn may_be_colors(self, may_be_colors: bool) -> Self {
        Self { channels: Channels { may_be_colors, ..self.channels }, ..self }
    }

    /// States the ICC profile of a picture, for the notes.
    #[doc(hidden)]
    pub fn profile(mut self, icc: &[u8]) -> Self {
        if let Some(shot) = &mut self.channels.shot {
            shot.profile = Profile::of_icc(icc);
        }
        self
    }

    /// The cells, as pairing has left them.
    pub fn grid(&self) -> Grid<'a> {
        let grid = self.grid.clone().with_meaning(self.channels.meaning);
        if !self.channels.alpha {
            return grid;
        }
        grid.with_alpha().expect("two or four channels have one to spare, as has a grid with alpha")
    }
}
