//! Making patterns and a text comparable.

use crate::bytes::Buffer;
use crate::cells::Cells;
use crate::channels::Channels;
use crate::error::{Decoded, ErrorKind, Fault, Result};
use crate::text::codes::Codes;
use crate::{Document, Kind, Reader, Side, Text, depth, extra_bands};

/// Patterns and a text whose grids can be compared cell by cell.
#[derive(Debug)]
pub struct Pair {
    patterns: Vec<Document>,
    text: Text,
    adapted: bool,
}

impl Pair {
    /// The patterns, in the order given.
    pub fn patterns(&self) -> &[Document] {
        &self.patterns
    }

    /// Whether the patterns' grids were changed to suit this text. If not, a searcher that was
    /// built from the patterns as given serves.
    pub fn is_adapted(&self) -> bool {
        self.adapted
    }

    /// What to tell the user if colours of two depths meet, and are brought to one.
    pub fn rounding_note(&self) -> Option<String> {
        let text = Channels::of_file(self.text.origin(), self.text.form());
        self.patterns.iter().find_map(|pattern| {
            let channels = Channels::of_file(&pattern.origin, pattern.cells.form());
            depth::note((pattern.label(), channels), (self.text.label(), text))
        })
    }

    /// The patterns and the text.
    pub fn into_parts(self) -> (Vec<Document>, Text) {
        (self.patterns, self.text)
    }
}

impl Reader {
    /// Checks that each of `patterns` can be compared with `text`, and brings them to one encoding.
    ///
    /// # Errors
    ///
    /// [`Mismatch`](ErrorKind::Mismatch) if the kinds of file do not go together, and
    /// [`NeedsChannels`](ErrorKind::NeedsChannels) if a colour picture meets plain numbers.
    pub fn pair(&self, patterns: &[Document], text: impl Into<Text>) -> Result<Pair> {
        let (mut patterns, mut text) = (patterns.to_vec(), text.into());
        let adapted = self.pair_in_place(&mut patterns, &mut text)?;
        Ok(Pair { patterns, text, adapted })
    }

    /// As [`pair`](Self::pair), where any side can be an array in memory. It changes the sides
    /// themselves, and returns whether the patterns [were adapted](Pair::is_adapted).
    ///
    /// The cells of a [`BorrowedArray`](crate::BorrowedArray) are not read. So one in colour is
    /// not turned to grey for plain numbers, and it is left to the search to refuse that pair.
    ///
    /// ```
    /// use gridmatch_core::View;
    /// use gridmatch_io::{BorrowedArray, Reader};
    ///
    /// let reader = Reader::new();
    /// let mut icon = reader.open_bytes("icon.ppm", b"P3 1 1 255 9 8 7 ")?.read_pattern()?;
    /// let pixels = vec![[9u8, 8, 7, 255]; 6];
    /// let mut frame = BorrowedArray::new(View::new(&pixels, &[2, 3])?);
    /// reader.pair_in_place([&mut icon], &mut frame)?;
    /// assert!(frame.grid().has_alpha(), "against a picture, the fourth channel is alpha");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`pair`](Self::pair). Some sides may have been changed by then.
    pub fn pair_in_place<'a>(
        &self,
        patterns: impl IntoIterator<Item = impl Into<Side<'a>>>,
        text: impl Into<Side<'a>>,
    ) -> Result<bool> {
        let patterns = patterns.into_iter().map(|pattern| pattern.into().or_called("the pattern"));
        let text = text.into().or_called("the text");
        Pairing { patterns: patterns.collect(), text, adapted: false }.run(self)
    }
}

struct Pairing<'a> {
    patterns: Vec<Side<'a>>,
    text: Side<'a>,
    adapted: bool,
}

