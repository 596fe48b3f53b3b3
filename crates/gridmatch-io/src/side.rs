//! What pairing asks of a pattern or a text, wherever its cells are.

use std::fmt;

use gridmatch_core::{Meaning, SampleType};

use crate::cells::{Form, ends_in_alpha};
use crate::channels::Channels;
use crate::error::{Decoded, Result};
use crate::{Bands, BorrowedArray, Document, Kind, Text};

/// A pattern or a text that is lent to be [paired](crate::Reader::pair_in_place). It is made from
/// a `&mut` to a [`Document`], a [`Text`] or a [`BorrowedArray`].
pub struct Side<'a> {
    holder: Holder<'a>,
    /// What messages call an array, which has no name.
    alias: &'static str,
}

enum Holder<'a> {
    Document(&'a mut Document),
    Bands(&'a mut Bands),
    Array(&'a mut Channels),
}

impl<'a> Side<'a> {
    fn new(holder: Holder<'a>) -> Self {
        Self { holder, alias: "the array" }
    }

    /// Reads an array as pairing with a picture does: a second or fourth channel is alpha, and
    /// bytes are colours. Returns whether that applies, which it does to cells of numbers along a
    /// channel axis of at most four.
    ///
    /// # Errors
    ///
    /// If there is no memory for a pattern's new mask.
    pub fn see_as_picture(&mut self) -> Result<bool> {
        self.see_as_pixels(ends_in_alpha(self.channels().count))
    }

    /// As [`see_as_picture`](Self::see_as_picture), where the last channel is `alpha` or is not.
    pub(crate) fn see_as_pixels(&mut self, alpha: bool) -> Result<bool> {
        let Channels { count, sample_type, meaning, may_be_colors, .. } = self.channels();
        if !may_be_colors || meaning != Meaning::Numbers || count > 4 {
            return Ok(false);
        }
        let is_bytes = sample_type == SampleType::U8;
        let meaning = if is_bytes { Meaning::Colors } else { Meaning::Numbers };
        let changed = self.set_channels(meaning, alpha);
        changed.map(|()| true).map_err(|fault| fault.of(self.name()))
    }

    /// Reads 16-bit numbers in blue, green, red order as colours, and says whether they are such.
    /// Other arrays compare by value, but that order comes only from a picture.
    pub(crate) fn see_as_deep_colors(&mut self) -> Result<bool> {
        let Channels { sample_type, meaning, alpha, bgr, count, .. } = self.channels();
        if !bgr || count > 4 || (sample_type, meaning) != (SampleType::U16, Meaning::Numbers) {
            return Ok(false);
        }
        let changed = self.set_channels(Meaning::Colors, alpha);
        changed.map(|()| true).map_err(|fault| fault.of(self.name()))
    }

    fn set_channels(&mut self, meaning: Meaning, alpha: bool) -> Decoded<()> {
        match &mut self.holder {
            Holder::Document(document) => {
                let form = Form { meaning, alpha, ..document.cells.form().clone() };
                document.cells = document.cells.with_form(form)?;
                document.mark_again()
            }
            Holder::Bands(bands) => {
                (bands.form.meaning, bands.form.alpha) = (meaning, alpha);
                Ok(())
            }
            Holder::Array(array) => {
                (array.meaning, array.alpha) = (meaning, alpha);
                Ok(())
            }
        }
    }

    pub(crate) fn or_called(self, alias: &'static str) -> Self {
        Self { alias, ..self }
    }

    pub(crate) fn name(&self) -> &str {
        match &self.holder {
            Holder::Document(document) => document.label(),
            Holder::Bands(bands) => bands.origin.label(),
            Holder::Array(_) => self.alias,
        }
    }

    pub(crate) fn kind(&self) -> Kind {
        match &self.holder {
            Holder::Document(document) => document.kind(),
            Holder::Bands(bands) => bands.origin.kind,
            Holder::Array(array) if array.meaning == Meaning::Colors => Kind::Picture,
            Holder::Array(_) => Kind::Array,
        }
    }

    pub(crate) fn channels(&self) -> Channels {
        match &self.holder {
            Holder::Document(document) => {
                Channels::of_file(&document.origin, document.cells.form())
            }
            Holder::Bands(bands) => Channels::of_file(&bands.origin, &bands.form),
            Holder::Array(array) => **array,
        }
    }

    pub(crate) fn is_borrowed(&self) -> bool {
        matches!(self.holder, Holder::Array(_))
    }

    /// The file, if all its cells are at hand.
    pub(crate) fn document(&mut self) -> Option<&mut Document> {
        match &mut self.holder {
            Holder::Document(document) => Some(document),
            Holder::Bands(_) | Holder::Array(_) => None,
        }
    }
}

impl<'a> From<&'a mut Document> for Side<'a> {
    fn from(document: &'a mut Document) -> Self {
        Self::new(Holder::Document(document))
    }
}

impl<'a> From<&'a mut Text> for Side<'a> {
    fn from(text: &'a mut Text) -> Self {
        match text {
            Text::Whole(document) => document.into(),
            Text::Bands(bands) => Self::new(Holder::Bands(bands)),
        }
    }
}

impl<'a> From<&'a mut BorrowedArray<'_>> for Side<'a> {
    fn from(array: &'a mut BorrowedArray<'_>) -> Self {
        Self::new(Holder::Array(&mut array.channels))
    }
}

impl fmt::Debug for Side<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Side").field(&self.name()).field(&self.kind()).finish()
    }
}
