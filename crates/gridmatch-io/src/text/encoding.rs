//! From bytes to characters, with `\n` for every kind of line end.

use std::borrow::Cow;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Decoded, Fault};
use crate::format::HEAD;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    Utf8OrWindows1252,
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

/// The encoding of a file that starts with `head`, or `None` if it is not text.
pub(crate) fn detect(head: &[u8]) -> Option<Encoding> {
    match head {
        [0xef, 0xbb, 0xbf, ..] => Some(Encoding::Utf8),
        [0xff, 0xfe, 0, 0, ..] => Some(Encoding::Utf32 { big_endian: false }),
        [0, 0, 0xfe, 0xff, ..] => Some(Encoding::Utf32 { big_endian: true }),
        [0xff, 0xfe, ..] => Some(Encoding::Utf16 { big_endian: false }),
        [0xfe, 0xff, ..] => Some(Encoding::Utf16 { big_endian: true }),
        _ if head.contains(&0) && has_stray_nuls(head) => None,
        _ if head.contains(&0) => [true, false]
            .into_iter()
            .filter_map(|big_endian| Some((utf16_likeness(head, big_endian)?, big_endian)))
            .max_by_key(|&(likeness, _)| likeness)
            .map(|(_, big_endian)| Encoding::Utf16 { big_endian }),
        _ => {
            let order = [false, true].into_iter().find(|&order| is_one_alphabet(head, order));
            Some(
                order.map_or(Encoding::Utf8OrWindows1252, |big_endian| Encoding::Utf16 {
                    big_endian,
                }),
            )
        }
    }
}

/// Whether this is 8-bit text with a few NULs in it. Any two letters would pass for one in UTF-16.
fn has_stray_nuls(head: &[u8]) -> bool {
    let count = |wanted: fn(&u8) -> bool| head.iter().filter(|byte| wanted(byte)).count();
    let is_utf8 = str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    count(|&byte| byte == 0) * 16 < head.len()
        && count(|byte| matches!(byte, 1..=8 | 14..=26)) == 0
        && (is_utf8 || count(|byte| !byte.is_ascii()) * 16 < head.len())
}

/// What to tell the user if `bytes` are read as Windows-1252 and do not look like it.
pub(crate) fn doubt(bytes: &[u8]) -> Option<String> {
    let offset = str::from_utf8(bytes).err()?.valid_up_to();
    let foreign = || {
        bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii())
            || bytes.split(u8::is_ascii).any(|run| run.len() > 3)
    };
    (detect(&bytes[..bytes.len().min(HEAD)]) == Some(Encoding::Utf8OrWindows1252) && foreign()).then(|| {
        format!("byte {offset} is not UTF-8, so it is read as Windows-1252; if that is wrong, save it as UTF-8")
    })
}

fn units(bytes: &[u8], big_endian: bool) -> impl Iterator<Item = u16> + Clone {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    bytes.as_chunks().0.iter().map(move |&pair| unit(pair))
}

/// The number of line ends and of ASCII characters, if `head` makes sense as UTF-16.
fn utf16_likeness(head: &[u8], big_endian: bool) -> Option<(usize, usize)> {
    let units = units(head, big_endian);
    let count = |wanted: fn(u16) -> bool| units.clone().filter(|&unit| wanted(unit)).count();
    // The head may end between the halves of a pair.
    let unpaired = char::decode_utf16(units.clone()).filter(Result::is_err).count();
    let controls = count(|unit| matches!(unit, 1..=8 | 14..=26 | 28..=31));
    let ascii = count(|unit| unit < 128);
    let plausible = unpaired <= usize::from(head.len() == HEAD)
        && count(|unit| unit == 0) == 0
        && controls * 20 < ascii;
    plausible.then(|| (count(|unit| matches!(unit, 10 | 13)), ascii))
}

/// One Greek, Cyrillic, Hebrew, Arabic or Thai word in UTF-16 has no NUL, but every other byte of
/// it is the same control character.
fn is_one_alphabet(head: &[u8], big_endian: bool) -> bool {
    let mut pages = units(head, big_endian).map(|unit| unit >> 8);
    head.len().is_multiple_of(2)
        && pages
            .next()
            .is_some_and(|first| matches!(first, 3..=6 | 14) && pages.all(|p| p == first))
}

pub(crate) fn decode(bytes: &[u8]) -> Decoded<Cow<'_, str>> {
    let invalid = |name| Fault::damaged(format!("it starts as {name} and does not go on as such"));
    let text = match detect(&bytes[..bytes.len().min(HEAD)]) {
        Some(Encoding::Utf8) => str::from_utf8(bytes).map_err(|_| invalid("UTF-8"))?.into(),
        Some(Encoding::Utf16 { big_endian }) => if big_endian { UTF_16BE } else { UTF_16LE }
            .decode_without_bom_handling_and_without_replacement(bytes)
            .ok_or_else(|| invalid("UTF-16"))?,
        Some(Encoding::Utf32 { big_endian }) => {
            let unit = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
            let text = bytes.chunks(4).map(|quad| char::from_u32(unit(quad.try_into().ok()?)));
            text.collect::<Option<_>>().ok_or_else(|| invalid("UTF-32"))?
        }
        Some(Encoding::Utf8OrWindows1252) | None => str::from_utf8(bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed),
    };
    if text.contains('\0') {
        return Err(invalid("text"));
    }
    Ok(with_plain_lines(text))
}

/// Drops byte-order marks, which joined files also have inside, and unifies line ends.
fn with_plain_lines(text: Cow<'_, str>) -> Cow<'_, str> {
    const SPECIAL: [char; 5] = ['\r', '\u{85}', '\u{2028}', '\u{2029}', '\u{feff}'];
    if if text.is_ascii() { !text.contains('\r') } else { !text.contains(SPECIAL) } {
        return text;
    }
    let (mut plain, mut rest) = (String::with_capacity(text.len()), &*text);
    while let Some(at) = rest.find(SPECIAL) {
        plain.push_str(&rest[..at]);
        rest = &rest[at..];
        if !rest.starts_with('\u{feff}') {
            plain.push('\n');
        }
        // Writing CRLF through a file that is in Windows' text mode doubles the CR.
        let after = rest.strip_prefix("\r\r\n").or_else(|| rest.strip_prefix("\r\n"));
        rest = after.or_else(|| rest.strip_prefix(SPECIAL)).unwrap_or_default();
    }
    (plain + rest).into()
}