impl Pairing<'_> {
    fn run(mut self, reader: &Reader) -> Result<bool> {
        self.check_kinds()?;
        self.share_codes(reader.tolerance).map_err(|fault| fault.of(self.text.name()))?;
        if !reader.gray {
            self.see_pictures_as_gray().map_err(|fault| fault.of(self.text.name()))?;
        }
        let bands = extra_bands::shared(&self.patterns, &self.text, reader.gray);
        if bands > 0 {
            self.change_files(|document| extra_bands::show(document, bands))?;
        }
        self.see_arrays_as_pictures(bands > 0)?;
        if let Some(target) = depth::target(&self.patterns, &self.text)? {
            self.change_files(|document| depth::scale(document, target))?;
        }
        Ok(self.adapted)
    }

    /// Lets `change` change each whole file. It says whether it did.
    fn change_files(&mut self, change: impl Fn(&mut Document) -> Decoded<bool>) -> Result<()> {
        let apply = |side: &mut Side<'_>| {
            side.document().map_or(Ok(false), &change).map_err(|fault| fault.of(side.name()))
        };
        for pattern in &mut self.patterns {
            self.adapted |= apply(pattern)?;
        }
        apply(&mut self.text).map(drop)
    }

    fn check_kinds(&mut self) -> Result<()> {
        let is_text = |side: &Side<'_>| side.kind() == Kind::Text;
        let Some(odd) = self.patterns.iter_mut().find(|p| is_text(p) != is_text(&self.text)) else {
            return Ok(());
        };
        let describe = |side: &mut Side<'_>| {
            let is_empty = side.document().is_some_and(|file| file.shape().contains(&0));
            match (is_text(side), is_empty) {
                (true, true) => "an empty file".into(),
                // It may have been typed, and be no file.
                (true, false) => "plain text".into(),
                (false, _) => side.kind().to_string(),
            }
        };
        let (this, that) = (describe(&mut self.text), describe(odd));
        let cause = format!("{this} cannot be compared with {}, which is {that}", odd.name());
        Err(Fault::mismatch(cause).of(self.text.name()))
    }

    /// Against a picture whose bands are compared, an array's fourth channel is a band.
    fn see_arrays_as_pictures(&mut self, has_bands: bool) -> Result<()> {
        let see = |array: &mut Side<'_>, is_against_shot: bool| -> Result<bool> {
            let changed = match has_bands {
                true => array.see_as_pixels(array.channels().alpha)?,
                false => array.see_as_picture()?,
            };
            Ok((is_against_shot && array.see_as_deep_colors()?) | changed)
        };
        let is_shot = |side: &Side<'_>| side.channels().shot.is_some();
        if self.text.kind() == Kind::Picture {
            for pattern in &mut self.patterns {
                self.adapted |= see(pattern, is_shot(&self.text))?;
            }
        } else if self.patterns.iter().any(|pattern| pattern.kind() == Kind::Picture) {
            see(&mut self.text, self.patterns.iter().any(is_shot))?;
        }
        Ok(())
    }

    /// Plain numbers can meet a picture that is stored in colour only if it shows greys alone.
    fn see_pictures_as_gray(&mut self) -> Decoded<()> {
        for pattern in &mut self.patterns {
            self.adapted |= see_as_gray(pattern, &self.text)?;
            see_as_gray(&mut self.text, pattern)?;
        }
        Ok(())
    }

    fn share_codes(&mut self, tolerance: f64) -> Decoded<()> {
        let patterns = self.patterns.len();
        let sides = self.patterns.iter_mut().chain([&mut self.text]).enumerate();
        let tables: Vec<_> = sides
            .filter_map(|(index, side)| {
                let document = side.document()?;
                Some((index, document.table.clone()?, document))
            })
            .collect();
        if tables.iter().all(|(_, table, _)| table.is_array()) {
            return Ok(());
        }
        let all: Vec<_> = tables.iter().map(|(_, table, _)| table.clone()).collect();
        let meets_array = all.len() <= patterns;
        let codes = Codes::new(all.iter().map(|table| &**table), tolerance)?;
        let codes = if meets_array { codes.with_gaps_as_nan() } else { codes };
        if meets_array && codes.moves_numbers() {
            return Err(Fault::mismatch(
                "a table that mixes integers above 2^53 with words or fractions can be compared \
                 only with another table",
            ));
        }
        for (index, table, document) in tables {
            document.cells = codes.encode(&table)?;
            document.gaps_are_nan = meets_array;
            self.adapted |= index < patterns;
        }
        Ok(())
    }
}

/// Turns a file in colour to grey if `other` is plain numbers, and says whether it did.
fn see_as_gray(picture: &mut Side<'_>, other: &Side<'_>) -> Decoded<bool> {
    if !picture.channels().are_colors() || !other.channels().are_plain() || picture.is_borrowed() {
        return Ok(false);
    }
    if let Some(document) = picture.document()
        && let Some(cells) = grays(&document.cells)?
    {
        document.cells = cells;
        return Ok(true);
    }
    let (picture, array) = (picture.name(), other.name());
    let cause = format!("{picture} is in colour, and the cells of {array} have no channels");
    Err(Fault::new(ErrorKind::NeedsChannels, cause))
}

/// The picture with one channel for its three, if those are equal in every pixel.
fn grays(cells: &Cells) -> Decoded<Option<Cells>> {
    let mut form = cells.form().clone();
    let size = form.sample_type.size();
    let pixels = cells.bytes().chunks_exact(size * form.stored_channels());
    if pixels.clone().any(|pixel| pixel[..2 * size] != pixel[size..3 * size]) {
        return Ok(None);
    }
    if let Some(axis) = form.channel_axis {
        form.shape[axis] -= 2;
    }
    let mut samples = Buffer::zeroed(form.size())?;
    for (gray, pixel) in samples.chunks_exact_mut(size * form.stored_channels()).zip(pixels) {
        gray.copy_from_slice(&pixel[2 * size..]);
    }
    cells.grid().check_intact()?;
    Cells::new(samples, form).map(Some)
}
