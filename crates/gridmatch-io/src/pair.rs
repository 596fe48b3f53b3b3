//! Making patterns and a text comparable.

use gridmatch_core::{Meaning, SampleType};

use crate::bytes::Buffer;
use crate::cells::{Cells, Form};
use crate::error::{Decoded, ErrorKind, Fault, Result};
use crate::text::codes::Codes;
use crate::{Document, Kind, Reader, Text};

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

    /// The patterns and the text.
    pub fn into_parts(self) -> (Vec<Document>, Text) {
        (self.patterns, self.text)
    }

    fn check_kinds(&self) -> Result<()> {
        let text = self.text.origin();
        let is_text = |kind| kind == Kind::Text;
        let Some(odd) = self.patterns.iter().find(|p| is_text(p.kind()) != is_text(text.kind))
        else {
            return Ok(());
        };
        let describe = |kind: Kind, shape: &[usize]| match kind {
            Kind::Text if shape.contains(&0) => "an empty file".to_owned(),
            _ => kind.to_string(),
        };
        let (this, that) =
            (describe(text.kind, self.text.shape()), describe(odd.kind(), odd.shape()));
        let cause = format!("{this} cannot be compared with {}, which is {that}", odd.name());
        Err(Fault::mismatch(cause).of(&text.name))
    }

    /// Against a picture, an array's second or fourth channel is alpha, and its bytes are colours.
    fn see_arrays_as_pictures(&mut self) -> Decoded<()> {
        let as_picture = |form: &Form| {
            let has_color = form.channel_axis.is_some() && form.meaning == Meaning::Numbers;
            let bytes = form.sample_type == SampleType::U8;
            let meaning = if bytes { Meaning::Colors } else { Meaning::Numbers };
            (has_color && form.channels() <= 4).then(|| Form {
                alpha: form.channels().is_multiple_of(2),
                meaning,
                ..form.clone()
            })
        };
        if self.text.kind() == Kind::Picture {
            for pattern in &mut self.patterns {
                if let Some(form) = as_picture(pattern.cells.form()) {
                    pattern.cells = pattern.cells.with_form(form)?;
                    pattern.mark_again()?;
                    self.adapted = true;
                }
            }
        } else if self.patterns.iter().any(|pattern| pattern.kind() == Kind::Picture)
            && let Some(form) = as_picture(self.text.form())
        {
            self.text.set_form(form)?;
        }
        Ok(())
    }

    /// Plain numbers can meet a picture that is stored in colour only if it shows greys alone.
    fn see_pictures_as_gray(&mut self) -> Result<()> {
        let is_color = |form: &Form| form.meaning == Meaning::Colors && form.channels() > 2;
        let is_plain = |form: &Form| form.channel_axis.is_none();
        let text_name = self.text.origin().name.clone();
        for pattern in &mut self.patterns {
            let refusal = |picture: &str, array: &str| {
                let cause =
                    format!("{picture} is in colour, and the cells of {array} have no channels");
                Fault::new(ErrorKind::NeedsChannels, cause).of(&text_name)
            };
            let gray = |cells| grays(cells).map_err(|fault| fault.of(&text_name));
            if is_color(pattern.cells.form()) && is_plain(self.text.form()) {
                if self.text.form().meaning != Meaning::Booleans {
                    let cells = gray(&pattern.cells)?;
                    pattern.cells = cells.ok_or_else(|| refusal(pattern.name(), &text_name))?;
                    self.adapted = true;
                }
            } else if is_color(self.text.form())
                && is_plain(pattern.cells.form())
                && pattern.cells.form().meaning != Meaning::Booleans
            {
                let refusal = refusal(&text_name, pattern.name());
                let Text::Whole(text) = &mut self.text else { return Err(refusal) };
                let cells = grays(&text.cells).map_err(|fault| fault.of(&text_name))?;
                text.cells = cells.ok_or(refusal)?;
            }
        }
        Ok(())
    }

    fn share_codes(&mut self, tolerance: f64) -> Decoded<()> {
        let patterns = self.patterns.len();
        let text = match &mut self.text {
            Text::Whole(document) => Some(document),
            Text::Bands(_) => None,
        };
        let documents = self.patterns.iter_mut().chain(text).enumerate();
        let tables: Vec<_> = documents
            .filter_map(|(index, document)| Some((index, document.table.clone()?, document)))
            .collect();
        if tables.iter().all(|(_, table, _)| table.is_array()) {
            return Ok(());
        }
        let all: Vec<_> = tables.iter().map(|(_, table, _)| table.clone()).collect();
        let codes = Codes::new(all.iter().map(|table| &**table), tolerance)?;
        if all.len() <= patterns && codes.moves_numbers() {
            return Err(Fault::mismatch(
                "a table that mixes integers above 2^53 with words or fractions can be compared \
                 only with another table",
            ));
        }
        for (index, table, document) in tables {
            document.cells = codes.encode(&table)?;
            self.adapted |= index < patterns;
        }
        Ok(())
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
        let mut pair = Pair { patterns: patterns.to_vec(), text: text.into(), adapted: false };
        let name = pair.text.origin().name.clone();
        pair.check_kinds()?;
        pair.share_codes(self.tolerance).map_err(|fault| fault.of(&name))?;
        if !self.gray {
            pair.see_pictures_as_gray()?;
        }
        pair.see_arrays_as_pictures().map_err(|fault| fault.of(&name))?;
        Ok(pair)
    }
}

/// The picture with one channel for its three, if those are equal in every pixel.
fn grays(cells: &Cells) -> Decoded<Option<Cells>> {
    let mut form = cells.form().clone();
    let size = form.sample_type.size();
    let pixels = cells.bytes().chunks_exact(size * form.channels());
    if pixels.clone().any(|pixel| pixel[..2 * size] != pixel[size..3 * size]) {
        return Ok(None);
    }
    if let Some(axis) = form.channel_axis {
        form.shape[axis] -= 2;
    }
    let mut samples = Buffer::zeroed(form.size())?;
    for (gray, pixel) in samples.chunks_exact_mut(size * form.channels()).zip(pixels) {
        gray.copy_from_slice(&pixel[2 * size..]);
    }
    Cells::new(samples, form).map(Some)
}
