//! The part of Python's literals that a `.npy` header is written in.

/// A value in a header.
#[derive(Debug, PartialEq)]
pub(super) enum Literal<'a> {
    /// A string without its quotes. Escapes are left as they are.
    Text(&'a str),
    /// A number, or a name such as `True`.
    Word(&'a str),
    /// What lies between brackets. In a dictionary, keys and values alternate.
    Group(Vec<Literal<'a>>),
}

/// Brackets nest no deeper, which bounds the recursion.
const MAX_DEPTH: usize = 3;

impl<'a> Literal<'a> {
    /// The literal that is all of `text`.
    pub fn parse(mut text: &'a str) -> Option<Self> {
        Self::take(&mut text, 0).filter(|_| text.trim_ascii().is_empty())
    }

    /// The value of `key` in a dictionary. As in Python, the last one counts.
    pub fn get(&self, key: &'a str) -> Option<&Self> {
        let Self::Group(items) = self else { return None };
        items.as_chunks().0.iter().rfind(|[name, _]| *name == Self::Text(key)).map(|[_, item]| item)
    }

    /// A whole number that is not negative. One that is too large saturates.
    pub fn natural(&self) -> Option<u64> {
        let Self::Word(word) = self else { return None };
        // NumPy on Python 2 wrote shapes such as `(3L, 4L)`.
        let word = word.strip_suffix('L').unwrap_or(word).trim_start_matches('+').replace('_', "");
        let (radix, digits) = match word.split_at_checked(2) {
            Some(("0b" | "0B", digits)) => (2, digits),
            Some(("0o" | "0O", digits)) => (8, digits),
            Some(("0x" | "0X", digits)) => (16, digits),
            _ => (10, &*word),
        };
        match u64::from_str_radix(digits, radix) {
            Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => Some(u64::MAX),
            number => number.ok(),
        }
    }

    /// Takes one literal off the front of `rest`, inside `depth` brackets.
    fn take(rest: &mut &'a str, depth: usize) -> Option<Self> {
        let text = rest.trim_ascii_start();
        let literal;
        (literal, *rest) = match text.as_bytes() {
            [b'(', ..] => Self::group(&text[1..], ')', depth)?,
            [b'[', ..] => Self::group(&text[1..], ']', depth)?,
            [b'{', ..] => Self::group(&text[1..], '}', depth)?,
            [quote @ (b'\'' | b'"'), ..] => Self::string(&text[1..], *quote)?,
            [b'b' | b'B', quote @ (b'\'' | b'"'), ..] => Self::string(&text[2..], *quote)?,
            _ => {
                let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b"+-._".contains(byte);
                let (word, after) = text.split_at(text.bytes().take_while(is_part).count());
                (!word.is_empty()).then_some((Self::Word(word), after))?
            }
        };
        Some(literal)
    }

    /// The string that `quote` ends, and what follows it.
    fn string(text: &'a str, quote: u8) -> Option<(Self, &'a str)> {
        let mut is_escaped = false;
        let len = text.bytes().position(|byte| {
            let is_end = byte == quote && !is_escaped;
            is_escaped = byte == b'\\' && !is_escaped;
            is_end
        })?;
        Some((Self::Text(&text[..len]), &text[len + 1..]))
    }

    /// The group that `close` ends, and what follows it.
    fn group(mut rest: &'a str, close: char, depth: usize) -> Option<(Self, &'a str)> {
        if depth == MAX_DEPTH {
            return None;
        }
        let mut items = Vec::new();
        loop {
            if let Some(after) = rest.trim_ascii_start().strip_prefix(close) {
                return Some((Self::Group(items), after));
            }
            items.push(Self::take(&mut rest, depth + 1)?);
            rest = rest.trim_ascii_start();
            if !rest.starts_with(close) {
                let is_key = close == '}' && items.len() % 2 == 1;
                rest = rest.strip_prefix(if is_key { ':' } else { ',' })?;
            }
        }
    }
}
