//! Text files and tables.

pub(crate) mod codes;
mod dialect;
pub(crate) mod encoding;
pub(crate) mod fasta;
pub(crate) mod lines;
mod records;
pub(crate) mod table;

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Patterns and texts are padded and trimmed differently.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Pattern,
    Text,
}

impl Role {
    /// Drops the empty lines at the end, and for a pattern those at the start.
    fn trim(self, text: &str) -> &str {
        match self {
            Self::Pattern => text.trim_matches('\n'),
            Self::Text => text.trim_end_matches('\n'),
        }
    }
}

/// The text in NFC, with its case folded if asked.
pub(crate) fn normalized(text: &str, ignore_case: bool) -> Cow<'_, str> {
    match (text.is_ascii(), ignore_case) {
        (true, false) => text.into(),
        (true, true) => text.to_ascii_lowercase().into(),
        (false, false) if is_nfc(text) => text.into(),
        (false, false) => text.nfc().collect(),
        (false, true) => text.nfc().map(fold).collect(),
    }
}

/// Folds one character to one, so that columns stay where they are: `ß` is not `ss`.
fn fold(character: char) -> char {
    fn only(mut characters: impl ExactSizeIterator<Item = char>) -> Option<char> {
        characters.next().filter(|_| characters.len() == 0)
    }
    // By way of upper case, both sigmas meet. The dotless i is a letter of its own.
    let upper = only(character.to_uppercase()).filter(|_| character != 'ı').unwrap_or(character);
    only(upper.to_lowercase()).unwrap_or(character)
}
